# The emulated board: the Verilated ECP5 top and a model of its FT2232H, behind real libusb.
# It and the bridge's own model are for the tests alone, and so have the assertions on.

EMULATOR := $(BUILD)/emulated_board
EMULATOR_SOURCES := $(wildcard sim/board/*.cc)
BENCH_RTL = $(RTL) $(PRIMITIVES) rtl/boards/qreact_ecp5_evn.sv \
  $(wildcard examples/link/*.sv) sim/board/bench_top.sv
BRIDGE_RTL := $(wildcard rtl/usb/*_pkg.sv) $(filter-out %_pkg.sv,$(wildcard rtl/usb/*.sv)) \
  $(wildcard rtl/common/*.sv)
UMOCKDEV_INCLUDES = $(patsubst -I%,-isystem %,$(shell pkg-config --cflags umockdev-1.0))

BENCH_MODEL := $(BUILD)/bench_top/Vbench_top__ALL.a
BRIDGE_MODEL := $(BUILD)/usb_bridge/Vqreact_usb_bridge__ALL.a

$(BENCH_MODEL): $(RTL) $(RTL_HEADERS) \
  $(wildcard sim/board/*.sv rtl/boards/*ecp5*.sv examples/link/*.sv) | $(BUILD)/packages-build.stamp
	@echo "VERILATE bench_top"
	+@$(call verilate_checked,bench_top,$(BENCH_RTL))

$(BRIDGE_MODEL): $(BRIDGE_RTL) $(RTL_HEADERS) | $(BUILD)/packages-build.stamp
	@echo "VERILATE qreact_usb_bridge"
	+@$(call verilate_checked,qreact_usb_bridge,$(BRIDGE_RTL))

EMULATOR_OBJECTS := $(call objects_of,release,$(EMULATOR_SOURCES))
EMULATOR_STAMPS := $(patsubst %,$(TIDY)/%.stamp,$(EMULATOR_SOURCES))
$(EMULATOR_OBJECTS) $(EMULATOR_STAMPS): $(BENCH_MODEL) | $(BUILD)/packages-test.stamp
$(EMULATOR_OBJECTS) $(EMULATOR_STAMPS): private INCLUDES += $(UMOCKDEV_INCLUDES) -isystem $(dir $(BENCH_MODEL))

$(EMULATOR): $(EMULATOR_OBJECTS) $(BENCH_MODEL) $(BUILD)/libqreact.a
	@echo "LINK $@"
	@$(CXX) $(LDFLAGS) $^ $(shell pkg-config --libs umockdev-1.0) $(LIBRARIES) -o $@

BRIDGE_TEST := $(BUILD)/release/tests/rtl/usb_bridge_test.cc.o \
  $(TIDY)/tests/rtl/usb_bridge_test.cc.stamp
$(BRIDGE_TEST): $(BRIDGE_MODEL)
$(BRIDGE_TEST): private INCLUDES += -isystem $(dir $(BRIDGE_MODEL))
$(BUILD)/tests $(BUILD)/tests-sanitized: $(BRIDGE_MODEL)

.PHONY: emulator
emulator for-pytest: $(EMULATOR)
lint-tidy: $(EMULATOR_STAMPS)
