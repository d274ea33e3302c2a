# make          builds build/meniscus
# make test     runs every test; TEST="-k restart" passes arguments to pytest
#
# NATIVE=0 builds for any processor of this architecture.

BUILD ?= build
NATIVE ?= 1
PYTHON ?= /usr/bin/python3
CC = mpicc
CFLAGS ?= -O3 -g

PACKAGES = PETSc hdf5-openmpi muparser yaml-0.1
INCLUDES := -Isrc -Iinclude $(patsubst -I%,-isystem %,$(shell pkg-config --cflags-only-I $(PACKAGES)))
LIBS := $(shell pkg-config --libs $(PACKAGES)) -lm
TUNING = $(if $(filter 1,$(NATIVE)),-march=native) -fno-math-errno -fopenmp-simd
LANGUAGE = -std=c11 -D_XOPEN_SOURCE=700 -Wall -Wextra
COMPILE = $(CC) $(LANGUAGE) $(TUNING) -fPIC -fvisibility=hidden $(INCLUDES) $(CPPFLAGS) $(CFLAGS)
LINK = $(CC) $(CFLAGS) $(LDFLAGS)

OBJECTS = $(patsubst %.c,$(BUILD)/%.o,$(wildcard src/*/*.c))
UNIT_TESTS = $(patsubst %.c,$(BUILD)/%,$(wildcard tests/unit/test_*.c))
UNIT_SUPPORT = $(patsubst %.c,$(BUILD)/%.o,$(filter-out tests/unit/test_%,$(wildcard tests/unit/*.c)))
BENCHMARKS = $(patsubst %.c,$(BUILD)/%,$(wildcard tests/bench/*.c))

.PHONY: all test format clean force
all: $(BUILD)/meniscus

$(BUILD)/flags: force
	@mkdir -p $(@D)
	@echo '$(COMPILE) $(LINK) $(LIBS)' | cmp -s - $@ || echo '$(COMPILE) $(LINK) $(LIBS)' > $@

$(BUILD)/%.o: %.c $(BUILD)/flags
	@mkdir -p $(@D)
	@echo "  CC $<"
	@$(COMPILE) -MMD -MP -c $< -o $@

$(BUILD)/libmeniscus.a: $(OBJECTS)
	@rm -f $@ && $(AR) rcs $@ $^

$(BUILD)/libunit.a: $(UNIT_SUPPORT)
	@rm -f $@ && $(AR) rcs $@ $^

$(BUILD)/meniscus: $(BUILD)/src/main.o $(BUILD)/libmeniscus.a
	@$(LINK) $^ $(LIBS) -o $@

$(UNIT_TESTS): %: %.o $(BUILD)/libunit.a $(BUILD)/libmeniscus.a
	@$(LINK) $^ $(LIBS) -lcmocka -o $@

$(BENCHMARKS): %: %.o $(BUILD)/libmeniscus.a
	@$(LINK) $^ $(LIBS) -o $@

test: $(UNIT_TESTS) $(if $(wildcard src/main.c),all)
	@MENISCUS_BUILD=$(BUILD) $(PYTHON) -m pytest tests $(TEST)

format:
	clang-format -i $(wildcard include/*.h src/*.[ch] src/*/*.[ch] tests/*/*.[ch])

clean:
	rm -rf $(BUILD)

-include $(wildcard $(BUILD)/src/*.d $(BUILD)/src/*/*.d $(BUILD)/tests/*/*.d)
