// The memory of an ECP5 DP16KD, for which Yosys has no model: 2,048 bytes of nine bits.
#pragma once

#include <array>
#include <cstdint>

struct BlockRam {
  struct Access {
    unsigned width, address;  // the address is in bits, and its low ones may enable bytes

    unsigned bytes() const { return (width + 8) / 9; }
    unsigned first_byte() const { return address / 8 / bytes() * bytes(); }
    unsigned first_bit() const { return width < 9 ? address % 8 / width * width : 0; }
    unsigned mask() const { return width < 9 ? (1u << width) - 1 : 0x1FF; }
    bool enables(unsigned byte) const { return width < 18 || address >> byte & 1; }
  };

  unsigned widths[2];
  bool writes_through[2], reads_before_writing[2];
  std::array<uint16_t, 2048> memory{};

  uint64_t read(Access access) const {
    uint64_t word = 0;
    for (unsigned byte = 0; byte < access.bytes(); byte++) {
      word |= uint64_t{memory[access.first_byte() + byte] >> access.first_bit() & access.mask()}
              << 9 * byte;
    }
    return word;
  }

  void write(Access access, uint64_t word) {
    for (unsigned byte = 0; byte < access.bytes(); byte++) {
      if (!access.enables(byte)) continue;
      uint16_t &stored = memory[access.first_byte() + byte];
      stored = (stored & ~(access.mask() << access.first_bit())) |
               (word >> 9 * byte & access.mask()) << access.first_bit();
    }
  }
};
