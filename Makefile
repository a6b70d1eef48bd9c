PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable

.PHONY: demo test test-slow coverage lint docs benchmarks release pins

demo: $(VENV)/.test
	$(BIN)/python examples/demo.py

test: $(VENV)/.test
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile

test-slow: $(VENV)/.test
	$(BIN)/python -m pytest --numprocesses 2 -m slow --timeout 3600

# Branch coverage of what runs in the tests' own processes. Compiled loops show as not run.
coverage: $(VENV)/.test
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile --cov --cov-report term-missing:skip-covered

lint: $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.test
	$(BIN)/python docs/generate.py

# `make benchmarks ONLY="panel service"` runs some; RECORD=1 rewrites their pages in docs/.
benchmarks: $(VENV)/.benchmark
	$(BIN)/python -m benchmarks $(if $(RECORD),--record) $(ONLY)

# Record the public names and a stored database, which the tests then hold every later version to.
release: $(VENV)/.test
	$(BIN)/python -m tests.releases.record

# Pin what is installed, after changing the dependencies in pyproject.toml.
pins:
	$(BIN)/python -m pip list --format freeze --exclude baravard --exclude pip > constraints.txt

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

# openapi-python-client caps httpx and Typer below our pins, though it works with them.
# Importing the models compiles their loops, which the first start would otherwise wait for. Where
# Python may write no bytecode, every start would also compile our source again.
$(VENV)/.test $(VENV)/.benchmark: $(VENV)/.%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[test,$*]'
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --no-deps openapi-python-client
	$(BIN)/python -m compileall -q api baravard migrations schemas services workers
	$(BIN)/python -c 'from services.execution.loading import load_models; load_models()'
	touch $@
