"""When loading is over, winding back for a file, ending the last pulse, and a tape's menu."""

import struct
import warnings

import numpy as np
import pytest

import support
import tape_kit as kit
import zxplug
from tape_kit import listing, started
from zxplug_tape import encode_tap, file_blocks
from zxplug_tape._formats.pzx import parse_pzx
from zxplug_tape._formats.tap import parse_tap
from zxplug_tape._formats.tzx import parse_tzx
from zxplug_tape._model.route import plan
from zxplug_tape._playing.player import Player

ANSWER = file_blocks(3, "answer", b"*", 40000)
RUN_CODE = '10 CLEAR 32767: LOAD ""CODE: RANDOMIZE USR 32768: LOAD ""CODE'
MS = 3500


def with_code(code, *rest):
    blocks = [*listing(RUN_CODE), *file_blocks(3, "code", bytes.fromhex(code), 32768)]
    return kit.tzx(*map(kit.standard, blocks), *(rest or map(kit.standard, ANSWER)))


def frames_to_load(machine):
    machine.run(until=lambda: not machine.loading, frames=4000)
    return machine.frames


@pytest.mark.parametrize(
    ("model", "delay"),
    [
        ("zx48", "PAUSE 400"),
        ("zx48", "FOR i=1 TO 8: BEEP 1,i: NEXT i"),
        ("zx48", "FOR i=1 TO 1800: NEXT i"),
        ("zx128", 'PLAY "T60 9cd"'),
    ],
)
def test_loading_outlasts_a_pause_a_tune_or_work_in_basic(model, delay):
    machine = started(encode_tap([*listing(f'10 {delay}: LOAD ""CODE', model), *ANSWER]), model)
    assert frames_to_load(machine) > 400
    assert machine.memory[40000] == ord("*")


@pytest.mark.parametrize(
    "code",
    ["019001 76 0b 78 b1 20fa c9", "f3 0e1e 210000 7d d3fe 2b 7c b5 20f8 0d 20f2 fb c9"],
    ids=["halting", "sounding"],
)
def test_loading_outlasts_a_delay_in_machine_code(code):
    machine = started(with_code(code))
    assert frames_to_load(machine) > 400
    assert machine.memory[40000] == ord("*")


@pytest.mark.parametrize(
    ("model", "text"),
    [
        ("zx48", '10 PAUSE 0: LOAD ""CODE'),
        ("zx48", '10 INPUT a: LOAD ""CODE'),
        ("zx48", '10 STOP: LOAD ""CODE'),
        ("zx48", '10 BEEP .1,0: IF INKEY$="" THEN GO TO 10\n20 LOAD ""CODE'),
        ("zx48", '10 PRINT AT 0,0;"LOAD": GO TO 10'),
        ("zx128", '10 STOP: LOAD ""CODE'),
        ("zx128", '10 IF INKEY$="" THEN GO TO 10\n20 LOAD ""CODE'),
    ],
)
def test_loading_is_over_once_basic_wants_a_key_or_can_load_no_more(model, text):
    assert frames_to_load(started(encode_tap([*listing(text), *ANSWER]), model)) < 400


@pytest.mark.parametrize(
    "code", ["f3 af dbfe 2f e61f 28f8 c9", "76 3a085c fe61 20f8 c9"], ids=["port", "LAST-K"]
)
def test_loading_is_over_once_machine_code_wants_a_key(code):
    assert frames_to_load(started(with_code(code))) < 400


@pytest.mark.parametrize("size", [300, 9000])
def test_a_level_that_nothing_listens_to_is_not_hurried_and_not_lost(size):
    level = kit.turbo(bytes(size), pilot=1500, zero=500, one=1000, pulses=2000)
    machine = started(with_code("f3 18fe", level))
    machine.run(until=32768, frames=300)
    machine.run(frames=90)
    for _ in range(45):
        machine.run(frames=10)
        assert not machine.tape.flat_out
    before = sum(block.seconds for block in machine.tape.blocks[:4])
    assert not machine.tape.playing and machine.tape.seconds <= before
    assert frames_to_load(machine) < 3000


def test_a_loader_that_waits_for_what_is_not_there_ends_loading():
    tape = encode_tap([*ANSWER, *listing('10 LOAD "absent"CODE')])
    assert frames_to_load(started(tape)) < 200


@pytest.mark.parametrize("model", ["zx48", "zx128"])
@pytest.mark.parametrize("name", ["", "answer"])
def test_the_deck_winds_back_for_a_file_that_went_by(model, name):
    machine = started(encode_tap([*ANSWER, *listing(f'10 PAUSE 99: LOAD "{name}"CODE')]), model)
    frames_to_load(machine)
    machine.run(frames=2)
    assert machine.memory[40000] == ord("*")


def test_a_recording_is_wound_back_too():
    tape = parse_tap(encode_tap([*ANSWER, *listing('10 LOAD ""CODE')]))
    runs = b"".join(b"\0" + struct.pack("<I", length // 10) for length in kit.lengths(tape))
    machine = started(kit.csw(runs, rate=350_000))
    kit.finish_loading(machine)
    assert machine.memory[40000] == ord("*")


def test_a_program_that_asks_for_the_next_side_is_not_given_this_one_again():
    machine = started(encode_tap([*listing('10 LOAD ""CODE: POKE 40000,0: LOAD ""CODE'), *ANSWER]))
    machine.run(frames=300)
    assert (machine.memory[40000], machine.tape.playing) == (0, False)


def test_a_typed_load_starts_the_tape_afresh_but_not_with_autoplay_off():
    for autoplay in True, False:
        machine = started(encode_tap(ANSWER), autoplay=autoplay)
        machine.run(frames=200)
        machine.memory[40000] = 0
        kit.command(machine, 'LOAD ""CODE')
        assert bool(machine.memory[40000]) == autoplay


def test_a_program_that_loads_itself_does_not_load_for_ever():
    assert frames_to_load(started(encode_tap([*listing('10 LOAD "loader"'), *ANSWER]))) < 200


def test_a_header_with_spare_bytes_names_its_file():
    machine = started(encode_tap([ANSWER[0] + b"\1\2", ANSWER[1]]))
    kit.finish_loading(machine)
    assert machine.memory[40000] == ord("*")
    assert machine.tape.blocks[0].description == 'Bytes: "answer" CODE 40000,1 (2 spare bytes)'


def edge_follows_the_sound(tape, end):
    player = Player(tape.blocks, plan(tape.blocks), 0)
    return player.level_at(end - 1) != player.level_at(end) == player.level_at(end + MS - 1)


@pytest.mark.parametrize("last", [b"\xf0", b"\x0f"])
def test_an_edge_ends_a_recording_wherever_silence_follows(last):
    for blocks in (
        [kit.direct(last, pause=9)],
        [kit.direct(last), kit.text(b"x"), kit.pause(9)],
        [kit.direct(last)],
    ):
        assert edge_follows_the_sound(parse_tzx(kit.tzx(*blocks)), 8 * 79)
    for pause in 0, 9:
        runs = b"\5" * (1 + last[0] % 2)
        assert edge_follows_the_sound(parse_tzx(kit.tzx(kit.csw_block(runs, pause=pause))), 500 * len(runs))


@pytest.mark.parametrize("high", [0, 1])
@pytest.mark.parametrize("pause", [None, 0, 1])
def test_an_edge_ends_pzx_data_that_has_no_tail(high, pause):
    data = b"DATA", struct.pack("<IHBB4H", high << 31 | 1, 0, 2, 2, 855, 855, 1710, 1710) + b"\0"
    after = [] if pause is None else [(b"PAUS", struct.pack("<I", pause << 31 | 9 * MS))]
    assert edge_follows_the_sound(parse_pzx(kit.pzx(data, *after)), 1710)


@pytest.mark.parametrize(("swing", "rest"), [(3, 0), (3, 255), (4, 118), (60, 10)])
def test_a_recording_whose_gaps_rest_far_from_its_centre(swing, rest):
    parts = [np.full(4000, rest)]
    for block in ANSWER:
        lengths, levels = zip(*kit.signal(parse_tzx(kit.tzx(kit.standard(block, pause=1)))), strict=True)
        samples = np.diff(np.cumsum([0, *lengths]) * 22050 // 3_500_000)
        parts += [np.repeat(128 - swing + 2 * swing * np.array(levels), samples), np.full(4000, rest)]
    machine = started(kit.wav(np.concatenate(parts).astype("u1").tobytes(), 22050, width=1))
    kit.finish_loading(machine)
    assert machine.memory[40000] == ord("*") and "0 OK" in machine.screen.text()


def test_a_tape_for_another_rom_says_so():
    with pytest.warns(zxplug.FileWarning, match="nothing at the speed of the Spectrum's ROM"):
        started(kit.tzx(kit.tone(876, 401), kit.direct(b"\x33" * 99)))


def test_a_rom_that_branches_to_a_loader_of_its_own_gets_no_such_warning(tmp_path):
    rom = bytearray(zxplug.Machine.from_config("zx48").memory[:0x4000])
    rom[0x0562:0x0565] = bytes.fromhex("cd003c")
    (path := tmp_path / "fast.rom").write_bytes(rom)
    machine = zxplug.Machine.from_config("zx48", settings={"memory.rom": path})
    with warnings.catch_warnings(action="error"):
        machine.load(kit.as_file(kit.tzx(kit.tone(876, 401), kit.direct(b"\x33" * 99))))


def two_parts(*before):
    parts = [kit.standard(block) for value in b"ab" for block in file_blocks(3, "c", bytes([value]), 40000)]
    return kit.tzx(*before, kit.select((1, b"One"), (3, b"Two\x1b")), *parts)


@pytest.mark.parametrize(("choice", "loaded"), [(0, b"a"), (1, b"b"), (None, b"a")])
@pytest.mark.parametrize("before", [(), (kit.pause(500),)], ids=["first", "later"])
def test_a_menu_waits_for_a_frontend_that_asks(before, choice, loaded):
    machine = started(two_parts(*before))
    assert (machine.tape.block, machine.tape.choices) == (not before, ())
    machine.tape.asks = True
    machine.run(frames=200)
    assert (machine.tape.choices, machine.memory[40000], machine.tape.flat_out) == (
        ("One", "Two\\x1b"),
        0,
        False,
    )
    machine.restore(machine.snapshot())
    with pytest.raises(zxplug.Error, match="from 0 to 1"):
        machine.tape.choose(2)
    machine.tape.choose(choice)
    machine.run(frames=10)
    assert (machine.tape.choices, machine.memory[40000:40001]) == ((), loaded)
    with pytest.raises(zxplug.Error, match="not waiting"):
        machine.tape.choose(0)


def test_with_nobody_to_ask_a_menu_is_passed_or_answered_by_the_setting(cli, tmp_path):
    for choice, loaded in (None, b"a"), (2, b"b"):
        machine = started(two_parts(), choice=choice)
        machine.run(frames=150)
        assert machine.memory[40000:40001] == loaded
    with pytest.raises(zxplug.Error, match="its menu has 2"):
        started(two_parts(), choice=3)
    (tmp_path / "t.tzx").write_bytes(two_parts())
    assert (
        "tape.choice=N takes one of: 1 One; 2 Two\\x1b"
        in cli("run", tmp_path / "t.tzx", "--headless", "--frames", 0)[2]
    )


def test_the_hooks_stand_aside_when_another_rom_is_copied_in():
    machine = support.booted()
    machine.bus.banks["rom"].data[0x04D0:0x04D2] = b"\x18\xfe"
    machine.cpu.pc, machine.cpu.iff1 = 0x04D0, False
    machine.run(frames=1)
    assert (machine.cpu.pc, machine.tape.recorded) == (0x04D0, ())
