"""What SDCC's linker writes. Both files list the global symbols, and the areas that hold code and data.

DEF _main 0x800C             .noi; an area's start and length are the symbols s__CODE and l__CODE
     0000800C  _main   m     .map, under a heading for each area. It cuts names off at 32 characters
"""

import re
from pathlib import Path

import zxplug
from zxplug_symbols._contents import Kind, Label, SymbolFile
from zxplug_symbols._reading import (
    MEMORY_SIZE,
    linkers_bank,
    matching_lines,
    numbered_lines,
    qualify_repeats,
    starts_like,
)

_NOI_LINE = re.compile(
    r"DEFS?\s+(?P<name>\S+)\s+(?:(?P<page>\d{1,3}):)?0x(?P<value>[0-9A-Fa-f]{1,8})"
    r"|(?:LOAD|FILE|LINE|S?FUNC|ENDF|LASTFILELOADED|CLEARLINEINFO)\b.*"
)
_MAP_HEADING = re.compile(r"^[ \t]*Area[ \t]+Addr[ \t]+Size[ \t]+Decimal", re.MULTILINE)
_MAP_AREA = re.compile(r"(?:\.\s+)?(?P<name>\S+)\s+(?P<start>[0-9A-F]{4,8})\s+(?P<size>[0-9A-F]{4,8}) =.*")
_MAP_SYMBOL = re.compile(r"(?:[A-Z]:\s*)?(?P<value>[0-9A-F]{4,8})\s+(?P<name>\S+)(?:\s+\S+)?")
_LINKERS_OWN = re.compile(r"[sl]__\w+|\.__\..*")
_STATIC = re.compile(r"F(?P<module>[^$]+)\$(?P<name>[^$]+)\$.*")  # written with --debug
_VARIABLE_AREAS = ("_DATA", "_INITIALIZED", "_BSS")
_NO_AREA = ".ABS."
_MOST_AREAS = 1000

_Areas = dict[str, range]


def read_noi(text: str, path: Path) -> SymbolFile | None:
    if not starts_like(text, _NOI_LINE) or not re.search(r"^[ \t]*DEFS?[ \t]", text, re.MULTILINE):
        return None
    values = {
        match["name"]: int(match["value"], 16) + int(match["page"] or 0) * MEMORY_SIZE
        for match in matching_lines(text, _NOI_LINE, "a NoICE command")
        if match["name"]
    }
    areas = {
        name[2:]: range(start, start + length)
        for name, start in values.items()
        if name.startswith("s__") and (length := values.get(f"l{name[1:]}"))
    }
    if len(areas) > _MOST_AREAS:
        raise zxplug.Error(f"has more than {_MOST_AREAS:,} areas")
    # If areas overlap, a symbol is taken to be code. `b_draw` is the number of the bank that holds `_draw`.
    ordered = sorted(areas, key=lambda name: name in _VARIABLE_AREAS)
    symbols = []
    for name, value in values.items():
        is_bank_number = name.startswith("b_") and name[1:] in values
        area = _NO_AREA if is_bank_number else next((each for each in ordered if value in areas[each]), "")
        symbols.append((name, value, area))
    return _labels(symbols, areas)


def read_map(text: str, path: Path) -> SymbolFile | None:
    if not _MAP_HEADING.search(text):
        return None
    areas: _Areas = {}
    symbols, area = [], None
    for _, line in numbered_lines(text):
        if heading := _MAP_AREA.fullmatch(line):
            area, start = heading["name"], int(heading["start"], 16)
            areas[area] = range(start, start + int(heading["size"], 16))
        elif line.startswith(("Files Linked", "Libraries Linked", "User Base")):
            area = None
        elif area is not None:
            for column in line.split("|"):  # the narrow layout has several symbols to a line
                if (symbol := _MAP_SYMBOL.fullmatch(column.strip())) and symbol["name"].isprintable():
                    symbols.append((symbol["name"], int(symbol["value"], 16), area))
    return _labels(symbols, areas)


def _labels(symbols: list[tuple[str, int, str]], areas: _Areas) -> SymbolFile:
    """`symbols` are each a name, a value, and the name of an area or ""."""
    labels = []
    for name, value, area in symbols:
        module = ""
        if static := _STATIC.fullmatch(name):
            name, module = f"_{static['name']}", static["module"]
        elif "$" in name:  # other notes for debuggers
            continue
        if area == _NO_AREA or _LINKERS_OWN.fullmatch(name):
            if value < MEMORY_SIZE:
                labels.append((Label(name, value, kind="constant"), ""))
            continue
        kind: Kind = "data" if area in _VARIABLE_AREAS else "routine"
        address, addresses = value % MEMORY_SIZE, areas.get(area, range(0))
        end = address + addresses.stop - value if value in addresses else None
        labels.append((Label(name, address, linkers_bank(value, area), kind, end), module))
    if not labels:
        raise zxplug.Error("holds no symbols")
    return SymbolFile(qualify_repeats(labels))
