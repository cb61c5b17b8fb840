// The FT2232H's and FT232H's vendor requests, for channel A. None of them writes the EEPROM.
#pragma once

#include <libusb.h>
#include <stdbool.h>

#include "qreact/status.h"

enum {
  QR_FTDI_INTERFACE = 0,
  QR_FTDI_OUT_ENDPOINT = 0x02,
  QR_FTDI_IN_ENDPOINT = 0x81,
  QR_FTDI_STATUS_BYTES = 2,  // at the start of every packet from the chip
};

bool qr_ftdi_has_sync_fifo(const struct libusb_device_descriptor *descriptor);

// Whether the EEPROM sets the channel up as a FIFO, which synchronous mode builds on.
bool qr_ftdi_is_fifo(libusb_device_handle *handle);

// These return a libusb error. Preparing stops the chip's clock and empties its buffers.
int qr_ftdi_prepare(libusb_device_handle *handle);
int qr_ftdi_start(libusb_device_handle *handle);
int qr_ftdi_stop(libusb_device_handle *handle);

// Says what a libusb error means for the bridge called `name`, and what to do about it.
qreact_status qr_ftdi_fail(int error, const char *name);
