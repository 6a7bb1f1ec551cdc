"""Route each of the host's events to a hotkey, a dialog or the emulated machine."""

from collections.abc import Callable, Iterable
from pathlib import Path

import pygame

import zxplug
from zxplug_pygame._drawing.overlays import Overlays
from zxplug_pygame._input.clipboard import clipboard_text
from zxplug_pygame._input.controls import Controls
from zxplug_pygame._input.gamepads import Gamepads
from zxplug_pygame._input.key_events import host_key, hotkey_name, is_paste, with_text

_DIALOG_REPEAT_MS = (350, 40)  # delay and interval
_DIALOG_KEYS = ("page up", "page down", "home", "end")  # hotkeys elsewhere
_ROWS_PER_NOTCH = 3
_SHIFT_KEYS = (pygame.K_LSHIFT, pygame.K_RSHIFT)
_CTRL_KEYS = (pygame.K_LCTRL, pygame.K_RCTRL)
_ALT_GR_KEYS = (pygame.K_RALT, pygame.K_MODE)


class Input:
    def __init__(
        self,
        machine: zxplug.Machine,
        controls: Controls,
        gamepads: Gamepads,
        overlays: Overlays,
        open_file: Callable[[Path], None],
    ) -> None:
        self._machine = machine
        self._controls = controls
        self._gamepads = gamepads
        self._overlays = overlays
        self._open_file = open_file
        self._down: dict[int, int] = {}  # scancode -> key code
        self._releases: dict[int, Callable[[], object]] = {}  # by scancode, for hotkeys that are held
        self._in_dialog = False

    def handle(self, events: Iterable[pygame.event.Event]) -> None:
        for event, text in with_text(events):
            with self._overlays.reporting():
                self._route(event, text)
            self._follow_dialog()

    def _route(self, event: pygame.event.Event, text: str) -> None:
        dialog = self._overlays.dialog
        if event.type == pygame.KEYDOWN:
            self._key_down(event, text)
        elif event.type == pygame.KEYUP:
            self._key_up(event.scancode)
        elif event.type == pygame.TEXTINPUT:
            if dialog is None:
                self._controls.keys.text(event.text)
            else:
                dialog.press("", event.text)
        elif event.type == pygame.WINDOWFOCUSLOST:
            for scancode in list(self._down):
                self._key_up(scancode)
            self._controls.release_all()
        elif event.type == pygame.DROPFILE:
            self._overlays.dialog = None
            self._open_file(Path(event.file))
        elif event.type == pygame.MOUSEBUTTONDOWN:
            if dialog is not None and event.button == pygame.BUTTON_LEFT:
                dialog.click(self._overlays.target_at(event.pos))
        elif event.type == pygame.MOUSEWHEEL:
            if dialog is not None:
                dialog.scroll(-_ROWS_PER_NOTCH * event.y)
        else:
            self._gamepads.handle(event)

    def _key_down(self, event: pygame.event.Event, text: str) -> None:
        repeat = event.scancode in self._down
        self._down[event.scancode] = event.key
        self._follow_shifts()
        key = host_key(event, text)
        dialog = self._overlays.dialog
        hotkey = self._machine.ui.hotkeys.get(hotkey_name(key))
        if dialog is not None and (hotkey is None or key.name in _DIALOG_KEYS):
            self._controls.keys.ignore_text_of(event.scancode)
            if key.name == "escape":
                dialog.closed = True
            else:
                dialog.press(key.name, text)
        elif repeat:
            pass
        elif hotkey is not None:
            self._controls.keys.ignore_text_of(event.scancode)
            if hotkey.release is not None:
                self._releases[event.scancode] = hotkey.release
            hotkey.action()
        elif is_paste(event):
            self._paste()
        else:
            self._controls.key_down(event.scancode, key)

    def _key_up(self, scancode: int) -> None:
        self._down.pop(scancode, None)
        self._follow_shifts()
        self._controls.key_up(scancode)
        if release := self._releases.pop(scancode, None):
            release()

    def _follow_shifts(self) -> None:
        down = set() if self._overlays.dialog else set(self._down.values())
        self._controls.keys.set_shifts(
            shift=not down.isdisjoint(_SHIFT_KEYS),
            ctrl=not down.isdisjoint(_CTRL_KEYS) and down.isdisjoint(_ALT_GR_KEYS),
        )

    def _follow_dialog(self) -> None:
        in_dialog = self._overlays.dialog is not None
        if in_dialog != self._in_dialog:
            self._in_dialog = in_dialog
            pygame.key.set_repeat(*(_DIALOG_REPEAT_MS if in_dialog else ()))
            if in_dialog:
                self._controls.release_all()

    def _paste(self) -> None:
        if "keyboard" not in self._machine.devices:
            raise zxplug.Error("This machine has no keyboard")
        text = clipboard_text()
        if not text:
            raise zxplug.Error("There is no text on the clipboard")
        self._machine.keyboard.queue(text)
