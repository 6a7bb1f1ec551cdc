"""A tape that does not say what it needs gets the machine on which it is seen to work."""

from pathlib import Path

import pytest

import support
import zxplug
import zxplug_cli
from tape_kit import listing
from zxplug_batch import run_batch
from zxplug_cli import Job
from zxplug_tape import encode_tap, file_blocks

pytestmark = support.needs_compiled

LATCH, WAIT, LOOP = "01fd7f", "1e00 1d 20fd", "18fe"
# Stores 1 in bank 1 and 2 in bank 0, and leaves in A what bank 1 then holds.
TWO_BANKS = f"f3 {LATCH} 3e11 ed79 3e01 3200c0 3e10 ed79 3e02 3200c0 3e11 ed79 3a00c0 1610 ed51"
AY_NOTE = "01fdff 3e08 ed79 06bf 3e0f ed79"
COPY_UP = "1100c0 010010 edb0"  # 4K from HL to 0xC000
LIVELY = "fb 76 18fc"
BARE_OUT = (
    '10 CLEAR 32767: OUT 32765,17: LOAD ""CODE: OUT 32765,16: LOAD ""CODE\n'
    '20 OUT 32765,17: PRINT "bank 1 has ";PEEK 49152: OUT 32765,16'
)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def code_tape(code, then=""):
    loader = listing(f'10 CLEAR 32767: LOAD ""CODE: RANDOMIZE USR 32768{then}')
    return encode_tap([*loader, *file_blocks(3, "code", bytes.fromhex(code), 32768)])


def encrypted(code):
    """Nothing on the tape shows what this does, and it waits 100 frames before doing it."""
    body = bytes(byte ^ 0x5A for byte in bytes.fromhex(code))
    return f"0664 76 10fd 211280 06{len(body):02x} 7e ee5a 77 23 10f9 00" + body.hex()


def bare_out_tape():
    return encode_tap(
        [*listing(BARE_OUT), *file_blocks(3, "1", b"\13", 49152), *file_blocks(3, "0", b"\26", 49152)]
    )


def chosen(data, name="game.tap", **settings):
    launch = zxplug_cli.prepare(None, settings=settings, media=zxplug.MediaFile(name, data))
    choice = launch.start().choice
    return " ".join([launch.machine.name, *choice.settings])


@pytest.mark.parametrize(
    ("code", "machine"),
    [
        (f"{TWO_BANKS} 3d c20000 {LIVELY}", "zx128"),
        (encrypted(f"{TWO_BANKS} 3d c20000 {LIVELY}"), "zx128"),
        (f"{TWO_BANKS} 320040 {LIVELY}", "zx128"),
        (f"{TWO_BANKS} 3d 2801 76 {LIVELY}", "zx128"),
        (
            f"f3 {LATCH} 3e13 ed79 210000 {COPY_UP} {LATCH} 3e10 ed79 210010 {COPY_UP} {LIVELY}",
            "zx128",
        ),
        (f"{TWO_BANKS} 3d 2803 320040 {LIVELY}", "zx48"),
        (f"f3 {LATCH} 3e11 ed79 {WAIT} {LOOP}", "zx48"),
        ("fb 76 3e7f d3fd dbfe 3ebf d3fd 3efe d3fd 18ee", "zx48"),
        (f"{AY_NOTE} {LIVELY}", "zx48 ay.enabled"),
        (encrypted(f"{AY_NOTE} {LIVELY}"), "zx48 ay.enabled"),
        (f"01fdff af ed79 ed78 3c 280d {AY_NOTE} {LIVELY}", "zx48 ay.enabled"),
        (f"01fdff 3e08 ed79 06bf af ed79 {LIVELY}", "zx48"),
        ("c7", "zx48"),
    ],
    ids=[
        "resets without paging",
        "the same, encrypted and late",
        "shows the wrong data without it",
        "halts without it",
        "stores data for later",
        "probes and adapts",
        "pages to no effect",
        "writes key rows to port FD",
        "plays an AY",
        "plays an AY, encrypted and late",
        "plays an AY if there is one",
        "silences an AY",
        "resets on any machine",
    ],
)
def test_the_machine_is_chosen_by_what_the_program_does(code, machine):
    assert chosen(code_tape(code)) == machine


def test_a_snapshot_or_a_listing_that_plays_an_ay_gets_one():
    support.with_code(AY_NOTE + LOOP, "zx48").save("tune.sna")
    assert chosen(Path("tune.sna").read_bytes(), "tune.sna") == "zx48 ay.enabled"
    assert chosen(b"10 OUT 65533,8: OUT 49149,15", "tune.bas") == "zx48 ay.enabled"
    assert chosen(b"10 PRINT 65533", "number.bas") == "zx48"


@pytest.mark.parametrize("name", ["game.tap", "game 128.tap"])
def test_a_loader_that_pages_with_out_alone_gets_usr_0(cli, name):
    Path(name).write_bytes(bare_out_tape())
    _, out, said = cli("run", name, "--headless", "--text", "--frames", 20)
    assert "bank 1 has 11" in out
    assert said.startswith(f"zxplug: {name}: using zx128 in USR 0 mode, as it ") and said.count("\n") == 1


def test_the_users_settings_have_the_last_word():
    assert chosen(code_tape(AY_NOTE + LOOP), **{"ay.enabled": False}) == "zx48"
    assert chosen(code_tape(AY_NOTE + LOOP), **{"trial.enabled": False}) == "zx48"
    assert chosen(code_tape(LOOP), **{"tape.usr0": True}) == "zx128"


@pytest.mark.parametrize("machine", ["zx48", "zx128"])
def test_advice_for_a_named_machine_works_when_it_is_followed(cli, machine):
    Path("game.tap").write_bytes(bare_out_tape())
    run = "run", "game.tap", "--headless", "--text", "--frames", 20, "--machine", machine
    _, out, said = cli(*run)
    assert "has 11" not in out
    _, out, said = cli(*run, *said.rpartition("try ")[2].split())
    assert ("has 11" in out, said) == (True, "")


def test_there_is_no_advice_that_would_fail_or_change_nothing(cli):
    pages = f"f3 {LATCH} 3e11 ed79 {LOOP}"
    support.with_code(pages, "zx48").save("refused.sna")
    Path("harmless.tap").write_bytes(code_tape(pages))
    for name in "refused.sna", "harmless.tap":
        assert cli("run", name, "--headless", "--frames", 20) == (0, "", "")


def test_the_users_plugins_and_outputs_see_one_run(cli):
    Path("game.tap").write_bytes(code_tape(f"{TWO_BANKS} 3d c20000 c9", ': SAVE "x"'))
    Path("spy.py").write_text(
        "import zxplug\nprint('imported')\n@zxplug.hookimpl\ndef zxplug_attach(machine): print(machine.name)"
    )
    flags = "--plugin", "spy.py", "--set", "tape.record=saved.tap"
    assert cli("run", "game.tap", "--headless", "--frames", 5, *flags)[1] == "imported\nzx128\n"
    assert not Path("saved.tap").exists(), "the trial presses the key that SAVE waits for"


def test_a_frontend_gets_the_machines_that_run_would(cli):
    tapes = {"banks.tap": bare_out_tape(), "ay.tap": code_tape(AY_NOTE + LOOP), "plain.tap": code_tape(LOOP)}
    for name, data in tapes.items():
        Path(name).write_bytes(data)
    Path("opener.py").write_text(
        "import zxplug\n@zxplug.hookimpl\ndef zxplug_frontend(machine, job):\n"
        "    print(machine.name, 'ay' in machine.devices)\n"
        "    names = job.carried.setdefault('names', ['plain.tap', 'banks.tap', 'ay.tap', 'plain.tap'])\n"
        "    while names and not job.hand_over(zxplug.MediaFile.read(names.pop(0))): print('kept')"
    )
    _, out, said = cli("run", "--plugin", "opener.py")
    assert out.splitlines() == ["zx48 False", "kept", "zx128 True", "zx48 True", "zx48 False"]
    assert [line.split(", as")[0] for line in said.splitlines()] == [
        "zxplug: banks.tap: using zx128 in USR 0 mode",
        "zxplug: ay.tap: using zx48 with an AY sound chip",
    ]


@pytest.mark.slow
def test_a_batch_agrees_and_can_run_a_program_with_no_starting_line():
    program = support.booted("zx48")
    program.basic.load('10 PRINT "started"', run=False)
    code = program.basic.program.code
    for name in "still.tap", "still 128.tap":
        Path(name).write_bytes(encode_tap(file_blocks(0, "still", code, 0x8000, len(code))))
    Path("banks.tap").write_bytes(bare_out_tape())
    rows = {
        row["file"]: row for row in run_batch(".", "out", flags={"--run": True}, jobs=1, frames=50).rows()
    }
    assert "has 11" in rows["banks.tap"]["text"] and "USR 0" in rows["banks.tap"]["warnings"][0]
    assert "started" in rows["still.tap"]["text"] and "started" in rows["still 128.tap"]["text"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "machine"),
    [("insult.tap", "zx128"), ("pang.tzx", "zx128"), ("fusetest.tap", "zx48"), ("worldgames.tzx", "zx48")],
)
def test_published_tapes(name, machine):
    assert chosen(support.corpus_file(name).read_bytes(), name) == machine


@pytest.mark.parametrize(
    ("code", "model", "told"),
    [
        ("01fd7f 3e11 ed79 ed79", "zx48", 1),
        ("3e17 d3fd", "zx48", 1),
        ("01fd7f 3e11 ed79", "zx128", 0),
        ("01fd7f 3e30 ed79 3e10 ed79", "zx48", 0),  # a 48K program making sure of its memory
        ("01fd7f 3e11 ed79 3e10 ed79", "zx48", 0),  # trying for a 128K
        ("01fd7f 3e11 ed79 3e10 ed79 c7", "zx48", 1),  # and giving up
        ("01fd7f 1e00 3e10 ed79 3e17 ed79 1d 20f5", "zx48", 0),  # many trials, and the bank is not put back
        ("01fd7f 3e11 ed79 3e10 ed79 1e00 1d 20fd 3e13 ed79", "zx48", 1),  # a trial, and later real paging
        ("01fd7f 3e11 ed79 1e00 1d 20fd 3e10 ed79", "zx48", 1),
        ("01fdff 3e07 ed79 06bf ed79", "zx48", 0),  # music for an AY, if there is one
        ("3e07 d3fe d3fd d3fc d3ff", "zx48", 0),
    ],
)
def test_paging_without_a_128k_is_mentioned_once_and_changes_nothing(capsys, code, model, told):
    watched, plain = (support.with_code(code + "18fe", model) for _ in range(2))
    Job(watched).begin(headless=False)
    for machine in watched, plain:
        machine.run(frames=1)
    assert capsys.readouterr().err.count("zx128") == len(watched.ui.take_messages()) == told
    assert watched.snapshot() == plain.snapshot()


def test_the_window_is_advised_with_no_flag_and_no_claim_that_the_program_fails(capsys):
    machine = support.with_code("3e17 d3fd 18fe", "zx48")
    Job(machine).begin(headless=False)
    machine.run(frames=1)
    (shown,), printed = machine.ui.take_messages(), capsys.readouterr().err
    assert "128K machine" in shown and "--" not in shown and "--machine zx128" in printed
    assert "may run without" in shown and "may run without" in printed
