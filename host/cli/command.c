#include "host/cli/command.h"

#include <string.h>

#include "driver/failure.h"
#include "qreact_commands.h"

#define DECLARE(name) extern const qr_command qr_command_##name;
QR_COMMANDS(DECLARE)

#define ADDRESS(name) &qr_command_##name,
const qr_command *const qr_commands[] = {QR_COMMANDS(ADDRESS) NULL};

qreact_status qr_command_find(const char *name, const qr_command **command) {
  for (size_t i = 0; (*command = qr_commands[i]); i++) {
    if (strcmp((*command)->name, name) == 0) return QREACT_OK;
  }
  return qr_fail(QREACT_ERROR_ARGUMENT, "'%s' is not a command", name);
}

const qr_flag *qr_command_flag(const qr_command *command, size_t index) {
  for (size_t group = 0; group < QR_MAX_FLAG_GROUPS; group++) {
    for (const qr_flag *flag = command->flags[group]; flag && flag->name; flag++) {
      if (index-- == 0) return flag;
    }
  }
  return NULL;
}
