"""Runs the examples in the README, docs/ and examples/.

A page runs from top to bottom, with no display, in an empty folder that holds a copy of examples/.

    ```python    is executed, in one namespace for the page
    ```pycon     is a doctest, in the same namespace
    ```console   each `$ command` is run. It must exit with 0, or with N if it ends in `# exit N`. Output that
                 is shown must match, blank lines and spacing aside; `...` matches anything
    ```sh        is not run, but its zxplug commands must parse
    ```toml      must parse, and assemble if it has `extends`

A block that starts with a comment naming a file, or follows `<!-- file: NAME -->`, is written to the folder
instead. If the name starts with examples/, the block must be that file, or with "(part)" an excerpt of it.
`<!-- not run: WHY -->` checks only syntax. `<!-- needs: TOOL -->` skips the rest of the page without TOOL.
A page that runs pip or pytest is a slow test: `pytest -m "" tests/docs` runs them all.
"""

import contextlib
import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
import textwrap
import tomllib
from pathlib import Path

import click
import pytest

import doc_pages
import zxplug
from support import ROOT, require_tool
from zxplug_cli import _main as _cli
from zxplug_cli.flags import WithPluginFlags

_COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
_SHELL_SIGNS = {"|", "||", "&&", ";", ">", ">>", "<", ">&"}
_PYTHON_TOOLS = {
    "python": "",
    "zxplug": "-m zxplug",
    "pip": "-m pip",
    "pytest": "-m pytest",
    "mypy": "-m mypy",
}


class Reader:
    """Does what a page says."""

    def __init__(self, name, capfd):
        self.name = name
        self.capfd = capfd
        self.namespace = {"__name__": "__main__"}
        self.installed = False  # whether the page has installed something, which only a new process sees

    def follow(self, markdown):
        for block in doc_pages.blocks(markdown):
            try:
                self.follow_block(block)
            except Exception as problem:
                problem.add_note(f"in the block at {self.name}:{block.line}")
                raise

    def follow_block(self, block):
        if "needs" in block.notes:
            require_tool(block.notes["needs"])
        if block.part or (block.file or "").startswith("examples/"):
            self.compare_with_file(block)
        elif block.file:
            Path(block.file).parent.mkdir(parents=True, exist_ok=True)
            Path(block.file).write_text(block.text, encoding="utf-8")
        elif check := getattr(self, f"_{block.language}", None):
            check(block, run="not run" not in block.notes)

    def compare_with_file(self, block):
        shown = block.text if "file" in block.notes else block.text.partition("\n")[2].lstrip("\n")
        real = Path(block.file).read_text(encoding="utf-8")
        if block.part:
            assert matches(f"...\n{shown}\n...", real), f"this is not in {block.file}"
        else:
            assert real in (shown, block.text), f"this differs from {block.file}"

    def _python(self, block, run):
        code = compile("\n" * (block.line - 1) + block.text, ROOT / self.name, "exec")
        if run:
            exec(code, self.namespace)

    def _pycon(self, block, run):
        test = doctest.DocTestParser().get_doctest(block.text, {}, self.name, self.name, block.line - 1)
        test.globs = self.namespace
        if run:
            report = []
            flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
            doctest.DocTestRunner(verbose=False, optionflags=flags).run(
                test, out=report.append, clear_globs=False
            )
            assert not report, "".join(report)

    def _toml(self, block, run):
        if "extends" in tomllib.loads(block.text) and run:
            Path("unnamed.toml").write_text(block.text, encoding="utf-8")
            zxplug.Machine.from_config("unnamed.toml").close()

    def _sh(self, block, run):
        for command in block.text.replace("\\\n", " ").splitlines():
            check_usage(command)

    def _console(self, block, run):
        assert block.text.startswith("$ "), "a console block starts with `$ command`"
        for command, shown in _COMMAND.findall(block.text):
            command = command.replace("\\\n", " ")
            if not run:
                check_usage(command)
                continue
            status, output = self.execute(command)
            expected = re.search(r"# exit (\d+)$", command)
            assert status == (int(expected[1]) if expected else 0), f"$ {command}\n{output}"
            assert not shown.strip() or matches(shown, output), f"$ {command}\n{output}"

    def execute(self, command):
        words = shell_words(command)
        self.capfd.readouterr()
        self.installed = self.installed or words[0] == "pip"
        if words[0] == "zxplug" and not (self.installed or _SHELL_SIGNS & set(words) or "$(" in command):
            status = _cli.main(words[1:])  # a process for each would be most of this test's time
        else:
            status = subprocess.run(command, shell=True, stdin=subprocess.DEVNULL, timeout=300).returncode
        return status, "".join(self.capfd.readouterr())


def shell_words(command):
    lexer = shlex.shlex(command, posix=True, punctuation_chars=True)
    lexer.whitespace_split = True
    return list(lexer)


def check_usage(command):
    """A zxplug command line must name a real command and real options."""
    words = shell_words(command)
    if len(words) < 2 or Path(words[0]).name != "zxplug":
        return
    arguments = words[1 : next((i for i, word in enumerate(words) if word in _SHELL_SIGNS), None)]
    target = _cli._zxplug
    if not arguments[0].startswith("-"):
        target = target.get_command(click.Context(target), arguments.pop(0))
        assert target is not None, f"no such command: {command}"
    context = click.Context(target)
    if isinstance(target, WithPluginFlags):
        with contextlib.suppress(zxplug.Error):  # the files that the line names need not exist
            target._find_flags(context, arguments)
    target.make_parser(context).parse_args(arguments)


def matches(shown, output):
    def squeezed(text):
        return "".join(f"{' '.join(line.split())}\n" for line in text.splitlines() if line.strip())

    pattern = re.escape(squeezed(shown)).replace(re.escape("...\n"), "(?:.*\n)?")
    return re.fullmatch(pattern.replace(re.escape("..."), ".*"), squeezed(output), re.DOTALL) is not None


@pytest.fixture
def reader_of(tmp_path, monkeypatch, capfd):
    """A reader in a folder of their own, whose `pip install` goes there too and needs no network."""
    folder, tools, site = tmp_path / "work", tmp_path / "bin", tmp_path / "site"
    shutil.copytree(ROOT / "examples", folder / "examples", ignore=shutil.ignore_patterns("__pycache__"))
    tools.mkdir()
    for name, arguments in _PYTHON_TOOLS.items():
        (tools / name).write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} {arguments} "$@"\n')
        (tools / name).chmod(0o755)
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER", "PYTEST_ADDOPTS"):
        monkeypatch.delenv(name, raising=False)
    pip = {"TARGET": site, "NO_INDEX": 1, "NO_DEPS": 1, "NO_BUILD_ISOLATION": 0}  # 0 is how pip says yes
    for name, value in pip.items():
        monkeypatch.setenv(f"PIP_{name}", str(value))
    monkeypatch.setenv("PATH", str(tools), prepend=os.pathsep)
    monkeypatch.setenv("PYTHONPATH", str(site), prepend=os.pathsep)
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))
    monkeypatch.chdir(folder)
    monkeypatch.syspath_prepend(folder)
    yield lambda name: Reader(name, capfd)
    for name, module in list(sys.modules.items()):
        if str(getattr(module, "__file__", "")).startswith(str(tmp_path)):
            del sys.modules[name]


def slow_if_it_runs_pip_or_pytest(page):
    slow = re.search(r"^\$ (python -m )?(pip|pytest) ", page.read_text(encoding="utf-8"), re.MULTILINE)
    return pytest.param(page, marks=[pytest.mark.slow] if slow else [])


@pytest.mark.skipif(os.name != "posix", reason="the manual's commands are for a POSIX shell")
@pytest.mark.parametrize(
    "page", [*map(slow_if_it_runs_pip_or_pytest, doc_pages.PAGES)], ids=doc_pages.page_name
)
def test_examples_do_what_the_page_says(page, reader_of):
    reader_of(doc_pages.page_name(page)).follow(page.read_text(encoding="utf-8"))


@pytest.mark.parametrize("page", doc_pages.PAGES, ids=doc_pages.page_name)
def test_links_lead_somewhere(page):
    broken = []
    for link in doc_pages.local_links(page.read_text(encoding="utf-8")):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in doc_pages.anchors(target.read_text("utf-8"))):
            broken.append(link)
    assert not broken


@pytest.mark.parametrize(
    ("language", "text"),
    [
        ("python", "assert 2 + 2 == 5"),
        ("python", "# examples/zx_printer.py\nimport zxplug"),
        ("python", "# examples/zx_printer.py (part)\nimport printer"),
        ("pycon", ">>> 2 + 2\n5"),
        ("console", "$ echo four\nfive"),
        ("console", "$ echo four; echo five\nfour"),
        ("console", "$ zxplug machines zx49"),
        ("console", "$ true  # exit 2"),
        ("sh", "zxplug run --headles"),
        ("sh", "zxplug walk"),
        ("toml", 'extends = "zx48"\n[plugins.keyboard]\nissue = 4'),
    ],
)
def test_a_wrong_example_is_caught(language, text, reader_of):
    with pytest.raises((AssertionError, click.UsageError, zxplug.Error)):
        reader_of("wrong.md").follow(textwrap.indent(f"```{language}\n{text}\n```\n", "  "))
