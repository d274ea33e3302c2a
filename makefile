# make            builds build/meniscus, the library, the tools and the Python package in build/python
# make run        solves and plots a case: CASE, RANKS, OPTIONS
# make test       runs the tests; TEST="-k restart" goes to pytest
# make verify     runs the accuracy studies; VERIFY goes to tests/verify/run.py
# make bench      runs the benchmarks; BENCH goes to tests/bench/run.py
# make install    installs under DESTDIR and PREFIX; PYTHONDIR takes the Python package
# make dist       packs the sources
# make packages   installs the Debian packages that building and plotting need
# make format     formats the C code; `make lint` checks all code, `make tidy/FILE` one C file
#
# run, test, verify and bench first install missing packages, unless PETSC_DIR names a PETSc to use.
# NATIVE=0 builds for any processor of this architecture, and not only for this machine's.

BUILD ?= build
PREFIX ?= /usr/local
NATIVE ?= 1
CFLAGS ?= -O3 -g
CASE ?= options/hysing-1.opts
RANKS ?= 2
MPIRUN ?= mpirun

release = $(shell sed -n 's/^.define MENISCUS_VERSION_$(1) //p' include/meniscus.h)
VERSION := $(call release,MAJOR).$(call release,MINOR).$(call release,PATCH)
SONAME := libmeniscus.so.$(call release,MAJOR)
JOBS := $(shell jobs=$$(nproc 2>/dev/null || echo 2); echo $$((jobs < 8 ? jobs : 8)))
MAKEFLAGS += --no-print-directory
ifeq ($(MAKELEVEL)$(word 2,$(MAKECMDGOALS)),0)
MAKEFLAGS += -j$(JOBS)
endif

# Debian's packages serve Debian's Python, which need not be the first on the path.
PYTHON ?= $(if $(if $(PETSC_DIR),,$(wildcard /usr/bin/apt-get)),/usr/bin/python3,$(shell \
  for python in python3 /usr/bin/python3; do $$python -c 'import h5py, matplotlib' 2>/dev/null && \
  command -v $$python && exit; done; command -v python3))

# PETSc's own description leaves out HDF5. One built with --download-hdf5 has it in its own folders.
ifdef PETSC_DIR
PETSC = $(firstword $(wildcard $(addsuffix /lib/pkgconfig/PETSc.pc,$(PETSC_DIR)/$(PETSC_ARCH) $(PETSC_DIR))))
PETSC_LIBDIR := $(if $(PETSC),$(shell pkg-config --variable=libdir $(PETSC)))
RPATH = -Wl,-rpath,$(PETSC_LIBDIR)
else
PETSC = PETSc
endif
installed = $(foreach name,$(1),$(shell pkg-config --exists $(name) 2>/dev/null && echo $(name)))
HDF5 ?= $(if $(wildcard $(PETSC_LIBDIR)/libhdf5.*),,$(firstword $(call installed,hdf5-openmpi hdf5-mpich hdf5)))
PUBLIC := $(PETSC) $(HDF5)
PACKAGES := $(PUBLIC) muparser yaml-0.1 libpng libtiff-4
MISSING := $(filter-out $(call installed,$(PACKAGES)),$(PACKAGES)) $(if $(PETSC),,PETSc.pc)
flags = $(shell pkg-config $(1) 2>/dev/null)
ifeq ($(origin CC),default)
CC := $(or $(call flags,--variable=ccompiler $(PETSC)),mpicc)
endif

INCLUDES := -Isrc -Iinclude $(patsubst -I%,-isystem %,$(call flags,--cflags-only-I $(PACKAGES)))
# Beside a PETSc from conda lies GNU's iconv, whose header hides that of the C library.
ICONV := $(if $(wildcard $(PETSC_LIBDIR)/libiconv.*),-liconv)
LIBS := $(RPATH) $(call flags,--libs $(PACKAGES)) $(if $(HDF5),,-lhdf5) $(ICONV) -lm
HOST := $(if $(filter ppc%,$(shell uname -m)),-mcpu=native,-march=native)
TUNING = $(if $(filter 1,$(NATIVE)),$(HOST)) -fno-math-errno -ffp-contract=fast
LANGUAGE = -std=c11 -D_XOPEN_SOURCE=700 -fopenmp-simd -Wall -Wextra -Wno-psabi
COMPILE = $(CC) $(LANGUAGE) $(TUNING) -fPIC -fvisibility=hidden $(INCLUDES) $(CPPFLAGS) $(CFLAGS)
LINK = $(CC) $(CFLAGS) $(LDFLAGS)

OBJECTS = $(patsubst %.c,$(BUILD)/%.o,$(wildcard src/*/*.c src/*/*/*.c)) \
  $(patsubst %.c,$(BUILD)/%-single.o,$(wildcard src/solver/kernels/*.c))
COMMANDS = export plot scale study
TOOLS = $(COMMANDS:%=$(BUILD)/meniscus-%)
MODULES = $(patsubst src/tools/%,%,$(wildcard $(addprefix src/tools/meniscus/,py.typed *.py */*.py)))
UNIT_TESTS = $(patsubst %.c,$(BUILD)/%,$(wildcard tests/unit/test_*.c))
UNIT_SUPPORT = $(patsubst %.c,$(BUILD)/%.o,$(filter-out tests/unit/test_%,$(wildcard tests/unit/*.c)))
BENCHMARKS = $(patsubst %.c,$(BUILD)/%,$(wildcard tests/bench/*.c))
OLD_CLIENT = $(BUILD)/tests/cases/data/release-0.1/client
C_FILES = $(wildcard include/*.h src/*.[ch] src/*/*.[ch] src/*/*/*.[ch] tests/*/*.[ch] tests/*/*/*/*.c docs/*.c)

.PHONY: all tests benchmarks packages run test verify bench install dist format lint clean force
.DELETE_ON_ERROR:

# Building

all: $(BUILD)/meniscus $(BUILD)/libmeniscus.so $(TOOLS)
tests: all $(UNIT_TESTS) $(OLD_CLIENT) $(BUILD)/tests/cases/faults.so
benchmarks: all $(BENCHMARKS)

# Changes when the flags do, so that everything is built again. A `make install` that names none
# installs the build as it is: it must not undo NATIVE=0.
$(BUILD)/flags: $(if $(filter install-file-file,$(MAKECMDGOALS)-$(origin NATIVE)-$(origin CFLAGS)),,force)
	@$(if $(strip $(MISSING)),echo 'Cannot find $(strip $(MISSING)). On Debian or Ubuntu run' \
	  '`make packages`; elsewhere see docs/clusters.md for PETSC_DIR.' >&2; exit 1)
	@mkdir -p $(@D)
	@echo '$(COMPILE) $(LINK) $(LIBS)' | cmp -s - $@ || { echo '$(COMPILE) $(LINK) $(LIBS)' > $@; \
	  $(if $(QUIET),echo 'Building Meniscus in $(BUILD)';) }

$(BUILD)/%.o: %.c $(BUILD)/flags
	@mkdir -p $(@D)
	@$(if $(QUIET),,echo "  CC $<")
	@$(COMPILE) -MMD -MP -c $< -o $@

# The solver's kernels are compiled in both precisions.
$(BUILD)/%-single.o: %.c $(BUILD)/flags
	@mkdir -p $(@D)
	@$(COMPILE) -DSINGLE_PRECISION -MMD -MP -c $< -o $@

$(BUILD)/libmeniscus.a: $(OBJECTS)
$(BUILD)/libunit.a: $(UNIT_SUPPORT)
$(BUILD)/%.a:
	@rm -f $@ && $(AR) rcs $@ $^

$(BUILD)/libmeniscus.so: $(OBJECTS) src/exports.map
	@$(LINK) -shared -Wl,-soname,$(SONAME),--version-script,src/exports.map $(OBJECTS) $(LIBS) -o $@

$(BUILD)/meniscus: $(BUILD)/src/main.o $(BUILD)/libmeniscus.a
	@$(LINK) $^ $(LIBS) -o $@

$(UNIT_TESTS): %: %.o $(BUILD)/libunit.a $(BUILD)/libmeniscus.a
	@$(LINK) $^ $(LIBS) $(call flags,--libs cmocka) -o $@

$(BENCHMARKS) $(OLD_CLIENT): %: %.o $(BUILD)/libmeniscus.a
	@$(LINK) $^ $(LIBS) -o $@

$(BUILD)/tests/cases/faults.so: tests/cases/faults.c
	@mkdir -p $(@D)
	@$(CC) -Wall -Wextra -shared -fPIC $< -o $@

$(addprefix $(BUILD)/python/,$(MODULES)): $(BUILD)/python/%: src/tools/%
	@mkdir -p $(@D)
	@cp $< $@

# The script of command $(1). It finds the package at $(2) from itself, so the two can move together.
command = sed -e 's|@PYTHON@|$(PYTHON)|' -e "s|@COMMAND@|$(1)|" -e "s|@PACKAGE@|$(2)|" src/tools/command.in

$(TOOLS): $(BUILD)/meniscus-%: $(addprefix $(BUILD)/python/,$(MODULES)) force
	@$(call command,$*,python) > $@.$$$$ && chmod +x $@.$$$$ && mv $@.$$$$ $@

clean:
	rm -rf $(BUILD)

-include $(wildcard $(BUILD)/src/*.d $(BUILD)/src/*/*.d $(BUILD)/src/*/*/*.d $(BUILD)/tests/*/*.d)

# Running. A second make builds, as only it can see the packages that the first installed.

prepare = $(if $(PETSC_DIR),,sh src/tools/packages.sh $(1) $(BUILD)/packages.log &&) $(MAKE) $(2)
script = MENISCUS_BUILD=$(BUILD) PYTHONPATH=$(BUILD)/python:tests/cases:tests/verify:$$PYTHONPATH $(PYTHON)
TEST_JOBS ?= $$($(PYTHON) -c 'import xdist; print("-n 2 --dist loadfile")' 2>/dev/null)
RESULTS = output/$(basename $(notdir $(CASE)))

# Open MPI must be told to run as root, and with fewer cores than ranks.
LAUNCH = OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OPENBLAS_NUM_THREADS=1 \
  OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe \
  OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_mpi_yield_when_idle=$$(($(RANKS) > $$(nproc)))

packages:
	@sh src/tools/packages.sh build $(BUILD)/packages.log

run:
	@+$(call prepare,build,all QUIET=1)
	@$(LAUNCH) $(MPIRUN) -n $(RANKS) $(BUILD)/meniscus $(CASE) -output $(RESULTS) \
	  $(if $(filter -restart,$(OPTIONS)),,-overwrite) $(OPTIONS)
	@$(BUILD)/meniscus-plot $(RESULTS) $(if $(PETSC_DIR),|| true)

test:
	@+$(call prepare,test,tests)
	@$(script) -m pytest tests $(TEST_JOBS) $(TEST)

verify:
	@+$(call prepare,test,all)
	@$(script) tests/verify/run.py $(VERIFY)

bench:
	@+$(call prepare,test,benchmarks)
	@$(script) tests/bench/run.py $(BENCH)

# Installing

# Where this Python looks for packages under PREFIX, if it does; else the usual place there.
PYTHONDIR ?= $(shell $(or $(PYTHON),false) -c 'import os, site, sys; \
  lib = os.path.abspath(sys.argv[1]) + "/lib/"; \
  print(*[path for path in site.getsitepackages() if path.startswith(lib)][:1] or \
  [lib + "python%d.%d/site-packages" % sys.version_info[:2]])' "$(PREFIX)" || echo "$(PREFIX)/lib/python")

install: all
	install -d $(foreach part,bin include lib/pkgconfig share/meniscus/options,"$(DESTDIR)$(PREFIX)/$(part)")
	install $(BUILD)/meniscus "$(DESTDIR)$(PREFIX)/bin"
	@set -e; package="$$(realpath -ms "$(PYTHONDIR)")"; bin="$(DESTDIR)$(PREFIX)/bin"; \
	for file in $(MODULES); do install -D -m 644 src/tools/$$file "$(DESTDIR)$$package/$$file"; done; \
	for name in $(COMMANDS); do \
	  $(call command,$$name,$$(realpath -m --relative-to "$$bin" "$(DESTDIR)$$package")) \
	  | install /dev/stdin "$$bin/meniscus-$$name"; done; \
	echo "The Python package is in $$package"
	install -m 644 include/meniscus.h "$(DESTDIR)$(PREFIX)/include"
	install -m 644 options/* "$(DESTDIR)$(PREFIX)/share/meniscus/options"
	install $(BUILD)/libmeniscus.so "$(DESTDIR)$(PREFIX)/lib/libmeniscus.so.$(VERSION)"
	ln -sf libmeniscus.so.$(VERSION) "$(DESTDIR)$(PREFIX)/lib/$(SONAME)"
	ln -sf $(SONAME) "$(DESTDIR)$(PREFIX)/lib/libmeniscus.so"
	@printf '%s\n' "prefix=$$(realpath -ms "$(PREFIX)" | sed 's/ /\\ /g')" 'libdir=$${prefix}/lib' '' \
	  'Name: Meniscus' 'Description: Two incompressible fluids with a sharp interface' \
	  'Version: $(VERSION)' 'Cflags: -I$${prefix}/include $(call flags,--cflags-only-I $(PUBLIC))' \
	  'Libs: -L$${libdir} -Wl,-rpath,$${libdir} -lmeniscus $(RPATH) $(call flags,--libs $(PUBLIC)) -lm' \
	  > "$(DESTDIR)$(PREFIX)/lib/pkgconfig/meniscus.pc"

dist:
	tar -czf meniscus-$(VERSION).tar.gz --transform 's|^|meniscus-$(VERSION)/|' --owner 0 --group 0 \
	  --exclude __pycache__ --exclude '*.egg-info' --exclude src/tools/build \
	  $(wildcard makefile README.md docs include options src tests \
	  output/.gitkeep .ci .clang-* .flake8 .gitignore)

# Checking the code

format:
	@clang-format -i $(C_FILES)

lint: $(addprefix tidy/,$(filter %.c,$(C_FILES)))
	@clang-format --dry-run --Werror $(C_FILES)
	flake8
	mypy --strict --ignore-missing-imports --allow-untyped-calls --cache-dir $(BUILD)/mypy \
	  src/tools/meniscus
	shellcheck .ci/run src/tools/*.sh tests/install/*.sh docs/*.sh

tidy/%: force
	@echo "  TIDY $*"
	@clang-tidy --quiet $* -- $(LANGUAGE) -fno-caret-diagnostics $(INCLUDES)
