"""Recognising the ROMs whose names are known, as Sinclair and Amstrad made them or as people patch them."""

import functools
import hashlib
import re
from collections.abc import Iterable

import attrs

import zxplug
from zxplug_memory import rom_catalogue, rom_image
from zxplug_routines._rom48 import END_OF_CODE, ROM_SIZE, rom48
from zxplug_routines._symbols import Symbol

# The later BASIC ROMs change a few bytes and use the spare space, so the 48K's names apply to them too.
BASIC_IMAGES = ("zx48", "zx128-1", "plus2-1", "plus3-3")
EDITOR_IMAGES = ("zx128-0", "plus2-0", "plus3-0", "plus3-1")  # the +3 splits the same work over two ROMs
_MOST_PATCHED = END_OF_CODE // 5  # bytes; translating every keyword and message changes only half as many


@attrs.frozen
class KnownRom:
    """A bank that holds the catalogue's ROM named `image`, changed at the addresses in `patches`."""

    bank: zxplug.Bank
    image: str
    patches: tuple[range, ...]

    def patch_in(self, symbol: Symbol) -> int | None:
        """The first address at which the symbol's code is patched. Changes to its data do not count."""
        for patch in self.patches:
            for address in range(max(patch.start, symbol.address), min(patch.stop, symbol.end)):
                inner = rom48().nearest(address) if symbol.in_rom else None
                if inner is None or inner.kind != "data":
                    return address
        return None


def rom_patches(image: bytes | memoryview) -> tuple[range, ...] | None:
    """The runs of addresses at which a BASIC ROM differs from the nearest original; None for any other ROM.

    The originals are the 48K's, and the last ROM of the 128K, the +2 and the +3.
    """
    match = _nearest(bytes(image), BASIC_IMAGES)
    return None if match is None else match[1]


def recognise(banks: Iterable[zxplug.Bank], images: tuple[str, ...]) -> tuple[KnownRom, ...]:
    """The banks that hold one of `images`, whether patched or not."""
    roms = (bank for bank in banks if not bank.writable)
    return tuple(KnownRom(bank, *match) for bank in roms if (match := _nearest(bytes(bank.data), images)))


@functools.lru_cache(maxsize=16)
def _nearest(data: bytes, images: tuple[str, ...]) -> tuple[str, tuple[range, ...]] | None:
    if len(data) != ROM_SIZE:
        return None
    digest = hashlib.sha1(data, usedforsecurity=False).hexdigest()
    for name, entry in rom_catalogue().items():
        if entry.sha1 == digest:
            return (name, ()) if name in images else None
    differences = {name: _difference(data, original) for name in images if (original := _original(name))}
    if not differences:
        return None
    name = max(differences, key=lambda name: differences[name].count(0))
    if END_OF_CODE - differences[name].count(0, 0, END_OF_CODE) > _MOST_PATCHED:
        return None
    return name, tuple(range(*run.span()) for run in re.finditer(rb"[^\0]+", differences[name]))


def _original(name: str) -> bytes | None:
    try:
        return rom_image(name, original=True)
    except zxplug.Error:
        return None


def _difference(first: bytes, second: bytes) -> bytes:
    """The two images XORed, which is zero wherever they agree."""
    return (int.from_bytes(first) ^ int.from_bytes(second)).to_bytes(ROM_SIZE)
