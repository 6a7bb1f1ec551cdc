"""DeZog's memory models, laid over a machine's banks.

DeZog numbers memory in two ways. Registers, breakpoints and unit tests use the model's own slots and banks.
Loading a snapshot uses the ZX Next's: eight slots of 8K, in which RAM bank n is 2n and 2n+1, and ROM is 0xFE
or 0xFF. No pair of slot and bank has a meaning in both.
"""

import bisect
import enum

import zxplug
from zxplug_spectrum import Spectrum, spectrum_of

_NEXT_BANK_SIZE = 0x2000
_NEXT_ROM = (0xFE, 0xFF)
_FIRST_ROM, _BASIC_ROM = 8, 9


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
        """DeZog's number for the bank that is paged in at `address`."""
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
        """Page `bank` into `slot` if possible, and say whether it is there, by either numbering."""
        if (slot, bank) in enumerate(self.slots()) or (slot < 2 and bank in _NEXT_ROM):
            return True
        mapped = self._machine.bus.bank_at(slot * _NEXT_BANK_SIZE) if slot < 8 else None
        return mapped is not None and mapped.name == f"ram{bank // 2}" and slot % 2 == bank % 2


class PagedModel(Model):
    """DeZog's 128K, which stands for every Spectrum that pages: four slots, and RAM banks 0 to 7.

    It has two ROMs. Bank 9 is the one with 48 BASIC, and bank 8 the one that starts up or any other.
    """

    def __init__(self, machine: zxplug.Machine, spectrum: Spectrum) -> None:
        super().__init__(machine)
        self.type = MachineType.ZX128K
        self._slot_starts = (0x0000, 0x4000, 0x8000, 0xC000)
        self._spectrum = spectrum
        self._banks = {**spectrum.ram, _FIRST_ROM: spectrum.roms[0], _BASIC_ROM: spectrum.basic_rom}

    def slots(self) -> list[int]:
        numbers: dict[str | None, int] = {bank.name: number for number, bank in self._banks.items()}
        names = self._spectrum.model.banks_for(self._spectrum.latches)
        return [numbers.get(name, _FIRST_ROM) for name in names]

    def locate(self, address: int, number: int) -> zxplug.Location | None:
        return zxplug.Location(address, self._banks[number]) if number in self._banks else None

    def set_slot(self, slot: int, bank: int) -> bool:
        spectrum = self._spectrum
        values_for, basic = spectrum.model.values_for, len(spectrum.roms) - 1
        if slot < 2 and bank in _NEXT_ROM:
            # A snapshot is being loaded. Unlock the paging, and choose the usual screen and 48 BASIC.
            spectrum.latches = values_for((0,) * len(spectrum.latches), rom=basic, ram=self.slots()[3])
        elif slot == 0 and bank in (_FIRST_ROM, _BASIC_ROM):
            spectrum.latches = values_for(spectrum.latches, rom=basic if bank == _BASIC_ROM else 0)
        elif slot == 3 and bank in spectrum.ram:
            spectrum.latches = values_for(spectrum.latches, ram=bank)
        elif slot in (6, 7) and bank // 2 in spectrum.ram and slot % 2 == bank % 2:
            spectrum.latches = values_for(spectrum.latches, ram=bank // 2)
        return super().set_slot(slot, bank)


def model_of(machine: zxplug.Machine) -> Model:
    spectrum = spectrum_of(machine)
    return PagedModel(machine, spectrum) if spectrum and spectrum.model.has_paging else Model(machine)
