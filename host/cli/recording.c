#include "host/cli/recording.h"

#include <string.h>
#include <time.h>
#include <unistd.h>

#include "driver/failure.h"
#include "host/io/path.h"
#include "qreact/version.h"

const qr_flag qr_record_flags[] = {
    {"--record", QR_FLAG_OUTPUT, "FILE", .help = "keeps the run, for `qreact replay`"}, {0}};

static qreact_status start(const qr_arguments *arguments, const char *flag,
                           const qreact_device *device, qr_description description,
                           const qreact_dem *dem, const qr_text *program, qr_recorder **recorder) {
  static const qr_limits built = QR_BUILT_LIMITS;
  const char *path = qr_argument(arguments, flag), *backend = qr_argument(arguments, "--backend");
  *recorder = NULL;
  if (!path) return QREACT_OK;
  const bool converting = strcmp(flag, "--record") != 0;
  if (qr_path_is_standard(path) && (!converting || isatty(STDOUT_FILENO))) {
    return qr_fail(QREACT_ERROR_ARGUMENT, "%s needs a file%s", flag,
                   converting ? " or a pipe" : "");
  }
  if (!backend) backend = "sim";
  description.started = (uint64_t)time(NULL);
  description.protocol = QR_PROTOCOL_VERSION;
  description.limits = device ? *qr_device_limits(device) : built;
  snprintf(description.release, QR_LABEL_SIZE, "%s", qreact_version());
  snprintf(description.command, QR_LABEL_SIZE, "%s", arguments->command->name);
  snprintf(description.backend, QR_LABEL_SIZE, "%s", backend);
  const qr_spool_mode mode = converting                        ? QR_SPOOL_WHOLE
                             : strncmp(backend, "usb", 3) == 0 ? QR_SPOOL_REAL_TIME
                                                               : QR_SPOOL_PATIENT;
  return qr_recorder_open(path, mode, &description, dem, program, recorder);
}

qreact_status qr_record_shots(const qr_arguments *arguments, const qreact_device *device,
                              const qreact_dem *dem, qr_description description,
                              qr_recorder **recorder) {
  return start(arguments, "--record", device, description, dem, NULL, recorder);
}

qreact_status qr_record_file_of_shots(const qr_arguments *arguments, const qreact_device *device,
                                      const qreact_dem *dem, qr_description description,
                                      qr_recorder **recorder) {
  return start(arguments, "--out", device, description, dem, NULL, recorder);
}

qreact_status qr_record_traffic(const qr_arguments *arguments, qreact_device *device,
                                const qreact_dem *dem, const qr_text *program,
                                qr_recorder **recorder) {
  const qr_description description = {.kind = QR_RECORDING_TRAFFIC};
  QR_TRY(start(arguments, "--record", device, description, dem, program, recorder));
  qr_recorder_tap(*recorder, device);
  return QREACT_OK;
}
