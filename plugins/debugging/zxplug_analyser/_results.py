"""What an analyser has found."""

from collections import Counter
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import attrs

import zxplug
from zxplug_display import html_picture

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray
    from PIL import Image

Chain = tuple[str, ...]

ROW_BYTES = 256
_COLOURS = {  # in rising order of precedence
    "untouched": "#20242c",
    "data, read": "#3fa7d6",
    "data, written": "#59cd90",
    "code": "#fac05e",
    "self-modifying code": "#ff3d5a",
}
LEGEND = "&emsp;".join(
    f'<span style="color:{colour}">&#9632;</span> {kind}' for kind, colour in _COLOURS.items()
)


@attrs.frozen(eq=False, repr=False)
class Map:
    """NumPy arrays with an entry for each byte of a bank, or for each address.

    An instruction's counts are at its first byte. Fetching an instruction does not count as reading it.
    """

    runs: "NDArray[np.int64]"
    tstates: "NDArray[np.int64]"
    """With contention, and without any wait in HALT."""
    jumps: "NDArray[np.int64]"
    """How many of the runs of a conditional JR, JP, CALL or RET, or of a DJNZ, found the condition true."""
    code: "NDArray[np.bool_]"
    """Whether the byte is any part of an instruction that ran."""
    modified: "NDArray[np.bool_]"
    """Whether it is any part of an instruction that the program both ran and changed."""
    last_reader: "NDArray[np.int32]"
    """The address of the last instruction that read the byte, or -1."""
    last_reader_bank: "NDArray[Any]"
    """The name of that instruction's bank, or None."""
    last_writer: "NDArray[np.int32]"
    last_writer_bank: "NDArray[Any]"

    @property
    def read(self) -> "NDArray[np.bool_]":
        return self.last_reader >= 0

    @property
    def written(self) -> "NDArray[np.bool_]":
        return self.last_writer >= 0

    def image(self) -> "Image.Image":
        """A dot for each byte, 256 to a row, coloured by how it was used."""
        from PIL import Image

        kinds = self.read.astype("uint8")
        for kind, chosen in enumerate((self.written, self.code, self.modified), 2):
            kinds[chosen] = kind
        image = Image.frombytes("P", (ROW_BYTES, len(kinds) // ROW_BYTES), kinds.tobytes())
        image.putpalette(b"".join(bytes.fromhex(colour[1:]) for colour in _COLOURS.values()))
        return image

    def _repr_html_(self) -> str:
        return f"{html_picture(self.image(), scale=2)}<p>{LEGEND}</p>"

    def __repr__(self) -> str:
        counts = f"{self.code.sum():,} code, {self.read.sum():,} read, {self.written.sum():,} written"
        return f"<Map of {len(self.runs):,} bytes: {counts}>"


@attrs.frozen
class Executed:
    """An instruction that ran, with the address and the bytes that it had the first time."""

    address: int
    bank: str | None
    data: bytes
    text: str
    runs: int
    tstates: int
    jumps: int
    modified: bool = attrs.field(kw_only=True)

    @property
    def conditional(self) -> bool:
        return is_conditional(self.data[0])


def is_conditional(opcode: int) -> bool:
    """Whether an opcode is DJNZ, or a JR, JP, CALL or RET with a condition."""
    return opcode == 0x10 or opcode & 0xE7 == 0x20 or opcode & 0xC7 in (0xC0, 0xC2, 0xC4)


@attrs.frozen(repr=False)
class CallTree:
    """Who called whom, and for how long. A chain is the names of the routines in it, outermost first."""

    tstates: Mapping[Chain, int]
    """The time of the last routine in each chain, in its own code."""
    waits: Mapping[Chain, int]
    """The part of that time which it spent waiting in HALT."""
    calls: Mapping[str, int]
    """How often each routine was entered."""
    edges: Mapping[tuple[str, str], int]
    """How often one routine called, jumped to or was interrupted by another."""
    locations: Mapping[str, zxplug.Location]
    """Where each routine starts."""
    frames: tuple[int, ...]
    """The T-states of each stretch of work between two waits in HALT."""
    worst_frame: Mapping[Chain, int]
    """The longest of those stretches, by chain."""
    worst_start: int
    """The T-state at which it began."""

    def __repr__(self) -> str:
        return f"<CallTree of {len(self.locations):,} routines>"


def work_by_routine(
    tstates: Mapping[Chain, int], waits: Mapping[Chain, int]
) -> tuple[Counter[str], Counter[str]]:
    """Each routine's T-states in its own code, and with all that it led to. Waiting in HALT is left out."""
    own, inclusive = Counter[str](), Counter[str]()
    for chain, total in tstates.items():
        work = total - waits.get(chain, 0)
        own[chain[-1]] += work
        for name in set(chain):  # recursion counts once
            inclusive[name] += work
    return own, inclusive
