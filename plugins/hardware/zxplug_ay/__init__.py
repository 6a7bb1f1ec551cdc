"""The AY-3-8912 sound chip, `machine.ay`, wired as in the 128K and in the Melodik add-on for the 48K.

Writing port 0xFFFD selects a register, reading it gives that register, and writing 0xBFFD sets it. Only A15,
A14 and A1 are decoded. The chip runs at half the processor's clock, and its three channels are mixed to mono.
"""

from typing import TYPE_CHECKING, Any

import attrs

import zxplug
from zxplug_audio import Track
from zxplug_ay._chip import REGISTER_COUNT, Chip

if TYPE_CHECKING:
    from zxplug_snapshots import SzxBlock

__all__ = ["AY", "Plugin"]

_PORT_MASK = 0xC002
_SELECT_PORT = 0xC000
_DATA_PORT = 0x8000
_TSTATES_PER_TICK = 16
_CHANNEL_LEVEL = 0.16  # of full scale; three channels and the beeper fit together


class AY:
    """The chip's registers, for snapshot files and debuggers."""

    def __init__(self, chip: Chip, bus: zxplug.Bus) -> None:
        self._chip = chip
        self._bus = bus

    @property
    def registers(self) -> bytes:
        """All 16. Assigning them restarts the envelope, as a program's write to register 13 does."""
        return self._chip.registers()

    @registers.setter
    def registers(self, values: bytes) -> None:
        if len(values) != REGISTER_COUNT:
            raise zxplug.Error(f"the AY has {REGISTER_COUNT} registers, not {len(values)}")
        checked = [zxplug.require_int("an AY register", value, 0, 0xFF) for value in values]
        for register, value in enumerate(checked):
            self._chip.write(self._bus.tstates, register, value)

    @property
    def selected(self) -> int:
        """The last byte written to port 0xFFFD. A number above 15 selects no register."""
        return self._chip.selected

    @selected.setter
    def selected(self, value: int) -> None:
        self._chip.selected = zxplug.require_int("the selected AY register", value, 0, 0xFF)


class Plugin:
    """The AY-3-8912 sound chip on ports 0xFFFD and 0xBFFD."""

    after = ("audio",)
    provides = ("ay",)

    @attrs.frozen
    class Settings:
        volume: float = attrs.field(default=1.0, validator=[attrs.validators.ge(0), attrs.validators.le(2)])
        read_both_ports: bool = False  # port 0xBFFD also gives the register, as on the +2A and +3

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine, settings: Settings) -> None:
        bus = machine.bus
        chip = self._chip = Chip(_TSTATES_PER_TICK, settings.volume * _CHANNEL_LEVEL)
        if hasattr(machine.devices.get("audio"), "add_track"):
            track: Track = machine.audio.add_track(
                start=lambda: chip.connect(bus.tstates, track.set_level),
                catch_up=chip.run_to,
                stop=lambda: chip.connect(bus.tstates, None),
            )
        bus.on_in(_PORT_MASK, _SELECT_PORT, lambda port: chip.read())
        if settings.read_both_ports:
            bus.on_in(_PORT_MASK, _DATA_PORT, lambda port: chip.read())
        bus.on_out(_PORT_MASK, _SELECT_PORT, lambda port, value: setattr(chip, "selected", value))
        bus.on_out(_PORT_MASK, _DATA_PORT, lambda port, value: chip.write(bus.tstates, chip.selected, value))
        machine.provide("ay", AY(chip, bus))

    @zxplug.hookimpl
    def zxplug_reset(self, machine: zxplug.Machine) -> None:
        self._chip.reset(machine.tstates)

    @zxplug.hookimpl
    def zxplug_snapshot(self, machine: zxplug.Machine) -> Any:
        return self._chip.snapshot(machine.tstates)

    @zxplug.hookimpl
    def zxplug_restore(self, state: Any) -> None:
        self._chip.restore(state)

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_szx_blocks(self) -> "list[SzxBlock]":
        from zxplug_ay._szx import BLOCK

        return [BLOCK]
