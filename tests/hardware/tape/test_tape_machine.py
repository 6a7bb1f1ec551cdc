"""A tape gets the machine that it needs, if it says which."""

import warnings

import pytest

import tape_kit as kit
import zxplug
from tape_kit import listing
from zxplug_tape import encode_tap, file_blocks

RUNS, USES, IGNORES, FAILS = range(4)
ZX16, ZX48, ISSUE_1, ZX128, PLUS_2, PLUS_3, PENTAGON, ZX81 = ((0, n) for n in (0, 1, 2, 3, 4, 5, 8, 13))
AY, KEMPSTON, FULLER_STICK, LIGHT_GUN = (3, 0), (4, 0), (4, 4), (6, 1)


def wanted(data, name="game.tzx"):
    formats, file = zxplug.discovery.formats(), kit.as_file(data, name)
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        formats.identify(file).describe(file)
    return formats.machine_for(file), dict(formats.settings_for(file)), " ".join(str(w.message) for w in said)


def stating(*entries, program="10 STOP"):
    return kit.tzx(
        kit.hardware(*((*device, how) for device, how in entries)), *map(kit.standard, listing(program))
    )


@pytest.mark.parametrize(
    ("entries", "machine", "settings", "warning"),
    [
        ([(ZX48, RUNS)], None, {}, ""),
        ([(ZX16, RUNS), (ZX48, RUNS), (ZX128, IGNORES)], None, {}, ""),
        ([(ZX48, RUNS), (ZX128, RUNS)], None, {}, ""),
        ([(ZX48, RUNS), (ZX128, USES)], "zx128", {}, ""),
        ([(PLUS_2, RUNS)], "zx128", {}, ""),
        ([(ZX48, FAILS)], "zx128", {}, ""),
        ([(ZX48, FAILS), (ZX16, RUNS)], "zx16", {}, ""),
        ([(ZX128, FAILS)], "zx48", {}, ""),
        ([(ZX128, FAILS), (PENTAGON, RUNS)], "pentagon", {}, ""),
        ([(ISSUE_1, USES)], "zx48", {"keyboard.issue": 2}, ""),
        ([(PLUS_3, USES)], "zx128", {}, "+2A or +3"),
        ([(ZX81, RUNS)], None, {}, "ZX81, not the Spectrum"),
        ([(AY, USES)], "zx128", {"ay.enabled": True}, ""),
        ([(AY, USES), (ZX128, FAILS)], "zx48", {"ay.enabled": True}, ""),
        ([(KEMPSTON, USES), (FULLER_STICK, USES)], None, {"kempston.enabled": True}, ""),
        ([(KEMPSTON, FAILS), (LIGHT_GUN, USES)], None, {}, "not emulated: a light gun"),
    ],
)
def test_the_hardware_block(entries, machine, settings, warning):
    *choice, said = wanted(stating(*entries))
    assert choice == [machine, settings]
    assert warning in said and bool(said) == bool(warning)


@pytest.mark.parametrize(
    "text",
    [
        '10 PLAY "c"',
        "10 IF a THEN PLAY a$",
        "10 CLS: SPECTRUM",
        '10 SAVE !"x" CODE 0,9',
        "10 POKE 23388,17: OUT 32765,17",
        '10 POKE VAL "23388",17',
    ],
)
def test_basic_that_needs_the_128k(text):
    assert wanted(encode_tap([*listing("10 STOP"), *listing(text, "zx128")]))[0] == "zx128"


@pytest.mark.parametrize(
    "line",
    [
        b'\xf5"a:\xa4""\xa3"',
        b'\xea:\xa4"c"',
        b"\xf51\x0e\0\0:\xa3:",
        b"\x21\0\x40:\xa3",
        b'\xf5"128K"',
        b"\xf4233880,1",
    ],
    ids=["graphics in a string", "a REM", "a hidden number", "machine code", "words", "another address"],
)
def test_basic_that_only_looks_like_it(line):
    assert wanted(encode_tap(kit.program(line)))[0] is None


@pytest.mark.parametrize(
    ("name", "machine"),
    [
        ("Game (1987)(Firm)(128K).tap", "zx128"),
        ("game128.tap", "zx128"),
        ("GAME_128k_v2.tap", "zx128"),
        ("Game (48K-128K).tap", None),
        ("128/game.tap", None),
        ("intro 128 bytes.tap", None),
        ("intro_128b.tap", None),
        ("1280.tap", None),
        ("Demo (1997)(Group)[Pentagon 128].tap", "pentagon"),
        ("demo (Pentagon).tap", "pentagon"),
        ("Pentagon (1985)(Firm).tap", None),
        ("3f128ac.tap", None),
    ],
)
def test_the_name_of_the_file(name, machine):
    assert wanted(encode_tap(listing("10 STOP")), name)[0] == machine


@pytest.mark.parametrize(
    ("name", "machine"), [("d usr0.tap", "zx128"), ("d (Pentagon) usr0.tap", "pentagon")]
)
def test_usr_0_in_a_name_holds_though_the_basic_pages(name, machine):
    assert wanted(encode_tap(listing("10 POKE 23388,17")), name)[:2] == (machine, {"tape.usr0": True})


def test_the_name_of_the_program_counts_and_the_hardware_block_overrules_a_name():
    assert wanted(encode_tap(listing("10 STOP", name="GAME 128K")))[0] == "zx128"
    assert wanted(stating((ZX128, FAILS)), "game128.tzx")[0] == "zx48"


def test_the_command_says_why_and_warns_if_overruled(cli, tmp_path):
    (path := tmp_path / "tune.tap").write_bytes(encode_tap(listing('10 PLAY "1c": PRINT "done"', "zx128")))
    run = "run", path, "--headless", "--frames", 30, "--text"
    _, out, err = cli(*run)
    assert "done" in out and err == "zxplug: tune.tap: using zx128, as its BASIC uses PLAY\n"
    assert cli(*run, "--machine", "zx128")[2] == ""
    assert "needs the machine zx128" in cli(*run, "--machine", "zx48")[2]


def test_usr_0_mode_has_48_basic_and_working_paging():
    pages = "10 CLEAR 3e4: POKE 49152,1: OUT 32765,17: POKE 49152,2: OUT 32765,16: POKE 32768,PEEK 49152"
    machine = kit.started(encode_tap(listing(pages)), "zx128", usr0=True)
    kit.finish_loading(machine)
    machine.run(frames=10)
    assert (machine.memory[32768], machine.bus.banks["ram1"].data[0], machine.paging.latch) == (1, 2, 0x10)
    assert wanted(encode_tap(file_blocks(3, "c", b"x")), "demo (USR 0).tap")[:2] == (
        "zx128",
        {"tape.usr0": True},
    )
    with pytest.raises(zxplug.Error, match=r"usr0.*zx128"):
        zxplug.Machine.from_config("zx48", settings={"tape.usr0": True})
