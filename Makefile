# Each target sets up .venv itself. It needs only Python 3.11+ and a C compiler.
PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
PIP := $(BIN)/python -m pip install --quiet
C_FILES := $(wildcard src/*/*.[ch] src/*/*/*.[ch] tests/c/*.[ch] examples/*/*.c examples/*/*.cpp src/include/*.hpp tests/native/hosts/*.c*)
CYTHON_FILES := $(wildcard moea_c/*.pxd moea_c/_native/*.pyx moea_c/_native/*.pxi)
COMPILED := $(wildcard src/*/* src/*/*/* cmake/*) $(CYTHON_FILES) CMakeLists.txt pyproject.toml Makefile
# The build folder and the build tools are kept, so that only what has changed is compiled again. The C tests are
# configured there too, so that they share the extension's vector code, but only test-c builds them.
MOEA_WERROR ?= OFF
INSTALL := $(PIP) --no-build-isolation -Cbuild-dir=.venv/build -Ccmake.define.MOEA_TESTS=ON \
	-Ccmake.define.MOEA_WERROR=$(MOEA_WERROR) -Cbuild.targets=core --editable
export PATH := $(BIN):$(PATH)

.PHONY: demo test test-c soak lint format bench quality reproduce reference profile wheel sanitize fuzz portability clean

demo: .venv/installed .venv/extra-plot .venv/extra-frame
	$(BIN)/python examples/truss.py

# The C tests run first and the slow Python tests are left out, unless ARGS picks tests by path or by -k. SLOW=1 runs all.
# The Python tests start many interpreters, which take half the time with cached bytecode.
PICKED = $(filter tests/% -k%,$(ARGS))
test: .venv/installed .venv/extra-test $(if $(PICKED),,test-c)
	PYTHONDONTWRITEBYTECODE= OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest --numprocesses=logical --dist=worksteal \
		$(if $(PICKED)$(SLOW),,-m "not slow") $(ARGS)

# It waits for the extra, whose installation uses the same build folder.
test-c: .venv/installed .venv/extra-test
	$(BIN)/cmake --build .venv/build
	$(BIN)/ctest --test-dir .venv/build --parallel --output-on-failure --no-tests=error

soak: .venv/installed .venv/extra-test
	MOEA_C_SOAK_ROUNDS=100 $(MAKE) test ARGS=tests/run/test_soak.py

lint: .venv/installed .venv/extra-test .venv/group-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/python scripts/layers.py .venv/build
	$(BIN)/cython-lint $(CYTHON_FILES) examples/*/*.pyx
	$(BIN)/python scripts/reference.py --check
	@$(BIN)/clang-format --dry-run --Werror $(C_FILES)

format: .venv/group-lint
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .
	@$(BIN)/clang-format -i $(C_FILES)

# These four rewrite their part of docs/.
bench: PACKAGE := speed
quality: PACKAGE := quality
reproduce: PACKAGE := papers
bench quality reproduce: .venv/installed .venv/extra-plot .venv/group-bench
	$(BIN)/python -m benchmarks.$(PACKAGE) $(ARGS)

reference: .venv/installed
	$(BIN)/python scripts/reference.py

profile: .venv/installed
	bash scripts/profile.sh $(ARGS)

wheel: .venv/group-release
	bash scripts/wheel.sh

sanitize fuzz portability: .venv/installed .venv/extra-test .venv/group-integration
	bash scripts/$@.sh $(ARGS)

clean:
	rm -rf .venv build dist

.venv/created:
	$(PYTHON) -m venv .venv
	$(PIP) "pip>=25.1"
	touch $@

.venv/installed: .venv/group-build $(COMPILED)
	$(INSTALL) .
	touch $@

.PRECIOUS: .venv/extra-% .venv/group-%
.venv/extra-%: pyproject.toml | .venv/installed
	$(INSTALL) ".[$*]"
	touch $@

.venv/group-%: .venv/created pyproject.toml
	$(PIP) --group $*
	touch $@
