# Every target sets up what it needs in .venv. CONTRIBUTING.md says when to use which.
PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
INSTALL := $(BIN)/pip install --quiet
# Two BLAS thread pools in each of several test processes would fight over the cores.
ONE_THREAD := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
export PATH := $(BIN):$(PATH)

.PHONY: demo test lab build export outputs docs lint sync-check install-check test-kernels test-lowest \
	bench bench-dask monte-carlo

demo: build
	@$(BIN)/python tools/demo.py

test: $(VENV)/.dev build
	$(ONE_THREAD) $(BIN)/nbdev-test --n-workers 2
	$(ONE_THREAD) $(BIN)/pytest -q -n 2 --dist loadgroup

lab: $(VENV)/.lab build
	$(BIN)/jupyter lab nbs/tutorials $(LAB_OPTIONS)

$(VENV)/.base: settings.ini pyproject.toml
	@echo "Installing into $(VENV) and compiling the kernels; this takes a few minutes, once."
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(INSTALL) "setuptools>=77" "cython>=3.1" scipy
	$(INSTALL) --no-build-isolation --editable .
	@touch $@ $(VENV)/.built

$(VENV)/.dev $(VENV)/.lab $(VENV)/.bench: $(VENV)/.%: $(VENV)/.base
	$(BIN)/python tools/requirements.py $* | $(INSTALL) --requirement /dev/stdin
	@touch $@

build: $(VENV)/.base $(VENV)/.built
$(VENV)/.built: $(wildcard lassolit/kernels/*.pyx lassolit/kernels/*.pxd) | $(VENV)/.base
	$(BIN)/python setup.py --quiet build_ext --inplace
	@touch $@

export: $(VENV)/.dev
	$(BIN)/python tools/clean.py
	$(BIN)/python tools/export.py
	$(BIN)/python tools/readme.py

outputs: $(VENV)/.dev build
	$(ONE_THREAD) $(BIN)/nbdev-test --n-workers 2 --save $(NOTEBOOKS)
	$(MAKE) export

docs: $(VENV)/.dev build
	$(BIN)/python tools/build_site.py

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint lassolit/kernels/*.pyx lassolit/kernels/*.pxd
	$(BIN)/mypy

sync-check: $(VENV)/.dev
	bash tools/check_sync.sh

install-check: $(VENV)/.dev
	bash tools/check_install.sh

test-kernels: $(VENV)/.dev
	$(ONE_THREAD) bash tools/check_kernels.sh

test-lowest: $(VENV)/.base
	$(ONE_THREAD) bash tools/check_lowest.sh

bench: $(VENV)/.bench build
	bash benchmarks/install_peers.sh
	$(ONE_THREAD) $(BIN)/python -m benchmarks.run $(BENCH_OPTIONS)

bench-dask: $(VENV)/.dev build
	$(ONE_THREAD) $(BIN)/python -m benchmarks.large_data

monte-carlo: build
	$(ONE_THREAD) $(BIN)/python tools/monte_carlo.py
