# The shared library, `make install` and `make deb`.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
UDEVDIR ?= $(PREFIX)/lib/udev/rules.d

VERSION := $(shell sed -n 's/.*define QREACT_VERSION "\(.*\)"/\1/p' include/qreact/version.h)
SONAME := libqreact.so.$(firstword $(subst ., ,$(VERSION)))
UDEV_RULES := $(call find_files,driver packaging,*.rules)

staged = "$(DESTDIR)$(PREFIX)/$(1)"
staged_library = "$(DESTDIR)$(LIBDIR)/$(1)"
MAN_PAGE = $(call staged,share/man/man1/qreact.1)
COMPLETION = $(call staged,share/bash-completion/completions/qreact)
PKG_CONFIG_FILE = $(call staged_library,pkgconfig/qreact.pc)

.PHONY: install uninstall deb
all: $(BUILD)/libqreact.so

$(BUILD)/libqreact.so: $(LIBRARY_OBJECTS) packaging/libqreact.map
	@echo "LINK $@"
	@$(CXX) -shared $(LDFLAGS) -Wl,-soname,$(SONAME),--version-script,packaging/libqreact.map \
	  -Wl,--no-undefined $(LIBRARY_OBJECTS) $(LIBRARIES) -o $@

install: all
	@echo "INSTALL $(DESTDIR)$(PREFIX)"
	@install -D $(BUILD)/qreact $(call staged,bin/qreact)
	@install -D -m 644 -t $(call staged,include/qreact) include/qreact/*.h
	@install -D -m 644 $(BUILD)/libqreact.a $(call staged_library,libqreact.a)
	@install -m 644 $(BUILD)/libqreact.so $(call staged_library,libqreact.so.$(VERSION))
	@ln -sf libqreact.so.$(VERSION) $(call staged_library,$(SONAME))
	@ln -sf $(SONAME) $(call staged_library,libqreact.so)
	@sed 's|@PREFIX@|$(PREFIX)|; s|@LIBDIR@|$(LIBDIR)|; s|@VERSION@|$(VERSION)|' \
	  packaging/qreact.pc.in | sed 's|@LIBRARIES@|$(LIBRARIES)|' | \
	  install -D -m 644 /dev/stdin $(PKG_CONFIG_FILE)
	@$(BUILD)/qreact help --format man | install -D -m 644 /dev/stdin $(MAN_PAGE)
	@$(BUILD)/qreact help --format bash | install -D -m 644 /dev/stdin $(COMPLETION)
	@$(foreach rule,$(UDEV_RULES),install -D -m 644 -t "$(DESTDIR)$(UDEVDIR)" $(rule) &&) true
	@install -D -m 644 -t $(call staged,share/doc/qreact) LICENSE $(wildcard README.md)
	@find $(wildcard docs examples) -type f ! -name '*.pyc' -print0 | \
	  xargs -0 -I {} install -D -m 644 {} $(call staged,share/doc/qreact/{})
	@if [ -z "$(DESTDIR)" ] && [ "$$(id -u)" = 0 ]; then ldconfig; fi

uninstall:
	rm -f $(call staged,bin/qreact) $(MAN_PAGE) $(COMPLETION) $(PKG_CONFIG_FILE) \
	  $(foreach name,libqreact.a libqreact.so $(SONAME) libqreact.so.$(VERSION), \
	    $(call staged_library,$(name))) \
	  $(foreach rule,$(UDEV_RULES),"$(DESTDIR)$(UDEVDIR)/$(notdir $(rule))")
	rm -rf $(call staged,include/qreact) $(call staged,share/doc/qreact)

deb: all | $(BUILD)/packages-deb.stamp
	@rm -rf $(BUILD)/deb
	@$(MAKE) install DESTDIR=$(BUILD)/deb/debian/qreact PREFIX=/usr UDEVDIR=/usr/lib/udev/rules.d \
	  LIBDIR=/usr/lib/$$(dpkg-architecture -qDEB_HOST_MULTIARCH)
	@packaging/make_deb.sh $(BUILD)/deb $(VERSION) $(BUILD)
