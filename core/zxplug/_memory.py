"""`machine.memory`: the address space as the processor sees it, with no time passing."""

import itertools
from collections.abc import Iterable, Iterator
from typing import overload

from zxplug._errors import Error, require_bytes, require_int
from zxplug.bus import Bus


class Memory:
    """Index it like a bytearray of 65,536 bytes. Writes to ROM are ignored; patch `bank.data` instead."""

    def __init__(self, bus: Bus) -> None:
        self._bus = bus

    def __len__(self) -> int:
        return 0x10000

    def __bytes__(self) -> bytes:
        return self[:]

    def __iter__(self) -> Iterator[int]:
        return iter(self[:])

    def __repr__(self) -> str:
        """A hex dump of 16 lines: the start of each 4K. `print` gives all of it."""
        return "\n".join(self._dump_line(address) for address in range(0, 0x10000, 0x1000))

    def __str__(self) -> str:
        """A hex dump, in which `*` stands for more lines like the one above."""
        lines = []
        for _, alike in itertools.groupby(range(0, 0x10000, 16), lambda at: self[at : at + 16]):
            lines += [self._dump_line(next(alike)), *("*" for _ in itertools.islice(alike, 1))]
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        import html

        return f'<pre style="max-height:32em;overflow:auto">{html.escape(str(self))}</pre>'

    def _dump_line(self, address: int) -> str:
        data = self[address : address + 16]
        text = "".join(chr(byte) if 32 <= byte < 127 else "." for byte in data)
        return f"{address:04X}  {data.hex(' ').upper()}  {text}"

    @overload
    def __getitem__(self, where: int) -> int: ...
    @overload
    def __getitem__(self, where: slice) -> bytes: ...
    def __getitem__(self, where: int | slice) -> int | bytes:
        if isinstance(where, slice):
            start, stop = _bounds(where)
            return self._bus.peek_range(start, max(0, stop - start))[:: where.step]
        return self._bus.peek(require_int("the address", where, 0, 0xFFFF))

    @overload
    def __setitem__(self, where: int, value: int) -> None: ...
    @overload
    def __setitem__(self, where: slice, value: Iterable[int]) -> None: ...
    def __setitem__(self, where: int | slice, value: int | Iterable[int]) -> None:
        if not isinstance(where, slice):
            self._bus.poke(require_int("the address", where, 0, 0xFFFF), require_int("a byte", value, 0, 255))
            return
        start, stop = _bounds(where)
        data = require_bytes("a slice of memory takes bytes, which", value)
        if where.stop is None:
            stop = min(stop, start + len(data))
        if len(data) != stop - start or where.step not in (None, 1):
            raise Error(f"{len(data)} bytes do not fit exactly in addresses 0x{start:04X} up to 0x{stop:04X}")
        self._bus.poke_range(start, data)

    def word(self, address: int) -> int:
        """The little-endian 16-bit value at `address`."""
        return self[address] | self._bus.peek(address + 1) << 8

    def set_word(self, address: int, value: int) -> None:
        self[address] = require_int("a word", value, 0, 0xFFFF) & 0xFF
        self._bus.poke(address + 1, value >> 8)


def _bounds(where: slice) -> tuple[int, int]:
    if where.step is not None:
        require_int("the slice's step", where.step, 1, 0x10000)
    start = require_int("the slice's start", 0 if where.start is None else where.start, 0, 0x10000)
    return start, require_int("the slice's end", 0x10000 if where.stop is None else where.stop, 0, 0x10000)
