PYTHON ?= python3
CORES ?= all
SCALE ?= quick
BIN := .venv/bin

.PHONY: results test lint

results: .venv/installed
	$(BIN)/snakemake --cores $(CORES) --quiet rules --config scale=$(SCALE)

test: .venv/installed
	$(BIN)/doebench check
	$(BIN)/pytest -q -n auto --dist loadgroup

lint: .venv/installed
	$(BIN)/pip install -q -e '.[lint]'
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q -e '.[test]'
	touch $@
