"""`machine.ui`: hotkeys, menus and messages, whichever frontend is in use.

A plugin says what it offers, and the frontend decides how it looks:

    machine.ui.add_hotkey("Shift+F9", "Infinite lives", poke_lives)
    machine.ui.show("You have 255 lives")

Nothing here draws or reads a keyboard, so the same plugin runs in a window, in a terminal and headless,
where a test can call `machine.ui.press("Shift+F9")` and read `machine.ui.take_messages()`.
"""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import attrs
import pluggy

import zxplug
from zxplug_ui import hookspecs
from zxplug_ui._controls import Entry, Hotkey, Switch
from zxplug_ui._device import UI, Message, Removable
from zxplug_ui._key_names import canonical_key

if TYPE_CHECKING:
    from zxplug_ui._dialogs import Button, BytePrompt, FilePrompt, Item, Menu, Panel, PanelView, Progress
else:
    __getattr__ = zxplug.lazy_imports(
        __name__,
        {
            "._dialogs": [
                "Button",
                "BytePrompt",
                "FilePrompt",
                "Item",
                "Menu",
                "Panel",
                "PanelView",
                "Progress",
            ]
        },
    )

__all__ = [
    "UI",
    "Button",
    "BytePrompt",
    "Entry",
    "FilePrompt",
    "Hotkey",
    "Item",
    "Menu",
    "Message",
    "Panel",
    "PanelView",
    "Plugin",
    "Progress",
    "Removable",
    "Switch",
]


class Plugin:
    """Hotkeys, menus and messages that any plugin can use with any frontend."""

    provides = ("ui",)

    @attrs.frozen
    class Settings:
        remap: dict[str, str] = attrs.Factory(dict)  # the key that a plugin asks for -> the key to use
        folder: Path | None = None  # for screenshots and recordings; by default zxplug in Pictures

    @zxplug.hookimpl
    def zxplug_addhooks(self, pluginmanager: pluggy.PluginManager) -> None:
        pluginmanager.add_hookspecs(hookspecs)

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine, settings: Settings) -> None:
        try:
            remap = {canonical_key(old): canonical_key(new) for old, new in settings.remap.items()}
        except zxplug.Error as error:
            raise zxplug.SettingError("remap", str(error)) from None
        self._ui = UI(remap, settings.folder)
        self._ui._current_owner = lambda: machine.bus.owner
        machine.provide("ui", self._ui)

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_unload(self, belongs: Callable[[object, str], bool]) -> zxplug.Handle:
        return self._ui._set_aside(belongs)

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_reloaded(self, machine: zxplug.Machine, name: str) -> None:
        if self._ui.can_open:  # the frontend has asked for the menus already
            for entries in machine.plugins.call(name, "zxplug_menus", machine=machine, ui=self._ui):
                list(entries or ())  # a generator adds them only as it is read
