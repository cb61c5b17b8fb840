// What the two directions of the host channel share.
package qreact_frame_pkg;
  import qreact_protocol_pkg::*;

  typedef logic [7:0] byte_t;
  typedef logic [31:0] crc_t;

  localparam crc_t CrcStart = '1;
  // What is left after a frame and its own CRC have gone through.
  localparam crc_t CrcResidue = 32'hDEBB20E3;

  typedef enum logic [1:0] {
    Between,
    Header,
    Payload,
    Checksum
  } section_e;

  function automatic crc_t crc_after(crc_t crc, byte_t data);
    crc ^= crc_t'(data);
    for (int i = 0; i < 8; i++) crc = (crc >> 1) ^ (crc[0] ? crc_t'(FRAME_CRC_POLYNOMIAL) : '0);
    return crc;
  endfunction

endpackage
