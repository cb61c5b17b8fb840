# Linters and type checks. The compiler's own check, -Wall -Wextra -Werror, is part of every build.

CODE_FOLDERS := include base driver host sim tests examples python bench
C_FILES := $(call find_files,$(CODE_FOLDERS),*.c)
FORMATTED_FILES := $(C_FILES) $(call find_files,$(CODE_FOLDERS),*.cc) \
  $(call find_files,$(CODE_FOLDERS),*.h)
HEADERS := $(filter %.h,$(FORMATTED_FILES))
TIDY_STAMPS := $(patsubst %,$(TIDY)/%.stamp,$(C_FILES) $(SIM_SOURCES) $(TEST_SOURCES))
PYTHON_SOURCES := setup.py $(call find_files,bench tools python examples,*.py)

.PHONY: lint lint-includes lint-rtl lint-format lint-tidy lint-python format
lint: lint-includes lint-rtl lint-format lint-tidy lint-python

# $(call lint_rtl,TOP,ARGUMENTS)
lint_rtl = verilator --lint-only -Wall $(RTL_INCLUDES) --top-module $(1) $(2)
LINT_CONFIGS := $(patsubst rtl/config/%,lint-config-%,$(wildcard rtl/config/*))

.PHONY: lint-boards lint-ip lint-synthesized $(LINT_CONFIGS)
lint-rtl: $(LINT_CONFIGS) lint-boards lint-ip lint-synthesized

$(LINT_CONFIGS): lint-config-%: | $(BUILD)/packages-build.stamp
	@echo "LINT qreact_core ($*)"
	@$(call lint_rtl,qreact_core,$(ASSERTIONS) $(RTL:rtl/config/$(CONFIG)/%=rtl/config/$*/%))

# bench_top holds the ECP5 board.
lint-boards: | $(BUILD)/packages-build.stamp
	@echo "LINT qreact_nexys_video bench_top"
	@$(call lint_rtl,qreact_nexys_video,$(ASSERTIONS) $(RTL) $(PRIMITIVES) \
	  rtl/boards/qreact_nexys_video.sv)
	@$(call lint_rtl,bench_top,$(ASSERTIONS) $(BENCH_RTL))

# qreact_array holds qreact_axis.
lint-ip: | $(BUILD)/packages-build.stamp
	@echo "LINT qreact_array qreact_fproc"
	@$(call lint_rtl,qreact_array,$(ASSERTIONS) -GCores=2 $(RTL))
	@$(call lint_rtl,qreact_fproc,$(ASSERTIONS) -Wno-UNUSEDPARAM $(RTL))

# Finds the signals that nothing but an assertion reads.
lint-synthesized: | $(BUILD)/packages-build.stamp
	@echo "LINT bench_top (without assertions)"
	@$(call lint_rtl,bench_top,$(BENCH_RTL))

lint-includes: $(VENV)/test.stamp
	@echo "LINT includes"
	@$(PYTHON) tools/check_includes.py $(filter-out tests/%,$(FORMATTED_FILES))

lint-format: | $(BUILD)/packages-lint.stamp
	@clang-format --dry-run -Werror $(FORMATTED_FILES)

lint-tidy: $(TIDY_STAMPS)

TIDY_FLAGS := -fno-caret-diagnostics -Xclang -analyzer-config -Xclang max-nodes=$(ANALYSER_NODES)

$(TIDY)/%.c.stamp: %.c $(HEADERS) .clang-tidy | $(CONSTANTS) $(BUILD)/packages-lint.stamp
	@echo "TIDY $<"
	@clang-tidy --quiet $< -- $(C_STANDARD) $(INCLUDES) $(TIDY_FLAGS)
	@mkdir -p $(@D) && touch $@

$(TIDY)/%.cc.stamp: %.cc $(HEADERS) .clang-tidy | $(CONSTANTS) $(VERILATED_OBJECT) \
  $(BUILD)/packages-lint.stamp $(BUILD)/packages-test.stamp
	@echo "TIDY $<"
	@clang-tidy --quiet $< -- $(CXX_STANDARD) $(INCLUDES) $(VERILATED_INCLUDES) $(CATCH_INCLUDES) \
	  $(TIDY_FLAGS)
	@mkdir -p $(@D) && touch $@

lint-python: $(VENV)/test.stamp
	$(VENV)/bin/ruff check --quiet .
	$(VENV)/bin/ruff format --quiet --check .
	$(VENV)/bin/mypy --strict --ignore-missing-imports $(PYTHON_SOURCES)

format: $(VENV)/test.stamp | $(BUILD)/packages-lint.stamp
	@clang-format -i $(FORMATTED_FILES)
	@$(VENV)/bin/ruff format --quiet .
