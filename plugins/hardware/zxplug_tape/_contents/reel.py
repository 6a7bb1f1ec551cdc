"""An opened tape: its blocks, their order of play, the files on it and the machine that it needs."""

from pathlib import PurePath

import attrs

import zxplug
from zxplug_tape._contents.index import Index, index_of
from zxplug_tape._contents.needs import Needs, needs_of
from zxplug_tape._model.blocks import Control, Tape, describe_data
from zxplug_tape._model.route import Route, plan
from zxplug_tape._model.signal import TSTATES_PER_SECOND

_MACHINE_NAMES = {"zx16": "16K", "zx48": "48K", "zx128": "128K", "plus2a": "+2A", "pentagon": "Pentagon"}


@attrs.frozen
class TapeBlock:
    """One block of the tape in the deck."""

    description: str  # one line, safe to print
    data: bytes = attrs.field(repr=False)  # with any flag and checksum; empty for tones, recordings and text
    seconds: float
    stops: bool = False  # it stops the tape, on every machine


@attrs.frozen
class Reel:
    name: str  # safe to print
    tape: Tape
    route: Route  # from the first block
    index: Index
    needs: Needs
    contents: tuple[TapeBlock, ...]

    @classmethod
    def of(cls, tape: Tape, file_name: str) -> "Reel":
        route = plan(tape.blocks)
        index = index_of(tape, route)
        contents = tuple(
            TapeBlock(b.description, b.data, b.tstates / TSTATES_PER_SECOND, b.control is Control.STOP)
            for b in tape.blocks
        )
        name = zxplug.printable(PurePath(file_name).name)
        return cls(name, tape, route, index, needs_of(tape, index, file_name), contents)

    def route_with(self, block: int) -> Route:
        """A route that includes `block`: the usual one, or else one that starts there."""
        return self.route if block in self.route.blocks else plan(self.tape.blocks, block)

    def index_along(self, route: Route) -> Index:
        return index_of(self.tape, route)

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.tape.warnings + self.route.warnings + self.needs.warnings

    def describe(self, file: zxplug.MediaFile) -> str:
        """The text that `zxplug info` prints."""
        for warning in self.warnings:
            file.warn(warning)
        tape, route = self.tape, self.route
        first_played = dict(zip(reversed(route.blocks), reversed(route.starts[:-1]), strict=True))
        count = len(tape.blocks)
        lines = [
            f"{tape.format} tape, {count} block{'s' * (count != 1)}, playing time {_clock(route.starts[-1])}"
        ]
        lines += [f"{key}: {value}" for key, value in tape.archive]
        if self.needs.machine:
            lines.append(f"Machine: {_MACHINE_NAMES[self.needs.machine]}")
        heard: dict[int, list[str]] = {}
        for found in self.index.found:
            if not tape.blocks[found.block].data:
                heard.setdefault(found.block, []).append(
                    f"{_clock(found.start):>11}    {describe_data(found.data)}"
                )
        for number, block in enumerate(tape.blocks):
            start = _clock(first_played[number]) if number in first_played else ""
            lines += [f"{number:4} {start:>6}  {block.description}", *heard.get(number, ())]
        return "\n".join(map(zxplug.printable, lines))


def _clock(tstates: int) -> str:
    return "{}:{:02}".format(*divmod(tstates // TSTATES_PER_SECOND, 60))
