"""WAV: a sound card's recording of a tape, squared up into pulses as the EAR socket's circuit would."""

from collections.abc import Iterator

import attrs
import numpy as np
from numpy.typing import NDArray

from zxplug import Error
from zxplug_tape._formats import MAX_BLOCK_FILE_BYTES, is_wav
from zxplug_tape._formats.csw import recorded_block, recording, require_rate
from zxplug_tape._formats.reading import Cursor, CutShort
from zxplug_tape._model.blocks import Tape

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_SAMPLE_TYPES = {
    (_PCM, 1): "u1",
    (_PCM, 2): "<i2",
    (_PCM, 3): "<i2",  # the top two bytes are plenty
    (_PCM, 4): "<i2",
    (_FLOAT, 4): "<f4",
    (_FLOAT, 8): "<f8",
}
_UNKNOWN_SIZES = (0, 0x7FFFFFFF, 0x80000000, 0xFFFFFFFF)  # left by recorders that cannot seek back
_MAX_CHANNELS = 8
_MAX_RIFF_CHUNKS = 1000

_BASELINE_SECONDS = 0.004  # an average over several of the longest waves follows offset and mains hum
_GAP_SECONDS = 0.008
_HYSTERESIS = 0.25  # of the signal's size
_INSET = 0.3  # of the way from a trough to a crest, and back: the centre lies between these
_DEEPEST_FADE = 0.1  # of its usual size; anything quieter is a gap
_PROBES, _PROBE_SAMPLES = 400, 2048
_BATCH_SAMPLES = 1 << 18

_Samples = NDArray[np.generic]


@attrs.frozen
class _Format:
    sample_type: str
    sample_bytes: int
    channels: int
    rate: int


def parse_wav(data: bytes) -> Tape:
    if not is_wav(data):
        raise Error("is not a WAV file: it does not start with 'RIFF' and 'WAVE'")
    layout, offset, size = _find_sound(data)
    warnings: tuple[str, ...] = ()
    if size not in _UNKNOWN_SIZES and size > len(data) - offset:
        warnings = ("is cut short; playing what there is of it",)
    if size in _UNKNOWN_SIZES or warnings:
        size = len(data) - offset

    channels = list(_channels(data, offset, size, layout))
    reach = round(layout.rate * _BASELINE_SECONDS / 2)
    sizes = [_usual_size(channel, reach) for channel in channels]
    loudest = channels[sizes.index(max(sizes))]  # mixing would cancel channels of opposite phase
    runs, starts_high = _square_up(loudest, layout.rate, reach, max(sizes))
    return Tape("WAV", (recorded_block(recording(layout.rate, runs), starts_high),), warnings=warnings)


def _find_sound(data: bytes) -> tuple[_Format, int, int]:
    cursor = Cursor(data, len(b"RIFFsizeWAVE"))
    layout = None
    for _ in range(_MAX_RIFF_CHUNKS):
        tag, size = cursor.unpack("4sI")
        if tag == b"data" and layout:
            return layout, cursor.offset, size
        body = Cursor(cursor.take(size + size % 2))
        if tag == b"fmt ":
            layout = _format(body)
    raise Error("has no sound in it")


def _format(body: Cursor) -> _Format:
    encoding, channels, rate, bits = body.unpack("HHI6xH")
    if encoding == _EXTENSIBLE:
        (encoding,) = body.unpack("8xH")
    sample_bytes = -(-bits // 8)
    if (encoding, sample_bytes) not in _SAMPLE_TYPES:
        raise Error(f"has {bits}-bit samples in encoding {encoding}; save it as PCM or floating point")
    if not 1 <= channels <= _MAX_CHANNELS:
        raise Error(f"has {channels} channels; 1 to {_MAX_CHANNELS} are supported")
    require_rate(rate)
    return _Format(_SAMPLE_TYPES[encoding, sample_bytes], sample_bytes, channels, rate)


def _channels(data: bytes, offset: int, size: int, layout: _Format) -> Iterator[_Samples]:
    """Each channel's samples, as a view of the file's bytes that copies nothing."""
    frame_bytes = layout.sample_bytes * layout.channels
    if size < frame_bytes:
        raise CutShort
    sample_type = np.dtype(layout.sample_type)
    for channel in range(layout.channels):
        first = offset + (channel + 1) * layout.sample_bytes - sample_type.itemsize
        yield np.ndarray(size // frame_bytes, sample_type, data, first, frame_bytes)


def _swing(channel: _Samples, start: int, count: int, reach: int) -> NDArray[np.float64]:
    """How far samples lie from the average of their neighbours within `reach`."""
    end = min(start + count, len(channel))
    margin = 4 * reach
    with np.errstate(invalid="ignore"):
        samples = channel[max(0, start - margin) : end + margin].astype(np.float64)
    if channel.dtype.kind == "f":
        samples = np.nan_to_num(samples).clip(-1e6, 1e6)
    samples = np.pad(samples, (max(0, margin - start), max(0, end + margin - len(channel))), "reflect")
    average = _moving_average(samples[margin - reach : reach - margin], reach)
    # A gap that rests far from the signal's centre drags the average away from the pulses beside it. The
    # lines through their crests and troughs follow such a step exactly, so the average is kept between those.
    rough = samples.astype(np.float32)
    crests, troughs = _envelope(rough, margin)
    near = _envelope(rough[margin - reach : reach - margin], reach)  # too short a span for hum to count
    inset = (near[0] - near[1]) * _INSET
    swing: NDArray[np.float64] = rough[margin:-margin] - average.clip(troughs + inset, crests - inset)
    return swing


def _envelope(samples: NDArray[np.float32], span: int) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """The samples with every dip narrower than `span` filled, and with every such peak cut off."""
    highest, lowest = _moving(np.maximum, samples, span), _moving(np.minimum, samples, span)
    return _moving(np.minimum, highest, span), _moving(np.maximum, lowest, span)


def _moving(extreme: np.ufunc, samples: NDArray[np.float32], span: int) -> NDArray[np.float32]:
    """The extreme of each sample and the `span` after it, so shorter than `samples` by `span`."""
    covered = 0
    while covered < span:
        step = min(covered + 1, span - covered)
        samples = extreme(samples[:-step], samples[step:])
        covered += step
    return samples


def _moving_average(samples: NDArray[np.float64], reach: int) -> NDArray[np.float64]:
    """The average round each sample. The result is shorter than `samples` by `reach` at each end."""
    totals = np.concatenate(([0.0], samples.cumsum()))
    width = 2 * reach + 1
    averages: NDArray[np.float64] = (totals[width:] - totals[:-width]) / width
    return averages


def _loud_samples(
    channel: _Samples, start: int, reach: int, usual: float
) -> tuple[NDArray[np.intp], NDArray[np.bool_]]:
    """The places in one batch at which the level is beyond doubt, and whether it is high there."""
    end = min(start + _BATCH_SAMPLES, len(channel))
    margin = 4 * reach
    first, last = max(0, start - margin), min(end + margin, len(channel))
    swing = _swing(channel, first, last - first, reach)
    swing = np.pad(swing, (first - (start - margin), end + margin - last))
    sizes = np.abs(swing)
    # The hysteresis follows a fade, but not into a gap, where hiss would lengthen a block's last pulse: so
    # it goes by the loudest of two stretches on each side, and only while the nearer ones have a signal.
    averages = _moving_average(sizes, margin // 4)
    stretches = [averages[n * margin // 2 :][: end - start] for n in range(4)]
    sounding = np.maximum(stretches[1], stretches[2]) > usual * _DEEPEST_FADE
    nearby = np.where(sounding, np.max(stretches, axis=0).clip(None, usual), usual)
    found = np.flatnonzero(sizes[margin:-margin] > nearby * _HYSTERESIS + 1e-9)
    return found + start, swing[found + margin] > 0


def _usual_size(channel: _Samples, reach: int) -> float:
    """The size of the signal in the louder half of the recording, leaving out clicks and silence."""
    starts = range(0, len(channel), max(_PROBE_SAMPLES, len(channel) // _PROBES))
    sizes = np.array([np.abs(_swing(channel, start, _PROBE_SAMPLES, reach)).mean() for start in starts])
    return float(np.median(sizes[sizes >= sizes.max() / 4]))


def _square_up(channel: _Samples, rate: int, reach: int, usual: float) -> tuple[bytes, bool]:
    """CSW run lengths, and whether the first is high."""
    runs = bytearray()
    starts_high = False
    last_edge = 0
    last_loud = np.empty(0, np.intp)  # carried from batch to batch: one sample's place, and its level
    last_high = np.empty(0, np.bool_)
    for start in range(0, len(channel), _BATCH_SAMPLES):
        found, found_high = _loud_samples(channel, start, reach, usual)
        if not len(found):
            continue
        if not len(last_loud):
            starts_high = bool(found_high[0])
        loud = np.concatenate((last_loud, found))
        high = np.concatenate((last_high, found_high))
        changes = high[1:] != high[:-1]
        # A block that dies away to silence still needs an edge to end its last pulse. If the sound resumes at
        # the other level, its first edge is moved earlier; otherwise two edges are added.
        gaps = np.diff(loud) > rate * _GAP_SECONDS
        edges = np.concatenate((loud[:-1][gaps] + 1, loud[1:][changes != gaps]))
        edges.sort()
        runs += encode_runs(np.diff(edges, prepend=last_edge))
        if len(runs) > MAX_BLOCK_FILE_BYTES:
            raise Error(f"has more than the limit of {MAX_BLOCK_FILE_BYTES:,} pulses")
        last_edge = int(edges[-1]) if len(edges) else last_edge
        last_loud, last_high = loud[-1:], high[-1:]
    if not runs:
        raise Error("is silent")
    end = int(last_loud[0]) + 1
    return bytes(runs + encode_runs(np.array([end - last_edge, len(channel) - end]))), starts_high


def encode_runs(lengths: NDArray[np.intp]) -> bytes:
    lengths = lengths[lengths > 0]
    is_long = lengths > 0xFF
    long_runs = lengths[is_long].astype("<u4").view(np.uint8)
    places = np.repeat(np.flatnonzero(is_long) + 1, 4)
    return np.insert(np.where(is_long, 0, lengths).astype(np.uint8), places, long_runs).tobytes()
