"""The keyboard, and the EAR input that shares its port.

Reading an even port gives, in bits 0-4, the keys of every half-row whose address line is low; 0 is pressed.
With no tape playing, bit 6 follows what was last written to the port.
"""

from typing import TYPE_CHECKING, Any, Literal

import attrs

import zxplug
from zxplug_keyboard._keyboard import Keyboard
from zxplug_keyboard._layout import CHARACTERS, LEGENDS, ROWS, Legends

if TYPE_CHECKING:
    from zxplug_cli import Options
    from zxplug_snapshots import SzxBlock

__all__ = ["CHARACTERS", "LEGENDS", "ROWS", "Keyboard", "Legends", "Plugin"]


class Plugin:
    provides = ("keyboard",)
    requires = ("cpu",)

    @attrs.frozen
    class Settings:
        issue: Literal[2, 3] = 3
        ear_feedback: bool = True  # false if bit 6 is always 0 with no tape, as on the +2A
        keywords: bool = True  # false for a ROM whose editor takes keywords letter by letter

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine, settings: Settings) -> None:
        self._keyboard = Keyboard(machine, settings.issue, settings.keywords, settings.ear_feedback)
        machine.provide("keyboard", self._keyboard)

    @zxplug.hookimpl
    def zxplug_reset(self) -> None:
        self._keyboard._reset()

    @zxplug.hookimpl
    def zxplug_snapshot(self) -> Any:
        return self._keyboard._snapshot()

    @zxplug.hookimpl
    def zxplug_restore(self, state: Any) -> None:
        self._keyboard._restore(state)

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_szx_blocks(self) -> "list[SzxBlock]":
        from zxplug_keyboard._szx import BLOCK

        return [BLOCK]

    @zxplug.hookimpl
    def zxplug_addoption(self, parser: "Options") -> None:
        parser.add(
            "--type",
            metavar="TEXT",
            help="Type this after loading; \\n is ENTER.",
            device="keyboard",
            during=lambda job, text: job.type(text, escaped=True),
        )
