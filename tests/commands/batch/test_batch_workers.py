"""The copy that workers run, and what happens to a worker that fails, hangs or loses its driver."""

import contextlib
import gzip
import os
import re
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import pytest

import zxplug
from batch_kit import eventually, is_running, printing_tape, rows_of, write_files
from zxplug_batch import run_batch
from zxplug_batch._copy import FileCopy
from zxplug_batch._process import MAX_OUTPUT_BYTES, _Output
from zxplug_batch._recipe import Recipe
from zxplug_batch._workspace import Workspace

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses signals and symbolic links")

# The first file's run edits everything and then fails, so the second gets a new process.
EDITS_ITSELF = """
import os, pathlib
import zxplug

HERE = pathlib.Path(__file__).parent

@zxplug.hookimpl
def zxplug_results(machine):
    from deep.down import helper
    symbols = map(machine.routines.address, ("start", "home"))
    print(os.getpid(), [1111, helper.VALUE, *symbols, (HERE / "data").read_text()])
    (HERE / "log").write_text("written")
    for name in "real/mine.py", "real/deep/down/helper.py", "game.sym", "home.sym":
        path = pathlib.Path(name)
        path.write_text(path.read_text().replace("1111", "2222"))
    raise ValueError
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    write_files({f"in/{name}.bin": name for name in "ab"})


def plugin(body):
    write_files(
        {"mine.py": f"import os, re, time, zxplug\n@zxplug.hookimpl\ndef zxplug_results():\n    {body}"}
    )
    return {"plugins": "mine.py", "machine": "bare", "frames": 1, "jobs": 1}


def test_edits_in_mid_batch_reach_no_row_and_a_failed_worker_is_replaced(monkeypatch):
    write_files(
        {
            "real/mine.py": EDITS_ITSELF,
            "real/deep/down/helper.py": "VALUE = 1111",
            "real/data": "beside",
            "game.sym": "start EQU 1111",
            "home.sym": "home EQU 1111",
            "my.toml": 'extends = "bare"\n[plugins.routines]\nsymbols = ["game.sym", "~/home.sym"]',
        }
    )
    os.symlink("real/mine.py", "mine.py")
    Path("data").write_text("beside")
    monkeypatch.syspath_prepend("real")  # as when Python is started there
    options = {"machine": "my.toml", "plugins": "mine.py", "frames": 1, "jobs": 1}
    first, second = (row["output"].split(" ", 1) for row in run_batch("in", "out", **options).rows())
    assert first[1] == second[1] == "[1111, 1111, 1111, 1111, 'beside']\n"
    assert first[0] != second[0]
    assert Path("log").read_text() == "written"
    with pytest.raises(zxplug.Error, match=r"game.sym has changed.*helper.py has changed"):
        run_batch("in", "out", **options)


@pytest.mark.slow
def test_companions_and_the_files_of_flags_reach_a_worker():
    cheat = "NHi\nZ 8 40000 {} 0\nY\n"
    write_files({"loose.tap": printing_tape("a"), "LOOSE.pok.gz": gzip.compress(cheat.format(1).encode())})
    with zipfile.ZipFile("packed.zip", "w") as archive:
        archive.writestr("game.tap", printing_tape("a"))
        archive.writestr("pokes/game.pok", cheat.format(2))
    peek = "import zxplug\n@zxplug.hookimpl\ndef zxplug_results(machine): return {'n': machine.memory[40000]}"
    write_files({"peek.py": peek})
    flags = {"--trainer": "Hi"}
    summary = run_batch(["loose.tap", "packed.zip"], "out", plugins="peek.py", flags=flags, frames=1, jobs=1)
    assert {row["file"]: (row["error"], row["n"]) for row in summary.rows()} == {
        "loose.tap": (None, 1),
        "packed.zip": (None, 2),
    }


def test_the_command_has_each_flag_once_and_no_outputs(cli):
    flags = re.findall(r"^  (--[a-z]+)", cli("batch", "--help")[1], re.MULTILINE)
    assert len(flags) == len(set(flags)) and {"--fast", "--run", "--pok"} <= set(flags)
    assert not {"--wav", "--screenshot", "--save"} & set(flags)


def test_the_files_that_flags_name_are_copied():
    flags = {"--pok": "in/a.bin", "--input": ("4=in/b.bin",), "--trainer": ("Lives=9",)}
    recipe = Recipe(
        machine=None, plugins=(), settings=(), text="", frames=1, until=None, flags=flags, timeout=1
    )
    with contextlib.closing(Workspace(recipe, FileCopy.take(recipe))) as workspace:
        write_files({"in/a.bin": "edited", "in/b.bin": "edited"})
        pok, (stream,), trainers = workspace.recipe.flags.values()
        assert [Path(pok).read_text(), Path(stream.removeprefix("4=")).read_text()] == ["a", "b"]
        assert trainers == ("Lives=9",)


def test_output_is_cut_as_it_arrives_and_divided_between_requests():
    reading, writing = os.pipe()
    output = _Output(os.fdopen(reading, "rb"), b"<end>")
    with os.fdopen(writing, "wb") as pipe:
        pipe.write(b"x" * (3 * MAX_OUTPUT_BYTES) + b"<e")
        pipe.flush()
        assert len(output._kept) == MAX_OUTPUT_BYTES + 1
        pipe.write(b"nd>next<end>last")
    assert [len(output.take()), output.take(), output.take()] == [MAX_OUTPUT_BYTES + 1, b"next", b"last"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "body",
    [
        "time.sleep(2)",
        "os.fork() or (os.setsid(), time.sleep(20), os._exit(0)); time.sleep(20)",
        "os.kill(os.getpid(), 19)",
    ],
    ids=["a slow last hook", "a child that keeps the pipes open", "a stopped process"],
)
def test_the_time_limit_always_holds(body):
    began = time.monotonic()
    run_batch("in/a.bin", "out", timeout=1, **plugin(body))
    assert rows_of("out")["in/a.bin"]["error"] == "ran past the time limit of 1 s"
    assert time.monotonic() - began < 15


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the worker must notice for itself")
def test_a_worker_that_is_stuck_in_c_code_goes_with_its_killed_driver():
    plugin("zxplug.write_file('pid', b'%d' % os.getpid()); re.match('(a+)+b', 'a' * 50)")
    command = [sys.executable, "-m", "zxplug", "batch", "in/a.bin", "--out", "out", "--plugin", "mine.py"]
    with subprocess.Popen(command, env={**os.environ, "TMPDIR": os.getcwd()}) as driver:
        eventually(lambda: os.path.exists("pid") or driver.poll() is not None)
        driver.kill()
    worker = int(Path("pid").read_text())
    try:
        eventually(lambda: not is_running(worker), seconds=10)
    finally:
        if is_running(worker):
            os.kill(worker, 9)


@pytest.mark.slow
def test_the_advice_for_installing_dask_names_a_package_that_exists(monkeypatch):
    monkeypatch.setitem(sys.modules, "zxplug_batch._cluster", None)
    with pytest.raises(zxplug.Error, match=r"pip install distributed$"):
        run_batch("in", "out", scheduler="tcp://127.0.0.1:1")
