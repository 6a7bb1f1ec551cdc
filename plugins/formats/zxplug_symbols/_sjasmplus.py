"""The two files in which sjasmplus gives each label's page.

main.asm|31||0|3|49152|L|,paint,      --sld: file, line, a macro's file and line, page, value, type, data
03:0000 paint                         LABELSLIST: page, offset in it, name
"""

import functools
import os
import re
from pathlib import Path
from typing import NamedTuple

import zxplug
from zxplug_symbols._contents import Kind, Label, SourceLine, SymbolFile
from zxplug_symbols._reading import (
    MEMORY_SIZE,
    PAGED_RAM,
    bad_line,
    matching_lines,
    numbered_lines,
    starts_like,
)

_BANK_SIZE = 0x4000
_FIXED_BANKS = {5: 0x4000, 2: 0x8000}
_SLD_VERSION = re.compile(r"\|SLD\.data\.version\|(\d{1,9})")
_SLD_RECORD = re.compile(
    r"(?P<file>[^|]+)\|(?P<line>\d{1,9})[\d:]*\|(?P<macro_file>[^|]*)\|(?P<macro_line>\d{1,9})[\d:]*"
    r"\|(?P<page>-?\d{1,9})\|(?P<value>-?\d{1,10})\|(?P<type>[A-Z])\|(?P<data>.*)"
)
_DEVICE = re.compile(r"pages\.size:(\d{1,9}),pages\.count:(\d{1,9})")
_LISTED = re.compile(r"(?P<page>\d{2,3})?:(?P<offset>[0-9A-Fa-f]{4})\s+(?P<name>\S+)")
_KINDS: dict[str, Kind] = {
    "+equ": "constant",
    "+struct_def": "constant",
    "+struct_data": "data",
    "+local": "label",
    "+macro": "label",
}


class _Device(NamedTuple):
    """The memory that the DEVICE directive chose."""

    page_size: int = _BANK_SIZE
    pages: int = 0

    def bank(self, page: int, address: int) -> str | None:
        """The Spectrum's bank for a page. A 48K's pages are only its quarters, and no page is really ROM."""
        is_banked = (
            self.page_size in (_BANK_SIZE, _BANK_SIZE // 2) and self.pages * self.page_size > MEMORY_SIZE
        )
        if not is_banked or page < 0 or address < _BANK_SIZE:
            return None
        return f"ram{page * self.page_size // _BANK_SIZE}"


def read_sld(text: str, path: Path) -> SymbolFile | None:
    if not starts_like(text, _SLD_VERSION):
        return None
    device = _Device()
    labels: list[Label] = []
    old_labels: list[Label] = []  # versions before 1.18 wrote F and D records, and no L records
    lines = []
    find = functools.cache(functools.partial(_find_source, path.parent))
    for number, line in numbered_lines(text, comments=("|",)):
        record = _SLD_RECORD.fullmatch(line)
        if record is None or (record["type"] in "LFD" and not record["data"].isprintable()):
            raise bad_line(number, line, "an SLD record")
        kind, address = record["type"], int(record["value"])
        if kind == "Z" and (sizes := _DEVICE.match(record["data"])):
            device = _Device(int(sizes[1]), int(sizes[2]))
        if not 0 <= address < MEMORY_SIZE:
            continue
        bank = device.bank(int(record["page"]), address)
        if kind == "T":
            file, macro = record["file"], None
            if macro_line := int(record["macro_line"]):
                macro_file = record["macro_file"] or file
                macro = SourceLine(macro_file, find(macro_file), macro_line, address, bank)
            lines.append(SourceLine(file, find(file), int(record["line"]), address, bank, macro))
        elif kind == "L" and (label := _sld_label(record["data"], address, bank)):
            labels.append(label)
        elif kind in "FD" and record["data"].strip():
            old_labels.append(Label(record["data"], address, bank, "constant" if kind == "D" else None))
    if not (labels or old_labels or lines):
        raise zxplug.Error("holds no symbols; sjasmplus writes them only after a DEVICE directive")
    return SymbolFile(labels or old_labels, lines)


def _sld_label(data: str, address: int, bank: str | None) -> Label | None:
    """`data` is the module, the main label and the local label, and then any traits."""
    items = [item.strip() for item in data.split(",")]
    parts, traits = [part for part in items[:3] if part], items[3:]
    if not parts or "+module" in traits or "+endmod" in traits:
        return None
    name = ".".join(parts)
    if "+macro" in traits and len(parts) > 1:  # as --sym spells it
        name = f"{'.'.join(parts[:-1])}>{parts[-1]}"
    kind = next((kind for trait, kind in _KINDS.items() if trait in traits), None)
    return Label(name, address, bank, kind or ("label" if any(items[2:3]) else "routine"))


def _find_source(folder: Path, file: str) -> Path:
    """The name is relative to wherever sjasmplus ran: most likely beside its output, above that, or here."""
    name = file.replace("\\", "/").replace("\0", "")
    candidates = [Path(os.path.abspath(base / name)) for base in (folder, Path(), folder / "..")]
    return next((each for each in candidates if os.path.isfile(each)), candidates[0])


def read_labels_list(text: str, path: Path) -> SymbolFile | None:
    if not starts_like(text, _LISTED):
        return None
    rows = [(m["name"], m["page"], int(m["offset"], 16)) for m in matching_lines(text, _LISTED, "a label")]
    has_16k_pages = all(offset < _BANK_SIZE for _, page, offset in rows if page)
    return SymbolFile(
        Label(name, _FIXED_BANKS.get(int(page), PAGED_RAM) + offset, f"ram{int(page)}")
        if page and has_16k_pages
        else Label(name, offset)
        for name, page, offset in rows
    )
