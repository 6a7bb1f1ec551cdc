"""`machine.binary`: putting machine code into memory or into a bank, and taking it out."""

from typing import NamedTuple

import attrs

import zxplug
from zxplug_binary._plus3dos import Plus3File
from zxplug_binary._starting import covers_stack, go_to, start_up
from zxplug_spectrum import BANK_SIZE, spectrum_of

MEMORY_SIZE = 0x10000
CODE_FILE = 3  # the kind in a +3DOS header
_PAGED = range(MEMORY_SIZE - BANK_SIZE, MEMORY_SIZE)

BankName = int | str | zxplug.Bank


class Code(NamedTuple):
    """A binary file's bytes, where they go, and where to start them."""

    data: bytes
    address: int
    start: int | None


@attrs.frozen
class Settings:
    address: int = 0x8000  # unless a +3DOS header gives one
    start: int | None = None  # where to jump after loading
    length: int | None = None  # to save; by default, to the end of memory
    bank: int | str | None = None  # to load into, or save from, as if it were paged in at 0xC000

    def __attrs_post_init__(self) -> None:
        for key in "address", "start", "length":
            value, highest = getattr(self, key), MEMORY_SIZE - (key != "length")
            if value is not None and not 0 <= value <= highest:
                raise zxplug.SettingError(key, f"must be from 0 to {highest}, not {value}")


class Placement:
    """Works out where a file's code goes and starts, from the arguments, the settings and any header."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._address_is_set = False  # by the user, which overrides a header's address and a bank's

    def _raw(self, file: zxplug.MediaFile, address: int | None, bank: zxplug.Bank | None) -> Code:
        saved = Plus3File.read(file.data)
        if saved and saved.kind != CODE_FILE:
            raise zxplug.Error("this +3DOS file holds a program or an array, not code")
        if saved and address is None and not self._address_is_set:
            address = saved.parameter1
        data, address = saved.data if saved else file.data, self._address(address, bank)
        if address + len(data) > MEMORY_SIZE:
            raise zxplug.Error(f"{len(data):,} bytes at 0x{address:04X} run past the end of memory")
        return Code(data, address, None)

    def _address(self, given: int | None, bank: zxplug.Bank | None) -> int:
        if given is not None:
            return zxplug.require_int("address", given, 0, 0xFFFF)
        return self._settings.address if bank is None or self._address_is_set else _PAGED.start

    def _start(self, given: int | None, code: Code) -> int | None:
        if given is not None:
            return zxplug.require_int("start", given, 0, 0xFFFF)
        return code.start if self._settings.start is None else self._settings.start


class Binary(Placement):
    """An argument that is None is taken from the settings."""

    def __init__(self, machine: zxplug.Machine, settings: Settings) -> None:
        super().__init__(settings)
        self._machine = machine

    def holds_code(self, file: zxplug.MediaFile) -> bool:
        """Whether the file's content shows that it is machine code, which a raw binary's does not."""
        return Plus3File.kind_of(file.data) == CODE_FILE or bool(self._in_other_format(file))

    def read(self, file: zxplug.MediaFile) -> Code:
        """The file's code in one piece, with zeros in any gaps."""
        first, *others = self._in_other_format(file) or [self._raw(file, None, None)]
        data = bytearray(first.data)
        for piece in others:
            data += bytes(piece.address - first.address - len(data)) + piece.data
        return Code(bytes(data), first.address, self._start(None, first))

    def load(
        self,
        file: zxplug.MediaFile,
        *,
        address: int | None = None,
        start: int | None = None,
        bank: BankName | None = None,
        pieces: list[Code] | None = None,
    ) -> None:
        """Load a raw binary, or the `pieces` that a format's `load` has read from `file`."""
        machine, paged = self._machine, self._bank(bank)
        pieces = pieces or [self._raw(file, address, paged)]
        start = self._start(start, pieces[0])
        spans = [range(piece.address, piece.address + len(piece.data)) for piece in pieces]
        whole = range(spans[0].start, spans[-1].stop)
        for span in spans:
            self._require_ram(span, paged)
        self._require_reach(whole, paged)
        fresh = start_up(machine)
        if start is not None and paged is not None and start in _PAGED:
            go_to(machine, start, range(min(whole.start, _PAGED.start), MEMORY_SIZE), fresh)
            self._page_in(paged)
        elif start is not None:
            go_to(machine, start, whole, fresh)
        for piece, span in zip(pieces, spans, strict=True):
            below, in_bank = self._split(span, paged)
            machine.memory[below.start : below.stop] = piece.data[: len(below)]
            if paged is not None:
                paged.data[in_bank] = piece.data[len(below) :]
            if fresh and start is None and covers_stack(machine, below):
                file.warn(f"it covers BASIC's stack at 0x{machine.cpu.sp:04X}; CLEAR {whole.start - 1} first")

    def _save(self, address: int | None, length: int | None, bank: BankName | None) -> bytes:
        paged = self._bank(bank)
        address = self._address(address, paged)
        length = self._settings.length if length is None else length
        most = MEMORY_SIZE - address
        span = range(
            address, address + (most if length is None else zxplug.require_int("length", length, 1, most))
        )
        self._require_reach(span, paged)
        below, in_bank = self._split(span, paged)
        return self._machine.memory[below.start : below.stop] + (bytes(paged.data[in_bank]) if paged else b"")

    def _in_other_format(self, file: zxplug.MediaFile) -> list[Code] | None:
        pieces: list[Code] | None = self._machine.plugins.hook.zxplug_read_code(file=file)
        return pieces

    def _bank(self, given: BankName | None) -> zxplug.Bank | None:
        """A bank is given by its number, by its name, or as itself."""
        given = self._settings.bank if given is None else given
        if given is None:
            return None
        name = (
            given.name
            if isinstance(given, zxplug.Bank)
            else f"ram{given}"
            if isinstance(given, int)
            else given
        )
        banks = self._machine.bus.banks
        usable = [each for each, bank in banks.items() if bank.writable and len(bank.data) == BANK_SIZE]
        if name not in usable:
            raise zxplug.Error(
                f"{self._machine.name} has no 16K RAM bank {name!r}{zxplug.suggest(str(name), usable)}"
            )
        return banks[name]

    def _split(self, span: range, bank: zxplug.Bank | None) -> tuple[range, slice]:
        """The addresses in `span` that are reached through the memory map, and the offsets in `bank`."""
        edge = span.stop if bank is None else min(max(_PAGED.start, span.start), span.stop)
        return range(span.start, edge), slice(max(edge - _PAGED.start, 0), max(span.stop - _PAGED.start, 0))

    def _require_ram(self, span: range, paged: zxplug.Bank | None) -> None:
        below, _ = self._split(span, paged)
        for place in (*below[:1], *range((below.start | 0xFF) + 1, below.stop, 0x100)):  # once in each page
            bank = self._machine.bus.bank_at(place)
            if bank is None or not bank.writable:
                raise zxplug.Error(f"{self._machine.name} has no RAM at 0x{place:04X}; give another address")

    def _require_reach(self, span: range, bank: zxplug.Bank | None) -> None:
        """Refuse a bank that none of the addresses would be in."""
        if (
            bank is not None
            and span.stop <= _PAGED.start
            and self._machine.bus.bank_at(span.start) is not bank
        ):
            raise zxplug.Error(f"bank {bank.name} is not at 0x{span.start:04X}; give an address from 0xC000")

    def _page_in(self, bank: zxplug.Bank) -> None:
        spectrum = spectrum_of(self._machine)
        numbers = {each.name: number for number, each in spectrum.ram.items()} if spectrum else {}
        if spectrum is None or bank.name not in numbers:
            raise zxplug.Error(f"bank {bank.name} cannot be paged in, so its code cannot be started")
        spectrum.page(ram=numbers[bank.name])
