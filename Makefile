PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint bench screenshots

run: .venv/runtime-installed
	$(BIN)/python app.py serve --browser $(ARGS)

test: .venv/tools-installed
	$(BIN)/python -m pytest -n 2 --dist worksteal $(ARGS)

lint: .venv/tools-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: .venv/tools-installed
	$(BIN)/python -m benchmarks $(ARGS)

screenshots: .venv/tools-installed
	$(BIN)/python -m docs.screenshots

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/runtime-installed: requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install -r requirements.txt
	touch $@

.venv/tools-installed: requirements-dev.txt .venv/runtime-installed
	$(BIN)/python -m pip install -r requirements-dev.txt
	touch $@
