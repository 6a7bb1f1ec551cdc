"""The memory map: banks of ROM and RAM, and where they lie.

`ram` and `roms` list banks; one with no `address` exists but is not mapped until a paging plugin maps it.
`rom` is a short way to change the image in the first ROM bank. Reset clears RAM.
"""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path
from types import MappingProxyType

import attrs

import zxplug
from zxplug_files import read_unpacked
from zxplug_memory._roms import RomImage, rom_catalogue, rom_image

__all__ = ["Plugin", "RomImage", "rom_catalogue", "rom_image"]


@attrs.frozen
class _Ram:
    name: str
    address: int | None = None
    size: int = 0x4000
    contended: bool = False


@attrs.frozen
class _Rom:
    name: str
    image: Path  # a name in the catalogue, or a file
    address: int | None = None
    size: int = 0x4000


class Plugin:
    provides = ("banks",)

    @attrs.frozen
    class Settings:
        rom: Path | None = None
        roms: tuple[_Rom, ...] = ()
        ram: tuple[_Ram, ...] = ()

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine, settings: Settings) -> None:
        if settings.rom is not None and not settings.roms:
            raise zxplug.SettingError("rom", "this machine has no ROM bank; list one in `roms`")
        self._ram: list[zxplug.Bank] = []
        for index, rom in enumerate(settings.roms):
            replaced = index == 0 and settings.rom is not None
            image = settings.rom if replaced and settings.rom is not None else rom.image
            with _setting("rom" if replaced else f"roms[{index}].image"):
                data = _read_rom(image, rom.size)
            with _setting(f"roms[{index}]"):
                bank = machine.bus.add_bank(rom.name, rom.size, writable=False, data=data)
                self._place(machine.bus, bank, rom.address)
        for index, ram in enumerate(settings.ram):
            with _setting(f"ram[{index}]"):
                self._ram.append(machine.bus.add_bank(ram.name, ram.size, contended=ram.contended))
                self._place(machine.bus, self._ram[-1], ram.address)
        machine.provide("banks", MappingProxyType(machine.bus.banks))

    def _place(self, bus: zxplug.Bus, bank: zxplug.Bank, address: int | None) -> None:
        if address is None:
            return
        end = zxplug.require_int("the address", address, 0, 0xFFFF) + len(bank.data)
        if end > 0x10000:
            raise zxplug.Error(f"bank {bank.name!r} runs past the end of memory, to 0x{end - 1:X}")
        for page in range(address, end, 0x100):
            if (other := bus.bank_at(page)) is not None:
                raise zxplug.Error(f"bank {bank.name!r} overlaps bank {other.name!r} at 0x{page:04X}")
        bus.map(address, bank)

    @zxplug.hookimpl
    def zxplug_reset(self) -> None:
        for bank in self._ram:
            bank.data[:] = bytes(len(bank.data))


def _read_rom(image: Path, size: int) -> bytes:
    if os.path.isfile(image):
        data = zxplug.read_file(image, limit=1 << 20)
        if len(data) != size:  # it may be zipped or gzipped
            data = read_unpacked(image, (".rom", ".bin"), limit=1 << 20).data
    elif image.suffix:
        raise zxplug.Error(f"{image}: no such ROM file")
    else:
        data = rom_image(image.name)
    if len(data) != size:
        raise zxplug.Error(f"{image} has {len(data):,} bytes, and the ROM bank needs {size:,}")
    return data


@contextlib.contextmanager
def _setting(key: str) -> Iterator[None]:
    try:
        yield
    except zxplug.Error as problem:
        raise zxplug.SettingError(key, str(problem)) from None
