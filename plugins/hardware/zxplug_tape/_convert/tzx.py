"""Writing TZX, with standard and turbo blocks wherever they fit, since every emulator loads those best."""

import itertools
import struct
from collections import deque
from collections.abc import Iterator

import numpy as np

from zxplug_tape._convert.audio import levels, sample_counts
from zxplug_tape._convert.pieces import LONGEST_WORD, Bits, Sound, pieces
from zxplug_tape._formats.tzx import ARCHIVE_FIELDS
from zxplug_tape._model.blocks import ONE, PILOT, SYNC, ZERO, Block, Control, Tape, pilot_pulses
from zxplug_tape._model.route import plan
from zxplug_tape._model.saving import MAX_BLOCK_BYTES, encode_tzx
from zxplug_tape._model.signal import TSTATES_PER_MS, TSTATES_PER_SECOND

_MOST_IN_A_BYTE = 255
_SHORTEST_TONE = 8
_MOST_TONES = 64  # in one stretch of sound; with more, the runs are data and not leaders
_LONGEST_DATA = 0xFFFFFF
_COMMENT = 0xFF
_STOPS = {Control.STOP: struct.pack("<BH", 0x20, 0), Control.STOP_48K: struct.pack("<BI", 0x2A, 0)}


def encode(tape: Tape) -> bytes:
    return encode_tzx([]) + _archive(tape) + encode_blocks(tape)


def encode_blocks(tape: Tape) -> bytes:
    writer = _Writer(deque(pieces(tape, plan(tape.blocks))))
    writer.write_all()
    return bytes(writer.out)


def _text(text: str) -> bytes:
    data = text.encode("latin-1", "replace")[:_MOST_IN_A_BYTE]
    return bytes([len(data)]) + data


def _archive(tape: Tape) -> bytes:
    numbers = {name: number for number, name in ARCHIVE_FIELDS.items()} | {"Comment": _COMMENT}
    fields = [
        bytes([numbers.get(key, _COMMENT)]) + _text(value if key in numbers else f"{key}: {value}")
        for key, value in tape.archive[: LONGEST_WORD // (_MOST_IN_A_BYTE + 3)]
    ]
    body = bytes([len(fields)]) + b"".join(fields)
    return struct.pack("<BH", 0x32, len(body)) + body if fields else b""


def _sized(data: bytes) -> bytes:
    return len(data).to_bytes(3, "little") + data


class _Writer:
    def __init__(self, ahead: deque[Sound | Bits | Block]) -> None:
        self.out = bytearray()
        self._ahead = ahead
        self._due = 0  # the level that the next pulse will have

    def write_all(self) -> None:
        while self._ahead:
            piece = self._ahead[0]
            if isinstance(piece, Sound) and piece.silent:
                self._pause(self._take_silence())
                continue
            self._ahead.popleft()
            if isinstance(piece, Bits):
                self._bits(piece)
            elif isinstance(piece, Block):
                self._mark(piece)
            elif piece.rate:
                self._recording(piece)
            elif not self._whole_block(piece):
                self._pulses(piece)

    def _mark(self, block: Block) -> None:
        if block.control in _STOPS:
            self.out += _STOPS[block.control]
        elif block.texts:
            self.out += b"\x30" + _text(block.texts[0])

    def _start_at(self, level: int) -> None:
        if level != self._due:
            self.out += struct.pack("<BIB", 0x2B, 1, level)
        self._due = level

    def _take_silence(self, most_ms: int | None = None) -> int:
        """The milliseconds of any silence that comes next; TZX has no shorter unit for it."""
        tstates = 0
        while self._ahead and isinstance(piece := self._ahead[0], Sound) and piece.silent:
            if most_ms is not None and tstates + sum(piece.lengths) > most_ms * TSTATES_PER_MS:
                break
            tstates += sum(piece.lengths)
            self._ahead.popleft()
        if tstates:
            self._due = 0
        return max(round(tstates / TSTATES_PER_MS), bool(tstates))

    def _pause(self, milliseconds: int) -> None:
        for left in range(milliseconds, 0, -LONGEST_WORD):
            self.out += struct.pack("<BH", 0x20, min(left, LONGEST_WORD))
            self._due = 0

    def _whole_block(self, leader: Sound) -> bool:
        """If these are a leader and two sync pulses, write them as one block with the data that follows."""
        bits = self._ahead[0] if self._ahead else None
        count, sync = len(leader.lengths) - 2, tuple(leader.lengths[-2:])
        if not isinstance(bits, Bits) or not _is_paired(bits) or not 0 < count <= LONGEST_WORD:
            return False
        pilot = leader.lengths[0]
        steady = leader.lengths[:count].count(pilot) == count and max(pilot, *sync) <= LONGEST_WORD
        if not steady or bits.first != leader.first ^ count % 2:
            return False
        self._ahead.popleft()
        self._start_at(leader.first)
        self._due = bits.first
        timings = pilot, *sync, bits.zero[0], bits.one[0], count
        standard = timings == (PILOT, *SYNC, ZERO, ONE, pilot_pulses(bits.data))
        pause_ms = self._take_silence(LONGEST_WORD)
        if standard and bits.count % 8 == 0 and len(bits.data) <= MAX_BLOCK_BYTES:
            self.out += struct.pack("<BHH", 0x10, pause_ms, len(bits.data)) + bits.data
        else:
            self.out += struct.pack("<B6HBH", 0x11, *timings, bits.count % 8 or 8, pause_ms) + _sized(
                bits.data
            )
        return True

    def _bits(self, bits: Bits) -> None:
        self._start_at(bits.first)
        self._due ^= bits.pulse_count % 2
        pause_ms = self._take_silence(LONGEST_WORD)
        if _is_paired(bits):
            head = struct.pack("<BHHBH", 0x14, bits.zero[0], bits.one[0], bits.count % 8 or 8, pause_ms)
            self.out += head + _sized(bits.data)
            return
        most = max(len(bits.zero), len(bits.one))
        body = struct.pack("<HIBBIBB", pause_ms, 0, 0, 0, bits.count, most, 2)
        for symbol in bits.zero, bits.one:
            body += struct.pack(f"<B{most}H", 0, *symbol, *[0] * (most - len(symbol)))
        self.out += struct.pack("<BI", 0x19, len(body) + len(bits.data)) + body + bits.data

    def _pulses(self, sound: Sound) -> None:
        level = sound.first
        loose: list[int] = []
        self._start_at(level)
        tones = sum(count >= _SHORTEST_TONE for _, count in _runs(sound))
        shortest_tone = _SHORTEST_TONE if tones <= _MOST_TONES else _MOST_IN_A_BYTE
        for length, count in _runs(sound):
            level ^= count % 2
            if length <= LONGEST_WORD and count < shortest_tone:
                loose += [length] * count
                continue
            self._loose(loose)
            if length <= LONGEST_WORD:
                for left in range(count, 0, -LONGEST_WORD):
                    self.out += struct.pack("<BHH", 0x12, length, min(left, LONGEST_WORD))
            else:  # too long for a pulse, so it becomes a pause
                self._pause(round(length * count / TSTATES_PER_MS))
                self._start_at(level)
        self._loose(loose)
        self._due = level

    def _loose(self, lengths: list[int]) -> None:
        for first in range(0, len(lengths), _MOST_IN_A_BYTE):
            some = lengths[first : first + _MOST_IN_A_BYTE]
            self.out += struct.pack(f"<BB{len(some)}H", 0x13, len(some), *some)
        lengths.clear()

    def _recording(self, sound: Sound) -> None:
        # A sample lasts a whole number of T-states. Keeping one for each of the source's leaves every pulse
        # its shape, and changes the speed by less than a tape's motor does.
        sample = max(1, round(TSTATES_PER_SECOND / sound.rate))
        exact = TSTATES_PER_SECOND / sound.rate
        samples = levels(
            sound.first, sample_counts(sound.lengths, exact if abs(sample / exact - 1) < 0.01 else sample)
        )
        for first in range(0, len(samples), 8 * _LONGEST_DATA):
            some = samples[first : first + 8 * _LONGEST_DATA]
            head = struct.pack("<BHHB", 0x15, sample, 0, len(some) % 8 or 8)
            self.out += head + _sized(np.packbits(some).tobytes())
            self._due = int(some[-1])


def _runs(sound: Sound) -> Iterator[tuple[int, int]]:
    return ((length, sum(1 for _ in run)) for length, run in itertools.groupby(sound.lengths))


def _is_paired(bits: Bits) -> bool:
    """Whether each bit is two equal pulses, and the data not too long for a block of that kind."""
    return len(bits.data) <= _LONGEST_DATA and all(
        symbol == symbol[:1] * 2 for symbol in (bits.zero, bits.one)
    )
