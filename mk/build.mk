# The library, the Verilated device and the CLI.

find_files = $(sort $(shell find $(1) -name '$(2)' 2>/dev/null))

CONFIG_PACKAGE := rtl/config/$(CONFIG)/qreact_config_pkg.sv
BASE_PACKAGES := rtl/qreact_protocol_pkg.sv rtl/qreact_pkg.sv $(CONFIG_PACKAGE)
RTL_PACKAGES := $(BASE_PACKAGES) \
  $(filter-out $(BASE_PACKAGES) rtl/config/%,$(call find_files,rtl,*_pkg.sv))
RTL_MODULES := $(filter-out %_pkg.sv rtl/boards/%,$(call find_files,rtl,*.sv))
RTL := $(RTL_PACKAGES) $(RTL_MODULES)
RTL_HEADERS := $(wildcard rtl/common/*.svh)
RTL_INCLUDES := -Irtl/common
ASSERTIONS := --assert -DQREACT_ASSERTIONS
CONSTANTS := $(BUILD)/generated/qreact_constants.h

CLI_SOURCES := $(call find_files,host/cli,*.c)
LIBRARY_SOURCES := $(filter-out $(CLI_SOURCES),$(call find_files,base driver host sim,*.c))
SIM_SOURCES := $(wildcard sim/*.cc)
TEST_SOURCES := $(call find_files,tests,*_test.cc) $(wildcard tests/support/*.cc)

CFLAGS ?= -O2 -g
CXXFLAGS ?= -O2
WERROR ?= -Werror
WARNINGS := -Wall -Wextra -Wshadow $(WERROR)
INCLUDES = -I. -Iinclude -I$(BUILD)/generated \
  $(patsubst -I%,-isystem %,$(shell pkg-config --cflags libusb-1.0 libzstd))
C_STANDARD := -std=c11 -D_POSIX_C_SOURCE=200809L
CXX_STANDARD := -std=c++17
# In a conda environment, GNU libiconv's header hides the C library's.
ICONV = $(if $(shell $(CC) $(INCLUDES) $(CPPFLAGS) $(CFLAGS) -E -dM -include iconv.h -x c /dev/null | \
  grep _LIBICONV_VERSION),-liconv)
LIBRARIES = $(strip $(shell pkg-config --libs libusb-1.0 libzstd) $(ICONV) -lm -pthread)
COMPILE_C = $(CC) $(C_STANDARD) $(WARNINGS) $(INCLUDES) -fPIC -fvisibility=hidden -MMD -MP \
  $(CPPFLAGS) $(CFLAGS)
COMPILE_CXX = $(CXX) $(CXX_STANDARD) $(WARNINGS) $(INCLUDES) $(VERILATED_INCLUDES) -fPIC \
  -fvisibility=hidden -MMD -MP $(CPPFLAGS) $(CXXFLAGS)

VERILATED := $(BUILD)/verilated
VERILATED_INCLUDES = -isystem $(VERILATED) \
  $(addprefix -isystem $(shell verilator --getenv VERILATOR_ROOT)/,include include/vltstd)
VERILATED_OBJECT := $(if $(wildcard rtl/qreact_core.sv),$(BUILD)/verilated_core.o)

objects_of = $(patsubst %,$(BUILD)/$(1)/%.o,$(2))
SIM_OBJECTS := $(call objects_of,release,$(SIM_SOURCES)) $(VERILATED_OBJECT)
LIBRARY_OBJECTS := $(call objects_of,release,$(LIBRARY_SOURCES)) $(SIM_OBJECTS)
CLI_OBJECTS := $(call objects_of,release,$(CLI_SOURCES))

.PHONY: all
all: $(BUILD)/libqreact.a $(if $(CLI_SOURCES),$(BUILD)/qreact)

# Rewritten only when a constant changes, so that other RTL edits recompile no C.
$(CONSTANTS): $(CONSTANTS).new
	@cmp -s $< $@ || cp $< $@
$(CONSTANTS).new: $(RTL_PACKAGES) tools/constants_to_c.awk | $(BUILD)/packages-build.stamp
	@mkdir -p $(@D)
	@awk -f tools/constants_to_c.awk $(RTL_PACKAGES) > $@

VERILATE := verilator --cc -O3 --x-assign fast --x-initial fast $(RTL_INCLUDES)
# Verilator's makefiles would use the compiler that built Verilator.
MODEL_COMPILER = CXX='$(CXX) -w' OPT_FAST=-O2

$(BUILD)/verilated_core.o: $(RTL) $(RTL_HEADERS) | $(BUILD)/packages-build.stamp
	@echo "VERILATE qreact_core"
	@$(VERILATE) --noassert --trace --no-trace-params --top-module qreact_core \
	  --Mdir $(VERILATED) -CFLAGS '-fPIC -fvisibility=hidden' $(RTL)
	@$(MAKE) -s -C $(VERILATED) -f Vqreact_core.mk $(MODEL_COMPILER) OPT_GLOBAL=-O1 \
	  Vqreact_core__ALL.a verilated.o verilated_threads.o verilated_vcd_c.o > /dev/null
	@$(LD) -r -o $@ --whole-archive $(VERILATED)/Vqreact_core__ALL.a $(VERILATED)/verilated*.o

$(BUILD)/release/%.c.o: %.c | $(CONSTANTS)
	@mkdir -p $(@D)
	@echo "CC $<"
	@$(COMPILE_C) -c $< -o $@

$(BUILD)/release/sim/%.cc.o: sim/%.cc $(VERILATED_OBJECT) | $(CONSTANTS)
	@mkdir -p $(@D)
	@echo "CXX $<"
	@$(COMPILE_CXX) -c $< -o $@

$(BUILD)/libqreact.a: $(LIBRARY_OBJECTS)
	@rm -f $@
	@$(AR) qcs $@ $^

$(BUILD)/qreact: $(CLI_OBJECTS) $(BUILD)/libqreact.a
	@echo "LINK $@"
	@$(CXX) $(LDFLAGS) $^ $(LIBRARIES) -o $@

-include $(call find_files,$(BUILD)/release $(BUILD)/sanitized,*.d)
