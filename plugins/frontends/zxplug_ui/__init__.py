"""`machine.ui`: hotkeys, switches and messages, whichever frontend is in use.

A plugin says what it offers, and the frontend decides how it looks:

    machine.ui.add_hotkey("Shift+F9", "Infinite lives", poke_lives)
    machine.ui.show("You have 255 lives")

Nothing here draws or reads a keyboard, so the same plugin runs in a window, in a terminal and headless,
where a test can call `machine.ui.press("Shift+F9")` and read `machine.ui.take_messages()`.
"""

from pathlib import Path

import attrs

import zxplug
from zxplug_ui._device import UI, Hotkey, Switch
from zxplug_ui._key_names import canonical_key

__all__ = ["UI", "Hotkey", "Plugin", "Switch"]


class Plugin:
    """Hotkeys and messages that any plugin can use with any frontend."""

    provides = ("ui",)

    @attrs.frozen
    class Settings:
        remap: dict[str, str] = attrs.Factory(dict)  # the key that a plugin asks for -> the key to use
        folder: Path | None = None  # for screenshots and recordings; by default zxplug in Pictures

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine, settings: Settings) -> None:
        try:
            remap = {canonical_key(old): canonical_key(new) for old, new in settings.remap.items()}
        except zxplug.Error as error:
            raise zxplug.SettingError("remap", str(error)) from None
        machine.provide("ui", UI(remap, settings.folder))
