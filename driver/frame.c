#include "driver/frame.h"

enum { MAGIC_0, MAGIC_1, VERSION, TYPE, SEQUENCE, COUNT, CONSUMED_LOW, CONSUMED_HIGH };

// The CRC-32 of Ethernet and zlib, four bits at a time from a table that the compiler works out.
#define CRC_BIT(crc) ((crc) >> 1 ^ ((crc)&1 ? (uint32_t)QR_FRAME_CRC_POLYNOMIAL : 0))
#define CRC_NIBBLE(crc) CRC_BIT(CRC_BIT(CRC_BIT(CRC_BIT(crc))))
#define CRC_FOUR(first) \
  CRC_NIBBLE(first), CRC_NIBBLE((first) + 1), CRC_NIBBLE((first) + 2), CRC_NIBBLE((first) + 3)

static uint32_t crc32(const uint8_t *bytes, size_t size) {
  static const uint32_t table[16] = {CRC_FOUR(0u), CRC_FOUR(4u), CRC_FOUR(8u), CRC_FOUR(12u)};
  uint32_t crc = UINT32_MAX;
  for (size_t i = 0; i < size; i++) {
    crc ^= bytes[i];
    crc = crc >> 4 ^ table[crc & 15];
    crc = crc >> 4 ^ table[crc & 15];
  }
  return ~crc;
}

static void put_word(uint8_t *bytes, uint32_t word) {
  for (int i = 0; i < 4; i++) bytes[i] = (uint8_t)(word >> 8 * i);
}

static uint32_t get_word(const uint8_t *bytes) {
  return bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}

size_t qr_frame_encode(const qr_frame *frame, uint8_t *bytes) {
  bytes[MAGIC_0] = QR_FRAME_MAGIC_0;
  bytes[MAGIC_1] = QR_FRAME_MAGIC_1;
  bytes[VERSION] = frame->version;
  bytes[TYPE] = frame->type;
  bytes[SEQUENCE] = frame->sequence;
  bytes[COUNT] = frame->count;
  bytes[CONSUMED_LOW] = (uint8_t)frame->consumed;
  bytes[CONSUMED_HIGH] = (uint8_t)(frame->consumed >> 8);
  size_t size = QR_FRAME_HEADER_BYTES;
  for (unsigned i = 0; i < frame->count; i++, size += 4) put_word(bytes + size, frame->words[i]);
  put_word(bytes + size, crc32(bytes, size));
  return size + 4;
}

qr_frame_state qr_frame_decode(const uint8_t *bytes, size_t size, qr_frame *frame) {
  if ((size > MAGIC_0 && bytes[MAGIC_0] != QR_FRAME_MAGIC_0) ||
      (size > MAGIC_1 && bytes[MAGIC_1] != QR_FRAME_MAGIC_1)) {
    return QR_FRAME_DAMAGED;
  }
  if (size < QR_FRAME_HEADER_BYTES || size < QR_FRAME_BYTES(bytes[COUNT])) return QR_FRAME_PARTIAL;
  const size_t checked = QR_FRAME_BYTES(bytes[COUNT]) - 4;
  if (get_word(bytes + checked) != crc32(bytes, checked)) return QR_FRAME_DAMAGED;

  frame->version = bytes[VERSION];
  frame->type = bytes[TYPE];
  frame->sequence = bytes[SEQUENCE];
  frame->count = bytes[COUNT];
  frame->consumed = (uint16_t)(bytes[CONSUMED_LOW] | bytes[CONSUMED_HIGH] << 8);
  for (unsigned i = 0; i < frame->count; i++) {
    frame->words[i] = get_word(bytes + QR_FRAME_HEADER_BYTES + 4 * (size_t)i);
  }
  return QR_FRAME_WHOLE;
}
