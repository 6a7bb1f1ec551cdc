"""Files that are plain memory: raw binary at an address, and SCR, a copy of the screen.

Either goes into the machine as it stands. A Spectrum that has not yet run is started first, because
the ROM's memory test would wipe the file out.
"""

from pathlib import Path

import pluggy

import zxplug
from zxplug_binary import _device, hookspecs
from zxplug_binary._device import CODE_FILE, BankName, Binary, Code, Placement
from zxplug_binary._plus3dos import Plus3File
from zxplug_binary._screens import SCR, read_screen

__all__ = ["Binary", "Code", "Plugin", "Plus3File", "read_screen"]

_MAX_FILE_BYTES = 1 << 20  # far more than fits; up to here, the error says where the file would end


class Plugin:
    """Load and save raw binary files and SCR screens."""

    provides = ("binary",)
    requires = ("cpu",)
    Settings = _device.Settings
    _placement = Placement(Settings())  # until the plugin is attached

    @zxplug.hookimpl
    def zxplug_addhooks(self, pluginmanager: pluggy.PluginManager) -> None:
        pluginmanager.add_hookspecs(hookspecs)

    @zxplug.hookimpl
    def zxplug_attach(self, settings: _device.Settings, machine: zxplug.Machine | None = None) -> None:
        """Called with no machine, this only gives `read` its settings."""
        self._placement = Placement(settings) if machine is None else Binary(machine, settings)
        if machine is not None:
            machine.provide("binary", self._placement)

    @zxplug.hookimpl
    def zxplug_ready(self, machine: zxplug.Machine) -> None:
        names = [name for name, plugin in machine.plugins.items() if plugin is self]
        self._placement._address_is_set = any("address" in machine.plugins.chosen(name) for name in names)

    @zxplug.hookimpl
    def zxplug_formats(self) -> list[zxplug.FileFormat]:
        return [
            zxplug.FileFormat(
                name="raw binary", extensions=(".bin",), load=_load, save=_save, limit=_MAX_FILE_BYTES
            ),
            zxplug.FileFormat(
                name="+3DOS code",
                extensions=(),
                sniff=_sniff_code,
                load=_load,
                describe=_describe,
                limit=_MAX_FILE_BYTES,
            ),
            SCR,
        ]

    def read(self, file: zxplug.MediaFile, address: int | None = None, start: int | None = None) -> Code:
        """A raw binary as loading would place it, by these options, the settings and any +3DOS header."""
        code = self._placement._raw(file, address, None)
        return Code(code.data, code.address, self._placement._start(start, code))


def _load(
    machine: zxplug.Machine,
    file: zxplug.MediaFile,
    address: int | None = None,
    start: int | None = None,
    bank: BankName | None = None,
) -> None:
    machine.binary.load(file, address=address, start=start, bank=bank)


def _save(
    machine: zxplug.Machine,
    path: Path,
    address: int | None = None,
    length: int | None = None,
    bank: BankName | None = None,
) -> bytes:
    return machine.device(Binary)._save(address, length, bank)


def _describe(file: zxplug.MediaFile) -> str:
    saved = Plus3File.read(file.data)
    return f"{len(saved.data):,} bytes of code at 0x{saved.parameter1:04X}" if saved else ""


def _sniff_code(data: bytes) -> zxplug.Fit:
    return zxplug.Fit.PLAUSIBLE if Plus3File.kind_of(data) == CODE_FILE else zxplug.Fit.NO
