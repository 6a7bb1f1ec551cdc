"""DeZog's memory models, laid over a machine's banks.

DeZog counts in two ways. Registers, breakpoints and unit tests use the model's own slots and banks. Loading
a snapshot uses the ZX Next's: eight slots of 8K, in which RAM bank n is 2n and 2n+1, and ROM is 0xFE or 0xFF.
No pair of slot and bank has a meaning in both.
"""

import bisect
import enum

import zxplug

_NEXT_BANK_SIZE = 0x2000
_NEXT_ROM = (0xFE, 0xFF)
_FIRST_ROM = 8  # the 128K model's number for ROM 0

_RAM_BITS = 0x07  # of the paging latch
_BASIC_ROM_BIT = 0x10


class MachineType(enum.IntEnum):
    ZX16K = 1
    ZX48K = 2
    ZX128K = 3


class Model:
    """A machine with no paging: slot 0 is the ROM and slot 1 the RAM. A 16K's empty space is slot 2."""

    def __init__(self, machine: zxplug.Machine) -> None:
        self._machine = machine
        small = machine.bus.bank_at(0x8000) is None
        self.type = MachineType.ZX16K if small else MachineType.ZX48K
        self._slot_starts: tuple[int, ...] = (0x0000, 0x4000, 0x8000) if small else (0x0000, 0x4000)

    def slots(self) -> list[int]:
        return list(range(len(self._slot_starts)))

    def number_at(self, address: int) -> int:
        """The bank that is paged in there."""
        return self.slots()[bisect.bisect_right(self._slot_starts, address) - 1]

    def locate(self, address: int, number: int) -> zxplug.Location | None:
        """Where a breakpoint in bank `number` goes; None if the machine has no such place."""
        return zxplug.Location(address) if number == self.number_at(address) else None

    def write_bank(self, next_bank: int, data: bytes) -> None:
        number, half = divmod(next_bank, 2)
        bank = self._machine.bus.banks.get(f"ram{number}")
        if bank is None or len(bank.data) != 2 * _NEXT_BANK_SIZE:
            raise zxplug.Error(
                f"{self._machine.name} has no RAM bank {number}; start zxplug with the program's --machine"
            )
        if len(data) != _NEXT_BANK_SIZE:
            raise zxplug.Error(f"a bank has {_NEXT_BANK_SIZE} bytes, not {len(data)}")
        bank.data[half * _NEXT_BANK_SIZE : (half + 1) * _NEXT_BANK_SIZE] = data

    def set_slot(self, slot: int, bank: int) -> bool:
        """Whether that bank is there now, in either way of counting."""
        if (slot, bank) in enumerate(self.slots()) or (slot < 2 and bank in _NEXT_ROM):
            return True
        mapped = self._machine.bus.bank_at(slot * _NEXT_BANK_SIZE) if slot < 8 else None
        return mapped is not None and mapped.name == f"ram{bank // 2}" and slot % 2 == bank % 2


class PagedModel(Model):
    """The 128K: four slots, RAM banks 0 to 7, and the ROMs as 8 and 9."""

    def __init__(self, machine: zxplug.Machine) -> None:
        super().__init__(machine)
        self.type = MachineType.ZX128K
        self._slot_starts = (0x0000, 0x4000, 0x8000, 0xC000)

    def slots(self) -> list[int]:
        latch = self._machine.paging.latch
        return [_FIRST_ROM + bool(latch & _BASIC_ROM_BIT), 5, 2, latch & _RAM_BITS]

    def locate(self, address: int, number: int) -> zxplug.Location | None:
        name = f"ram{number}" if number < _FIRST_ROM else f"rom{number - _FIRST_ROM}"
        bank = self._machine.bus.banks.get(name)
        return None if bank is None else zxplug.Location(address, bank)

    def set_slot(self, slot: int, bank: int) -> bool:
        paging = self._machine.paging
        if slot < 2 and bank in _NEXT_ROM:
            # A snapshot is being loaded. A 48K one needs this ROM and the usual screen, and a 128K one
            # writes to the port next, which the last program may have locked.
            paging.latch = paging.latch & _RAM_BITS | _BASIC_ROM_BIT
        elif slot == 0 and bank in (_FIRST_ROM, _FIRST_ROM + 1):
            paging.latch = paging.latch & ~_BASIC_ROM_BIT | (bank - _FIRST_ROM) * _BASIC_ROM_BIT
        elif slot == 3 and bank <= _RAM_BITS:
            paging.latch = paging.latch & ~_RAM_BITS | bank
        elif slot in (6, 7) and bank // 2 <= _RAM_BITS and slot % 2 == bank % 2:
            paging.latch = paging.latch & ~_RAM_BITS | bank // 2
        return super().set_slot(slot, bank)


def model_of(machine: zxplug.Machine) -> Model:
    return PagedModel(machine) if "paging" in machine.devices else Model(machine)
