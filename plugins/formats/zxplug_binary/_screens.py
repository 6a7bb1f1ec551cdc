"""SCR files: a copy of the screen's memory."""

from pathlib import Path

import zxplug
from zxplug_binary._plus3dos import HEADER_BYTES, Plus3File
from zxplug_binary._starting import start_up

_PIXEL_BYTES, _SCREEN_BYTES = 6144, 6912
_BLACK_ON_WHITE = b"\x38"
_MOST_EXTRA_BYTES = 256  # after a screen: a border colour, a ULAplus palette or padding


def read_screen(file: zxplug.MediaFile) -> bytes:
    """The 6,912 bytes of the picture in an SCR file."""
    data = file.data[_header_size(file.data) :]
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


def _header_size(data: bytes) -> int:
    return 0 if Plus3File.kind_of(data) is None else HEADER_BYTES


def _sniff(data: bytes) -> zxplug.Fit:
    # Claim every loadable size that has a +3DOS header, or the file would be taken for code.
    size = len(data) - _header_size(data)
    headed = size < len(data) and (size == _PIXEL_BYTES or 0 <= size - _SCREEN_BYTES <= _MOST_EXTRA_BYTES)
    return zxplug.Fit.PLAUSIBLE if headed or size == _SCREEN_BYTES else zxplug.Fit.NO


def _screen_memory(machine: zxplug.Machine) -> memoryview:
    if not hasattr(machine.devices.get("screen"), "bank"):
        raise zxplug.Error(f"the machine {machine.name} has no Spectrum screen")
    memory: memoryview = machine.screen.bank.data
    return memory[:_SCREEN_BYTES]


def _load(machine: zxplug.Machine, file: zxplug.MediaFile) -> None:
    picture = read_screen(file)
    start_up(machine)
    _screen_memory(machine)[:] = picture


def _save(machine: zxplug.Machine, path: Path) -> bytes:
    return bytes(_screen_memory(machine))


def _describe(file: zxplug.MediaFile) -> str:
    read_screen(file)
    return "256 by 192 pixels"


SCR = zxplug.FileFormat(
    name="SCR screen",
    extensions=(".scr",),
    sniff=_sniff,
    load=_load,
    save=_save,
    describe=_describe,
    limit=1 << 20,
)
