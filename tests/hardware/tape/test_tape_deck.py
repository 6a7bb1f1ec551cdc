"""The deck as a user meets it: auto-load, the buttons, multi-loads, SAVE, snapshots and the command line."""

import pickle
import struct

import numpy as np
import pytest

import support
import tape_kit as kit
import zxplug
from tape_kit import started
from zxplug_tape import Deck, encode_tap, encode_tzx, file_blocks
from zxplug_tape._formats.tap import parse_tap

LOAD_CODE, PAUSE_FOR_KEY = b'\xef""\xaf', b"\xf2\xc3\xa7"  # LOAD ""CODE and PAUSE NOT PI
FIRST, SECOND = bytes(range(100)), bytes(range(200, 100, -1))
GAME = (*kit.program(LOAD_CODE), *file_blocks(3, "code", FIRST, 40000))
LEVEL = file_blocks(3, "level", SECOND, 40000)
MULTILOAD = (*kit.program(LOAD_CODE, PAUSE_FOR_KEY, LOAD_CODE), *GAME[2:], *LEVEL)


def loaded(machine):
    return machine.memory[40000:40100]


def as_recording(kind):
    lengths, levels = zip(*kit.signal(parse_tap(encode_tap(GAME))), strict=True)
    samples = np.diff(np.cumsum([0, *lengths]) * 22050 // 3_500_000)
    if kind == "wav":
        return kit.wav(np.repeat(np.array(levels, "u1") * 90 + 60, samples).tobytes(), 22050, width=1)
    if kind == "csw":
        return kit.csw(b"".join(b"\0" + struct.pack("<I", count) for count in samples), 22050)
    return kit.pzx(
        (b"PULS", b"".join(struct.pack("<3H", 0x8001, 0x8000 | n >> 16, n & 0xFFFF) for n in lengths))
    )


@pytest.mark.parametrize("name", ["zx48", "zx128"])
@pytest.mark.parametrize("blocks", [GAME, GAME[2:]], ids=["program", "code alone"])
def test_a_tape_loads_by_itself(name, blocks):
    machine = started(encode_tap(blocks), name)
    assert machine.loading and machine.tape.flat_out
    kit.finish_loading(machine, frames=250)
    assert loaded(machine) == FIRST
    assert not machine.tape.flat_out


@pytest.mark.parametrize("kind", ["wav", "csw", "pzx"])
def test_recordings_load_through_real_edges(kind):
    machine = started(as_recording(kind))
    kit.finish_loading(machine)
    assert loaded(machine) == FIRST


def test_authentic_speed_has_stripes_and_sound():
    machine = started(encode_tap(GAME), fast=False)
    machine.run(frames=200)
    with machine.audio.stream(44100) as stream:
        machine.run(frames=25)
        samples = stream.read().astype(float)
    loudest = np.abs(np.fft.rfft(samples - samples.mean())).argmax() * 44100 / len(samples)
    assert loudest == pytest.approx(3_500_000 / (2 * 2168), abs=3)
    assert set(machine.screen.pixels[:, 0]) == {2, 5}  # red and cyan
    assert machine.tape.playing and not machine.tape.flat_out
    kit.finish_loading(machine)
    assert loaded(machine) == FIRST
    assert machine.frames > 50 * machine.tape.length_seconds


@pytest.mark.parametrize("fast", [True, False])
@pytest.mark.parametrize("gap", [0, 1000])
def test_the_tape_waits_between_the_parts_of_a_multiload(fast, gap):
    blocks = [kit.standard(block, gap if number == 3 else 1000) for number, block in enumerate(MULTILOAD)]
    machine = started(kit.tzx(*blocks), fast=fast)
    kit.finish_loading(machine)
    assert (loaded(machine), machine.tape.playing) == (FIRST, False)
    assert machine.tape.seconds == pytest.approx(sum(b.seconds for b in machine.tape.blocks[:4]), abs=0.11)
    machine.keyboard.tap("A")
    machine.run(until=lambda: loaded(machine) == SECOND, frames=600)


@pytest.mark.parametrize("fast", [True, False])
def test_a_load_by_name_passes_over_other_files(fast):
    loader = kit.program(b'\xef"level"\xaf')
    machine = started(encode_tap([*loader, *file_blocks(3, "other", FIRST * 9, 50000), *LEVEL]), fast=fast)
    kit.finish_loading(machine, frames=150 if fast else 2000)
    assert (loaded(machine), any(machine.memory[50000:50100])) == (SECOND, False)


def test_a_loader_that_reads_no_keys_lets_a_decoy_go_by():
    machine = support.with_code("06ff dbfe e640 10fa 18fe", "zx48")
    machine.tape.insert(kit.as_file(kit.tzx(kit.tone(900, 15000), kit.standard(GAME[1]))))
    machine.run(frames=150)
    assert machine.tape.playing
    machine.run(frames=60)
    assert not machine.tape.playing  # but a block for the ROM is kept


@pytest.mark.parametrize(("name", "stops_at"), [("zx48", 2), ("zx128", 4)])
def test_stop_blocks(name, stops_at):
    machine = support.booted(name)
    beep = kit.tone(1000, 100)
    machine.tape.insert(kit.as_file(kit.tzx(beep, kit.STOP_48K, beep, kit.STOP, beep)))
    machine.tape.play()
    machine.run(frames=20)
    assert (machine.tape.playing, machine.tape.block) == (False, stops_at)
    assert not machine.keyboard.ear_driven


def test_the_buttons():
    machine = support.booted()
    deck = machine.device(Deck)
    deck.play()
    assert (deck.name, deck.blocks, deck.playing, deck.progress) == ("", (), False, 0)
    with pytest.raises(zxplug.Error, match="no tape"):
        deck.seek(0)
    deck.insert(kit.as_file(encode_tap(GAME), "games/one.tap"))
    assert (deck.name, [block.data for block in deck.blocks]) == ("one.tap", list(GAME))
    deck.play()
    machine.run(frames=350)  # played by hand, it runs on with nobody listening
    deck.stop()
    machine.run(frames=50)
    assert (deck.block, deck.seconds) == (1, pytest.approx(350 * support.FRAME / 3.5e6, abs=1e-4))
    deck.seek(2)
    assert deck.progress == pytest.approx(
        (deck.blocks[0].seconds + deck.blocks[1].seconds) / deck.length_seconds
    )
    machine.keyboard.type('LOAD ""CODE\n')
    machine.run(frames=70)
    assert (loaded(machine), deck.block, deck.progress, deck.playing) == (FIRST, 4, 1, False)
    with pytest.raises(zxplug.Error, match="from 0 to 3"):
        deck.seek(4)
    deck.rewind()
    assert (deck.block, deck.seconds) == (0, 0)
    deck.eject()
    assert deck.blocks == ()


def test_seek_reaches_a_block_that_is_jumped_over():
    machine = support.booted()
    machine.tape.insert(kit.as_file(kit.tzx(kit.jump(3), *map(kit.standard, LEVEL + GAME[2:]))))
    machine.tape.seek(1)
    machine.keyboard.type('LOAD ""CODE\n')
    machine.run(frames=5)
    assert loaded(machine) == SECOND


def test_stop_holds_under_one_loader_but_not_the_next():
    machine = started(encode_tap(GAME[2:]), fast=False)
    machine.run(frames=150)
    machine.tape.stop()
    machine.run(frames=150)
    assert not machine.tape.playing
    machine.keyboard.tap("SPACE", frames=50)
    machine.keyboard.type('LOAD ""CODE\n')
    assert machine.tape.playing


def test_the_automatic_parts_can_be_switched_off():
    machine = started(
        kit.tzx(*map(kit.standard, GAME[:2]), kit.STOP, *map(kit.standard, GAME[2:])), autoplay=False
    )
    machine.run(frames=200)
    assert (machine.tape.playing, machine.tape.block) == (False, 3)
    machine.tape.play()
    machine.run(frames=10)
    assert loaded(machine) == FIRST

    machine = support.booted(settings={"tape.autoload": False})
    machine.load(kit.as_file(encode_tap(GAME)))
    assert (machine.frames, machine.loading, len(machine.tape.blocks)) == (100, False, 4)


def test_side_b_goes_in_under_a_waiting_loader():
    machine = started(encode_tap(GAME[:2]))
    machine.run(frames=150)
    machine.load(kit.as_file(encode_tap(LEVEL)))
    machine.run(frames=10)
    assert (loaded(machine), machine.frames) == (SECOND, 160)


def test_a_slower_motor_stretches_every_kind_of_block():
    data = kit.tzx(kit.standard(GAME[0]), kit.csw_block(b"\xff" * 99), kit.direct(bytes(999), sample=80))
    usual, slow = (started(data, motor_speed=speed, autoload=False).tape.blocks for speed in (100, 80))
    assert [block.seconds for block in slow] == pytest.approx([b.seconds * 1.25 for b in usual], rel=1e-3)
    with pytest.raises(zxplug.Error, match="from 50 to 200"):
        started(data, motor_speed=0)


@pytest.mark.parametrize("fast", [True, False])
def test_cuts_looks_and_snapshots_do_not_change_a_load(fast):
    data = kit.tzx(*map(kit.standard, MULTILOAD[:2]), kit.STOP, *map(kit.standard, MULTILOAD[2:]))
    frames = 300 if fast else 1150
    whole, cut = started(data, fast=fast), started(data, fast=fast)
    whole.run(frames=frames)
    other = zxplug.Machine.from_config("zx48", settings={"tape.fast": fast})
    while cut.frames < frames - 30:
        cut.run(tstates=20_011 if fast and cut.tape.playing and cut.tape.block < 5 else 1_777_777)
        assert 0 <= cut.tape.progress <= 1
        other.restore(pickle.loads(pickle.dumps(cut.snapshot())))
        cut.run(tstates=5000)
        cut, other = other, cut
    cut.run(frames=frames - cut.frames)
    assert cut.snapshot() == whole.snapshot()
    assert loaded(cut) == FIRST


def test_restore_takes_the_tape_out_again_and_reset_leaves_it_in():
    machine = support.booted()
    empty = machine.snapshot()
    machine.load(kit.as_file(encode_tap(MULTILOAD)))
    kit.finish_loading(machine)
    machine.reset()
    assert (machine.tape.block, machine.tape.playing) == (3, False)
    machine.restore(empty)
    assert (machine.tape.name, machine.snapshot()) == ("", empty)


@pytest.mark.parametrize("extension", ["tap", "TZX"])
def test_save_is_captured(extension, tmp_path):
    live, path = tmp_path / f"live.{extension}", tmp_path / f"saved.{extension}"
    encode = encode_tap if extension == "tap" else encode_tzx
    live.write_bytes(encode(LEVEL))
    machine = support.booted(settings={"tape.record": live})
    with pytest.raises(zxplug.Error, match="nothing has been saved"):
        machine.save(path)
    machine.memory[40000:] = FIRST
    machine.keyboard.type('SAVE "code"CODE 40000,100\n')
    machine.keyboard.tap("A", frames=40)
    machine.save(path)
    header, body = machine.tape.recorded
    assert (header[:16], body) == (GAME[2][:16], GAME[3])  # the ROM leaves the last parameter as it finds it
    assert path.read_bytes() == encode([header, body])
    assert live.read_bytes() == encode([*LEVEL, header, body])
    machine.tape.clear_recorded()
    assert machine.tape.recorded == ()


def test_a_bad_tape_leaves_the_machine_as_it_was():
    machine = started(encode_tap(GAME), fast=False)
    machine.run(frames=120)
    before = machine.snapshot()
    with pytest.raises(zxplug.Error, match=r"^bad\.tzx: block 1 leads to block 9"):
        machine.load(kit.as_file(kit.tzx(kit.tone(9), kit.jump(8)), "bad.tzx"))
    with pytest.raises(zxplug.Error, match="not a tape"):
        machine.tape.insert(kit.as_file(bytes(6912), "picture.scr"))
    assert machine.snapshot() == before


def test_the_command_line_goes_by_content_and_warns_of_a_short_block(cli, tmp_path):
    path = tmp_path / "mislabelled.tzx"
    path.write_bytes(encode_tap([*kit.program(b'\xf5"hello"'), *LEVEL])[:-9])
    status, out, err = cli("run", path, "--headless", "--frames", 10, "--text")
    assert (status, "hello" in out) == (0, True)
    assert err.count("\n") == 1 and "mislabelled.tzx: block 3 is cut short" in err


@pytest.mark.parametrize("extension", ["tap", "tzx", "pzx", "csw", "wav"])
def test_the_command_line_refuses_text_in_one_line(cli, tmp_path, extension):
    path = tmp_path / f"game.{extension}"
    path.write_bytes(b"404: Not Found\n")
    status, out, err = cli("run", path, "--headless", "--frames", 1)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert f"game.{extension}: " in err and extension.upper() in err


def test_info_lists_the_blocks_and_a_128k_tape_gets_its_machine(cli, tmp_path):
    path = tmp_path / "game.tzx"
    about, hardware = b"\x32\x08\x00\x01\x00\x05A\x1b[2J", b"\x33\x01\x00\x03\x01"
    path.write_bytes(kit.tzx(about, hardware, *map(kit.standard, GAME[:2])))
    assert cli("info", path)[1].splitlines()[1:] == [
        "TZX 1.20 tape, 4 blocks, playing time 0:09",
        "Title: A\\x1b[2J",
        "Machine: 128K",
        "   0   0:00  Archive information",
        "   1   0:00  Hardware information",
        '   2   0:00  Program: "loader" LINE 10',
        "   3   0:06  Data: 9 bytes, flag 255",
    ]
    assert support.booted().formats.machine_for(zxplug.MediaFile.read(path)) == "zx128"
