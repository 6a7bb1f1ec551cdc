"""SkoolKit's control files and skool files. Both divide memory into entries, and may label any address.

c $8000 Start the game      .ctl      @label=START        .skool
@ $8000 label=START                   c$8000 DI

An entry's letter is "c" for code, "i" for what is ignored, and otherwise a kind of data. One with no label is
named as `skool2asm.py -c` names it: L and its address.
"""

import re
from bisect import bisect_right
from pathlib import Path

import zxplug
from zxplug_symbols._contents import Kind, Label, SymbolFile
from zxplug_symbols._reading import MEMORY_SIZE, PAGED_RAM, numbered_lines, starts_like

_ADDRESS = r"(?P<address>\$[0-9A-Fa-f]{1,4}|\d{1,5})"
_CTL_COMMENTS = (";", "#", "%")
_CTL_LINE = re.compile(rf"(?P<letter>[bcgistuw@>BCDELMNRSTW])\s+{_ADDRESS}(?:,\S*)?(?:\s+(?P<text>.*))?")
_SKOOL_ADDRESS = r"(?P<address>\$[0-9A-Fa-f]{4}|\d{5})(?=\s|$)"
_SKOOL_ENTRY = re.compile(
    rf"^[bcgistuw]{_SKOOL_ADDRESS}(?![ \t]*(?::|=|equ\s))", re.MULTILINE | re.IGNORECASE
)
_SKOOL_LINE = re.compile(rf"(?P<letter>[bcdgirstuw* ]){_SKOOL_ADDRESS}")
_ENTRY_LETTERS = "bcgistuw"


class _Disassembly:
    """Collects entries and directives in any order."""

    def __init__(self) -> None:
        self._entries: dict[int, tuple[str, str]] = {}  # the letter, and the name to use if it has no label
        self._names: dict[int, str] = {}
        self._constants: list[Label] = []
        self._paged_bank: str | None = None

    def add_entry(self, letter: str, address: str) -> None:
        if (number := _number(address)) is not None:
            self._entries[number] = letter, f"L{address.lstrip('$')}"

    def add_directive(self, directive: str, address: str) -> None:
        word, _, value = (part.strip() for part in directive.partition("="))
        if not value.isprintable():
            return
        if word == "label" and (name := value.lstrip("* ")) and (number := _number(address)) is not None:
            self._names[number] = name
        elif word == "equ":
            name, _, digits = (part.strip() for part in value.partition("="))
            if name and (number := _number(digits)) is not None:
                self._constants.append(Label(name, number, kind="constant"))
        elif word == "bank" and re.fullmatch("[0-7]", value):  # with a file's name too, it is about that file
            self._paged_bank = f"ram{value}"

    def symbols(self) -> SymbolFile:
        starts = sorted(self._entries)
        names = {address: name for address, (letter, name) in self._entries.items() if letter != "i"}
        labels = []
        for address, name in sorted((names | self._names).items()):
            following = bisect_right(starts, address)
            letter = self._entries[starts[following - 1]][0] if following else "c"
            is_entry = address in self._entries or not following
            kind: Kind = "data" if letter not in "ci" else "routine" if is_entry else "label"
            end = starts[following] if following < len(starts) else None
            labels.append(Label(name, address, self._paged_bank if address >= PAGED_RAM else None, kind, end))
        if not labels and not self._constants:
            raise zxplug.Error("holds no symbols")
        return SymbolFile([*labels, *self._constants])


def read_ctl(text: str, path: Path) -> SymbolFile | None:
    if not starts_like(text, _CTL_LINE, _CTL_COMMENTS):
        return None
    disassembly = _Disassembly()
    for _, line in numbered_lines(text, _CTL_COMMENTS):
        if match := _CTL_LINE.fullmatch(line):  # other lines continue a comment
            if match["letter"] in _ENTRY_LETTERS:
                disassembly.add_entry(match["letter"], match["address"])
            elif match["letter"] == "@":
                disassembly.add_directive(match["text"] or "", match["address"])
    return disassembly.symbols()


def read_skool(text: str, path: Path) -> SymbolFile | None:
    if not _SKOOL_ENTRY.search(text):
        return None
    disassembly = _Disassembly()
    directives: list[str] = []  # they apply to the next instruction
    for line in text.split("\n"):
        if line.startswith("@"):
            directives.append(line[1:])
        elif match := _SKOOL_LINE.match(line):
            if match["letter"] in _ENTRY_LETTERS:
                disassembly.add_entry(match["letter"], match["address"])
            for directive in directives:
                disassembly.add_directive(directive, match["address"])
            directives.clear()
    return disassembly.symbols()


def _number(text: str) -> int | None:
    """An address, or None for any other text."""
    number = zxplug.parse_address(text) if len(text) <= len("65535") else None
    return number if number is not None and 0 <= number < MEMORY_SIZE else None
