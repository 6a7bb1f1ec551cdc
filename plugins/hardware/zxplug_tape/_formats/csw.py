"""CSW 1.01 and 2.00: the length in samples of every pulse of a recording."""

import zlib

from zxplug import Error
from zxplug_tape._formats import CSW_SIGNATURE, MAX_BLOCK_FILE_BYTES
from zxplug_tape._formats.reading import Cursor, CutShort, require_size
from zxplug_tape._model.blocks import Block, Tape
from zxplug_tape._model.signal import TSTATES_PER_SECOND, Recording, level_due

MIN_RATE, MAX_RATE = 1000, TSTATES_PER_SECOND

_RUN_LENGTHS, DEFLATED = 1, 2
_STARTS_HIGH = 0x01
_MAX_LONG_RUN_ZEROS = 4_000_000  # long pulses are the gaps, so they are few; and each is slow to decode


def parse_csw(data: bytes) -> Tape:
    require_size(data)
    if not data.startswith(CSW_SIGNATURE):
        raise Error("is not a CSW file: it does not start with 'Compressed Square Wave'")
    cursor = Cursor(data, len(CSW_SIGNATURE))
    major, minor = cursor.unpack("BB")
    promised = 0
    if major == 1:
        rate, compression, flags = cursor.unpack("HBB3x")
    elif major == 2:
        rate, promised, compression, flags, extension = cursor.unpack("IIBBB16x")
        cursor.take(extension)
    else:
        raise Error(f"is CSW version {major}.{minor:02}; versions 1 and 2 are supported")
    runs, whole = unpack_runs(compression, cursor.rest(), MAX_BLOCK_FILE_BYTES)
    block = recorded_block(recording(rate, runs), bool(flags & _STARTS_HIGH))
    warnings = () if whole and len(runs) >= promised else ("is cut short; playing what there is of it",)
    if not block.tstates:
        raise CutShort if warnings else Error("has nothing on it to play")
    return Tape(f"CSW {major}.{minor:02}", (block,), warnings=warnings)


def unpack_runs(compression: int, data: bytes, room: int) -> tuple[bytes, bool]:
    """The run lengths, of at most `room` bytes, and whether they came to a proper end."""
    if compression == _RUN_LENGTHS:
        return data, True
    if compression != DEFLATED:
        raise Error(f"has the unknown CSW compression type {compression}")
    inflater = zlib.decompressobj()
    try:
        runs = inflater.decompress(data, max(room, 0) + 1)
    except zlib.error:
        raise Error("has damaged compressed data") from None
    if len(runs) > room:
        raise Error(f"decompresses to more than the limit of {MAX_BLOCK_FILE_BYTES >> 20} MB")
    return runs, inflater.eof


def require_rate(rate: int) -> None:
    if not MIN_RATE <= rate <= MAX_RATE:
        raise Error(f"has an impossible sample rate, {rate} Hz")


def recording(rate: int, runs: bytes) -> Recording:
    require_rate(rate)
    if runs.count(0) > _MAX_LONG_RUN_ZEROS:
        raise Error("is not a recording of a tape: it has millions of gaps")
    return Recording.from_runs(rate, runs)


def recorded_block(sound: Recording, starts_high: bool) -> Block:
    return Block(f"Recording at {sound.rate} Hz", (level_due(starts_high), sound))
