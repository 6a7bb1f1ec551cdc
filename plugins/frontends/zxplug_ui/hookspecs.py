"""The hooks that a frontend calls on behalf of its user. A headless run calls none of them."""

from collections.abc import Iterable
from pathlib import Path

import zxplug
from zxplug_ui._device import UI, Removable

__all__ = ["zxplug_file_opened", "zxplug_menus", "zxplug_open_file", "zxplug_paste"]


@zxplug.hookspec(wrappers=False)
def zxplug_menus(machine: zxplug.Machine, ui: UI) -> Iterable[Removable]:
    """Add entries to the menu, and return or yield them; each is removed when the frontend closes.

    Called in plugin order when a frontend that can show dialogs opens, so a headless run pays nothing.
    """
    return ()


@zxplug.hookspec(firstresult=True)
def zxplug_open_file(machine: zxplug.Machine, path: Path) -> bool | None:
    """Return True to take a file that the user is opening, in place of `machine.load`. In plugin order."""


@zxplug.hookspec
def zxplug_file_opened(machine: zxplug.Machine, path: Path) -> None:
    """Called in plugin order when the user has opened a program, on the command line or in the frontend."""


@zxplug.hookspec(firstresult=True)
def zxplug_paste(machine: zxplug.Machine, text: str) -> bool | None:
    """Return True to take text that the user has pasted, which is otherwise typed. In plugin order."""
