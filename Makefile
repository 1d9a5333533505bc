# Each target sets up .venv itself. It needs only Python 3.11+ and a C compiler.
PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
PIP := $(BIN)/python -m pip install --quiet
C_FILES := $(wildcard src/*/*.[ch] tests/c/*.[ch] examples/*/*.c examples/*/*.cpp)
COMPILED := $(wildcard src/*/* cmake/* moea_c/*.pyx moea_c/*.px[di]) CMakeLists.txt pyproject.toml
export PATH := $(BIN):$(PATH)

.PHONY: demo test lint format bench quality reproduce reference wheel sanitize fuzz portability clean

demo: .venv/installed
	$(BIN)/python examples/truss.py

test: .venv/installed
	$(BIN)/python -m pytest

lint: .venv/installed .venv/group-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/cython-lint moea_c/*.pyx moea_c/*.px[di] examples/*/*.pyx
	$(BIN)/python scripts/reference.py --check
	$(BIN)/clang-format --dry-run --Werror $(C_FILES)

format: .venv/group-lint
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .
	$(BIN)/clang-format -i $(C_FILES)

# These four rewrite their part of docs/.
bench quality reproduce: .venv/installed .venv/group-bench
	$(BIN)/python -m benchmarks.$@ $(ARGS)

reference: .venv/installed
	$(BIN)/python scripts/reference.py

wheel: .venv/group-release
	bash scripts/wheel.sh

sanitize fuzz portability: .venv/installed .venv/group-integration
	bash scripts/$@.sh $(ARGS)

clean:
	rm -rf .venv build dist

.venv/created:
	$(PYTHON) -m venv .venv
	$(PIP) "pip>=25.1"
	touch $@

.venv/installed: .venv/created $(COMPILED)
	$(PIP) --editable ".[test]"
	touch $@

.PRECIOUS: .venv/group-%
.venv/group-%: .venv/created pyproject.toml
	$(PIP) --group $*
	touch $@
