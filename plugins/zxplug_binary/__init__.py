"""Files that are plain memory: raw binary at an address, and SCR, a copy of the screen.

Either goes into the machine as it stands. A Spectrum that has not yet run is started first, because
the ROM's memory test would wipe the file out.
"""

from pathlib import Path

import attrs

import zxplug

__all__ = ["Plugin"]

_MEMORY_SIZE = 0x10000
_START_UP_FRAMES = 100  # the 48K takes longest: 87
_STACK_IN_USE = 16  # bytes from SP up, while the ROM waits for a key

_PIXEL_BYTES, _SCREEN_BYTES = 6144, 6912
_BLACK_ON_WHITE = b"\x38"
_PLUS3DOS, _PLUS3DOS_HEADER_BYTES = b"PLUS3DOS\x1a", 128
_MOST_EXTRA_BYTES = 256  # after a screen: a border colour, a ULAplus palette or padding


class Plugin:
    """Load and save raw binary files and SCR screens."""

    requires = ("cpu",)

    @attrs.frozen
    class Settings:
        address: int = 0x8000
        start: int | None = None  # where to jump after loading
        length: int | None = None  # to save; by default, to the end of memory

    @zxplug.hookimpl
    def zxplug_attach(self, settings: Settings) -> None:
        for key, value in attrs.asdict(settings).items():
            highest = _MEMORY_SIZE - (key != "length")
            if value is not None and not 0 <= value <= highest:
                raise zxplug.SettingError(key, f"must be from 0 to {highest}, not {value}")
        self._settings = settings

    @zxplug.hookimpl
    def zxplug_formats(self) -> list[zxplug.FileFormat]:
        return [
            zxplug.FileFormat(name="raw binary", extensions=(".bin",), load=self._load, save=self._save),
            zxplug.FileFormat(
                name="SCR screen",
                extensions=(".scr",),
                sniff=lambda data: zxplug.Fit.PLAUSIBLE if len(data) == _SCREEN_BYTES else zxplug.Fit.NO,
                load=_load_screen,
                save=_save_screen,
                describe=_describe_screen,
            ),
        ]

    def _address(self, given: int | None) -> int:
        return self._settings.address if given is None else zxplug.require_int("address", given, 0, 0xFFFF)

    def _load(
        self,
        machine: zxplug.Machine,
        file: zxplug.MediaFile,
        address: int | None = None,
        start: int | None = None,
    ) -> None:
        address = self._address(address)
        start = self._settings.start if start is None else zxplug.require_int("start", start, 0, 0xFFFF)
        end = address + len(file.data)
        if end > _MEMORY_SIZE:
            raise zxplug.Error(f"{len(file.data):,} bytes at 0x{address:04X} run past the end of memory")
        for place in (address, *range((address | 0xFF) + 1, end, 0x100)):  # once in each page
            bank = machine.bus.bank_at(place)
            if bank is None or not bank.writable:
                raise zxplug.Error(f"{machine.name} has no RAM at 0x{place:04X}; give another address")
        started = _start_up(machine)
        machine.memory[address:end] = file.data
        if start is not None:
            machine.cpu.pc = start
        elif started and address < machine.cpu.sp + _STACK_IN_USE and machine.cpu.sp < end:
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


def _start_up(machine: zxplug.Machine) -> bool:
    """Returns whether that was needed."""
    if machine.tstates or machine.cpu.pc or "screen" not in machine.devices:
        return False
    while machine.frames < _START_UP_FRAMES:  # a hook may stop the run
        machine.run(frames=_START_UP_FRAMES - machine.frames)
    return True


def _read_screen(file: zxplug.MediaFile) -> bytes:
    data = file.data[_PLUS3DOS_HEADER_BYTES:] if file.data.startswith(_PLUS3DOS) else file.data
    extra = len(data) - _SCREEN_BYTES
    if len(data) == _PIXEL_BYTES:
        file.warn("it has pixels but no colours; showing it in black on white")
    elif not 0 <= extra <= _MOST_EXTRA_BYTES:
        raise zxplug.Error(
            f"cut off, or not a Spectrum screen: it has {len(data):,} bytes, not {_SCREEN_BYTES:,}"
        )
    elif extra:
        file.warn(f"ignored the last {extra} of its {len(data):,} bytes")
    return data[:_SCREEN_BYTES].ljust(_SCREEN_BYTES, _BLACK_ON_WHITE)


def _screen_memory(machine: zxplug.Machine) -> memoryview:
    if "screen" not in machine.devices:
        raise zxplug.Error(f"the machine {machine.name} has no screen")
    memory: memoryview = machine.screen.bank.data
    return memory[:_SCREEN_BYTES]


def _load_screen(machine: zxplug.Machine, file: zxplug.MediaFile) -> None:
    picture = _read_screen(file)
    _start_up(machine)
    _screen_memory(machine)[:] = picture


def _save_screen(machine: zxplug.Machine, path: Path) -> bytes:
    return bytes(_screen_memory(machine))


def _describe_screen(file: zxplug.MediaFile) -> str:
    _read_screen(file)
    return "256 by 192 pixels"
