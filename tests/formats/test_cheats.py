"""POK files, from Python and the command line."""

import pickle
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

import zxplug
import zxplug_tape
from support import corpus_file, needs_compiled, with_code
from zxplug_cheats import Poke, Trainer

POK = """NInfinite lives
M  8 36864   0  53
Z  8 36865 201   0
NNumber of lives
Z  8 36864 256   0
N-- the rest is for the 128K --
NOpen doors
Z  3 49152   7   0
Y
"""
ONLY = "NImmunity\nZ 8 36864 99 0\nY\n"


def pok(text=POK):
    return zxplug.MediaFile("game.pok", text if isinstance(text, bytes) else text.encode())


@pytest.fixture
def machine():
    machine = with_code("18FE", "zx48")
    machine.memory[36864:] = bytes([1, 2])
    return machine


def poked(machine):
    return list(machine.memory[36864:36866])


def test_the_only_trainer_needs_no_name(machine):
    machine.load(pok(ONLY))
    assert poked(machine) == [99, 2]


@pytest.mark.parametrize(
    ("trainers", "expected"),
    [("infinite  LIVES", [0, 201]), ([1], [0, 201]), ({"Number of lives": 9}, [9, 2]), ([], [1, 2])],
)
def test_named_trainers(machine, trainers, expected):
    machine.load(pok(), trainers=trainers)
    assert poked(machine) == expected


@pytest.mark.parametrize(
    ("trainers", "problem"),
    [
        (None, "3 trainers.*1 'Infinite lives'.*4 'Open doors'"),
        ([1, "Lives"], "no trainer 'Lives'"),
        ([1, 2], "asks for a value"),
        ({1: None, 2: 256}, "0 to 255"),
        ({2: [1, 2]}, "takes 1 value"),
        ({1: 5}, "takes no value"),
        ([1, 4], "for the 128K"),
    ],
)
def test_a_refusal_changes_nothing(machine, trainers, problem):
    with pytest.raises(zxplug.Error, match=f"game.pok: .*{problem}"):
        machine.load(pok(), trainers=trainers)
    assert (poked(machine), machine.cheats.enabled, machine.cheats.trainers) == ([1, 2], (), ())


def test_overlapping_trainers_come_out_in_any_order(machine):
    machine.load(pok(), trainers={1: None, 2: 9})
    machine.cheats.disable(1)
    assert poked(machine) == [9, 2]
    machine.cheats.enable(2, 5)
    machine.cheats.disable(2)
    assert poked(machine) == [1, 2]


def test_a_copy_that_was_poked_already_gets_the_files_original(machine):
    machine.memory[36864] = 0
    machine.load(pok(), trainers=1)
    machine.cheats.disable(1)
    assert poked(machine) == [53, 2]


def test_a_bank_that_is_paged_out():
    machine = zxplug.Machine.from_config("zx128")
    machine.load(pok(), trainers="Open doors")
    assert (machine.bus.bank("ram3").data[0], machine.memory[49152]) == (7, 0)


def test_state_follows_restore_and_reset(machine):
    before = machine.snapshot()
    machine.load(pok(), trainers=1)
    after = pickle.loads(pickle.dumps(machine.snapshot()))
    machine.restore(before)
    assert machine.cheats.enabled == ()
    machine.restore(after)
    machine.cheats.disable(1)
    assert poked(machine) == [1, 2]
    machine.cheats.enable(1)
    machine.reset()
    assert machine.cheats.enabled == ()


@pytest.mark.parametrize(
    "data",
    [
        ONLY.replace("\n", "\r\n").encode(),
        ONLY.replace("\n", "\r").encode("utf-8-sig"),
        ONLY.encode("utf-16"),
        b"\n NImmunity \t \n\nZ8\t36864  099\x1a",
        ONLY.encode() + b"anything at all",
    ],
)
def test_files_as_people_save_them(machine, data):
    machine.cheats.open(pok(data))
    assert machine.cheats.trainers == (Trainer("Immunity", (Poke(None, 36864, 99, None),)),)


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("Z 8 36864 1 0", "line 1: expected N"),
        ("Na\nZ 8 36864", "line 2: expected M or Z"),
        ("Na\nZ 8 65536 1 0", "line 2: the address"),
        ("Na\nZ 8 36864 257 0", "line 2: the value"),
        ("Na\nY", "no pokes"),
        ("Na\nZ 8 100 1 0", "no RAM"),
        pytest.param("N" * (1 << 21), "limit", id="huge"),
    ],
)
def test_bad_files(machine, text, problem):
    with pytest.raises(zxplug.Error, match=problem):
        machine.load(pok(text))


@given(st.integers(0, len(POK)), st.integers(0, 9), st.binary(max_size=4))
def test_a_damaged_file_loads_or_is_refused(start, cut, noise):
    cheats = zxplug.Machine.from_config("zx48").cheats
    try:
        cheats.open(pok(POK.encode()[:start] + noise + POK.encode()[start + cut :]))
    except zxplug.Error:
        assert cheats.trainers == ()
    else:
        assert all(trainer.name.isprintable() for trainer in cheats.trainers)


def test_a_published_file(machine):
    machine.load(corpus_file("DTWISH3.POK"), trainers="Infinite ammo")
    assert (len(machine.cheats.trainers), machine.memory[38678], machine.memory[39353]) == (4, 183, 183)


@pytest.fixture
def folder(machine, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    machine.save("game.z80")
    (tmp_path / "game.pok").write_text(POK)
    (tmp_path / "only.pok").write_text(ONLY)
    return tmp_path


def after_run(cli, *arguments):
    assert cli("run", "--headless", "--frames", 0, "--save", "out.z80", *arguments) == (0, "", "")
    machine = zxplug.Machine.from_config("zx48")
    machine.load("out.z80")
    return poked(machine)


def test_flags(cli, folder):
    assert after_run(cli, "game.z80", "--pok", "only.pok") == [99, 2]
    trainers = ("--trainer", "1", "--trainer", "number of lives=7")
    assert after_run(cli, "game.z80", *trainers, "--pok", "game.pok") == [7, 201]
    assert "  2  Number of lives (1 poke, asks for a value)" in cli("info", "game.pok")[1]


@needs_compiled
def test_a_trainer_waits_for_its_tape(cli, folder):
    (folder / "game.tap").write_bytes(zxplug_tape.encode_tap(zxplug_tape.file_blocks(3, "g", b"\5\6", 36864)))
    assert after_run(cli, "game.tap", "--pok", "only.pok") == [99, 6]


def test_an_archives_game_comes_before_its_cheats(cli, folder):
    with zipfile.ZipFile("game.zip", "w") as archive:
        archive.write("game.pok")
        archive.write("game.z80")
    assert after_run(cli, "game.zip") == [1, 2]


@pytest.mark.parametrize(
    ("arguments", "problem"),
    [
        (("game.z80", "--pok", "game.pok"), "--trainer"),
        (("--trainer", "1"), "--pok"),
        (("game.z80", "--pok", "none.pok"), "cannot read"),
        (("only.pok",), "GAME --pok FILE"),
    ],
)
def test_mistakes_on_the_command_line(cli, folder, arguments, problem):
    status, _, errors = cli("run", "--headless", "--frames", 0, *arguments)
    assert (status, errors.count("\n")) == (2, 1)
    assert problem in errors
