"""Route each of the host's events to a hotkey, a dialog or the emulated machine."""

import math
import time
from collections.abc import Callable, Iterable
from pathlib import Path

import pygame

import zxplug
from zxplug_pygame._commands.parts import Parts
from zxplug_pygame._dialogs.dialog import Dialog
from zxplug_pygame._drawing.notices import MENU_BUTTON
from zxplug_pygame._input.clipboard import clipboard_text
from zxplug_pygame._input.gamepads import BACK, MENU, Gamepads
from zxplug_pygame._input.key_events import host_key, hotkey_name, is_paste, with_text
from zxplug_pygame._inspector.sheet import Click

_REPEAT_MS = (350, 40)  # delay and interval
_DIALOG_KEYS = ("page up", "page down", "home", "end")  # hotkeys elsewhere
_GAMEPAD_KEYS = {"fire": "return", BACK: "escape"}
_LEAN_REPEAT_SECONDS = (0.4, 0.08)
_MENU_SCANCODE = 101  # the PC keyboard's menu key, for which pygame has no name
_POINTER_SECONDS = 2.5
_DOUBLE_CLICK_SECONDS, _DOUBLE_CLICK_PIXELS = 0.35, 4
_ROWS_PER_NOTCH = 3
_SHIFT_KEYS = (pygame.K_LSHIFT, pygame.K_RSHIFT)
_CTRL_KEYS = (pygame.K_LCTRL, pygame.K_RCTRL)
_ALT_GR_KEYS = (pygame.K_RALT, pygame.K_MODE)


def _press(dialog: Dialog, key: str, text: str = "") -> None:
    if key == "escape":
        dialog.escape()
    else:
        dialog.press(key, text)


class Input:
    def __init__(self, parts: Parts, gamepads: Gamepads, toggle_menu: Callable[[], None]) -> None:
        self._parts = parts
        self._machine = parts.job.machine
        self._controls = parts.controls
        self._overlays = parts.overlays
        self._gamepads = gamepads
        self._toggle_menu = toggle_menu
        self._down: dict[int, int] = {}  # scancode -> key code
        self._releases: dict[int, Callable[[], object]] = {}  # by scancode, for hotkeys that are held
        self._in_dialog = self._keys_repeat = False
        self._pointer_rests_at = 0.0
        self._clicked = -math.inf, (0, 0)  # when and where
        self._lean_repeats_at = math.inf

    @property
    def pointing(self) -> bool:
        """Whether the mouse has been used on the window's own controls in the last few seconds."""
        return time.monotonic() < self._pointer_rests_at and not self._controls.mouse_captured

    def handle(self, events: Iterable[pygame.event.Event]) -> None:
        for event, text in with_text(events):
            with self._parts.playback.reporting():
                self._route(event, text)
                if (dialog := self._overlays.dialog) is not None and event.type != pygame.MOUSEMOTION:
                    dialog.refresh()
            self._follow_dialog()
        self._follow_dialog()
        if self._in_dialog and time.monotonic() >= self._lean_repeats_at:
            self._lean_repeats_at = time.monotonic() + _LEAN_REPEAT_SECONDS[1]
            for direction in self._gamepads.leaning() & {"up", "down"}:
                self._gamepad_press(direction)

    def _route(self, event: pygame.event.Event, text: str) -> None:
        dialog, mouse = self._overlays.dialog, self._controls.mouse
        if dialog is None and mouse is not None and mouse.take(event, self._parts.display.scale):
            return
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
            self._overlays.dismiss_all()
            self._parts.files.open(Path(event.file))
        elif event.type == pygame.MOUSEBUTTONDOWN:
            self._click(event.button, event.pos)
        elif event.type == pygame.MOUSEMOTION:
            self._pointer_rests_at = time.monotonic() + _POINTER_SECONDS
            if math.dist(event.pos, self._clicked[1]) > _DOUBLE_CLICK_PIXELS:
                self._clicked = -math.inf, event.pos
            if dialog is not None and any(event.rel):
                dialog.hover(self._overlays.target_at(event.pos))
        elif event.type == pygame.MOUSEWHEEL:
            if dialog is not None:
                dialog.scroll(-_ROWS_PER_NOTCH * event.y)
            elif panel := self._parts.inspector.panel:
                panel.scroll(-_ROWS_PER_NOTCH * event.y)
        else:
            self._gamepads.handle(event)
            for switch in self._gamepads.take_presses():
                self._lean_repeats_at = time.monotonic() + _LEAN_REPEAT_SECONDS[0]
                self._gamepad_press(switch)

    def _click(self, button: int, position: tuple[int, int]) -> None:
        dialog, target = self._overlays.dialog, self._overlays.target_at(position)
        self._pointer_rests_at = time.monotonic() + _POINTER_SECONDS
        if button == pygame.BUTTON_RIGHT and dialog is not None:
            dialog.escape()
        elif button == pygame.BUTTON_RIGHT or (button == pygame.BUTTON_LEFT and target == MENU_BUTTON):
            self._toggle_menu()
        elif button != pygame.BUTTON_LEFT:
            pass
        elif dialog is not None and not self._overlays.is_on_dialog(position):
            dialog.dismiss()
        elif dialog is not None and isinstance(target, str):
            _press(dialog, target)
        elif dialog is not None:
            # The second half of a double click would land on a row of whatever the first has opened.
            if time.monotonic() - self._clicked[0] > _DOUBLE_CLICK_SECONDS:
                self._clicked = time.monotonic(), position
                dialog.click(target)
        elif isinstance(target, str):  # a button of the side panel
            self._machine.ui.press(target)
        elif isinstance(target, Click) and (panel := self._parts.inspector.panel):
            panel.click(target)
        elif self._controls.mouse is not None and position[0] < self._parts.display.size[0]:
            self._controls.mouse.capture()

    def _gamepad_press(self, switch: str) -> None:
        dialog = self._overlays.dialog
        if switch == MENU:
            self._toggle_menu()
        elif dialog is not None:
            self._gamepads.forget_buttons()
            _press(dialog, _GAMEPAD_KEYS.get(switch, switch))

    def _key_down(self, event: pygame.event.Event, text: str) -> None:
        repeat = event.scancode in self._down
        self._down[event.scancode] = event.key
        self._follow_shifts()
        key = host_key(event, text)
        dialog = self._overlays.dialog
        if event.scancode == _MENU_SCANCODE and not repeat:
            self._toggle_menu()
            return
        hotkey = self._machine.ui.hotkeys.get(hotkey_name(key))
        if hotkey is None and is_paste(event):
            self._controls.keys.ignore_text_of(event.scancode)
            if not repeat:
                self._paste()
        elif dialog is not None and (hotkey is None or key.name in _DIALOG_KEYS):
            self._controls.keys.ignore_text_of(event.scancode)
            if not (repeat and key.name in ("return", "escape")):  # or it would answer the next question too
                _press(dialog, key.name, text)
        elif repeat and (hotkey is None or not self._parts.inspector.repeats(hotkey.key)):
            pass
        elif hotkey is not None:
            self._controls.keys.ignore_text_of(event.scancode)
            if hotkey.release is not None:
                self._releases[event.scancode] = hotkey.release
            self._overlays.run_hotkey(hotkey.action)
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
        if self._controls.mouse is not None and (in_dialog or self._parts.playback.paused):
            self._controls.mouse.release()
        if in_dialog != self._in_dialog:
            self._in_dialog = in_dialog
            if in_dialog:
                self._controls.release_all()
        if self._keys_repeat != (wanted := in_dialog or self._parts.inspector.open):
            self._keys_repeat = wanted
            pygame.key.set_repeat(*(_REPEAT_MS if wanted else ()))

    def _paste(self) -> None:
        machine, text = self._machine, clipboard_text()
        if not text:
            raise zxplug.Error("There is no text on the clipboard")
        if (dialog := self._overlays.dialog) is not None:
            dialog.paste(text)
        elif not machine.plugins.hook.zxplug_paste(machine=machine, text=text):
            if "keyboard" not in machine.devices:
                raise zxplug.Error("This machine has no keyboard")
            machine.keyboard.queue(text)
