// --backend: where a command's shots are decoded.
#pragma once

#include "host/cli/command.h"
#include "qreact/device.h"

#define QR_BACKENDS "sim|model|usb[:SERIAL]"

extern const qr_flag qr_backend_flags[];

// `*device` is NULL for the C model. Close it with qreact_device_close().
qreact_status qr_backend_open(const qr_arguments *arguments, qreact_device **device);
