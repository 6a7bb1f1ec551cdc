"""Files that are plain memory: raw binary at an address, and SCR, a copy of the screen.

Either goes into the machine as it stands. A Spectrum that has not yet run is started first, because
the ROM's memory test would wipe the file out.
"""

from pathlib import Path
from typing import NamedTuple

import attrs

import zxplug
from zxplug_binary._plus3dos import Plus3File
from zxplug_binary._screens import SCR, read_screen
from zxplug_binary._starting import covers_stack, go_to, start_up

__all__ = ["Code", "Plugin", "Plus3File", "read_screen"]

_MEMORY_SIZE = 0x10000
_CODE_FILE = 3  # the kind in a +3DOS header


class Code(NamedTuple):
    """A binary file's bytes, where they go, and where to start them."""

    data: bytes
    address: int
    start: int | None


class Plugin:
    """Load and save raw binary files and SCR screens."""

    requires = ("cpu",)

    @attrs.frozen
    class Settings:
        address: int = 0x8000  # unless a +3DOS header gives one
        start: int | None = None  # where to jump after loading
        length: int | None = None  # to save; by default, to the end of memory

    _settings = Settings()  # `zxplug info` uses the formats of a plugin that is not attached
    _address_is_set = False

    @zxplug.hookimpl
    def zxplug_attach(self, settings: Settings) -> None:
        for key, value in attrs.asdict(settings).items():
            highest = _MEMORY_SIZE - (key != "length")
            if value is not None and not 0 <= value <= highest:
                raise zxplug.SettingError(key, f"must be from 0 to {highest}, not {value}")
        self._settings = settings

    @zxplug.hookimpl
    def zxplug_ready(self, machine: zxplug.Machine) -> None:
        names = [name for name, plugin in machine.plugins.items() if plugin is self]
        self._address_is_set = any("address" in machine.plugins.chosen(name) for name in names)

    @zxplug.hookimpl
    def zxplug_formats(self) -> list[zxplug.FileFormat]:
        return [
            zxplug.FileFormat(name="raw binary", extensions=(".bin",), load=self._load, save=self._save),
            zxplug.FileFormat(
                name="+3DOS code", extensions=(), sniff=_sniff_code, load=self._load, describe=self._describe
            ),
            SCR,
        ]

    def read(self, file: zxplug.MediaFile, address: int | None = None, start: int | None = None) -> Code:
        """The code as loading would place it, by these options, the settings and any +3DOS header."""
        saved = Plus3File.read(file.data)
        if saved and saved.kind != _CODE_FILE:
            raise zxplug.Error("this +3DOS file holds a program or an array, not code")
        if saved and address is None and not self._address_is_set:
            address = saved.parameter1
        data, address = saved.data if saved else file.data, self._address(address)
        if address + len(data) > _MEMORY_SIZE:
            raise zxplug.Error(f"{len(data):,} bytes at 0x{address:04X} run past the end of memory")
        start = self._settings.start if start is None else zxplug.require_int("start", start, 0, 0xFFFF)
        return Code(data, address, start)

    def _address(self, given: int | None) -> int:
        return self._settings.address if given is None else zxplug.require_int("address", given, 0, 0xFFFF)

    def _describe(self, file: zxplug.MediaFile) -> str:
        code = self.read(file)
        return f"{len(code.data):,} bytes of code at 0x{code.address:04X}"

    def _load(
        self,
        machine: zxplug.Machine,
        file: zxplug.MediaFile,
        address: int | None = None,
        start: int | None = None,
    ) -> None:
        code = self.read(file, address, start)
        address, end = code.address, code.address + len(code.data)
        for place in (address, *range((address | 0xFF) + 1, end, 0x100)):  # once in each page
            bank = machine.bus.bank_at(place)
            if bank is None or not bank.writable:
                raise zxplug.Error(f"{machine.name} has no RAM at 0x{place:04X}; give another address")
        fresh = start_up(machine)
        if code.start is not None:
            go_to(machine, code.start, range(address, end), fresh)
        machine.memory[address:end] = code.data
        if fresh and code.start is None and covers_stack(machine, range(address, end)):
            file.warn(f"it covers BASIC's stack at 0x{machine.cpu.sp:04X}; CLEAR {address - 1} first")

    def _save(
        self, machine: zxplug.Machine, path: Path, address: int | None = None, length: int | None = None
    ) -> bytes:
        address = self._address(address)
        length = self._settings.length if length is None else length
        if length is None:
            return machine.memory[address:]
        return machine.memory[
            address : address + zxplug.require_int("length", length, 1, _MEMORY_SIZE - address)
        ]


def _sniff_code(data: bytes) -> zxplug.Fit:
    return zxplug.Fit.PLAUSIBLE if Plus3File.kind_of(data) == _CODE_FILE else zxplug.Fit.NO
