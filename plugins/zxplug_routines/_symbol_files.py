"""Assemblers' symbol files.

start       EQU 08000H                                         pasmo
start.loop: EQU 0x00008002                                     sjasmplus --sym and --exp
_main       = $8000 ; addr, public, , main_c, code, main.c:3   z88dk -m
"""

import re
from collections import Counter
from collections.abc import Iterable

import attrs

import zxplug
from zxplug_routines._symbols import Kind, Symbol, SymbolTable

_DEFINITION = re.compile(
    r"(?:defc\s+)?(?P<name>[^\s:=;]+)(?:\s*:\s*(?:equ\s|=)|\s+equ\s|\s*=)\s*(?P<value>[^\s;]+)\s*(?:;(?P<notes>.*))?",
    re.IGNORECASE,
)
_NUMBER = re.compile(
    r"(?:0x|[$#&])(?P<prefixed>[0-9a-f]{1,16})|(?P<suffixed>[0-9a-f]{1,16})h|(?P<decimal>-?[0-9]{1,20})",
    re.IGNORECASE,
)
_NAMELESS = re.compile(r"0[0-9A-F]{7}")  # pasmo's number for a LOCAL label, which would pass for an address
_MEMORY_SIZE = 0x10000
_LONGEST_EXTENT = 0x1000  # no file gives lengths, and the last label should not claim all memory


@attrs.frozen
class Definition:
    """One usable line of a symbol file."""

    name: str
    address: int
    constant: bool = False
    local_to: str = ""
    """The module of a z88dk symbol that is not public."""


def parse_symbols(text: str) -> list[Definition]:
    """The definitions whose values can be addresses. A line that is not understood is an Error."""
    definitions = []
    understood = False
    for number, line in enumerate(text.split("\n"), 1):
        line = line.strip()
        if not line or line.startswith((";", "#", "//")):
            continue
        match = _DEFINITION.fullmatch(line)
        value = _number(match["value"]) if match else None
        if match is None or value is None or not match["name"].isprintable():
            raise zxplug.Error(
                f"line {number} is not a pasmo, sjasmplus or z88dk symbol: {zxplug.printable(line[:60])}"
            )
        understood = True
        sort, scope, _, module, *_ = [note.strip() for note in f"{match['notes'] or ''},,,".split(",")]
        if sort == "addr":
            value %= _MEMORY_SIZE  # z88dk keeps a bank's number in the bits above
        if 0 <= value < _MEMORY_SIZE and not _NAMELESS.fullmatch(match["name"]):
            local_to = module if scope == "local" else ""
            definitions.append(Definition(match["name"], value, sort == "const", local_to))
    if not understood:
        raise zxplug.Error("holds no symbols")
    return _qualify_repeats(definitions)


def _number(text: str) -> int | None:
    match = _NUMBER.fullmatch(text)
    if match is None:
        return None
    return int(match["decimal"]) if match["decimal"] else int(match["prefixed"] or match["suffixed"], 16)


def _qualify_repeats(definitions: list[Definition]) -> list[Definition]:
    """Modules may each have a local `loop`: those become `module.loop`."""
    meanings = Counter(name for name, _ in {(each.name, each.address) for each in definitions})
    return [
        attrs.evolve(each, name=f"{each.local_to}.{each.name}")
        if each.local_to and meanings[each.name] > 1
        else each
        for each in definitions
    ]


def build_table(definitions: Iterable[Definition]) -> SymbolTable:
    """Each symbol reaches to the next; each routine to the next routine."""
    ordered = sorted(definitions, key=lambda each: (each.address, bool(each.local_to)))
    names = {each.name for each in ordered}
    kinds = [_kind(each, names) for each in ordered]
    placed = [(each.address, kind) for each, kind in zip(ordered, kinds, strict=True) if kind != "constant"]
    label_ends = _ends(address for address, _ in placed)
    routine_ends = _ends(address for address, kind in placed if kind == "routine")
    ends = {"routine": routine_ends, "label": label_ends, "constant": {}}
    symbols = [
        Symbol(each.name, each.address, kind, ends[kind].get(each.address, each.address))
        for each, kind in zip(ordered, kinds, strict=True)
    ]
    return SymbolTable(sorted(symbols, key=lambda symbol: (symbol.address, symbol.kind != "routine")))


def _kind(definition: Definition, names: set[str]) -> Kind:
    if definition.constant:
        return "constant"
    # sjasmplus writes a local label as parent.local, and one in a macro as 0>local.
    parent = definition.name.rpartition(".")[0]
    return "label" if parent in names or definition.name[0].isdigit() else "routine"


def _ends(addresses: Iterable[int]) -> dict[int, int]:
    starts = sorted(set(addresses))
    following = [*starts[1:], _MEMORY_SIZE]
    return {start: min(end, start + _LONGEST_EXTENT) for start, end in zip(starts, following, strict=False)}
