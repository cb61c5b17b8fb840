# The Python package's own part in C. setup.py asks for it.

$(BUILD)/libcollect.so: $(call objects_of,release,python/qreact/collect.c)
	@echo "LINK $@"
	@$(CC) -shared $(LDFLAGS) $^ -o $@

for-pytest: $(BUILD)/libcollect.so
