# Every target sets up what it needs in .venv. CONTRIBUTING.md says when to use which.
PYTHON ?= python3
VENV ?= .venv
# Relative, since the checkout's own path may hold a space.
BIN := $(VENV)/bin
export PIP_DISABLE_PIP_VERSION_CHECK := 1
INSTALL := $(BIN)/python -m pip install --quiet
SHOW_STEPS := bash tools/show_steps.sh
# Two BLAS thread pools in each of several test processes would fight over the cores.
ONE_THREAD := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
export PATH := $(abspath $(BIN)):$(PATH)
KERNELS := $(wildcard $(foreach suffix,pyx pxd,lassolit/kernels/*.$(suffix) lassolit/kernels/*/*.$(suffix)))
EXTRAS := $(addprefix $(VENV)/.,dev docs lab bench wheel portable)

.PHONY: demo test lab build export outputs docs lint sync-check wheel install-check git-check \
	test-site test-jupyter test-kernels test-lowest test-arm check-portable \
	bench bench-dask monte-carlo coverage-study environment

demo: build
	@$(BIN)/python tools/demo.py

# pytest runs the tutorials, and checks their numbers.
test: $(VENV)/.dev build
	$(ONE_THREAD) $(BIN)/python tools/run_notebooks.py --n-workers 2 --skip-folder-re '^[_.]|^tutorials$$'
	$(ONE_THREAD) $(BIN)/pytest -q -n 2 --dist loadgroup

lab: $(VENV)/.lab build
	$(BIN)/python tools/lab.py $(LAB_OPTIONS)

# It runs every time, so that an unusable environment is named before anything else fails.
environment:
	@bash tools/make_env.sh "$(PYTHON)" "$(VENV)"

$(VENV)/.tools: pyproject.toml | environment
	@echo "== Installing the build tools into $(VENV)"
	@$(INSTALL) "setuptools>=77" "cython>=3.1" scipy
	@touch $@

$(VENV)/.base: settings.ini $(VENV)/.tools
	@echo "== Installing the libraries that lassolit needs"
	@$(BIN)/python tools/requirements.py package | $(INSTALL) --requirement /dev/stdin
	@echo "== Compiling the kernels. This takes a few minutes, once."
	@$(SHOW_STEPS) $(BIN)/python -m pip install --verbose --no-build-isolation --no-deps --editable .
	@touch $@ $(VENV)/.built

$(EXTRAS): $(VENV)/.%: settings.ini $(VENV)/.tools
	@echo "== Installing the libraries of the extra '$*'"
	@$(BIN)/python tools/requirements.py package $* | $(INSTALL) --requirement /dev/stdin
	@touch $@

build: $(VENV)/.base $(VENV)/.built
$(VENV)/.built: $(KERNELS) | $(VENV)/.base
	@echo "== Compiling the kernels that have changed"
	@$(SHOW_STEPS) $(BIN)/python setup.py build_ext --inplace
	@touch $@

export: $(VENV)/.dev
	$(BIN)/python tools/clean.py
	$(BIN)/python tools/export.py
	$(BIN)/python tools/readme.py

outputs: $(VENV)/.dev build
	$(ONE_THREAD) $(BIN)/python tools/run_notebooks.py --n-workers 2 --save $(NOTEBOOKS)
	$(MAKE) export

docs: $(VENV)/.dev $(VENV)/.docs
	$(BIN)/python tools/build_site.py

test-site: docs
	command -v chromium >/dev/null || bash tools/need_debian.sh chromium fonts-dejavu-core
	$(BIN)/pytest -q tests/website

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint $(KERNELS)
	$(BIN)/mypy

sync-check: $(VENV)/.dev
	bash tools/check_sync.sh

wheel: $(VENV)/.wheel
	bash tools/build_wheel.sh

install-check: wheel
	bash tools/check_install.sh wheel $(WHEEL_PYTHON)

git-check: | environment
	bash tools/check_install.sh git

test-jupyter: $(VENV)/.dev build
	$(ONE_THREAD) $(BIN)/python tools/run_in_jupyter.py $(NOTEBOOKS)

test-kernels: $(VENV)/.dev
	bash tools/need_debian.sh gcc clang libc6-dev
	$(ONE_THREAD) bash tools/check_kernels.sh

test-lowest: | environment
	$(ONE_THREAD) bash tools/check_lowest.sh

test-arm: $(VENV)/.tools
	$(ONE_THREAD) bash tools/check_arm.sh $(ARM_TESTS)

check-portable: $(VENV)/.portable
	bash tools/need_debian.sh clang
	$(BIN)/python tools/cross_compile.py portable
	$(BIN)/check-jsonschema --builtin-schema vendor.github-workflows .github/workflows/*.yml
	for platform in linux macos windows; do $(BIN)/cibuildwheel --print-build-identifiers --platform $$platform || exit; done

bench: $(VENV)/.bench build
	bash benchmarks/install_peers.sh
	$(ONE_THREAD) $(BIN)/python -m benchmarks.run $(BENCH_OPTIONS)

bench-dask: $(VENV)/.dev build
	$(ONE_THREAD) $(BIN)/python -m benchmarks.large_data

monte-carlo: build
	$(ONE_THREAD) $(BIN)/python tools/monte_carlo.py

coverage-study: $(VENV)/.bench build
	$(ONE_THREAD) $(BIN)/python tools/coverage_study.py
	$(ONE_THREAD) $(BIN)/python tools/hard_designs.py
