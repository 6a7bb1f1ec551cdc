"""The tape passing the head: the level at any later position, counted in T-states from the tape's start."""

from array import array
from collections.abc import Container
from typing import TYPE_CHECKING, Any

from zxplug import Error
from zxplug_tape._model.blocks import Block, Control
from zxplug_tape._model.signal import Silence, with_first_edge

if TYPE_CHECKING:
    from zxplug_tape._model.route import Route
    from zxplug_tape._model.signal import Segment

Place = tuple[Any, ...]
MAX_TRACED_PULSES = 16_000_000  # an hour and a half of tape


class Player:
    """Plays from one step of a route. It halts at the end, and after a block whose control is in `stops`."""

    def __init__(
        self, blocks: tuple[Block, ...], route: "Route", step: int, stops: Container[Control] = ()
    ) -> None:
        self.blocks = blocks
        self.route = route
        self.step = step
        self.halted = False
        self.halted_by: Control | None = None
        self.edge = route.starts[step]  # where the current pulse ends
        self.segment_start = self.edge
        self.chunk_number = -1
        self.index = 0  # of the next pulse in the chunk
        self._stops = stops
        self._level = 1  # of the current pulse, so a tape starts low
        self._last_heard = 1  # the level of the last pulse that took any time
        self._in_sound = False  # that pulse carried something, so an edge must end it
        self._segment_number = 0
        self._load(b"")

    def level_at(self, position: int) -> int:
        """Move on to `position`, or as far as a halt."""
        while self.edge <= position:
            if self.index == self._count and (self.halted or not self._next_chunk()):
                return (self._last_heard if self._in_sound else self._level) ^ 1
            word = self._words[self.index]
            self.index += 1
            self.edge += word >> 2
            if word & 2:  # LOW or HIGH
                self._level = word & 1
            elif not word & 1:  # EDGE
                self._level ^= 1
            if word >> 2:
                self._last_heard = self._level
        return self._level

    def trace(self, start: int, end: int) -> "tuple[int, array[int]]":
        """The level at `start`, and the times between its changes up to `end`."""
        first = level = self.level_at(start)
        lengths = array("q")
        left = MAX_TRACED_PULSES
        while self.edge < end and not self.halted:
            edge = self.edge
            if self.level_at(edge) != level:
                lengths.append(edge - start)
                start, level, left = edge, level ^ 1, left - 1
                if not left:
                    raise Error(f"has more than the limit of {MAX_TRACED_PULSES:,} pulses to convert")
        lengths.append(end - start)
        return first, lengths

    @property
    def at_end(self) -> bool:
        return self.step == len(self.route.blocks)

    @property
    def segment(self) -> "Segment":
        """The segment of the current pulse, which a halted player does not have."""
        return self.blocks[self.route.blocks[self.step]].segments[self._segment_number]

    def resume(self) -> None:
        """Carry on past a stop block."""
        self.halted, self.halted_by = self.at_end, None

    def place(self) -> Place:
        """Everything that `go_to` needs; the chunk is shared, not copied."""
        segment = self.route, self.step, self._segment_number, self.segment_start, self.halted, self.halted_by
        levels = self._level, self._last_heard, self._in_sound
        return segment, self.chunk_number, self._chunk, self.index, self.edge, levels

    def go_to(self, place: Place) -> None:
        segment, self.chunk_number, chunk, self.index, self.edge, levels = place
        self._level, self._last_heard, self._in_sound = levels
        self.route, self.step, self._segment_number, self.segment_start, self.halted, self.halted_by = segment
        if chunk is not self._chunk:
            self._load(chunk)

    def _load(self, chunk: bytes) -> None:
        self._chunk = chunk
        self._words = memoryview(chunk).cast("q")
        self._count = len(self._words)

    def _next_chunk(self) -> bool:
        while not self.halted and not self.at_end:
            block = self.blocks[self.route.blocks[self.step]]
            if self._segment_number < len(block.segments):
                self.chunk_number += 1
                segment = block.segments[self._segment_number]
                chunk = segment.chunk(self.chunk_number)
                if chunk:
                    if not isinstance(segment, Silence):
                        self._in_sound = True
                    elif self._in_sound and segment.tstates:
                        self._in_sound = False
                        chunk = with_first_edge(chunk, self._level, self._last_heard)
                    self._load(chunk)
                    self.index = 0
                    return True
                if chunk is None:
                    self._segment_number += 1
                    self.segment_start = self.edge
                    self.chunk_number = -1
            else:
                self.step += 1
                self._segment_number = 0
                if block.control in self._stops:
                    self.halted, self.halted_by = True, block.control
        self.halted = True
        return False
