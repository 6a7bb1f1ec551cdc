"""One batch of good, bad and hostile files, and what it leaves."""

import contextlib
import hashlib
import json
import os
import threading
from html.parser import HTMLParser

import pytest
from PIL import Image

from batch_kit import MOODY, printing_tape, rows_of, write_files
from support import ROOT, booted, needs_compiled
from window_driver import TAPE_WITH_A_CHOICE
from zxplug_batch import _pool, run_batch

pytestmark = pytest.mark.skipif(os.name != "posix", reason="some of the files' names are not allowed")

MARKUP = '<img src=x onerror="go()">&amp;'
MOODS = ("raises", "exits", "dies", "reads", "chatters", "clashes", "unfit")
HELLO = printing_tape("HELLO")


@pytest.fixture(scope="module")
def batch(tmp_path_factory):
    folder = tmp_path_factory.mktemp("batch")
    with contextlib.chdir(folder):
        write_files({f"in/{mood}.tap": HELLO for mood in MOODS})
        write_files(
            {
                "moody.py": MOODY,
                "in/hello.tap": HELLO,
                "in/deeper/hello.TAP": printing_tape("<b>DEEPER"),
                f"in/{MARKUP}\x1b.tap": HELLO,
                "in/empty.tap": b"",
                "in/cut.tap": HELLO + HELLO[:-3],
                "in/quit.com": b"\xc9",
                "in/notes.txt": "not a program",
                "in/._hello.tap": "what a Mac leaves behind",
            }
        )
        booted("zx128").save("in/big.z80")
        os.mkfifo("in/pipe.tap")
        os.symlink("..", "in/deeper/loop")
        paths = ["in", "./in/hello.tap", "missing.tap"]
        summary = run_batch(paths, folder / "out", plugins=["moody.py"], frames=5, jobs=2)
    return summary, rows_of(folder / "out")


def test_every_file_has_one_row_and_the_summary_counts_them(batch):
    summary, rows = batch
    assert (summary.ran, summary.skipped, summary.failed, summary.ignored) == (16, 0, 9, 2)
    assert list(summary.rows()) == list(rows.values())
    assert len(rows) == 16


def test_a_row_says_how_the_run_ended(batch):
    summary, rows = batch
    row = dict(rows["in/hello.tap"])
    assert "\nHELLO " in row.pop("text")
    assert row.pop("tstates") > 69_888 * 80
    picture = Image.open(summary.folder / row.pop("screenshot")).convert("RGB")
    assert (picture.size, len(picture.getcolors())) == ((352, 296), 2)
    assert row == {
        "file": "in/hello.tap",
        "error": None,
        "output": "begun hello\nclosed\n",
        "machine": "zx48",
        "warnings": [],
        "sha256": hashlib.sha256(HELLO).hexdigest(),
        "machines": 1,
        "kinds": ["a", "b"],
    }
    assert rows["in/deeper/hello.TAP"]["screenshot"] != rows["in/hello.tap"]["screenshot"]


def test_each_file_gets_the_machine_that_it_needs(batch):
    _, rows = batch
    assert rows["in/big.z80"]["machine"] == "zx128"
    assert [rows["in/quit.com"][key] for key in ("machine", "error", "screenshot")] == ["cpm", None, None]


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        ("in/empty.tap", "the file is empty"),
        ("missing.tap", "No such file"),
        ("in/pipe.tap", "not an ordinary file"),
        (
            "in/raises.tap",
            "ZeroDivisionError: division by zero (raised in plugin 'moody' at moody.py, line 14)",
        ),
        ("in/exits.tap", "SystemExit: 3"),
        ("in/dies.tap", "the worker exited with status 7"),
        ("in/reads.tap", "EOFError"),
        ("in/clashes.tap", "'error', which the row has already"),
        ("in/unfit.tap", "what JSON cannot hold"),
    ],
)
def test_a_failure_costs_only_its_own_row(batch, file, cause):
    assert cause in batch[1][file]["error"]


def test_a_failed_row_keeps_what_there_was(batch):
    _, rows = batch
    assert rows["in/dies.tap"]["output"] == "begun dies\n"
    assert rows["in/raises.tap"]["screenshot"] and rows["in/raises.tap"]["machines"] == 1


def test_warnings_are_kept_and_output_is_limited(batch):
    _, rows = batch
    assert ["cut.tap" in warning for warning in rows["in/cut.tap"]["warnings"]] == [True]
    assert len(rows["in/chatters.tap"]["output"]) == 4 << 20
    assert rows["in/chatters.tap"]["warnings"] == ["only the first 4,194,304 bytes of output were kept"]


def test_text_from_files_stays_text_in_the_contact_sheet(batch):
    summary, rows = batch
    tags, texts, page = [], [], HTMLParser()
    page.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    page.handle_data = texts.append
    page.feed((summary.folder / "index.html").read_text(encoding="utf-8"))
    assert f"in/{MARKUP}\\x1b.tap" in texts
    assert any("<b>DEEPER" in text for text in texts)
    shown = [attributes["src"] for tag, attributes in tags if tag == "img"]
    assert shown == [row["screenshot"] for _, row in sorted(rows.items()) if row["screenshot"]]


def test_the_contact_sheet_has_the_options_the_files_left_out_and_keys_to_sort_by(batch):
    summary, _ = batch
    text = (summary.folder / "index.html").read_text(encoding="utf-8")
    assert "<code>--plugin moody.py</code> <code>--frames 5</code>" in text
    assert "<li>in/._hello.tap: hidden</li><li>in/notes.txt: not a kind of file that runs</li>" in text
    keys, page = {}, HTMLParser()
    page.handle_starttag = lambda tag, attributes: keys.update(
        (row["file"], row) for name, value in attributes if name == "data-keys" for row in [json.loads(value)]
    )
    page.feed(text)
    assert (len(keys), keys["in/hello.tap"]["machines"], keys["in/hello.tap"]["kinds"]) == (16, 1, 2)


def test_the_time_limit_ends_a_run_and_a_hook_that_hangs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    booted().save("hangs.z80")
    booted().save("endless.z80")
    booted().save("later.z80")
    write_files({"moody.py": MOODY})
    waits = []

    def fire_once_it_hangs(timer):
        """So that no file has to race a short limit."""
        while not timer.finished.wait(0.02):
            if os.path.exists("hanging"):
                os.remove("hanging")
                waits.append(timer.interval)
                timer.function()

    monkeypatch.setattr(threading.Timer, "run", fire_once_it_hangs)
    run_batch(
        ["hangs.z80", "endless.z80", "later.z80"], "out", plugins="moody.py", frames=1, timeout=100, jobs=1
    )
    hangs, endless, later = rows_of("out").values()
    assert waits == [100 + _pool._GRACE_SECONDS]
    assert hangs["error"] == endless["error"] == "ran past the time limit of 100 s"
    assert (hangs["output"], hangs["text"]) == ("begun hangs\n", None)
    assert "Sinclair Research" in endless["text"]
    assert later["error"] is None


def test_advice_is_among_the_warnings_and_not_the_output(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_files({"game128.tap": HELLO, "menu.tzx": TAPE_WITH_A_CHOICE})
    advice = {"game128.tap": "using zx128", "menu.tzx": "tape.choice"}
    for row in run_batch(advice, "out", frames=2, jobs=1).rows():
        assert (row["error"], row["output"]) == (None, "")
        assert sum(advice[row["file"]] in warning for warning in row["warnings"]) == 1
    (row,) = run_batch("game128.tap", "named", machine="zx128", frames=2, jobs=1).rows()
    assert (row["output"], row["warnings"]) == ("", [])


def test_cheat_files_in_a_folder_are_left_out(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_files({"in/game.tap": HELLO, "in/game.POK": "NLives\nZ 8 32768 0 0\nY\n"})
    summary = run_batch("in", "out", frames=1, jobs=1)
    assert (summary.ran, summary.failed, summary.ignored) == (1, 0, 1)


@needs_compiled
def test_fast_runs_basic_natively_and_its_rows_are_kept_apart(tmp_path, monkeypatch, cli):
    monkeypatch.chdir(tmp_path)
    write_files({"sum.bas": "10 FOR i=1 TO 500: LET r=SQR i: NEXT i: PRINT i"})
    command = "batch", "sum.bas", "--frames", 100, "--out"
    assert cli(*command, "slow")[0] == cli(*command, "fast", "--fast")[0] == 0
    assert [rows_of(out)["sum.bas"]["text"].startswith("501") for out in ("slow", "fast")] == [False, True]
    assert "--fast was not given" in cli(*command, "slow", "--fast")[2]


def test_the_command_takes_the_options_of_run(tmp_path, monkeypatch, cli):
    monkeypatch.chdir(tmp_path)
    # A plugin that cannot close a machine that never ran does not stop the batch.
    rate = "import zxplug\n@zxplug.hookimpl\ndef zxplug_close(machine): print(1 // machine.tstates)"
    write_files({"a.tap": HELLO, "b.tap": b"?", "rate.py": rate})
    options = [
        "--machine",
        "zx16",
        "--set",
        "ula.palette=grey",
        "--type",
        "BEEP .1,0\\n",
        "--until",
        "BEEP",
    ]
    options += ["--plugin", "rate.py"]
    status, out, error = cli(
        "batch", ".", "--out", "out", "--jobs", 1, "--plugin", ROOT / "examples/census.py", *options
    )
    assert status == 1
    assert out == "2 run, 1 failed; 1 of other kinds left out: see out/results.jsonl and out/index.html\n"
    assert error.startswith("zxplug: b.tap: ") and error.count("b.tap") == 1
    row = rows_of("out")["a.tap"]
    assert (row["error"], row["machine"], row["calls"]["LD-BYTES"]) == (None, "zx16", 2)
    assert "BEEP" not in row["calls"], "it ended as it got there"
