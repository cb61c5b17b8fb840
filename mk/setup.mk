# System packages and pinned Python tools. Rules wait for them as order-only prerequisites.

PYTHON := $(VENV)/bin/python

# The locks keep parallel jobs from running two installers at once.
.PRECIOUS: $(BUILD)/packages-%.stamp
$(BUILD)/packages-%.stamp: tools/packages.txt
	@mkdir -p $(@D)
	@flock $(BUILD)/packages.lock tools/install_packages.sh $*
	@touch $@

$(PYTHON): | $(BUILD)/packages-python.stamp
	python3 -m venv $(VENV)

$(VENV)/%.stamp: tools/requirements-%.txt | $(PYTHON)
	@echo "Installing the Python packages of $< into $(VENV)" >&2
	@flock $(VENV)/pip.lock $(PYTHON) -m pip install --quiet --disable-pip-version-check -r $<
	@touch $@
