"""Files that are cut short, mislabelled, mutated or made to exhaust us."""

import contextlib
import struct
import zlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import support
import tape_kit as kit
import zxplug
from tape_kit import tzx
from zxplug_tape import encode_tap, encode_tzx, file_blocks
from zxplug_tape._formats.csw import parse_csw
from zxplug_tape._formats.pzx import parse_pzx
from zxplug_tape._formats.tap import parse_tap
from zxplug_tape._formats.tzx import parse_tzx
from zxplug_tape._formats.wav import parse_wav
from zxplug_tape._model.route import plan

FILE = file_blocks(3, "code", bytes(range(40)), 32768)
HTML = b"<!DOCTYPE html>\n<html><body>" + b"<p>Not found</p>\n" * 2000
PZX_DATA = (b"DATA", struct.pack("<IHBB4H", 32, 945, 2, 2, 855, 855, 1710, 1710) + b"\xff\1\2\xfc")
SAMPLES = {
    parse_tap: encode_tap(FILE),
    parse_tzx: tzx(
        kit.loop(2),
        kit.standard(FILE[0]),
        kit.call(3),
        kit.LOOP_END,
        kit.jump(3),
        kit.turbo(b"abc", pulses=5),
        kit.RETURN,
        kit.direct(b"\x0f\x33"),
        kit.csw_block(b"\3\4\5", deflate=True),
        kit.generalized([(0, 100)], [(0, 9)], [(0, 10), (1, 20), (2, 30)], 4, b"\x24"),
        b"\x32\x06\x00\x01\x00\x03abc",
        b"\x28\x06\x00\x01\x01\x00\x02go",
        kit.pulses(1, 2),
        kit.pure(b"z"),
    ),
    parse_pzx: kit.pzx((b"PULS", struct.pack("<4H", 0x8020, 2168, 667, 735)), PZX_DATA, (b"STOP", b"\1\0")),
    parse_csw: kit.csw(b"\3\4\0\1\1\0\0\5", deflate=False),
    parse_wav: kit.wav(b"\x20\x20\x20\xe0\xe0\xe0" * 8, rate=8000, width=1),
}
each_parser = pytest.mark.parametrize("parse", SAMPLES)
seeded = settings(derandomize=True, deadline=None, database=None, max_examples=60)


@seeded
@given(st.lists(st.binary(min_size=1, max_size=300), min_size=1, max_size=5))
def test_written_blocks_read_back(blocks):
    for tape in parse_tap(encode_tap(blocks)), parse_tzx(encode_tzx(blocks)):
        if any(blocks[-1]) or tape.format != "TAP":
            assert ([block.data for block in tape.blocks], tape.warnings) == (blocks, ())


@pytest.fixture(scope="module")
def listening():
    """A machine in the ROM's loader, and a snapshot to put it back there."""
    machine = support.with_code("37 3eff dd210090 110001 cd5605 18f1", "zx48")
    return machine, machine.snapshot()


@pytest.mark.filterwarnings("ignore::zxplug.FileWarning")
@each_parser
@seeded
@given(edits=st.lists(st.tuples(st.integers(0, 255), st.integers(0, 2), st.binary(max_size=4)), max_size=4))
def test_a_mutated_file_plays_or_is_refused(listening, parse, edits):
    machine, start = listening
    machine.restore(start)
    data = bytearray(SAMPLES[parse])
    for place, removed, added in edits:
        place %= len(data)
        data[place : place + removed] = added
    try:
        machine.tape.insert(kit.as_file(bytes(data), f"mutant.{parse.__name__[-3:]}"))
    except zxplug.Error as problem:
        assert str(problem).startswith("mutant.") and str(problem).isprintable()
        assert machine.snapshot() == start
    else:
        machine.run(frames=3)
        assert machine.tape.progress > 0
        assert all(block.description.isprintable() for block in machine.tape.blocks)


@each_parser
def test_a_file_cut_anywhere_plays_or_is_refused(parse):
    whole = SAMPLES[parse]
    longest = sum(block.tstates for block in parse(whole).blocks)
    for size in range(len(whole)):
        with contextlib.suppress(zxplug.Error):
            assert sum(block.tstates for block in parse(whole[:size]).blocks) <= longest


@each_parser
@pytest.mark.parametrize("data", [b"", HTML, HTML[:30], bytes(100)], ids=["empty", "page", "short", "zeros"])
def test_a_file_of_another_kind_is_refused(parse, data):
    with pytest.raises(zxplug.Error):
        parse(data)


@pytest.mark.parametrize(("parse", "encode"), [(parse_tap, encode_tap), (parse_tzx, encode_tzx)])
class TestBentFiles:
    def test_a_last_block_cut_short_is_kept_with_a_warning(self, parse, encode):
        tape = parse(encode(FILE)[:-10])
        assert [block.data for block in tape.blocks] == [FILE[0], FILE[1][:-10]]
        assert tape.warnings == ("block 1 is cut short; playing what there is of it",)

    def test_a_first_block_cut_short_is_refused(self, parse, encode):
        with pytest.raises(zxplug.Error, match="block 0 is cut short"):
            parse(encode(FILE[:1])[:-1])

    @pytest.mark.parametrize("tail", [b"\n", bytes(77), b"\x1a" * 100, b"\r\nDownloaded from a BBS"])
    def test_trailing_bytes_bring_a_warning(self, parse, encode, tail):
        tape = parse(encode(FILE) + tail)
        assert tuple(block.data for block in tape.blocks[:2]) == FILE
        assert len(tape.warnings) == 1


def test_pzx_csw_and_wav_cut_short_play_what_there_is():
    tape = parse_pzx(kit.pzx((b"PULS", b"\x10\x10"), PZX_DATA)[:-1])
    assert tape.blocks[-1].data == b"\xff\1\2"
    for each in tape, parse_csw(kit.csw(bytes(range(1, 200)))[:-30]), parse_wav(SAMPLES[parse_wav][:-5]):
        assert "cut short" in each.warnings[0]


@pytest.mark.parametrize(
    ("blocks", "cause"),
    [
        (
            [kit.loop(65535), kit.loop(65535), kit.tone(9), kit.LOOP_END, kit.LOOP_END],
            "limit of 200,000 blocks",
        ),
        ([kit.tone(9), kit.call(0)], "limit of 200,000 blocks"),
        ([kit.tone(9), kit.loop(999), kit.tone(0, 65535), kit.LOOP_END], "pulses that take no time"),
        ([kit.tone(9), kit.generalized(symbols=[(0,)], count=2**32 - 1)], "pulses that take no time"),
        ([kit.generalized(symbols=[(0, *[65535] * 255)], count=2**32 - 1)], "limit of 24 hours"),
        ([kit.tone(9), kit.jump(-5)], "block 1 leads to block -4"),
        ([kit.tone(9), b"\x22" * 60_000], "limit of 50,000 blocks"),
        ([kit.generalized([(0, 9)], [(1, 1)])], "pilot symbol that it does not define"),
        (
            [kit.generalized(symbols=[(0, 9)] * 3, count=1, data=b"\xc0")],
            "data symbol that it does not define",
        ),
        ([kit.csw_block(b"\1", rate=0)], "sample rate"),
        ([kit.text(b"only words")], "nothing on it to play"),
    ],
)
def test_limits_and_nonsense(blocks, cause):
    with pytest.raises(zxplug.Error, match=cause):
        plan(parse_tzx(tzx(*blocks)).blocks)


def test_size_limits():
    with pytest.raises(zxplug.Error, match="decompresses to more than the limit of 32 MB"):
        parse_csw(kit.csw(b"")[:-8] + zlib.compress(b"\1" * (33 << 20), 1))
    with pytest.raises(zxplug.Error, match="limit of 32 MB"):
        parse_tap(bytes(33 << 20))
    with pytest.raises(zxplug.Error, match="limit of 8 MB"):
        parse_pzx(kit.pzx((b"PULS", bytes(9 << 20))))


def test_what_cannot_be_saved_is_refused():
    with pytest.raises(zxplug.Error, match="at most 65,535 bytes"):
        encode_tap([bytes(65536)])
    with pytest.raises(zxplug.Error, match="kind of a tape file"):
        file_blocks(4, "x", b"")
