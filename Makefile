PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
INSTALL := $(PIP) --no-build-isolation --editable ".[plot]"
KERNELS := $(shell find dcelkit -name '*.pxd')
KERNEL_SOURCES := $(KERNELS) $(wildcard $(KERNELS:.pxd=.py) $(KERNELS:.pxd=.pyx)) setup.py

# 1 builds the kernels with bounds checks.
export DCELKIT_BOUNDS_CHECKS ?= 0
BUILT := .venv/built-$(DCELKIT_BOUNDS_CHECKS)

.PHONY: demo test lint oldest bench pictures

demo: $(BUILT)
	@mkdir -p out
	$(BIN)/dcelkit traverse sample_data/counties.shp -o out/faces.geojson
	$(BIN)/dcelkit locate sample_data/counties.shp sample_data/airports.csv --walk celestial -o out/airports.csv
	$(BIN)/dcelkit overlay sample_data/counties.shp sample_data/rainfall.geojson -o out/pieces.geojson
	@head -n 4 out/airports.csv
	@ls -l out

test: $(BUILT) .venv/tools
	$(BIN)/pytest -n auto $(ARGS)

lint: $(BUILT) .venv/tools
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

# The tests again, with each dependency at the least version that pyproject.toml allows.
oldest: $(BUILT) .venv/tools
	$(PYTHON) -m venv build/oldest
	$(BIN)/python .ci/oldest.py > build/oldest.txt
	build/oldest/bin/python -m pip install --quiet --disable-pip-version-check -r build/oldest.txt
	PYTHONPATH=$(CURDIR) build/oldest/bin/python -m pytest -n auto --ignore tests/project $(ARGS)

bench: $(BUILT) .venv/tools
	@$(BIN)/python -m compileall -q dcelkit
	$(BIN)/python benchmarks/run.py $(ARGS)

pictures: $(BUILT) .venv/tools
	PATH="$(CURDIR)/$(BIN):$$PATH" sh docs/pictures/draw.sh

.venv/ready: pyproject.toml
	$(PYTHON) -m venv .venv
	$(PIP) "pip>=25.1"
	$(PIP) --group build
	@touch $@

.venv/tools: .venv/ready
	$(PIP) --group test --group lint
	@touch $@

# Installs the first time; after that, compiles only the kernels that changed.
$(BUILT): .venv/ready $(KERNEL_SOURCES)
	@rm -f .venv/built-*
	@echo "Compiling the kernels; all of them take a minute or two."
	$(if $(filter .venv/ready,$?),$(INSTALL),$(BIN)/python setup.py --quiet build_ext --inplace)
	@$(BIN)/python -m compileall -q dcelkit
	@touch $@
