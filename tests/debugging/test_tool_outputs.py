"""The files of the trace, the profiler and the calculator's log."""

import json
import os
import signal

import pytest

import zxplug
from support import zxplug_process
from zxplug_cli import main

TOOLS = {"trace": ["--set", "trace.only=multiply"], "profiler": [], "fp_log": []}


@pytest.fixture(autouse=True)
def in_a_folder_with_a_program(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "p.bas").write_text("10 LET a=PI*2: GO TO 10\n")


@pytest.mark.parametrize("tool", TOOLS)
@pytest.mark.parametrize("name", ["absent/out", ".", "kept", "a" * 300, "a\0b", "p.bas/out"], ids=range(6))
def test_a_file_that_cannot_be_written_is_refused_before_the_run(tool, name, tmp_path):
    (tmp_path / "kept").write_text("old")
    os.chmod("kept", 0o444)
    with pytest.raises(zxplug.Error, match=rf"{tool}\.file"):
        zxplug.Machine.from_config(plugins=[tool], settings={f"{tool}.file": name})
    assert (tmp_path / "kept").read_text() == "old"


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("memory.rom", "a" * 300),
        ("memory.rom", "a" * 300 + ".rom"),
        ("memory.rom", "a\0.rom"),
        ("routines.symbols", ["a" * 300]),
        ("routines.symbols", ["a\0b"]),
        ("trace.last", 1 << 70),
        ("trace.only", ["9" * 5000]),
        ("trace.only", ["\0"]),
        ("fp_log.only", [""]),
    ],
    ids=range(9),
)
def test_an_odd_value_names_its_key(key, value):
    with pytest.raises(zxplug.Error, match=key):
        zxplug.Machine.from_config(plugins=[key.partition(".")[0]], settings={key: value})


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize("tool", TOOLS)
def test_a_full_disk_spares_the_run_and_the_other_outputs(tool, capsys):
    options = ["--plugin", tool, "--set", f"{tool}.file=/dev/full", *TOOLS[tool], "--save", "end.szx"]
    assert main(["run", "p.bas", "--headless", "--frames", "20", *options]) == 1
    assert capsys.readouterr().err.count("/dev/full: cannot write") == 1
    assert sorted(os.listdir()) == ["end.szx", "p.bas"]


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_finishes_every_file(sent, tmp_path):
    (tmp_path / "send.py").write_text(
        "import os\nfrom zxplug_routines import hook\nturns = []\n"
        "@hook('GO-TO')\ndef send(call):\n    turns.append(1)\n"
        f"    if len(turns) == 4: os.kill(os.getpid(), {int(sent)})"
    )
    options = [word for t in TOOLS for word in ("--plugin", t, "--set", f"{t}.file={t}.json", *TOOLS[t])]
    done = zxplug_process("run", "p.bas", "--headless", "--frames", 9999, "--plugin", "send.py", *options)
    assert done.returncode == 128 + sent
    assert json.loads((tmp_path / "profiler.json").read_text())["profiles"]
    assert (tmp_path / "fp_log.json").read_text().count('"multiply"') >= 3
    assert (tmp_path / "trace.json").read_text().splitlines()[-1].split()[3] == "RET"
    assert not list(tmp_path.glob(".*.part"))
