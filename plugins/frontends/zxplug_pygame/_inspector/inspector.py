"""Opening and closing the side panel. While it is closed, none of its parts exist."""

from collections.abc import Callable, Hashable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import zxplug
from zxplug_playback import Playback
from zxplug_pygame._dialogs.dialog import Dialog
from zxplug_pygame._drawing.canvas import Layer, Size

if TYPE_CHECKING:
    from zxplug_debug import Breakpoint
    from zxplug_pygame._inspector.panel import Panel


class Host(NamedTuple):
    """What the panel needs of the window."""

    machine: zxplug.Machine
    playback: Playback
    make_room: Callable[[bool], None]
    give_input: Callable[[], None]  # passes the keys that are down to the machine, as before any frame
    open_dialog: Callable[[Dialog], None]
    ask_file_name: Callable[[str, Sequence[str], Callable[[Path], None]], None]


class Inspector:
    def __init__(self, host: Host) -> None:
        self.panel: Panel | None = None
        self._host = host
        self._breakpoints: list[dict[str, Any]] = []  # the user's, which wait here while the panel is closed
        self._stopped_by: Breakpoint | None = None
        self._on_break = host.machine.debug.on_break(self._note_break)
        self.step_key = host.machine.ui.add_hotkey("Shift+F7", "Step one instruction", self._step)

    @property
    def open(self) -> bool:
        return self.panel is not None

    def set_open(self, wanted: bool) -> None:
        if wanted and self.panel is None:
            from zxplug_pygame._inspector.panel import Panel

            self.panel = Panel(self._host, self.step_key.key, self._breakpoints)
            self._host.make_room(True)
        elif not wanted and self.panel is not None:
            self._close_panel()
            self._host.make_room(False)

    def close(self) -> None:
        self._close_panel()
        self._on_break.remove()
        self.step_key.remove()

    def repeats(self, key: str) -> bool:
        """Whether that hotkey acts again and again while it is held."""
        return self.panel is not None and self.panel.repeats(key)

    def tick(self, waiting: bool) -> None:
        """Call it once for each picture. `waiting` says that a dialog is keeping the machine still."""
        stopped_by, self._stopped_by = self._stopped_by, None
        if stopped_by is not None:  # it may be a plugin's, set while the panel was closed
            self.set_open(True)
        if self.panel is not None:
            self.panel.tick(waiting, stopped_by)

    def layers(self) -> list[tuple[Hashable, Callable[[Size], Layer]]]:
        sheet = None if self.panel is None else self.panel.sheet
        return [] if sheet is None else [(sheet, sheet.draw)]

    def _close_panel(self) -> None:
        if self.panel is not None:
            self._breakpoints, self.panel = self.panel.close(), None

    def _note_break(self, breakpoint: "Breakpoint") -> None:
        self._stopped_by = breakpoint

    def _step(self) -> None:
        self.set_open(True)
        assert self.panel is not None
        self.panel.step("instruction")
