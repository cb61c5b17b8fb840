# make          build build/qreact and the library
# make run      stream a bundled example through the RTL
# make test     run every test
# make lint     lint and type-check
# make timing   place and route the core
# make bench    regenerate the published figures
# make fuzz     fuzz the parsers under sanitizers
# make install  install under PREFIX; `make deb` builds a Debian package
#
# Each goal installs what it lacks, and says so first. The rules are in mk/, one file a subject.

CONFIG ?= default
BUILD ?= build$(if $(filter-out default,$(CONFIG)),/$(CONFIG))
VENV ?= build/venv
JOBS ?= $(shell nproc)

MAKEFLAGS += --no-builtin-rules --no-print-directory $(if $(filter 0,$(MAKELEVEL)),-j$(JOBS))
.DELETE_ON_ERROR:
.DEFAULT_GOAL := all

# How far clang-tidy's analyser searches each function. This, its default, takes as long as pytest.
ANALYSER_NODES ?= 225000
TIDY := $(BUILD)/tidy/$(ANALYSER_NODES)

include mk/setup.mk mk/build.mk
include $(filter-out mk/setup.mk mk/build.mk,$(sort $(wildcard mk/*.mk)))

.PHONY: clean
clean:
	rm -rf $(BUILD)
