"""What each format's blocks sound like, worked out from its specification."""

import struct

import pytest

import tape_kit as kit
from tape_kit import lengths, signal, tzx
from zxplug_tape import encode_tap, file_blocks
from zxplug_tape._formats.csw import parse_csw
from zxplug_tape._formats.pzx import parse_pzx
from zxplug_tape._formats.tap import parse_tap
from zxplug_tape._formats.tzx import parse_tzx
from zxplug_tape._model.route import plan

MS = 3500


def play(*blocks):
    return signal(parse_tzx(tzx(*blocks)))


def order(*blocks):
    return plan(parse_tzx(tzx(*blocks)).blocks).blocks


@pytest.mark.parametrize(("flag", "pilot"), [(0x00, 8063), (0x7F, 8063), (0x80, 3223)])
def test_the_flag_chooses_the_length_of_the_leader(flag, pilot):
    data = [855 * (1 + int(bit)) for bit in f"{flag:08b}" for _ in range(2)]
    expected = [2168] * pilot + [667, 735, *data, MS, 999 * MS]
    assert lengths(parse_tap(encode_tap([bytes([flag])]))) == expected
    assert lengths(parse_tzx(tzx(kit.standard(bytes([flag]))))) == expected


def test_turbo_data_plays_only_the_used_bits_of_its_last_byte():
    block = kit.turbo(b"\xbf", pilot=900, sync=(10, 20), zero=30, one=40, pulses=2, used=2, pause=0)
    assert play(block) == [(900, 0), (900, 1), (10, 0), (20, 1), (40, 0), (40, 1), (30, 0), (30, 1)]


def test_tones_pulses_and_pure_data_follow_on_with_an_edge_between():
    blocks = kit.tone(100, 3), kit.pulses(11, 12), kit.pure(b"\x00", zero=50, used=1)
    assert play(*blocks) == [(100, 0), (100, 1), (100, 0), (11, 1), (12, 0), (50, 1), (50, 0)]


def test_a_pause_finishes_the_last_edge_and_leaves_the_level_low():
    assert play(kit.tone(100), kit.pause(3), kit.tone(70, 2)) == [
        (100, 0),
        (MS, 1),
        (2 * MS + 70, 0),
        (70, 1),
    ]
    assert play(kit.tone(100, 2), kit.pause(3), kit.tone(70)) == [(100, 0), (100, 1), (3 * MS + 70, 0)]


def test_recordings_leave_the_level_as_it_was_last_played():
    assert play(kit.direct(b"\xcf", used=5), kit.tone(10, 2)) == [(158, 1), (158, 0), (89, 1), (10, 0)]
    for deflate in (False, True):
        block = kit.csw_block(b"\x02\x00\x00\x01\x00\x00", deflate=deflate)
        assert play(block, kit.tone(10, 2)) == [(200, 0), (25610, 1), (10, 0)]


def test_the_level_can_be_set():
    high, low = kit.sized(0x2B, b"\1"), kit.sized(0x2B, b"\0")
    assert play(high, kit.tone(10), high, kit.tone(20), low, kit.tone(40)) == [(30, 1), (40, 0)]


def test_generalized_data_of_the_specifications_example_is_a_standard_header():
    header, _ = file_blocks(3, "JPSP", bytes(6912), 0x4000)
    pilot, runs = [(0, 2168), (0, 667, 735)], [(0, 8063), (1, 1)]
    block = kit.generalized(pilot, runs, [(0, 855, 855), (0, 1710, 1710)], 152, header, pause=1000)
    assert play(block) == play(kit.standard(header))


def test_generalized_symbols_of_two_bits_choose_their_levels():
    symbols = [(0, 10), (1, 20), (2, 40), (3, 80, 15)]  # an edge, no edge, low, high
    block = kit.generalized(symbols=symbols, count=6, data=bytes([0b00_01_11_10, 0b00_00_00_00]))
    assert play(block) == [(30, 0), (80, 1), (55, 0), (10, 1), (10, 0)]


def test_symbols_of_three_bits_carry_across_chunks():
    values = [number * 7 % 5 for number in range(5000)]
    data = int("".join(f"{value:03b}" for value in values), 2).to_bytes(1875)
    block = kit.generalized(symbols=[(0, 100 + value) for value in range(5)], count=5000, data=data)
    assert lengths(parse_tzx(tzx(block))) == [100 + value for value in values]


def test_jumps_loops_and_calls():
    beep = kit.tone(100)
    assert order(kit.jump(2), beep, beep) == (0, 2)
    assert order(kit.loop(3), beep, kit.LOOP_END, beep) == (0, 1, 2, 1, 2, 1, 2, 3)
    blocks = kit.call(2, 4, 2), kit.jump(5), beep, kit.RETURN, beep, kit.RETURN
    assert order(*blocks) == (0, 2, 3, 4, 5, 2, 3, 1)
    blocks = kit.loop(2), kit.call(3), kit.LOOP_END, kit.jump(3), beep, kit.RETURN
    assert order(*blocks) == (0, 1, 4, 5, 2, 1, 4, 5, 2, 3)


def test_a_tape_that_jumps_back_for_ever_ends_with_a_warning():
    route = plan(parse_tzx(tzx(kit.tone(100), kit.jump(-1))).blocks)
    assert route.blocks == (0, 1, 0, 1)
    assert "for ever" in route.warnings[0]


def test_blocks_that_make_no_sound_are_passed_over_by_their_lengths():
    silent = {
        b"\x21\x02hi": "Group: hi",
        b"\x22": "End of group",
        b"\x28\x06\x00\x01\x02\x00\x02go": "Select: go at block 4",
        kit.text(b"one\rtwo\x1b"): "Text: one / two\\x1b",
        b"\x31\x05\x02ok": "Message: ok",
        b"\x32\x06\x00\x01\x06\x03\xa399": "Archive information",
        b"\x33\x02\x00\x03\x01\x00\x01\x03": "Hardware information",
        b"\x34" + bytes(8): "Emulation information, skipped",
        b"\x35POKEs           \x01\0\0\0x": "Custom information: POKEs, 1 bytes",
        b"\x40\x00\x02\0\0xy": "Snapshot, skipped",
        b"ZXTape!\x1a\x01\x14": "Start of a further TZX file",
        kit.sized(0x4B, b"\x12\x12\x12"): "Unknown block 0x4B: 3 bytes, skipped",
    }
    tape = parse_tzx(tzx(*silent, kit.tone(100)))
    assert [block.description for block in tape.blocks[:-1]] == list(silent.values())
    assert (signal(tape), tape.archive) == ([(100, 0)], (("Price", "£99"),))
    assert tape.hardware == ((0, 3, 1), (0, 1, 3))


def test_pzx_blocks_state_their_own_levels():
    words = [0, 0x8002, 30, 0x8000, 0x9000, 0x8001, 0x8001, 5, 0x8002, 0, 0x8009, 70]
    data = struct.pack("<IHBB3H", 1 << 31 | 2, 945, 1, 2, 11, 22, 33) + b"\x40"
    tape = parse_pzx(
        kit.pzx(
            (b"PULS", struct.pack("<12H", *words)),
            (b"DATA", data),
            (b"mine", b"??"),
            (b"PAUS", struct.pack("<I", 1 << 31 | 500)),
            info="Café\0Year\x001984".encode(),
        )
    )
    tone = [(70, 1), (70, 0)] * 4
    start = [(30, 1), (30, 0), (0x9000, 1), (0x10005, 0)]
    assert signal(tape) == [*start, *tone, (81, 1), (22, 0), (33, 1), (945, 0), (500, 1)]
    assert tape.archive == (("Title", "Café"), ("Year", "1984"))


def test_csw_versions_and_polarity():
    old = b"Compressed Square Wave\x1a\x01\x01" + struct.pack("<HBB3x", 35000, 1, 1) + b"\3\5"
    assert signal(parse_csw(old)) == [(300, 1), (500, 0)]
    assert signal(parse_csw(kit.csw(b"\3\0\xe9\xcd\0\0"))) == [(300, 0), (0xCDE9 * 100, 1)]


def test_a_recording_keeps_time_at_a_rate_that_does_not_divide_the_clock():
    assert sum(lengths(parse_csw(kit.csw(b"\1" * 44100, rate=44100)))) == pytest.approx(3_500_000, abs=25)


def test_headers_are_described_as_the_rom_would_name_them():
    blocks = [
        *file_blocks(0, "a very long name", b"xy", 10),
        file_blocks(3, b"\x1b[2J`", b"z", 32768)[0],
        b"\xff\1\2",
    ]
    assert [block.description for block in parse_tap(encode_tap(blocks)).blocks] == [
        'Program: "a very lon" LINE 10',
        "Data: 2 bytes, flag 255",
        'Bytes: "\\x1b[2J£" CODE 32768,1',
        "Data: 1 bytes, flag 255 (bad checksum)",
    ]
