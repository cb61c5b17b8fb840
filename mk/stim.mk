# --circuit runs Stim. A plain `make` puts one beside build/qreact, and goes on without if it cannot.

STIM_PIN := $(shell grep '^stim==' tools/requirements-test.txt)

ifeq ($(filter install deb,$(MAKECMDGOALS)),)
all: $(BUILD)/stim
endif

$(BUILD)/stim: | $(BUILD)/qreact
	@command -v stim > /dev/null || $(MAKE) -s $(VENV)/bin/stim || \
	  echo "Stim could not be installed; until it is, --circuit will not work." >&2
	@if [ -x $(VENV)/bin/stim ]; then ln -sf $(abspath $(VENV))/bin/stim $@; fi

$(VENV)/bin/stim: | $(PYTHON)
	@echo "Installing $(STIM_PIN) into $(VENV)" >&2
	@flock $(VENV)/pip.lock $(PYTHON) -m pip install --quiet --disable-pip-version-check $(STIM_PIN)
