# Builds and installs the C library, on systems with ELF. It needs Rust and GNU make.
#
#   make -C c install PREFIX=DIR

PREFIX ?= /usr/local
CARGO ?= cargo
CARGO_TARGET_DIR ?= ../target

prefix := $(abspath $(PREFIX))
LIBDIR ?= $(prefix)/lib
INCLUDEDIR ?= $(prefix)/include

version := $(shell sed -n 's/^version = "\(.*\)"/\1/p' ../Cargo.toml)
# Programs that are already built keep working with every later version, so this number stays.
soname := libfastcobs.so.0
built := $(CARGO_TARGET_DIR)/release/libfastcobs_c
sources := Makefile Cargo.toml ../Cargo.toml ../Cargo.lock $(shell find src ../src -name '*.rs')

.PHONY: all install uninstall

all: $(built).so

# It makes the static library too. After `make`, a `sudo make install` needs no Rust.
$(built).so: $(sources)
	$(CARGO) rustc --locked --release --lib --target-dir "$(CARGO_TARGET_DIR)" --crate-type cdylib,staticlib \
		-- -C link-arg=-Wl,-soname,$(soname)
	touch "$@"

install: all
	install -d "$(DESTDIR)$(INCLUDEDIR)" "$(DESTDIR)$(LIBDIR)/pkgconfig"
	install -m 644 include/fastcobs.h "$(DESTDIR)$(INCLUDEDIR)/fastcobs.h"
	install -m 644 "$(built).a" "$(DESTDIR)$(LIBDIR)/libfastcobs.a"
	install -m 755 "$(built).so" "$(DESTDIR)$(LIBDIR)/libfastcobs.so.$(version)"
	ln -sf libfastcobs.so.$(version) "$(DESTDIR)$(LIBDIR)/$(soname)"
	ln -sf $(soname) "$(DESTDIR)$(LIBDIR)/libfastcobs.so"
	sed -e 's|@PREFIX@|$(prefix)|' -e 's|@LIBDIR@|$(LIBDIR)|' -e 's|@INCLUDEDIR@|$(INCLUDEDIR)|' \
		-e 's|@VERSION@|$(version)|' fastcobs.pc.in >"$(DESTDIR)$(LIBDIR)/pkgconfig/fastcobs.pc"

uninstall:
	rm -f "$(DESTDIR)$(INCLUDEDIR)/fastcobs.h" \
		$(foreach file,libfastcobs.a libfastcobs.so $(soname) libfastcobs.so.$(version) pkgconfig/fastcobs.pc,\
			"$(DESTDIR)$(LIBDIR)/$(file)")
