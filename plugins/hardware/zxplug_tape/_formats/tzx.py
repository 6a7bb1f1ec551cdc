"""TZX 1.20: a block for each way in which a tape was ever recorded, and blocks that steer the deck."""

from collections.abc import Callable, Iterator

import attrs

from zxplug import Error
from zxplug_tape._formats import MAX_BLOCK_FILE_BYTES
from zxplug_tape._formats.csw import recording, unpack_runs
from zxplug_tape._formats.reading import (
    MAX_SEGMENTS,
    Cursor,
    CutShort,
    gather,
    require_size,
)
from zxplug_tape._model.blocks import Block, Control, Tape, describe_data, remark, standard_block
from zxplug_tape._model.saving import TZX_SIGNATURE
from zxplug_tape._model.signal import (
    EDGE,
    HIGH,
    LEVEL_BITS,
    LOW,
    SAME_LEVEL_DUE,
    Pulses,
    Segment,
    Symbols,
    Tone,
    bits,
    lengths_of,
    level_due,
    pause,
    spell,
)

ARCHIVE_FIELDS = dict(
    enumerate(["Title", "Publisher", "Author", "Year", "Language", "Type", "Price", "Protection", "Origin"])
)
_MAX_HARDWARE = 1000  # several times all that the specification lists
_MAX_WIDE_SYMBOLS = 4_000_000  # symbols of several bits must be counted one by one to time the tape


def parse_tzx(data: bytes) -> Tape:
    require_size(data)
    if not data.startswith(TZX_SIGNATURE):
        raise Error("is not a TZX file: it does not start with 'ZXTape!'")
    parser = _Parser(Cursor(data, len(TZX_SIGNATURE)))
    major, minor = parser.cursor.unpack("BB")
    if major != 1:
        raise Error(f"is TZX version {major}.{minor:02}; version 1 is supported")
    tape = gather(f"TZX {major}.{minor:02}", parser.blocks(), parser.cursor)
    return attrs.evolve(tape, archive=tuple(parser.archive), hardware=tuple(parser.hardware_list))


def _text(data: bytes) -> str:
    return " / ".join(line.decode("latin-1").strip() for line in data.splitlines() if line.strip())


def _bit_count(data: bytes, last_byte_bits: int) -> int:
    return max(0, 8 * len(data) - 8 + min(last_byte_bits, 8))


def _alphabet(cursor: Cursor, size: int, most_pulses: int) -> tuple[bytes, ...]:
    symbols = []
    for _ in range(size or 256):
        flags, *lengths = cursor.unpack(f"B{most_pulses}H")
        symbols.append(spell(lengths[: [*lengths, 0].index(0)], flags & (1 << LEVEL_BITS) - 1))
    return tuple(symbols)


def _repeater(symbol: bytes) -> Callable[[int], Segment]:
    lengths = lengths_of(symbol)
    if len(set(lengths)) == 1 and symbol == spell(lengths, EDGE):
        return lambda times: Tone(lengths[0], len(lengths) * times)
    return lambda times: Symbols((symbol,), b"", times, width=0)


class _Parser:
    def __init__(self, cursor: Cursor) -> None:
        self.cursor = cursor
        self.archive: list[tuple[str, str]] = []
        self.hardware_list: dict[tuple[int, int, int], None] = {}  # a set that keeps its order
        self._number = 0
        self._room_to_inflate = MAX_BLOCK_FILE_BYTES
        self._wide_symbols = 0

    def blocks(self) -> Iterator[Block]:
        while self.cursor.left:
            kind = self.cursor.number(1)
            if kind in _READERS:
                yield _READERS[kind](self)
            elif kind:  # every block added since version 1.10 opens with its length
                yield Block(
                    f"Unknown block 0x{kind:02X}: {len(self.cursor.counted(4))} bytes, skipped", foreign=True
                )
            else:  # padding
                raise CutShort
            self._number += 1

    def _with_data(self, length_size: int, last_byte_bits: int, make: Callable[[bytes, int], Block]) -> Block:
        """Read a block that ends with its data. If the file is cut short, salvage what there is."""
        length = self.cursor.number(length_size)
        data = self.cursor.take_up_to(length)
        if len(data) < length:
            raise CutShort(make(data, 8 * len(data)) if data else None)
        return make(data, _bit_count(data, last_byte_bits))

    def standard(self) -> Block:
        pause_ms = self.cursor.number(2)
        return self._with_data(2, 8, lambda data, _: standard_block(data, pause_ms))

    def turbo(self) -> Block:
        pilot, sync1, sync2, zero, one, pilot_pulses, last_byte_bits, pause_ms = self.cursor.unpack("6HBH")
        leader = (Tone(pilot, pilot_pulses), Pulses(spell([sync1, sync2])))

        def make(data: bytes, count: int) -> Block:
            segments: tuple[Segment, ...] = (*leader, bits(zero, one, data, count), *pause(pause_ms))
            return Block(f"{describe_data(data, checked=False)} (turbo)", segments, data)

        return self._with_data(3, last_byte_bits, make)

    def tone(self) -> Block:
        length, count = self.cursor.unpack("HH")
        return Block(f"Tone: {count} pulses of {length} T-states", (Tone(length, count),))

    def pulses(self) -> Block:
        count = self.cursor.number(1)
        return Block(f"Pulses: {count}", (Pulses(spell(self.cursor.unpack(f"{count}H"))),))

    def pure_data(self) -> Block:
        zero, one, last_byte_bits, pause_ms = self.cursor.unpack("HHBH")

        def make(data: bytes, count: int) -> Block:
            segments: tuple[Segment, ...] = (bits(zero, one, data, count), *pause(pause_ms))
            return Block(f"Pure data: {len(data)} bytes", segments, data)

        return self._with_data(3, last_byte_bits, make)

    def direct_recording(self) -> Block:
        sample, pause_ms, last_byte_bits = self.cursor.unpack("HHB")
        alphabet = (spell([sample], LOW), spell([sample], HIGH))

        def make(data: bytes, count: int) -> Block:
            segments: tuple[Segment, ...] = (Symbols(alphabet, data, count), SAME_LEVEL_DUE, *pause(pause_ms))
            return Block(f"Direct recording: {count} samples of {sample} T-states", segments)

        return self._with_data(3, last_byte_bits, make)

    def csw_recording(self) -> Block:
        body = Cursor(self.cursor.counted(4))
        pause_ms, rate, compression, _pulses = body.number(2), body.number(3), *body.unpack("BI")
        runs, whole = unpack_runs(compression, body.rest(), self._room_to_inflate)
        if not whole:
            raise CutShort
        self._room_to_inflate -= len(runs)
        segments: tuple[Segment, ...] = (recording(rate, runs), SAME_LEVEL_DUE, *pause(pause_ms))
        return Block(f"CSW recording at {rate} Hz", segments)

    def generalized(self) -> Block:
        body = Cursor(self.cursor.counted(4))
        pause_ms, runs, pilot_pulses, pilot_symbols, count, data_pulses, data_symbols = body.unpack("HIBBIBB")
        segments: list[Segment] = []
        data = b""
        if runs > MAX_SEGMENTS:
            raise Error(f"has more than the limit of {MAX_SEGMENTS:,} separate tones")
        if runs:
            repeaters = [_repeater(symbol) for symbol in _alphabet(body, pilot_symbols, pilot_pulses)]
            for _ in range(runs):
                value, times = body.unpack("BH")
                if value >= len(repeaters):
                    raise Error("uses a pilot symbol that it does not define")
                segments.append(repeaters[value](times))
        if count:
            alphabet = _alphabet(body, data_symbols, data_pulses)
            width = (len(alphabet) - 1).bit_length()
            data = body.take(-(-count * width // 8))
            self._wide_symbols += count if width > 1 else 0
            if self._wide_symbols > _MAX_WIDE_SYMBOLS:
                raise Error(f"passes the limit of {_MAX_WIDE_SYMBOLS:,} symbols of several bits")
            symbols = Symbols(alphabet, data, count, width)
            if max(symbols.census) >= len(alphabet):
                raise Error("uses a data symbol that it does not define")
            segments.append(symbols)
        return Block(f"Generalized data: {len(data)} bytes", (*segments, *pause(pause_ms)), data)

    def pause_or_stop(self) -> Block:
        if pause_ms := self.cursor.number(2):
            return Block(f"Pause: {pause_ms} ms", pause(pause_ms))
        return Block("Stop the tape", control=Control.STOP)

    def stop_48k(self) -> Block:
        self.cursor.counted(4)
        return Block("Stop the tape on a 48K", control=Control.STOP_48K)

    def set_level(self) -> Block:
        high = bool(Cursor(self.cursor.counted(4)).number(1))
        return Block(f"Set the level {'high' if high else 'low'}", (level_due(high),))

    def _targets(self, count: int) -> tuple[int, ...]:
        return tuple(self._number + offset for offset in self.cursor.unpack(f"{count}h"))

    def jump(self) -> Block:
        targets = self._targets(1)
        return Block(f"Jump to block {targets[0]}", control=Control.JUMP, operands=targets)

    def loop(self) -> Block:
        times = self.cursor.number(2)
        return Block(f"Loop {times} times", control=Control.LOOP, operands=(times,))

    def call(self) -> Block:
        targets = self._targets(self.cursor.number(2))
        return Block(f"Call blocks {', '.join(map(str, targets))}", control=Control.CALL, operands=targets)

    def select(self) -> Block:
        body = Cursor(self.cursor.counted(2))
        choices = [(body.unpack("h")[0], _text(body.counted(1))) for _ in range(body.number(1))]
        return Block(
            "Select: " + "; ".join(f"{text} at block {self._number + to}" for to, text in choices),
            control=Control.SELECT if choices else None,
            operands=tuple(self._number + to for to, _ in choices),
            texts=tuple(text for _, text in choices),
        )

    def message(self) -> Block:
        self.cursor.take(1)  # seconds to show it for
        return remark("Message", _text(self.cursor.counted(1)))

    def archive_info(self) -> Block:
        body = Cursor(self.cursor.counted(2))
        for _ in range(body.number(1) if body.left else 0):
            if body.left >= 2:  # editors have miscounted these texts, which is no reason to refuse a tape
                field, length = body.unpack("BB")
                self.archive.append((ARCHIVE_FIELDS.get(field, "Comment"), _text(body.take_up_to(length))))
        return Block("Archive information")

    def hardware(self) -> Block:
        entries = self.cursor.take(3 * self.cursor.number(1))
        if len(self.hardware_list) < _MAX_HARDWARE:
            self.hardware_list |= dict.fromkeys(zip(entries[::3], entries[1::3], entries[2::3], strict=True))
        return Block("Hardware information")

    def custom_info(self) -> Block:
        name = _text(self.cursor.take(16))
        return Block(f"Custom information: {name}, {len(self.cursor.counted(4))} bytes", foreign=True)

    def skip(self, description: str, fixed: int, length_size: int = 0) -> Block:
        self.cursor.take(fixed)
        self.cursor.counted(length_size)
        return Block(description, foreign=description.endswith("skipped"))


_READERS: dict[int, Callable[[_Parser], Block]] = {
    0x10: _Parser.standard,
    0x11: _Parser.turbo,
    0x12: _Parser.tone,
    0x13: _Parser.pulses,
    0x14: _Parser.pure_data,
    0x15: _Parser.direct_recording,
    0x18: _Parser.csw_recording,
    0x19: _Parser.generalized,
    0x20: _Parser.pause_or_stop,
    0x21: lambda parser: remark("Group", _text(parser.cursor.counted(1))),
    0x22: lambda _: Block("End of group"),
    0x23: _Parser.jump,
    0x24: _Parser.loop,
    0x25: lambda _: Block("End of loop", control=Control.LOOP_END),
    0x26: _Parser.call,
    0x27: lambda _: Block("Return", control=Control.RETURN),
    0x28: _Parser.select,
    0x2A: _Parser.stop_48k,
    0x2B: _Parser.set_level,
    0x30: lambda parser: remark("Text", _text(parser.cursor.counted(1))),
    0x31: _Parser.message,
    0x32: _Parser.archive_info,
    0x33: _Parser.hardware,
    0x34: lambda parser: parser.skip("Emulation information, skipped", 8),
    0x35: _Parser.custom_info,
    0x40: lambda parser: parser.skip("Snapshot, skipped", 1, length_size=3),
    0x5A: lambda parser: parser.skip("Start of a further TZX file", 9),
}
