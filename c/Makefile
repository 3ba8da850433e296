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
cmake_dir := $(LIBDIR)/cmake/fastcobs
# It is empty without GNU's realpath. The CMake package then holds the whole path, and cannot move.
lib_to_include := $(shell realpath -m --relative-to="$(DESTDIR)$(LIBDIR)" "$(DESTDIR)$(INCLUDEDIR)" 2>/dev/null)
fill_in := sed -e 's|@PREFIX@|$(prefix)|' -e 's|@LIBDIR@|$(LIBDIR)|' -e 's|@INCLUDEDIR@|$(INCLUDEDIR)|' \
	-e 's|@VERSION@|$(version)|' -e 's|@SONAME@|$(soname)|' \
	-e 's|@LIB_TO_INCLUDE@|$(or $(lib_to_include),$(INCLUDEDIR))|'

.PHONY: all install uninstall

all: $(built).so

# It makes the static library too. After `make`, a `sudo make install` needs no Rust.
$(built).so: $(sources)
	$(CARGO) rustc --locked --release --lib --target-dir "$(CARGO_TARGET_DIR)" --crate-type cdylib,staticlib \
		-- -C link-arg=-Wl,-soname,$(soname)
	touch "$@"

install: all
	install -d "$(DESTDIR)$(INCLUDEDIR)" "$(DESTDIR)$(LIBDIR)/pkgconfig" "$(DESTDIR)$(cmake_dir)"
	install -m 644 include/fastcobs.h mcu/fastcobs_mcu.h "$(DESTDIR)$(INCLUDEDIR)"
	install -m 644 "$(built).a" "$(DESTDIR)$(LIBDIR)/libfastcobs.a"
	install -m 755 "$(built).so" "$(DESTDIR)$(LIBDIR)/libfastcobs.so.$(version)"
	ln -sf libfastcobs.so.$(version) "$(DESTDIR)$(LIBDIR)/$(soname)"
	ln -sf $(soname) "$(DESTDIR)$(LIBDIR)/libfastcobs.so"
	$(fill_in) fastcobs.pc.in >"$(DESTDIR)$(LIBDIR)/pkgconfig/fastcobs.pc"
	$(fill_in) cmake/fastcobs-config.cmake.in >"$(DESTDIR)$(cmake_dir)/fastcobs-config.cmake"
	$(fill_in) cmake/fastcobs-config-version.cmake.in >"$(DESTDIR)$(cmake_dir)/fastcobs-config-version.cmake"

uninstall:
	rm -rf "$(DESTDIR)$(cmake_dir)"
	rm -f "$(DESTDIR)$(INCLUDEDIR)/fastcobs.h" "$(DESTDIR)$(INCLUDEDIR)/fastcobs_mcu.h" \
		$(foreach file,libfastcobs.a libfastcobs.so $(soname) libfastcobs.so.$(version) pkgconfig/fastcobs.pc,\
			"$(DESTDIR)$(LIBDIR)/$(file)")
