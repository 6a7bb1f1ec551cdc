"""What a symbol file holds."""

from pathlib import Path
from typing import Literal, get_args

import attrs

import zxplug

Kind = Literal["routine", "label", "data", "constant"]


@attrs.frozen
class Label:
    """A name for an address, in the bank of that name if the file says which.

    A "routine" spans the "label"s that follow it, "data" cannot be hooked or called, and a "constant" never
    names the code at its value. With no `kind`, the name decides: `draw.loop` is a label if there is a
    `draw`, and anything else is a routine. With no `end`, it reaches to the next.
    """

    name: str
    address: int
    bank: str | None = None
    kind: Kind | None = None
    end: int | None = None
    aliases: tuple[str, ...] = ()
    minor: bool = False
    """Any other label at the same address names it in preference to this one."""

    def __attrs_post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip() or not self.name.isprintable():
            raise zxplug.Error(f"a label's name must be some text, not {self.name!r}")
        zxplug.require_int(f"the address of {self.name}", self.address, 0, 0xFFFF)
        if self.kind is not None and self.kind not in get_args(Kind):
            raise zxplug.Error(f"the kind of {self.name} must be one of {', '.join(get_args(Kind))}")


@attrs.frozen
class SourceLine:
    """The line that an instruction was assembled from. `file` is as the symbol file spells it.

    For an instruction that a macro made, this is the line that uses the macro. `macro` is the line in it.
    """

    file: str
    path: Path
    line: int
    address: int
    bank: str | None = None
    macro: "SourceLine | None" = None

    def __str__(self) -> str:
        return f"{zxplug.printable(self.file)}:{self.line}"


@attrs.frozen
class SymbolFile:
    """`unlinked` says that the addresses are only offsets, as in a file from before linking."""

    labels: tuple[Label, ...] = attrs.field(converter=tuple[Label, ...])
    lines: tuple[SourceLine, ...] = attrs.field(default=(), converter=tuple[SourceLine, ...])
    unlinked: bool = False
