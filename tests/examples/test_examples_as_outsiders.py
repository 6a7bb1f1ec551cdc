"""The examples have no privileges: they use public names, and are typed against zxplug as it is installed."""

import ast
import importlib
import os
import subprocess
import sys

import pytest

import doc_pages
from support import ROOT

EXAMPLES = ROOT / "examples"
TERMINAL = EXAMPLES / "zxplug-terminal" / "src" / "zxplug_terminal"
SOURCES = sorted([*EXAMPLES.glob("*.py"), *TERMINAL.glob("*.py"), *EXAMPLES.glob("zxplug-6502/*.py")])


@pytest.mark.parametrize("source", SOURCES, ids=lambda path: path.name)
def test_only_public_names_are_used(source):
    for node in ast.walk(ast.parse(source.read_bytes())):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("zxplug"):
            if not node.module.startswith(TERMINAL.name):
                assert "._" not in node.module
                assert {name.name for name in node.names} <= set(importlib.import_module(node.module).__all__)
        elif isinstance(node, ast.Attribute) and node.attr.startswith("_"):
            assert ast.unparse(node.value) in ("self", "super()"), ast.unparse(node)


def test_the_readme_lists_every_example():
    links = doc_pages.local_links((EXAMPLES / "README.md").read_text(encoding="utf-8"))
    present = {path.name for path in EXAMPLES.iterdir() if path.name[0] not in "._"} - {"README.md"}
    assert present <= {link.partition("/")[0] for link in links}


@pytest.mark.slow
def test_outside_plugins_pass_strict_mypy_and_a_wrong_one_does_not(tmp_path):
    pytest.importorskip("mypy")
    # mypy takes PYTHONPATH for site-packages, where it trusts only a package that has py.typed.
    site = tmp_path / "site"
    site.mkdir()
    for package in (ROOT / "core" / "zxplug", *ROOT.glob("plugins/*/zxplug_*")):
        (site / package.name).symlink_to(package)
    tutorial = doc_pages.blocks((ROOT / "docs/plugins/tutorial.md").read_text(encoding="utf-8"))
    (tmp_path / "hotlines.py").write_text([b.text for b in tutorial if b.file == "hotlines.py"][-1])
    (tmp_path / "wrong.py").write_text("import zxplug\n\nzxplug.Machine.from_config().run(frames='1')\n")
    result = subprocess.run(
        [
            sys.executable,
            "-m",
            "mypy",
            "--strict",
            "hotlines.py",
            "wrong.py",
            TERMINAL,
            *EXAMPLES.glob("*.py"),
        ],
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": str(site)},
        capture_output=True,
        text=True,
    )
    errors = [line.partition(": ")[0] for line in result.stdout.splitlines() if ": error: " in line]
    assert errors == ["wrong.py:3"], result.stdout + result.stderr
