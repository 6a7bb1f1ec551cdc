# Every target sets up what it needs in .venv first.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check
DECLARATIONS := $(shell find core plugins -name '*.pxd')

.PHONY: run test test-uncompiled test-slow lint accuracy benchmark dist fuzz sanitize setup clean

run: setup
	$(BIN)/zxplug run $(ARGS)

test: setup
	$(BIN)/python -m pytest -n auto --dist worksteal $(ARGS)

# The same source with no extensions, on the tests that are quick that way.
test-uncompiled: setup
	ZXPLUG_UNCOMPILED=1 $(BIN)/python -m pytest -n auto tests/hardware/z80 tests/hardware/ula $(ARGS)

test-slow: setup
	$(BIN)/python -m pytest -n auto -m slow $(ARGS)

lint: setup
	$(BIN)/python -m ruff check
	$(BIN)/python -m ruff format --check
	$(BIN)/python -m mypy

accuracy: setup
	$(BIN)/python tests/hardware/accuracy/report.py $(ARGS)

benchmark: setup
	$(INSTALL) zx || echo "The peer zx did not install, so it is left out."
	$(BIN)/python benchmarks/speed.py $(ARGS)

# An sdist, a wheel compiled from it, and a trial of that wheel where there is no compiler.
dist: .venv/installed
	$(INSTALL) build "auditwheel>=6.8"
	$(BIN)/python tools/dist.py

fuzz: setup
	$(INSTALL) --only-binary :all: atheris || echo "Atheris did not install, so Hypothesis makes the inputs."
	PYTHONPATH=tests $(BIN)/python -m fuzz $(ARGS)

# Works in a copy under build/, with an environment and extensions of its own.
sanitize:
	$(PYTHON) tools/sanitize.py $(ARGS)

setup: .venv/built

.venv/installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "zxplug needs Python 3.11 or later: make PYTHON=...")'
	$(PYTHON) -m venv .venv
	ZXPLUG_UNCOMPILED=1 $(INSTALL) --editable '.[dev]'
	@# Editors and mypy cannot follow the import hook of an editable install, but they do read a .pth file.
	@printf '%s\n' "$$PWD/core" "$$PWD"/plugins/*/ > "$$(echo .venv/lib/python*/site-packages)/zxplug-source.pth"
	@touch $@

.venv/built: .venv/installed setup.py $(DECLARATIONS) $(DECLARATIONS:.pxd=.py)
	@echo "Compiling the hot modules, which takes about a minute the first time."
	$(BIN)/python setup.py --quiet build_ext --inplace
	$(BIN)/python -m compileall -q core plugins
	@touch $@

clean:
	rm -rf .venv build dist *.egg-info
	find core plugins -name '*.so' -delete
