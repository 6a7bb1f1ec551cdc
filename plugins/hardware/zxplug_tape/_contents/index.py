"""The blocks of bytes on a tape and where each begins, decoded from the sound where the file has no bytes."""

import itertools
from collections.abc import Iterator

import attrs

from zxplug_tape._model.blocks import (
    Block,
    Header,
    Tape,
    has_rom_timings,
    header_of,
    is_rom_leader,
    rom_bit_lengths,
)
from zxplug_tape._model.route import Route
from zxplug_tape._model.saving import DATA_FLAG
from zxplug_tape._model.signal import Tone
from zxplug_tape._playing.player import Player

QUICK_PULSES = 6_000_000  # half an hour of tape; decoding more would hold up a load
_FEWEST_PULSES = 32  # a flag and a checksum


@attrs.frozen
class Found:
    data: bytes = attrs.field(repr=False)  # with its flag and checksum
    block: int  # the number of the block in which it lies
    start: int  # of its leader, in T-states along the route
    leader_ends: int
    end: int
    readable: bool  # by the ROM
    turbo: bool  # its timings are not the ROM's own, so its loader may not be either

    @property
    def header(self) -> Header | None:
        return header_of(self.data) if self.readable else None


@attrs.frozen
class TapeFile:
    """A file as SAVE makes it. The fields are the arguments of `file_blocks`."""

    kind: int
    name: bytes
    data: bytes = attrs.field(repr=False)
    parameter1: int
    parameter2: int


@attrs.frozen
class Index:
    found: tuple[Found, ...]
    undecoded: tuple[int, ...]  # blocks with sound that is not all in `found`
    complete: bool  # false if a recording was too long to decode

    @property
    def kinds(self) -> set[int]:
        return {header.kind for found in self.found if (header := found.header)}

    def files(self) -> Iterator[TapeFile]:
        for first, second in itertools.pairwise(self.found):
            header, data = header_of(first.data), second.data
            if header and data[0] == DATA_FLAG and len(data) >= header.length + 2:
                body = data[1 : header.length + 1]
                yield TapeFile(header.kind, header.name, body, header.parameter1, header.parameter2)


def index_of(tape: Tape, route: Route, most_pulses: int = QUICK_PULSES) -> Index:
    """Find the blocks of bytes along a route. One that a loop or a call repeats is listed once."""
    found: list[Found] = []
    undecoded: list[int] = []
    leader: tuple[int, int] | None = None  # the start and end of a leader that awaits its data
    for steps in _stretches(tape, route):
        numbers = [route.blocks[step] for step in steps]
        blocks = [tape.blocks[number] for number in numbers]
        start, end = route.starts[steps.start], route.starts[steps.stop]
        at = start
        for segment in (segment for block in blocks for segment in block.segments):
            leader = (at, at + segment.tstates) if is_rom_leader(segment) else leader
            at += segment.tstates
        if data := blocks[0].data:
            readable = leader is not None and any(map(rom_bit_lengths, blocks[0].segments))
            turbo = not (readable and has_rom_timings(blocks[0]))
            found.append(Found(data, numbers[0], *(leader or (start, start)), end, readable, turbo))
            leader = None
        elif recordings := [number for number in numbers if _may_hide_bytes(tape.blocks[number])]:
            most_pulses -= sum(segment.pulse_count for block in blocks for segment in block.segments)
            heard, whole = _decode(tape, route, steps) if most_pulses >= 0 else ([], False)
            found += heard
            undecoded += [] if whole else recordings
            leader = None if heard and leader is not None and leader[0] < heard[-1].end else leader
    return Index(tuple(found), tuple(undecoded), most_pulses >= 0)


def _stretches(tape: Tape, route: Route) -> Iterator[range]:
    """Split a route into single steps that have bytes, and runs of steps that have none. Skip repeats."""
    seen: set[int] = set()
    first = 0
    for step, number in enumerate(route.blocks):
        if number in seen or tape.blocks[number].data:
            if first < step:
                yield range(first, step)
            if number not in seen:
                yield range(step, step + 1)
            first = step + 1
        seen.add(number)
    if first < len(route.blocks):
        yield range(first, len(route.blocks))


def _may_hide_bytes(block: Block) -> bool:
    varied = [segment for segment in block.segments if not isinstance(segment, Tone)]
    return max(sum(segment.pulse_count for segment in varied), len(block.segments)) >= _FEWEST_PULSES


def _decode(tape: Tape, route: Route, steps: range) -> tuple[list[Found], bool]:
    from zxplug_tape._contents.decoding import decode  # NumPy is slow to import, and few tapes need it

    start = route.starts[steps.start]
    _, lengths = Player(tape.blocks, route, steps.start).trace(start, route.starts[steps.stop])
    blocks, whole = decode(lengths)
    return [
        Found(
            data,
            route.blocks[route.step_at(start + first)],
            start + first,
            start + sync,
            start + last,
            readable,
            turbo,
        )
        for data, first, sync, last, readable, turbo in blocks
    ], whole
