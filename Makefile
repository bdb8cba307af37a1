PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint benchmark schemas

demo: .venv/.installed
	@$(BIN)/rnvm assess example:dutch -n 3 --out out/demo

# The report's tests drive Chromium; without it they are skipped, and say so.
test: .venv/.installed-dev
	$(BIN)/pytest -n auto --maxprocesses 4 -rs

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmark: .venv/.installed
	$(BIN)/python benchmarks/run.py

schemas: .venv/.installed
	$(BIN)/python -m rnvm_schemas schemas/json

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@$(BIN)/python -m compileall -q rnvm_core plugins schemas
	@touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	@$(BIN)/python -m compileall -q rnvm_core plugins schemas
	@touch $@ .venv/.installed
