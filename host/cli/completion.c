#include <string.h>

#include "host/cli/manual.h"

static void print_choices(FILE *stream, const char *choices) {
  for (; *choices && *choices != '['; choices++) fputc(*choices == '|' ? ' ' : *choices, stream);
}

// Paths are left to the shell's default completion.
static void print_cases(FILE *stream, const qr_command *command) {
  const qr_flag *flag;
  for (size_t i = 0; (flag = qr_command_flag(command, i)); i++) {
    if (qr_flag_is_operand(flag) || flag->kind == QR_FLAG_SWITCH) continue;
    fprintf(stream, "    %s:%s) words='", command->name, flag->name);
    if (strchr(flag->value, '|')) print_choices(stream, flag->value);
    fputs("' ;;\n", stream);
  }
  fprintf(stream, "    %s:*) [[ $current == -* ]] && words='--help", command->name);
  for (size_t i = 0; (flag = qr_command_flag(command, i)); i++) {
    if (!qr_flag_is_operand(flag)) fprintf(stream, " %s", flag->name);
  }
  fputs("' ;;\n", stream);
}

void qr_print_bash_completion(FILE *stream) {
  fputs(
      "_qreact() {\n"
      "  local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD-1]} words=\n"
      "  [[ $current == = ]] && current=\n"
      "  [[ $previous == = ]] && previous=${COMP_WORDS[COMP_CWORD-2]}\n"
      "  local command=${COMP_WORDS[1]}\n"
      "  ((COMP_CWORD == 1)) && command=\n"
      "  case $command:$previous in\n"
      "    :* | help:help) words='",
      stream);
  for (const qr_command *const *command = qr_commands; *command; command++) {
    fprintf(stream, "%s ", (*command)->name);
  }
  fputs("--help --version' ;;\n", stream);
  for (const qr_command *const *command = qr_commands; *command; command++) {
    print_cases(stream, *command);
  }
  fputs(
      "  esac\n"
      "  mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$current\")\n"
      "}\n"
      "complete -o default -F _qreact qreact\n",
      stream);
}
