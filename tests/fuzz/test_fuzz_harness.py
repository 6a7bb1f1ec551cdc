"""The fuzzer's targets still fit the code, and it notices each kind of failure."""

import importlib
import signal
import subprocess
import sys
import textwrap

import pytest

from support import ROOT, needs_compiled

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the fuzzer is for Linux")


@pytest.fixture
def fuzz_module(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    return lambda name: importlib.import_module(f"fuzz.{name}")


@needs_compiled
@pytest.mark.filterwarnings("ignore::zxplug.FileWarning")
def test_each_target_accepts_its_last_seed_and_refuses_nonsense(fuzz_module):
    for name, entry in fuzz_module("targets").PARSERS.items():
        target = entry.make()
        *_, last = target.seeds()
        assert target.accepts(last), name
        assert not target.accepts(b"\1" * 3), name


@pytest.mark.parametrize(
    "text",
    [
        '[plugins.mine]\npath = "input.toml"',
        'plugins = { mine = { "p\\u0061th" = "mine.py" } }',
        '[plugins.trace]\nfile = "/elsewhere"',
        '[plugins.trace]\nfile = "..\\u002Felsewhere"',
        '[plugins.routines]\nsymbols = ["~"]',
        '[plugins.memory]\nroms = [{ image = ".." }]',
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_machine_file_that_could_reach_outside_is_not_tried(text, encoding, fuzz_module):
    is_harmless = fuzz_module("targets.machine_files").is_harmless
    assert is_harmless('[plugins.trace]\nfile = "out.txt"'.encode(encoding))
    assert not is_harmless(text.encode(encoding))


def try_one_input(statement, folder, cpu_seconds=60):
    """In a worker's conditions, on a target that does `statement`."""
    (folder / "findings").mkdir(parents=True)
    (folder / "progress").touch()
    program = f"""
        import pathlib, types
        from fuzz import limits, worker
        folder = pathlib.Path({str(folder)!r})
        def accepts(data):
            {statement}
            return True
        limits.CPU_SECONDS = {cpu_seconds}
        limits.cap_costs()
        limits.confine(folder)
        worker.Trials(types.SimpleNamespace(accepts=accepts), folder)(b"the input")
    """
    command = [sys.executable, "-B", "-c", textwrap.dedent(program)]
    status = subprocess.run(command, cwd=ROOT / "tests", capture_output=True, timeout=120).returncode
    return status, {path.name.split("-")[0]: path.read_bytes() for path in folder.glob("findings/*[0-9]")}


@pytest.mark.parametrize(
    ("statement", "kind"),
    [
        ("data[99]", "IndexError"),
        ("type('Lost', (), {'__del__': lambda self: 1 / 0})()", "ZeroDivisionError"),
        ("(folder.parent / 'outside').write_bytes(data)", "Escape"),
    ],
)
def test_a_failure_is_kept_with_its_input(statement, kind, tmp_path):
    assert try_one_input(statement, tmp_path / "worker") == (0, {kind: b"the input"})
    assert not (tmp_path / "outside").exists()


def test_too_much_memory_is_a_finding(tmp_path, fuzz_module):
    if fuzz_module("limits").SANITIZED:
        pytest.skip("AddressSanitizer cannot run under the cap")
    assert try_one_input("bytes(3 << 30)", tmp_path) == (0, {"MemoryError": b"the input"})


def test_an_endless_input_ends_the_worker_and_is_left_behind(tmp_path):
    assert try_one_input("while True: pass", tmp_path, cpu_seconds=0.1) == (-signal.SIGPROF, {})
    assert (tmp_path / "progress").read_bytes().endswith(b"the input")
