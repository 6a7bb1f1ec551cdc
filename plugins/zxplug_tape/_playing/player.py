"""The tape passing the head: the level at any later position, counted in T-states from the tape's start."""

from typing import TYPE_CHECKING, Any

from zxplug_tape._model.blocks import Block, Control

if TYPE_CHECKING:
    from zxplug_tape._model.route import Route
    from zxplug_tape._model.signal import Segment

Place = tuple[Any, ...]


class Player:
    """Plays from one step of a route. It halts at a stop block and at the end."""

    def __init__(self, blocks: tuple[Block, ...], route: "Route", step: int, is_48k: bool) -> None:
        self.blocks = blocks
        self.route = route
        self.step = step
        self.halted = False
        self.edge = route.starts[step]  # where the current pulse ends
        self.segment_start = self.edge
        self.chunk_number = -1
        self.index = 0  # of the next pulse in the chunk
        self._is_48k = is_48k
        self._level = 1  # of the current pulse, so a tape starts low
        self._segment_number = 0
        self._load(b"")

    def level_at(self, position: int) -> int:
        """Move on to `position`, or as far as a halt."""
        while self.edge <= position:
            if self.index == self._count and (self.halted or not self._next_chunk()):
                return self._level ^ 1  # the edge that ends the last pulse
            word = self._words[self.index]
            self.index += 1
            self.edge += word >> 2
            if word & 2:  # LOW or HIGH
                self._level = word & 1
            elif not word & 1:  # EDGE
                self._level ^= 1
        return self._level

    @property
    def at_end(self) -> bool:
        return self.step == len(self.route.blocks)

    @property
    def segment(self) -> "Segment":
        """The segment of the current pulse, which a halted player does not have."""
        return self.blocks[self.route.blocks[self.step]].segments[self._segment_number]

    def resume(self) -> None:
        """Carry on past a stop block."""
        self.halted = self.at_end

    def place(self) -> Place:
        """Everything that `go_to` needs; the chunk is shared, not copied."""
        segment = self.route, self.step, self._segment_number, self.segment_start, self.halted
        return segment, self.chunk_number, self._chunk, self.index, self.edge, self._level

    def go_to(self, place: Place) -> None:
        segment, self.chunk_number, chunk, self.index, self.edge, self._level = place
        self.route, self.step, self._segment_number, self.segment_start, self.halted = segment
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
                chunk = block.segments[self._segment_number].chunk(self.chunk_number)
                if chunk:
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
                self.halted = block.control is Control.STOP or (
                    block.control is Control.STOP_48K and self._is_48k
                )
        self.halted = True
        return False
