"""ULAplus 1.1, `machine.ulaplus`: 64 colours, each chosen from 256.

    port 0xBF3B  write: 0 to 63 selects a palette entry, and 64 to 127 the mode
    port 0xFF3B  read or write what is selected
    an entry     GGGRRRBB
    the mode     bit 0 turns the palette on; bit 1 makes each entry a level of grey

With the palette on, an attribute's FLASH and BRIGHT bits choose one of four groups of 16 entries: eight inks,
then eight papers. The ULA still draws the picture, and asks this plugin only for its colours. The Timex
screen modes, which the specification makes optional, are left out.
"""

from typing import TYPE_CHECKING

import zxplug
from zxplug_ulaplus._colours import ENTRIES
from zxplug_ulaplus._registers import State, ULAplus

if TYPE_CHECKING:
    from zxplug_snapshots import SzxBlock

__all__ = ["Plugin", "ULAplus"]

_SELECT_PORT, _DATA_PORT = 0xBF3B, 0xFF3B


class Plugin:
    """The ULAplus palette of 64 colours."""

    provides = ("ulaplus",)
    requires = ("screen",)

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine) -> None:
        if not hasattr(machine.screen, "use_colours"):
            raise zxplug.Error("needs a screen whose colours can be changed, as the plugin ula's can")
        chip = self._chip = ULAplus(machine.bus)
        machine.screen.use_colours(chip._colours)
        machine.bus.on_out(0xFFFF, _SELECT_PORT, chip._select)
        machine.bus.on_out(0xFFFF, _DATA_PORT, chip._write)
        machine.bus.on_in(0xFFFF, _DATA_PORT, chip._read)
        machine.provide("ulaplus", chip)

    @zxplug.hookimpl
    def zxplug_reset(self) -> None:
        self._chip._start_with(mode=0, selected=0, entries=bytes(ENTRIES))

    @zxplug.hookimpl
    def zxplug_snapshot(self) -> State:
        return self._chip._snapshot()

    @zxplug.hookimpl
    def zxplug_restore(self, state: State) -> None:
        self._chip._restore(state)

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_szx_blocks(self) -> "list[SzxBlock]":
        from zxplug_snapshots import SzxBlock

        # The block is the mode, the selected register and the entries.
        block = SzxBlock(
            tag=b"PLTT",
            size=2 + ENTRIES,
            save=lambda machine: bytes([self._chip.mode & 3, self._chip.selected]) + self._chip.entries,
            load=lambda machine, data, file: self._chip._start_with(data[0], data[1], data[2:][:ENTRIES]),
            holds=lambda data: ["the ULAplus palette"],
            idle=lambda data: not data[0],
            settings=lambda data: {"ulaplus.enabled": True},
        )
        return [block]
