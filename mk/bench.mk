# Regenerates the figures and plots in README.md and docs/, from fixed seeds. Those on public data
# need QREACT_DATA. Each of the bench-* goals also runs alone, and `make publish` then copies it in.

RESULTS := $(BUILD)/bench
LARGE := $(BUILD)/large
RFSOC := $(BUILD)/rfsoc
BENCH_FLAGS = --qreact $(BUILD)/qreact --out $(RESULTS) $(if $(QREACT_DATA),--data $(QREACT_DATA))
BENCHES := $(addprefix bench-,reaction stress capacity lattice accuracy correlations speed clusters circuits \
  surgery compile chain rfsoc area)

.PHONY: bench publish large $(BENCHES)

# One at a time, since some measure CPU time. Those that need synthesis come last.
bench:
	@$(foreach goal,$(BENCHES) publish,$(MAKE) $(goal) &&) true

publish: $(VENV)/test.stamp
	$(PYTHON) bench/publish.py $(RESULTS)

large:
	@$(MAKE) CONFIG=large BUILD=$(LARGE) all

$(RESULTS):
	@mkdir -p $@

$(BENCHES): all $(VENV)/test.stamp | $(RESULTS)

bench-area: timing
	@$(MAKE) CONFIG=large BUILD=$(LARGE) resources
	$(PYTHON) bench/area.py $(FPGA)/qreact_ecp5_evn.log $(LARGE)/fpga/qreact_core.cells.txt \
	  > $(RESULTS)/area.md

bench-reaction: large
	$(PYTHON) bench/reaction.py $(BENCH_FLAGS) --large $(LARGE)/qreact

bench-capacity:
	$(PYTHON) bench/capacity.py ecp5 $(BUILD)/qreact > $(RESULTS)/capacity.md

bench-rfsoc:
	@$(MAKE) CONFIG=rfsoc BUILD=$(RFSOC) all resources-xcup
	$(PYTHON) bench/capacity.py rfsoc $(RFSOC)/qreact > $(RESULTS)/rfsoc.md
	$(PYTHON) bench/capacity.py cost $(RFSOC)/fpga/qreact_axis.xcup.txt > $(RESULTS)/rfsoc_cost.md

bench-stress:
	$(PYTHON) bench/stress.py --qreact $(BUILD)/qreact > $(RESULTS)/stress.md

bench-accuracy:
	$(PYTHON) bench/accuracy.py $(BENCH_FLAGS)

bench-correlations:
	$(PYTHON) bench/correlations.py --qreact $(BUILD)/qreact --out $(RESULTS)

$(BUILD)/clusters: $(call objects_of,release,bench/clusters.c) $(BUILD)/libqreact.a
	@$(CXX) $(LDFLAGS) $^ $(LIBRARIES) -o $@

bench-clusters: $(BUILD)/clusters
	$(PYTHON) bench/clusters.py --tracer $(BUILD)/clusters --out $(RESULTS)/clusters.png

bench-speed: large | $(BUILD)/packages-bench.stamp
	$(PYTHON) bench/simulator_speed.py --qreact $(BUILD)/qreact \
	  $(if $(QREACT_DATA),--data $(QREACT_DATA)) > $(RESULTS)/simulator_speed.md
	$(PYTHON) bench/model_speed.py --library $(LARGE)/libqreact.so 5 7 9 13 17 21 > $(RESULTS)/model_speed.md

bench-circuits:
	$(PYTHON) bench/circuit_accuracy.py --qreact $(BUILD)/qreact --generate \
	  $(if $(QREACT_DATA),$(addprefix $(QREACT_DATA)/circuits/,surgery stability ybasis)) \
	  > $(RESULTS)/circuits.md

bench-compile bench-chain bench-lattice: bench-%: | $(BUILD)/packages-bench.stamp
	$(PYTHON) bench/programs.py $* --qreact $(BUILD)/qreact > $(RESULTS)/$*.md

# Not part of `make bench`, since it takes as long as the rest together.
.PHONY: bench-endless
bench-endless: all $(VENV)/test.stamp | $(RESULTS) $(BUILD)/packages-bench.stamp
	$(PYTHON) bench/endless.py --qreact $(BUILD)/qreact > $(RESULTS)/endless.md

bench-surgery: large
	$(PYTHON) bench/surgery.py --qreact $(BUILD)/qreact --large $(LARGE)/qreact --out $(RESULTS) \
	  buffer loop_reaction look_back

# Five minutes, and so not a part of `make bench`.
.PHONY: bench-loop
bench-loop: all $(VENV)/test.stamp | $(RESULTS)
	$(PYTHON) bench/surgery.py --qreact $(BUILD)/qreact --out $(RESULTS) loop_failures
