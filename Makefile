# Each target sets up what it needs in .venv; only a compiler, make and Python must be there.
PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
MAKEFLAGS += --no-print-directory
export PATH := $(BIN):$(PATH)

PACKAGE := pyproject.toml CMakeLists.txt \
	$(shell find cmake plugin python src -type f -not -name '*.pyc')
C_SOURCES := $(shell find src plugin tests examples -name '*.c' -o -name '*.cpp')
C_HEADERS := $(shell find src plugin tests -name '*.h')
RELEASES := 2023.8.2.3.1 2024.8.29.3.0 2025.7.22.4.0
CONFIGURE := $(BIN)/cmake -S . -DCSPMWM_TESTS=ON -DPython_EXECUTABLE=$(BIN)/python

.PHONY: demo core test peers bench validate sanitize portability matrix oldest sweeps lint clean
.PRECIOUS: .venv/extra-% build/hosts/%/bin/lmp

demo: .venv/package .venv/extra-examples
	mkdir -p demo
	cd demo && $(BIN)/mpiexec -n 2 $(BIN)/lmp -in ../examples/nanoindentation.lmp
	cd demo && $(BIN)/python ../examples/plot.py nanoindentation
	@cat demo/indent.txt

core: .venv/package .venv/extra-test
	$(CONFIGURE) -B build/test -DCSPMWM_PLUGIN=OFF
	$(BIN)/cmake --build build/test -j 2

test: core
	$(BIN)/ctest --test-dir build/test --output-on-failure -j 2
	$(BIN)/pytest -n 2

# The tests that need OVITO.
peers: .venv/extra-test
	$(BIN)/pip install --quiet ovito
	PYTHONPATH=tests/bench:tests/peers $(BIN)/pytest -n 2 tests/peers

# SECTIONS="lammps peers" runs a part. A peer that cannot be installed is reported as missing.
bench: core
	-$(BIN)/pip install --quiet ovito
	-$(BIN)/pip install --quiet mdapy
	PYTHONPATH=tests $(BIN)/python tests/bench/run.py $(SECTIONS)

# Everything that is too slow for CI. SECTIONS="ovito" prints a part of the tables alone.
# FRAMES="a.dump b.xyz" adds fcc frames to the comparisons of lines
# and phases with OVITO's, and POLYCRYSTALS to that of grains.
validate: core $(if $(SECTIONS),,portability matrix sweeps)
	-$(BIN)/pip install --quiet ovito
	PYTHONPATH=tests:tests/bench:tests/peers $(BIN)/python tests/validate/run.py $(SECTIONS)

sanitize: .venv/package .venv/extra-test
	$(CONFIGURE) -B build/sanitize -DCSPMWM_PLUGIN=OFF -DCSPMWM_SANITIZE=address,undefined
	$(BIN)/cmake --build build/sanitize -j 2
	$(BIN)/ctest --test-dir build/sanitize --output-on-failure -j 2

portability: .venv/extra-test
	sh tests/portability.sh

# The cases that `make test` leaves out.
sweeps: .venv/package .venv/extra-test
	$(BIN)/pytest -n 2 --sweeps

# A quick sample of the next.
oldest:
	$(MAKE) test-with-$(firstword $(RELEASES)) HOST_TESTS="$(FEW_TESTS)"

# Each supported LAMMPS release in an environment of its own, with a plugin built the plain way.
matrix: $(RELEASES:%=test-with-%)
	$(BIN)/pytest -n 2 tests/matrix

# `make test` runs them all in the newest, so there only the plain build is left to try. The older
# ones leave out long runs that try the core alone, and those on many ranks.
PRELOAD := $(CURDIR)/build/yield_when_polling.so
HOST_TESTS := tests/lammps $(patsubst %,--ignore=tests/lammps/test_%.py,\
	fix_hot_crystals large_systems many_ranks)
FEW_TESTS := tests/lammps/test_loading.py tests/lammps/test_identify.py
test-with-$(lastword $(RELEASES)): HOST_TESTS := $(FEW_TESTS)
test-with-$(lastword $(RELEASES)): PRELOAD :=
test-with-%: build/hosts/%/bin/lmp .venv/extra-test $(PRELOAD)
	. $(<D)/activate && $(BIN)/cmake -S . -B build/hosts/$*/build -DCSPMWM_WERROR=ON
	$(BIN)/cmake --build build/hosts/$*/build -j 2
	CSPMWM_HOST=$(CURDIR)/build/hosts/$* CSPMWM_PLUGINS=$(CURDIR)/build/hosts/$*/build/plugins \
		LD_PRELOAD=$(PRELOAD) $(BIN)/pytest -n 2 $(HOST_TESTS)

$(PRELOAD): tests/matrix/yield_when_polling.c
	mkdir -p build
	$(CC) -shared -fPIC -D_GNU_SOURCE $< -o $@ -ldl

build/hosts/%/bin/lmp:
	$(PYTHON) -m venv build/hosts/$*
	$(@D)/pip install --quiet lammps==$* mpich numpy

lint: .venv/package .venv/extra-lint
	$(BIN)/clang-format --dry-run -Werror $(C_SOURCES) $(C_HEADERS)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(CONFIGURE) -B build/lint -DCSPMWM_OPENMP=OFF -DCMAKE_EXPORT_COMPILE_COMMANDS=ON
	printf '%s\n' $(C_SOURCES) | xargs -P 2 -n 4 $(BIN)/clang-tidy --quiet -p build/lint

clean:
	rm -rf .venv build demo

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/package: $(PACKAGE) | $(BIN)/pip
	$(BIN)/pip install --quiet '.[lammps]'
	touch $@

# With the package in place, pip takes the extra's list from its metadata and builds nothing.
.venv/extra-%: pyproject.toml | .venv/package
	$(BIN)/pip install --quiet 'lammps-csp-mwm[$*]'
	touch $@
