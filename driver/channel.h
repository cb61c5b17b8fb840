// A checked, flow-controlled stream of words to a device and back, over any transport.
#pragma once

#include <stdbool.h>

#include "driver/frame.h"
#include "driver/transport.h"

typedef qreact_status qr_word_handler(void *context, const uint32_t *words, size_t count);

enum { QR_CHANNEL_BUFFER = 16384 };

typedef struct qr_channel {
  const qr_transport *transport;
  void *transport_context;
  qr_word_handler *handler;  // takes the words of each data frame
  void *handler_context;

  qr_frame filling;
  uint16_t framed, consumed;  // words; the difference is what the device may still hold
  uint8_t next_incoming;
  uint32_t token;
  bool greeted;
  qreact_status broken;  // after a failure the two ends disagree, and only a new hello helps

  uint8_t out[QR_CHANNEL_BUFFER], in[QR_CHANNEL_BUFFER];
  size_t out_size, in_size;
} qr_channel;

// Starts afresh, whatever was left in the device or on the way. Set the first four fields before.
qreact_status qr_channel_greet(qr_channel *channel);

// Waits only while the device has no room.
qreact_status qr_channel_write(qr_channel *channel, const uint32_t *words, size_t count);

// Sends all that was written.
qreact_status qr_channel_flush(qr_channel *channel);

// Waits until some bytes have moved, and handles the frames that they complete.
qreact_status qr_channel_poll(qr_channel *channel);
