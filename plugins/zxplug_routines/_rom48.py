"""The 48K ROM's symbols, and the images in which they hold."""

import functools
import tomllib
from importlib.resources import files
from typing import cast

from zxplug_routines._symbols import Kind, Symbol, SymbolTable

ROM_SIZE = 0x4000
_END_OF_CHANNELS = 0x5CCB  # where the last symbol, CHINFO, ends


def _rows(file_name: str) -> list[list[str]]:
    lines = (files("zxplug_roms") / file_name).read_text(encoding="utf-8").splitlines()
    return [line.split("\t") for line in lines if not line.startswith("#")]


@functools.cache
def known_images() -> dict[str, str]:
    """Titles by SHA-1."""
    text = (files("zxplug_roms") / "rom48-symbols.toml").read_text(encoding="utf-8")
    return dict(tomllib.loads(text)["images"])


@functools.cache
def rom48() -> SymbolTable:
    """Every routine, label, table, system variable and calculator literal of the 48K ROM."""
    symbols = []
    following = _END_OF_CHANNELS
    end_of_labels = 0
    for digits, name, kind, *aliases in reversed(_rows("rom48-symbols.tsv")):
        address = int(digits, 16)
        in_rom = address < ROM_SIZE
        end = min(following, ROM_SIZE) if in_rom else following
        if kind == "label":
            end_of_labels = end_of_labels or end
        elif kind == "routine":
            end, end_of_labels = end_of_labels or end, 0
        symbols.append(Symbol(name, address, cast(Kind, kind), end, in_rom, None, tuple(aliases)))
        following = address
    symbols.reverse()

    ends = {symbol.address: symbol.end for symbol in symbols}
    for byte, name, digits in _rows("rom48-literals.tsv"):
        address = int(digits, 16)
        symbols.append(Symbol(name, address, "literal", ends[address], True, int(byte, 16)))
    return SymbolTable(symbols)
