"""The AY's block in an SZX file: flags, the selected register, and the sixteen registers."""

import zxplug
from zxplug_snapshots import SzxBlock
from zxplug_spectrum import require_spectrum

_FULLER_BOX, _ON_48K = 0x01, 0x02  # the flags; a 128K's own chip has neither
_REGISTERS, _VOLUMES = slice(2, 18), slice(10, 13)
_REGISTER_MASK = 0x0F


def _save(machine: zxplug.Machine) -> bytes:
    flags = 0 if require_spectrum(machine, "a snapshot").model.has_paging else _ON_48K
    return bytes([flags, machine.ay.selected]) + machine.ay.registers


def _load(machine: zxplug.Machine, data: bytes, file: zxplug.MediaFile) -> None:
    if data[0] & _FULLER_BOX:
        file.warn("saved with a Fuller Box, which is not emulated and is left out")
    if data[0] != _FULLER_BOX:
        machine.ay.registers = data[_REGISTERS]
        machine.ay.selected = data[1] & _REGISTER_MASK


def _holds(data: bytes) -> list[str]:
    if data[0] == _FULLER_BOX:
        return ["a Fuller Box"]
    return ["the AY's registers"] if data[0] & _ON_48K or any(data[_REGISTERS]) else []


BLOCK = SzxBlock(
    tag=b"AY\0\0",
    size=_REGISTERS.stop,
    save=_save,
    load=_load,
    holds=_holds,
    # Emulators save the chip whether or not the program uses it.
    idle=lambda data: data[0] != _FULLER_BOX and not any(data[_VOLUMES]),
    settings=lambda data: {"ay.enabled": True},
    describe=lambda data: f"AY: {data[_REGISTERS].hex(' ').upper()} (register {data[1]} selected)",
)
