"""Names that a package imports only when they are used."""

import importlib
import sys

import pytest

PACKAGE = 'import zxplug\n__getattr__ = zxplug.lazy_imports(__name__, {"._heavy": ["ANSWER"]})'


@pytest.fixture
def package(tmp_path, monkeypatch):
    (tmp_path / "sleepy").mkdir()
    (tmp_path / "sleepy/__init__.py").write_text(PACKAGE)
    (tmp_path / "sleepy/_heavy.py").write_text("ANSWER = UNLISTED = 42")
    monkeypatch.syspath_prepend(tmp_path)
    yield importlib.import_module("sleepy")
    for name in "sleepy", "sleepy._heavy":
        sys.modules.pop(name, None)


def test_a_name_is_imported_when_it_is_first_used(package):
    assert "sleepy._heavy" not in sys.modules
    assert package.ANSWER == 42


def test_a_name_that_is_not_listed_is_missing(package):
    with pytest.raises(AttributeError, match="module 'sleepy' has no attribute 'UNLISTED'"):
        _ = package.UNLISTED
    assert "sleepy._heavy" not in sys.modules
