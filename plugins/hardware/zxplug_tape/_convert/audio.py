"""Writing a tape as sound alone: CSW, WAV, and the samples of a TZX direct recording."""

import io
import struct
import wave
import zlib
from array import array

import numpy as np
from numpy.typing import NDArray

import zxplug
from zxplug_tape._formats import CSW_SIGNATURE
from zxplug_tape._formats.csw import DEFLATED
from zxplug_tape._formats.wav import encode_runs
from zxplug_tape._model.blocks import Tape
from zxplug_tape._model.route import Route
from zxplug_tape._model.signal import TSTATES_PER_MS, TSTATES_PER_SECOND, Recording
from zxplug_tape._playing.player import Player

_USUAL_RATE, _FINE_RATE = 44_100, 192_000
_SHORTEST_USUAL_PULSE = 300  # T-states; anything shorter would come out a quarter too long or short
_WAV_LEVELS = bytes.maketrans(b"\0\1", b"\x20\xe0")
_MAX_SAMPLES = 500_000_000  # a longer WAV could not be read back
_LONGEST_RUN = 0xFFFFFFFF


def sample_counts(lengths: "array[int]", tstates_a_sample: float) -> NDArray[np.int64]:
    """Each pulse's length in samples. Edges are rounded, not lengths, so that errors do not add up."""
    edges = np.rint(np.frombuffer(lengths, np.int64).cumsum() / tstates_a_sample).astype(np.int64)
    counts: NDArray[np.int64] = np.diff(edges, prepend=0)
    return counts


def levels(first: int, counts: NDArray[np.int64]) -> NDArray[np.uint8]:
    if counts.sum() > _MAX_SAMPLES:
        raise zxplug.Error(f"would have more than the limit of {_MAX_SAMPLES:,} samples")
    return np.repeat(np.resize(np.array([first, first ^ 1], np.uint8), len(counts)), counts)


def encode_csw(tape: Tape, route: Route) -> bytes:
    rate, first, counts = _sampled(tape, route)
    # A pulse too short for a sample joins its neighbours into one.
    kept = np.flatnonzero(counts)
    changes = np.flatnonzero(np.diff(kept, prepend=kept[0] - 1) % 2)
    counts = np.add.reduceat(counts[kept], changes).clip(None, _LONGEST_RUN)
    header = struct.pack("<BBIIBBB16s", 2, 0, rate, len(counts), DEFLATED, first ^ kept[0] % 2, 0, b"zxplug")
    return CSW_SIGNATURE + header + zlib.compress(encode_runs(counts))


def encode_wav(tape: Tape, route: Route) -> bytes:
    rate, first, counts = _sampled(tape, route)
    file = io.BytesIO()
    with wave.open(file, "wb") as writer:
        writer.setparams((1, 1, rate, 0, "NONE", ""))
        writer.writeframes(levels(first, counts).tobytes().translate(_WAV_LEVELS))
    return file.getvalue()


def _sampled(tape: Tape, route: Route) -> tuple[int, int, NDArray[np.int64]]:
    first, lengths = Player(tape.blocks, route, 0).trace(0, route.starts[-1])
    if lengths[-1] < 2 * TSTATES_PER_MS:
        lengths.append(2 * TSTATES_PER_MS)  # an edge to end the last pulse
    rates = [s.rate for block in tape.blocks for s in block.segments if isinstance(s, Recording)]
    if len(tape.blocks) == 1 and rates:
        rate = rates[0]
    else:
        rate = _USUAL_RATE if min(lengths) >= _SHORTEST_USUAL_PULSE else _FINE_RATE
    return rate, first, sample_counts(lengths, TSTATES_PER_SECOND / rate)
