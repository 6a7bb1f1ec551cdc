"""From one tape format to another: the bytes and the edges are kept, or their loss is reported."""

import struct
import warnings

import pytest

import tape_kit as kit
import zxplug
from zxplug_tape import TAPE_EXTENSIONS, TapeFile, convert_tape, encode_tap, file_blocks, tape_files
from zxplug_tape._formats import parse

FILE = TapeFile(3, b"code      ", bytes(range(0, 256, 3)), 32768, 32768)
BLOCKS = [*file_blocks(3, "code", FILE.data, 32768), b"\x07\x01\x06"]
ODD_BLOCKS = [
    kit.standard(BLOCKS[0]),
    kit.turbo(b"\x5a\xc0", 1900, (700, 525), 520, 1040, 99, used=3, pause=0),
    kit.tone(1234, 41),
    kit.pulses(100, 200, 40000),
    kit.pure(b"\x81\x80", 600, 1200, used=1, pause=20),
    kit.direct(b"\xf0\x35\xc0", used=3, pause=5),
    kit.sized(0x2B, b"\1"),
    kit.generalized([(0, 2000)], [(0, 9)], [(0, 300), (0, 500, 600)], 8, b"\x1b", pause=9),
    kit.generalized(symbols=[(0, 400), (1, 500), (2, 600), (3, 700)], count=4, data=b"\x1b", pause=60000),
    kit.loop(3),
    kit.pulses(700, 800, 900),
    kit.LOOP_END,
]


def converted(data, *extensions):
    """The last file, and what was said on the way to it."""
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        for extension in extensions:
            data = convert_tape(kit.as_file(data), extension)
    return data, [str(warning.message).removeprefix("test.tzx: ") for warning in said]


@pytest.mark.parametrize("second", TAPE_EXTENSIONS)
@pytest.mark.parametrize("first", TAPE_EXTENSIONS)
def test_standard_blocks_come_through_any_two_formats(first, second):
    assert converted(encode_tap(BLOCKS[1:]), first, second, ".tap") == (encode_tap(BLOCKS[1:]), [])


@pytest.mark.parametrize("extension", TAPE_EXTENSIONS)
def test_every_format_gives_its_files_and_loads(extension):
    data, _ = converted(encode_tap(BLOCKS[:2]), extension)
    assert tape_files(kit.as_file(data)) == (FILE,)
    machine = kit.started(data)
    kit.finish_loading(machine)
    assert machine.memory[32768 : 32768 + len(FILE.data)] == FILE.data


def test_every_edge_comes_through_pzx_and_back():
    original = kit.tzx(*ODD_BLOCKS)
    pzx, said = converted(original, ".pzx")
    signal = kit.signal(parse("TZX", original))
    assert (kit.signal(parse("PZX", pzx)), said) == (signal, [])
    assert kit.signal(parse("TZX", converted(pzx, ".tzx")[0])) == signal


@pytest.mark.parametrize("extension", [".csw", ".wav"])
def test_a_recording_has_every_edge_to_within_a_sample(extension):
    original = kit.tzx(*ODD_BLOCKS[1:5])
    data, _ = converted(original, extension)
    expected = kit.lengths(parse("TZX", original))[:-2]
    assert kit.lengths(parse(extension[1:], data))[: len(expected)] == pytest.approx(expected, abs=20)


def test_a_recording_with_a_custom_part_stays_a_recording():
    custom = kit.turbo(bytes(99), pilot=900, zero=400, one=800)
    data, said = converted(kit.tzx(*map(kit.standard, BLOCKS[:2]), custom), ".csw", ".tzx")
    assert [block.description[:6] for block in parse("TZX", data).blocks] == ["Direct"]
    assert (tape_files(kit.as_file(data)), said) == ((FILE,), [])
    assert "left out of block 0" in converted(data, ".tap")[1][0]


@pytest.mark.parametrize("recording", [".csw", ".wav"])
@pytest.mark.parametrize(("zero", "one"), [(626, 1068), (500, 1000), (700, 1400), (855, 1200)])
def test_fast_bits_after_an_ordinary_leader_keep_their_bytes_and_timing(recording, zero, one):
    sound, _ = converted(
        kit.tzx(kit.standard(BLOCKS[0]), kit.turbo(BLOCKS[1], zero=zero, one=one)), recording
    )
    data, said = converted(sound, ".tzx")
    assert ([block.description[:6] for block in parse("TZX", data).blocks], said) == (["Direct"], [])
    data, said = converted(sound, ".tap")
    assert data == encode_tap(BLOCKS[:2])
    assert said == ["TAP has only the ROM's timings, so a turbo loader may fail on block 0"]


def test_data_spelt_out_as_pulses_does_not_become_a_block_for_each_run():
    original = kit.pzx((b"PULS", struct.pack("<4H", 0x8009, 500, 0x8002, 1000) * 26_000))
    tape = parse("TZX", converted(original, ".tzx")[0])
    assert len(tape.blocks) < 2000 and kit.signal(tape) == kit.signal(parse("PZX", original))


def test_text_and_stops_come_through_pzx():
    about = b"\x32\x0a\x00\x02\x00\x02Hi\x03\x03199"
    original = kit.tzx(about, kit.text(b"Side \xa31"), kit.standard(BLOCKS[2]), kit.STOP, kit.STOP_48K)
    assert converted(original, ".pzx", ".tzx") == (original, [])


def test_what_tap_cannot_hold_is_named():
    turbo = kit.turbo(BLOCKS[1], zero=500, one=1000)
    blocks = (
        kit.hardware((0, 1, 0)),
        kit.text(b"x"),
        kit.standard(BLOCKS[0]),
        turbo,
        kit.STOP,
        kit.tone(900, 99),
    )
    data, said = converted(kit.tzx(*blocks, kit.sized(0x4B, b"?")), ".tap")
    assert data == encode_tap(BLOCKS[:2])
    assert said == [
        "TAP has only the ROM's timings, so a turbo loader may fail on block 3",
        "TAP cannot hold tones, recorded sound or very long blocks: left out of block 5",
        "TAP cannot hold the text in block 1; the stop in block 4; the hardware information;"
        " the custom or unknown content of block 6",
    ]


def test_loops_are_laid_out_and_blocks_that_a_jump_passes_are_kept():
    one, two = kit.standard(b"\1\1"), kit.standard(b"\2\2")
    data, said = converted(kit.tzx(kit.jump(2), one, kit.loop(2), two, kit.LOOP_END), ".tap")
    assert data == encode_tap([b"\2\2", b"\2\2", b"\1\1"])
    assert "block 1, which a jump passed" in said[0]


@pytest.mark.parametrize("extension", [".tap", ".tzx", ".pzx"])
def test_a_copy_is_exact_and_mends_a_damaged_end(extension):
    whole, _ = converted(encode_tap(BLOCKS[:2]), extension)
    assert converted(whole + b"\x1a" * 9, extension)[0] == whole
    mended, said = converted(whole[:-40], extension)
    tape = parse(extension[1:], mended)
    assert "cut short; keeping" in said[0] and tape.warnings == ()
    assert BLOCKS[1].startswith([block.data for block in tape.blocks if block.data][1])


@pytest.mark.parametrize(
    ("data", "extension", "reason"),
    [
        (kit.tzx(kit.tone(900, 99)), ".tap", "no blocks of bytes"),
        pytest.param(
            kit.pzx((b"PULS", struct.pack("<4H", 500, 0x8001, 0x8002, 0) * 26_000)),
            ".tzx",
            "50,000 blocks",
            id="gaps",
        ),
        (encode_tap(BLOCKS), ".sna", "no tape format"),
        (kit.tzx(kit.loop(9000), kit.tone(9, 60000), kit.LOOP_END), ".csw", "limit"),
        (kit.tzx(kit.loop(600), kit.pure(bytes(60000), 9, 9), kit.LOOP_END), ".tap", "limit"),
        (kit.pzx((b"PULS", struct.pack("<3H", 0x8064, 0xFFFF, 0))), ".wav", "limit"),
    ],
)
def test_what_cannot_be_done_is_refused(data, extension, reason):
    with pytest.raises(zxplug.Error, match=f"^test.tzx: .*{reason}"):
        converted(data, extension)


def test_fuse_reads_what_we_convert(tmp_path):
    for extensions in [".pzx", ".tzx"], [".wav", ".tzx"]:
        (path := tmp_path / f"ours{extensions[-1]}").write_bytes(
            converted(encode_tap(BLOCKS), *extensions)[0]
        )
        kit.tool("tapeconv", path, tmp_path / "theirs.tap")
        assert (tmp_path / "theirs.tap").read_bytes() == encode_tap(BLOCKS)


def test_fuse_hears_our_pzx_as_the_original(tmp_path):
    def lengths_by_fuse(name, data):
        (tmp_path / name).write_bytes(data)
        kit.tool("tape2pulses", tmp_path / name, tmp_path / "pulses.txt")
        pulses = [int(line.split()[0]) for line in (tmp_path / "pulses.txt").read_text().splitlines()]
        return [length for length in pulses if 0 < length < 3500]

    original = kit.tzx(*ODD_BLOCKS[:5])
    assert lengths_by_fuse("a.pzx", converted(original, ".pzx")[0]) == lengths_by_fuse("a.tzx", original)


def test_saving_part_of_a_loaded_tape_points_to_convert(tmp_path):
    loader = kit.listing('10 LOAD ""CODE')
    machine = kit.started(encode_tap([*loader, *BLOCKS[:2]]))
    kit.finish_loading(machine)
    with pytest.warns(zxplug.FileWarning, match="only the BASIC program.*zxplug convert"):
        machine.save(tmp_path / "part.tap")
    machine = kit.started(encode_tap(loader))
    kit.finish_loading(machine)
    with warnings.catch_warnings(action="error"):
        machine.save(tmp_path / "all.tap")
