# The table of subcommands: one for each file in host/cli/commands.

COMMAND_NAMES := $(basename $(notdir $(sort $(wildcard host/cli/commands/*.c))))
COMMAND_LIST := $(BUILD)/generated/qreact_commands.h
COMMAND_LIST_TEXT := \#define QR_COMMANDS(X) $(patsubst %,X(%),$(COMMAND_NAMES))

ifneq ($(file < $(COMMAND_LIST)),$(COMMAND_LIST_TEXT))
.PHONY: $(COMMAND_LIST)
endif
$(COMMAND_LIST):
	@mkdir -p $(@D)
	@echo '$(COMMAND_LIST_TEXT)' > $@

$(BUILD)/release/host/cli/command.c.o $(TIDY)/host/cli/command.c.stamp: $(COMMAND_LIST)
