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
_BANK_SECTION = re.compile(r"(?:bank|code|rodata|data|bss)_0*([0-7])", re.IGNORECASE)
_PAGED_RAM = 0xC000
_LOWEST_RAM = 0x4000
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
    bank: str | None = None
    from_z88dk: bool = False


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
        sort, scope, _, module, section, *_ = map(str.strip, f"{match['notes'] or ''},,,,".split(",", 5))
        bank = None
        if sort == "addr":
            bank, value = _bank(value, section), value % _MEMORY_SIZE
        if 0 <= value < _MEMORY_SIZE and not _NAMELESS.fullmatch(match["name"]):
            local_to = zxplug.printable(module) if scope == "local" else ""
            definitions.append(
                Definition(match["name"], value, sort == "const", local_to, bank, sort == "addr")
            )
    if not understood:
        raise zxplug.Error("holds no symbols")
    return _qualify_repeats(definitions)


def is_unlinked(file_name: str, definitions: list[Definition]) -> bool:
    """Whether this is z88dk's .sym file: a map's format, with offsets and without the linker's `__head`."""
    return (
        not file_name.lower().endswith(".map")
        and any(each.from_z88dk and each.address < _LOWEST_RAM and not each.bank for each in definitions)
        and not any(each.name == "__head" for each in definitions)
    )


def _bank(value: int, section: str) -> str | None:
    """z88dk keeps a bank's number above the address's 16 bits, or else only in the section's name."""
    if value >= _MEMORY_SIZE:
        return f"ram{value // _MEMORY_SIZE}"
    named = _BANK_SECTION.fullmatch(section)
    return f"ram{named[1]}" if named and value >= _PAGED_RAM else None


def _number(text: str) -> int | None:
    match = _NUMBER.fullmatch(text)
    if match is None:
        return None
    return int(match["decimal"]) if match["decimal"] else int(match["prefixed"] or match["suffixed"], 16)


def _qualify_repeats(definitions: list[Definition]) -> list[Definition]:
    """Modules may each have a local `loop`: those become `module.loop`."""
    meanings = Counter(name for name, *_ in {(each.name, each.address, each.bank) for each in definitions})
    return [
        attrs.evolve(each, name=f"{each.local_to}.{each.name}")
        if each.local_to and meanings[each.name] > 1
        else each
        for each in definitions
    ]


def build_table(definitions: Iterable[Definition]) -> SymbolTable:
    """Each symbol reaches to the next in its bank; each routine to the next routine."""
    by_bank: dict[str | None, list[Definition]] = {}
    for definition in sorted(definitions, key=lambda each: (each.address, bool(each.local_to))):
        by_bank.setdefault(definition.bank, []).append(definition)
    symbols = [symbol for ordered in by_bank.values() for symbol in _symbols(ordered)]
    return SymbolTable(sorted(symbols, key=lambda symbol: (symbol.address, symbol.kind != "routine")))


def _symbols(ordered: list[Definition]) -> list[Symbol]:
    names = {each.name for each in ordered}
    kinds = [_kind(each, names) for each in ordered]
    placed = [(each.address, kind) for each, kind in zip(ordered, kinds, strict=True) if kind != "constant"]
    label_ends = _ends(address for address, _ in placed)
    routine_ends = _ends(address for address, kind in placed if kind == "routine")
    ends = {"routine": routine_ends, "label": label_ends, "constant": {}}
    return [
        Symbol(each.name, each.address, kind, ends[kind].get(each.address, each.address), bank=each.bank)
        for each, kind in zip(ordered, kinds, strict=True)
    ]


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
