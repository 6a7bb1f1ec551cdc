"""Running a batch again. Most of these run the files in this process, since starting workers is slow."""

import concurrent.futures
import contextlib
import json
import os
import shutil
import signal
import string
import subprocess
import sys
import time
from pathlib import Path

import attrs
import pytest

import zxplug
from batch_kit import MOODY, printing_tape, rows_of, write_files
from zxplug_batch import _driver, _pool, _task, _worker, run_batch
from zxplug_batch._recipe import Outcome, blank_row
from zxplug_batch._results import parse_row


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_files({f"in/{name}.bin": name for name in "abc"})
    write_files({"hook.py": "import helper\nzxplug_close = helper.zxplug_close", "helper.py": MOODY})


@pytest.fixture
def batch(monkeypatch):
    """Runs `in` into `out`, and gives the names of the files that were run."""
    ran = []

    class PoolInThisProcess(_pool.WorkerPool):
        def start(self, count):
            pass

        def run(self, task):
            workspace = self._workspace
            if task is None:
                return Outcome({"error": None, "extensions": [".bin"]})
            ran.append(Path(task.name).stem)
            outcome = _task.run_file(workspace.recipe, task)
            imported = map(workspace.original, _worker._modules_under(workspace.root))
            return attrs.evolve(outcome, imported=tuple(imported))

    def run(paths="in", out="out", **options):
        ran.clear()
        sys.modules.pop("helper", None)
        run_batch(paths, out, **{"machine": "bare", "frames": 1, "jobs": 1, **options})
        return "".join(ran)

    monkeypatch.setattr(_driver, "WorkerPool", PoolInThisProcess)
    return run


def test_only_new_and_changed_files_are_run_again(batch):
    assert [batch(), batch()] == ["abc", ""]
    before = rows_of("out")
    write_files({"in/b.bin": "changed", "in/d.bin": "new"})
    assert batch() == "bd"
    assert [name for name, row in rows_of("out").items() if before.get(name) != row] == [
        "in/b.bin",
        "in/d.bin",
    ]
    assert batch("in/a.bin") == ""
    assert len(rows_of("out")) == 4


def test_files_that_end_together_get_their_rows_in_the_order_they_began(batch, monkeypatch):
    monkeypatch.setattr(_driver, "wait", lambda futures, *_: concurrent.futures.wait(futures))
    write_files({f"in/{name}.bin": name for name in string.ascii_lowercase})
    batch()
    assert list(rows_of("out")) == [f"in/{name}.bin" for name in string.ascii_lowercase]


def test_a_file_is_known_by_any_spelling_and_from_any_folder(batch, tmp_path):
    batch()
    assert batch([tmp_path / "in", "./in/../in/"]) == ""
    write_files({"in/d.bin": "new"})
    with contextlib.chdir("in"):
        assert batch(".", "../out") == "d"
    assert batch() == ""
    assert len(rows_of("out")) == 4


@pytest.mark.parametrize(("cut", "again"), [(1, ""), (2, "c"), (30, "c")])
def test_a_row_that_was_cut_short_is_made_again(batch, cut, again):
    batch("in/a.bin"), batch("in/b.bin"), batch()
    whole = Path("out/results.jsonl").read_bytes()
    Path("out/results.jsonl").write_bytes(whole[:-cut])
    assert batch() == again
    assert Path("out/results.jsonl").read_bytes() == whole


def test_failures_stand_until_they_are_retried(batch):
    write_files({"in/b.bin": ""})
    assert [batch(), batch(), batch(retry=True)] == ["abc", "", "b"]


def test_a_new_time_limit_is_tried_on_the_files_that_ran_out_of_time(batch):
    batch("in/a.bin")
    assert [batch(timeout=1e-9), batch(timeout=1e-9), batch(), batch(timeout=5)] == ["bc", "", "bc", ""]


@pytest.mark.parametrize(
    ("options", "edited", "cause"),
    [
        ({"frames": 2}, "", "--frames was 1"),
        ({"until": 5}, "", "--until was not given"),
        ({"plugins": []}, "", r'--plugin was \["hook.py"\]'),
        ({"settings": ["binary.address=40000"]}, "", "--set was"),
        ({}, "hook.py", "hook.py has changed"),
        ({}, "helper.py", "helper.py has changed"),
        ({}, "base.toml", "base.toml has changed"),
        ({}, "game.sym", "game.sym has changed"),
    ],
)
def test_changed_options_are_refused_until_the_results_may_be_overwritten(batch, options, edited, cause):
    write_files({"my.toml": 'extends = "base.toml"', "base.toml": 'extends = "bare"', "game.sym": "go EQU 1"})
    usual = {"machine": "my.toml", "plugins": ["hook.py"], "settings": ["routines.symbols=game.sym"]}
    batch(**usual)
    before = Path("out/results.jsonl").read_bytes()
    if edited:
        Path(edited).write_text(Path(edited).read_text() + "\n")
    with pytest.raises(zxplug.Error, match=f"other options: {cause}"):
        batch(**usual | options)
    assert Path("out/results.jsonl").read_bytes() == before
    assert batch(**usual | options, overwrite=True) == "abc"
    assert len(rows_of("out")) == 3


def test_a_module_that_no_plugin_imports_may_be_edited(batch):
    write_files({"analyse.py": "1"})
    batch(plugins="hook.py")
    write_files({"analyse.py": "2"})
    assert batch(plugins="hook.py") == ""


@pytest.mark.parametrize("absolute", [False, True])
@pytest.mark.parametrize("moved", ["results", "everything", "results, copied with the inputs"])
def test_moved_results_are_resumed(batch, tmp_path, moved, absolute):
    def arguments():
        return {"paths": os.path.abspath("in") if absolute else "in", "plugins": os.path.abspath("hook.py")}

    batch(**arguments())
    write_files({"in/b.bin": "changed"} if moved != "everything" else {"in/d.bin": "new"})
    os.makedirs("far/away")
    for name in {"everything": ["out", "in", "hook.py", "helper.py"]}.get(moved, ["out"]):
        os.rename(name, f"far/away/{name}")
    if "copied" in moved:
        shutil.copytree("in", "far/away/in")
    with contextlib.chdir("far/away" if moved == "everything" else "."):
        out = tmp_path / "far/away/out"
        assert [batch(out=out, **arguments()) for _ in "12"] == ["d" if moved == "everything" else "b", ""]
        assert len(rows_of(out)) == len(os.listdir("in"))


def test_results_of_the_first_release_are_resumed_after_a_move(batch):
    batch(plugins="hook.py")
    record = json.loads(Path("out/batch.json").read_text())
    options = {**record["options"], "--plugin": ["../hook.py"], "--fast": None}
    write_files(
        {"out/batch.json": json.dumps({"run in": "..", "options": options, "files": record["files"]})}
    )
    os.renames("out", "kept/out")
    assert batch(out="kept/out", plugins="hook.py") == ""


def test_a_file_that_the_batch_itself_writes_is_no_change_of_options(batch):
    write_files({"trace.txt": "from an earlier run"})
    assert [batch(settings={"trace.file": Path("trace.txt"), "trace.only": ["0xFFFF"]}) for _ in "12"] == [
        "abc",
        "",
    ]
    assert Path("trace.txt").read_text() != "from an earlier run"


@pytest.mark.parametrize("name", ["index.html", "results.jsonl", "batch.json"])
def test_somebody_elses_files_are_not_overwritten(batch, name):
    write_files({f"out/{name}": "mine"})
    with pytest.raises(zxplug.Error, match=f"has a {name}"):
        batch()
    assert Path("out", name).read_text() == "mine"


def test_a_line_that_only_resembles_a_row_is_not_one():
    wrong = [{"file": 1}, {"file": "a\0"}, {"file": "\ud800"}, {"warnings": None}, {"screenshot": []}]
    lines = [b"", b"\xff", b"[]", b"1", b'{"file": "a"}', b"[" * 100_000]
    lines += [json.dumps(blank_row("a") | change).encode() for change in wrong]
    assert [parse_row(line) for line in lines] == [None] * len(lines)
    assert parse_row(json.dumps(blank_row("a")).encode() + b"\r\n") == blank_row("a")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"paths": "absent"}, "absent: no such file or folder"),
        ({"plugins": [zxplug]}, "is not a name or a path"),
        ({"timeout": float("nan")}, "the timeout must be"),
        ({"jobs": 0}, "jobs must be"),
        ({"out": "in/a.bin"}, "cannot write"),
    ],
)
def test_bad_arguments_are_refused(batch, options, cause):
    with pytest.raises(zxplug.Error, match=cause):
        batch(**options)
    assert not os.path.exists("out")


def test_options_that_suit_no_file_are_refused_before_any_is_run(cli):
    status, _, error = cli("batch", "in", "--out", "out", "--until", "NOWHERE")
    assert (status, error.count("\n"), "NOWHERE" in error, os.path.exists("out")) == (2, 1, True, False)


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
def test_an_interrupted_batch_keeps_its_rows_and_leaves_no_worker():
    write_files({"first.tap": printing_tape("1"), "hangs.tap": printing_tape("2")})
    arguments = "batch first.tap hangs.tap --out out --plugin helper.py --frames 1 --jobs 1"
    command = [sys.executable, "-m", "zxplug", *arguments.split()]
    with subprocess.Popen(command, stderr=subprocess.PIPE) as driver:
        while not (os.path.exists("hanging") and os.path.getsize("out/results.jsonl")):
            assert driver.poll() is None
            time.sleep(0.05)
        with pytest.raises(zxplug.Error, match="another batch is writing to out"):
            _driver.Results(Path("out"), None, _driver.FileCopy("."), overwrite=True)
        worker = int(Path("hanging").read_text())
        driver.send_signal(signal.SIGINT)
        assert b"to carry on" in driver.communicate(timeout=30)[1]
    assert driver.returncode == 130
    assert list(rows_of("out")) == ["first.tap"]
    assert "first.tap" in Path("out/index.html").read_text(encoding="utf-8")
    with pytest.raises(ProcessLookupError):
        os.kill(worker, 0)
