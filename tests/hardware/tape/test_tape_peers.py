"""Fuse's utilities and SkoolKit read what we write, and the reverse."""

import itertools

import pytest

import support
import tape_kit as kit
from zxplug_tape import encode_tap, encode_tzx, file_blocks
from zxplug_tape._formats.csw import parse_csw
from zxplug_tape._formats.pzx import parse_pzx
from zxplug_tape._formats.tap import parse_tap
from zxplug_tape._formats.tzx import parse_tzx
from zxplug_tape._formats.wav import parse_wav

BLOCKS = [*file_blocks(3, "code", bytes(range(256)), 32768), b"\x07\x07"]


def data_of(tape):
    return [block.data for block in tape.blocks if block.data]


def edges(stretches):
    """The time of every edge."""
    return set(itertools.accumulate(length for length, _ in kit.merged(stretches)))


def assert_edges_agree_with_tape2pulses(path, scratch):
    """In a pause Fuse keeps the level to the end, where TZX drops it after 1 ms; so pauses are left out.

    The tool also starts high where TZX says low, which shows where a block sets its own level.
    """
    kit.tool("tape2pulses", path, scratch / "pulses.txt")
    lines = (line.split(":") for line in (scratch / "pulses.txt").read_text().splitlines())
    theirs = edges((int(length), int(level)) for length, level in lines)
    tape = parse_tzx(path.read_bytes())
    ours = edges(kit.signal(tape))
    assert max(ours) == max(theirs)
    allowed, at = set(), 0
    for block in tape.blocks:
        if block.description.startswith(("Direct", "Generalized")):
            allowed.add(at)
        for segment in block.segments:
            if type(segment).__name__ == "Silence":
                allowed |= {at, at + 3500, at + segment.tstates}
            at += segment.tstates
    assert ours ^ theirs <= allowed


def test_edges_of_every_block_agree_with_tape2pulses(tmp_path):
    # No symbol here goes without an edge: tape2pulses adds such a pulse to the next one, TZX to the last.
    symbols = [(0, 300, 400), (0, 500), (0, 600), (0, 700, 800)]
    path = tmp_path / "all.tzx"
    path.write_bytes(
        kit.tzx(
            kit.standard(BLOCKS[0]),
            kit.turbo(b"\x5a\xc0", 1900, (700, 525), 520, 1040, 99, used=3, pause=0),
            kit.tone(1234, 7),
            kit.pulses(100, 200, 300),
            kit.pure(b"\x81\x80", 600, 1200, used=1, pause=20),
            kit.direct(b"\xf0\x35\xc0", used=3, pause=5),
            kit.generalized([(0, 2000), (0, 60, 70)], [(0, 9), (1, 1)], symbols, 8, b"\x1b\xe4", pause=9),
        )
    )
    assert_edges_agree_with_tape2pulses(path, tmp_path)


def test_loops_and_jumps_agree_with_tape2pulses(tmp_path):
    path = tmp_path / "loops.tzx"
    blocks = kit.loop(3), kit.pulses(100, 200, 300), kit.LOOP_END, kit.jump(2), kit.tone(9), kit.tone(500, 2)
    path.write_bytes(kit.tzx(*blocks))
    kit.tool("tape2pulses", path, tmp_path / "pulses.txt")
    theirs = [int(line.split()[0]) for line in (tmp_path / "pulses.txt").read_text().splitlines()]
    assert kit.lengths(parse_tzx(path.read_bytes())) == [length for length in theirs if length]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["xevious", "pang", "dd2", "quest", "vallation"])
def test_edges_of_real_tapes_agree_with_tape2pulses(name, tmp_path):
    assert_edges_agree_with_tape2pulses(support.corpus_file(f"{name}.tzx"), tmp_path)


def test_tapeconv_turns_each_of_our_files_into_the_other(tmp_path):
    (tmp_path / "ours.tap").write_bytes(encode_tap(BLOCKS))
    (tmp_path / "ours.tzx").write_bytes(encode_tzx(BLOCKS))
    kit.tool("tapeconv", tmp_path / "ours.tap", tmp_path / "theirs.tzx")
    kit.tool("tapeconv", tmp_path / "ours.tzx", tmp_path / "theirs.tap")
    assert (tmp_path / "theirs.tap").read_bytes() == encode_tap(BLOCKS)
    assert data_of(parse_tzx((tmp_path / "theirs.tzx").read_bytes())) == BLOCKS


@pytest.mark.parametrize(
    ("tool", "name", "parse"), [("tapeconv", "a.csw", parse_csw), ("tape2wav", "a.wav", parse_wav)]
)
def test_fuses_recordings_have_the_pulses_of_the_original(tool, name, parse, tmp_path):
    original = encode_tap(BLOCKS[1:2])
    (tmp_path / "a.tap").write_bytes(original)
    kit.tool(tool, tmp_path / "a.tap", tmp_path / name)
    expected = kit.lengths(parse_tap(original))[:-2]
    recorded = kit.lengths(parse((tmp_path / name).read_bytes()))
    assert recorded[: len(expected)] == pytest.approx(expected, abs=100)


def test_skoolkit_reads_our_files_and_we_read_its(tmp_path):
    skoolkit = pytest.importorskip("skoolkit.tape")
    for tape in skoolkit.parse_tap(encode_tap(BLOCKS)), skoolkit.parse_tzx(encode_tzx(BLOCKS)):
        assert [bytes(block.data) for block in tape.blocks] == BLOCKS
    skoolkit.write_tap(tmp_path / "a.tap", BLOCKS)
    skoolkit.write_pzx(tmp_path / "a.pzx", BLOCKS)
    assert data_of(parse_tap((tmp_path / "a.tap").read_bytes())) == BLOCKS
    assert data_of(parse_pzx((tmp_path / "a.pzx").read_bytes())) == BLOCKS
