# Every target sets up what it needs in .venv first.
PYTHON ?= python3
BIN := .venv/bin
DECLARATIONS := $(shell find core plugins -name '*.pxd')

.PHONY: run test test-uncompiled test-slow lint accuracy benchmark setup clean

run: setup
	$(BIN)/zxplug run $(ARGS)

test: setup
	$(BIN)/python -m pytest -n auto $(ARGS)

# The same source with no extensions, on the tests that are quick that way.
test-uncompiled: setup
	ZXPLUG_UNCOMPILED=1 $(BIN)/python -m pytest -n auto tests/z80 tests/ula $(ARGS)

test-slow: setup
	$(BIN)/python -m pytest -n auto -m slow $(ARGS)

lint: setup
	$(BIN)/python -m ruff check
	$(BIN)/python -m ruff format --check
	$(BIN)/python -m mypy

accuracy: setup
	$(BIN)/python tests/accuracy/report.py $(ARGS)

benchmark: setup
	$(BIN)/python -m pip install --quiet zx || echo "The peer zx did not install, so it is left out."
	$(BIN)/python benchmarks/speed.py $(ARGS)

setup: .venv/built

.venv/installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "zxplug needs Python 3.11 or later: make PYTHON=...")'
	$(PYTHON) -m venv .venv
	ZXPLUG_UNCOMPILED=1 $(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@

.venv/built: .venv/installed setup.py $(DECLARATIONS) $(DECLARATIONS:.pxd=.py)
	@echo "Compiling the hot modules, which takes about a minute the first time."
	$(BIN)/python setup.py --quiet build_ext --inplace
	$(BIN)/python -m compileall -q core plugins
	@touch $@

clean:
	rm -rf .venv build dist plugins/*.egg-info
	find core plugins -name '*.so' -delete
