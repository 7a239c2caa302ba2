PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/pytest -q -n auto --maxprocesses 8 --dist worksteal
# The tests start the command hundreds of times, and each start would compile it again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo install test test-all quick oldest lint bench clean

demo: install
	mkdir -p build
	$(BIN)/synth new --example closed-tank --stroke 0.4 --speed 0.8 --acceleration 6 | $(BIN)/synth design --order 16 --seiche 0.3 -o build/absorber.json
	$(BIN)/synth plot build/absorber.json -o build/absorber.png

install: .venv/.core

test: .venv/.test
	$(PYTEST) -m "not long"

test-all: test
	$(PYTEST) -m long

quick: .venv/.test
	$(PYTEST) -m "not slow and not long"

oldest:
	$(PYTHON) .ci/oldest.py

lint: .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/.bench
	set -e; for name in stages design seiche forgiving random_rigs sweep simulate generate controller board overload ordinary_days identify shapes basin oblique fit measure; do $(BIN)/python benchmarks/$$name.py; done

clean:
	rm -rf .venv build designs/build

.venv/.core: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.%: .venv/.core
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@
