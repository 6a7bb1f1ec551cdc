"""Files that give each symbol as an equate.

start       EQU 08000H                                         pasmo
start.loop: EQU 0x00008002                                     sjasmplus --sym and --exp
_main       = $8000 ; addr, public, , main_c, code, main.c:3   z88dk -m
"""

import re
from pathlib import Path

import zxplug
from zxplug_symbols._contents import Label, SymbolFile
from zxplug_symbols._reading import MEMORY_SIZE, bad_line, linkers_bank, numbered_lines, qualify_repeats

_DEFINITION = re.compile(
    r"(?:defc\s+)?(?P<name>[^\s:=;]+)(?:\s*:\s*(?:equ\s|=)|\s+equ\s|\s*=)\s*(?P<value>[^\s;]+)\s*(?:;(?P<notes>.*))?",
    re.IGNORECASE,
)
_NUMBER = re.compile(
    r"(?:0x|[$#&])(?P<prefixed>[0-9a-f]{1,16})|(?P<suffixed>[0-9a-f]{1,16})h|(?P<decimal>-?[0-9]{1,20})",
    re.IGNORECASE,
)
_NAMELESS = re.compile(r"0[0-9A-F]{7}")  # pasmo's number for a LOCAL label, which would pass for an address
_LOWEST_RAM = 0x4000


def read_equates(text: str, path: Path) -> SymbolFile:
    """The definitions whose values can be addresses. A line that is not understood is an error."""
    labels = []
    understood = has_low_code = False
    for number, line in numbered_lines(text):
        match = _DEFINITION.fullmatch(line)
        value = _number(match["value"]) if match else None
        if match is None or value is None or not match["name"].isprintable():
            raise bad_line(number, line, "a symbol from pasmo, sjasmplus, z88dk, SDCC, zxbasic or SkoolKit")
        understood = True
        sort, scope, _, module, section, *_ = map(str.strip, f"{match['notes'] or ''},,,,".split(",", 5))
        bank = None
        if sort == "addr":
            bank, value = linkers_bank(value, section), value % MEMORY_SIZE
            has_low_code = has_low_code or (value < _LOWEST_RAM and bank is None)
        if 0 <= value < MEMORY_SIZE and not _NAMELESS.fullmatch(match["name"]):
            local_to = zxplug.printable(module) if scope == "local" else ""
            label = Label(
                match["name"], value, bank, "constant" if sort == "const" else None, minor=bool(local_to)
            )
            labels.append((label, local_to))
    if not understood:
        raise zxplug.Error("holds no symbols")
    # z88dk's .sym file has a map's format, but holds offsets, and lacks the linker's own symbol `__head`.
    is_linked = path.suffix.lower() == ".map" or any(label.name == "__head" for label, _ in labels)
    return SymbolFile(qualify_repeats(labels), unlinked=has_low_code and not is_linked)


def _number(text: str) -> int | None:
    match = _NUMBER.fullmatch(text)
    if match is None:
        return None
    return int(match["decimal"]) if match["decimal"] else int(match["prefixed"] or match["suffixed"], 16)
