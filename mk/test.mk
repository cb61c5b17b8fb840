# The Catch2 suite, once with the C as released and once under ASan and UBSan, then the tests that
# judge the CLI against Stim and PyMatching. All run the RTL with its assertions on (checked.mk).
# A fragment adds a suite by extending `suites`.

FUZZ_SOURCES := $(wildcard tests/fuzz/*_fuzz.c)
TEST_OBJECTS := $(call objects_of,release,$(TEST_SOURCES))
SANITIZED_OBJECTS := $(call objects_of,sanitized,$(LIBRARY_SOURCES) $(FUZZ_SOURCES)) $(CHECKED_SIM)
SANITIZE := -fsanitize=address,undefined -fno-sanitize-recover=all
# Catch2 v3 is a compiled library; v2 is a header.
CATCH_INCLUDES = $(patsubst -I%,-isystem %,$(shell pkg-config --silence-errors --cflags catch2))
CATCH_LIBRARIES = $(shell pkg-config --atleast-version=3 catch2 && pkg-config --libs catch2)
REPORTS := $(BUILD)/reports

$(BUILD)/sanitized/%.c.o: %.c | $(CONSTANTS)
	@mkdir -p $(@D)
	@echo "CC $< (sanitized)"
	@$(COMPILE_C) -O1 $(SANITIZE) -c $< -o $@

$(BUILD)/release/tests/%.cc.o: tests/%.cc | $(CONSTANTS) $(BUILD)/packages-test.stamp
	@mkdir -p $(@D)
	@echo "CXX $<"
	@$(COMPILE_CXX) $(CATCH_INCLUDES) -O0 -c $< -o $@

$(BUILD)/tests: $(TEST_OBJECTS) $(call objects_of,release,$(FUZZ_SOURCES)) $(CHECKED_LIBRARY)
	@$(CXX) $(LDFLAGS) $^ $(CATCH_LIBRARIES) $(LIBRARIES) -o $@

$(BUILD)/tests-sanitized: $(TEST_OBJECTS) $(SANITIZED_OBJECTS)
	@$(CXX) $(LDFLAGS) $(SANITIZE) $^ $(CATCH_LIBRARIES) $(LIBRARIES) -o $@

# pytest takes longest, and only one core. So it starts first, and all else runs beside it,
# including any goals in BESIDE.
.PHONY: test suites test-release test-sanitized test-python for-pytest
test:
	@rm -rf $(REPORTS)
	@$(MAKE) for-pytest
	@$(MAKE) --output-sync=target suites
	@$(PYTHON) tools/count_tests.py $(REPORTS)

suites: test-python $(BESIDE) test-release test-sanitized

test-release: $(BUILD)/tests | $(BUILD)/stim
	@mkdir -p $(REPORTS)
	QREACT_TEST_REPORT=$(REPORTS)/release.txt $<

test-sanitized: $(BUILD)/tests-sanitized | $(BUILD)/stim
	@mkdir -p $(REPORTS)
	QREACT_TEST_REPORT=$(REPORTS)/sanitized.txt $< '~[slow]'

for-pytest: all $(CHECKED_CLI) $(VENV)/test.stamp

test-python: for-pytest
	QREACT=$(abspath $(CHECKED_CLI)) $(PYTHON) -m pytest -q -rs --junit-xml=$(REPORTS)/python.xml tests
