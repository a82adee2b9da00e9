# Builds the C library and installs it, on systems with ELF:
#
#     make -C bindings/c install PREFIX=/usr/local

PREFIX ?= /usr/local
INCLUDEDIR ?= $(PREFIX)/include
LIBDIR ?= $(PREFIX)/lib
CARGO ?= cargo
CARGO_TARGET_DIR ?= ../../target
PROFILE ?= release

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
# This changes only if a function that tests/released.h declares changes its signature or meaning.
SONAME := libinclusion.so.0
BUILT := $(CARGO_TARGET_DIR)/$(if $(filter dev,$(PROFILE)),debug,$(PROFILE))
# Cargo's own output is overwritten by its next build, which gives no SONAME.
STAGE := $(BUILT)/c
SOURCES := $(shell find src ../../src -name '*.rs') Cargo.toml ../../Cargo.toml ../../Cargo.lock

# The compiler's runtime and libc come by themselves, and `-lgcc_s` would spoil a link with `-static`.
SYSTEM_LIBS = $(filter-out -lc -lgcc_s,$(shell cat '$(STAGE)/system-libs'))
absolute = $(if $(filter /%,$(firstword $1)),$1,$(abspath $1))
FILL = sed -e 's|@PREFIX@|$(call absolute,$(PREFIX))|' -e 's|@INCLUDEDIR@|$(call absolute,$(INCLUDEDIR))|' \
  -e 's|@LIBDIR@|$(call absolute,$(LIBDIR))|' -e 's|@VERSION@|$(VERSION)|' -e 's|@SONAME@|$(SONAME)|' \
  -e 's|@SYSTEM_LIBS@|$(SYSTEM_LIBS)|'
LIB = $(DESTDIR)$(LIBDIR)
BUILD = $(CARGO) rustc --lib --locked --color never --profile $(PROFILE) --target-dir '$(CARGO_TARGET_DIR)' -- \
  -C link-arg=-Wl,-soname,$(SONAME) --print native-static-libs

.DELETE_ON_ERROR:
.PHONY: all install uninstall
all: $(STAGE)/system-libs

# The second build has nothing to do, and repeats the compiler's notes.
$(STAGE)/system-libs: $(SOURCES)
	$(BUILD)
	mkdir -p '$(STAGE)'
	cp '$(BUILT)/libinclusion.so' '$(BUILT)/libinclusion.a' '$(STAGE)'
	ln -sf libinclusion.so '$(BUILT)/$(SONAME)'
	$(BUILD) 2>&1 | sed -n 's/.*native-static-libs: //p' | grep . > '$@'

install: all
	install -d '$(DESTDIR)$(INCLUDEDIR)' '$(LIB)/pkgconfig' '$(LIB)/cmake/inclusion'
	install -m 644 include/inclusion.h '$(DESTDIR)$(INCLUDEDIR)'
	install -m 644 '$(STAGE)/libinclusion.a' '$(LIB)'
	install -m 755 '$(STAGE)/libinclusion.so' '$(LIB)/libinclusion.so.$(VERSION)'
	ln -sf libinclusion.so.$(VERSION) '$(LIB)/$(SONAME)'
	ln -sf $(SONAME) '$(LIB)/libinclusion.so'
	$(FILL) packaging/inclusion.pc.in > '$(LIB)/pkgconfig/inclusion.pc'
	$(FILL) packaging/inclusion-config.cmake.in > '$(LIB)/cmake/inclusion/inclusion-config.cmake'
	$(FILL) packaging/inclusion-config-version.cmake.in > '$(LIB)/cmake/inclusion/inclusion-config-version.cmake'
	chmod 644 '$(LIB)/pkgconfig/inclusion.pc' '$(LIB)/cmake/inclusion/'*

uninstall:
	rm -f '$(DESTDIR)$(INCLUDEDIR)/inclusion.h' '$(LIB)/pkgconfig/inclusion.pc' '$(LIB)/libinclusion.a' \
	  '$(LIB)/libinclusion.so' '$(LIB)/$(SONAME)' '$(LIB)/libinclusion.so.$(VERSION)'
	rm -rf '$(LIB)/cmake/inclusion'
