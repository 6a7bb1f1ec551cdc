"""The host's mouse, while it is captured to work the machine's."""

import pygame

import zxplug
from zxplug.contracts import Pointer

_BUTTONS = {pygame.BUTTON_LEFT: "left", pygame.BUTTON_RIGHT: "right", pygame.BUTTON_MIDDLE: "middle"}
_CLICK_FRAMES = 3  # many programs look at the mouse only every second or third frame
_HINT_SECONDS = 5


class CapturedMouse:
    """Movement and clicks are gathered as they come, and given to the machine only between frames."""

    def __init__(self, machine: zxplug.Machine, pointer: Pointer) -> None:
        self.captured = False
        self._ui = machine.ui
        self._pointer = pointer
        self._unsent = (0.0, 0.0)  # in the machine's pixels, so a slow movement is not rounded away
        self._down: set[str] = set()
        self._frames_owed: dict[str, int] = {}
        self._pressed: set[str] = set()
        self.hotkey = machine.ui.add_hotkey("Alt+M", "Capture or release the mouse", self._toggle)

    def capture(self) -> None:
        self.captured = True
        self._ui.show(f"The mouse is captured: press {self.hotkey.key} to release it", seconds=_HINT_SECONDS)

    def release(self) -> None:
        self.captured = False
        self._down.clear()

    def _toggle(self) -> None:
        if self.captured:
            self.release()
        else:
            self.capture()

    def close(self) -> None:
        self.hotkey.remove()
        self._set_buttons(set())

    def take(self, event: pygame.event.Event, scale: float) -> bool:
        """Use a mouse event if the mouse is captured. `scale` is window pixels to one of the machine's."""
        if self.captured and event.type == pygame.MOUSEMOTION:
            self._unsent = self._unsent[0] + event.rel[0] / scale, self._unsent[1] + event.rel[1] / scale
        elif self.captured and event.type == pygame.MOUSEBUTTONDOWN:
            if name := _BUTTONS.get(event.button):
                self._down.add(name)
                self._frames_owed[name] = _CLICK_FRAMES
        elif self.captured and event.type == pygame.MOUSEBUTTONUP:
            self._down.discard(_BUTTONS.get(event.button, ""))
        else:
            return False
        return True

    def before_frame(self, jumped: bool) -> None:
        if jumped:  # a restored state has its own buttons down
            self._pressed = set(_BUTTONS.values())
            self._set_buttons(set())
        dx, dy = (int(distance) for distance in self._unsent)
        self._unsent = self._unsent[0] - dx, self._unsent[1] - dy
        if dx or dy:
            self._pointer.move(dx, dy)
        self._set_buttons(self._down.union(self._frames_owed))
        self._frames_owed = {name: owed - 1 for name, owed in self._frames_owed.items() if owed > 1}

    def _set_buttons(self, buttons: set[str]) -> None:
        for name in sorted(self._pressed - buttons):
            self._pointer.release(name)
        for name in sorted(buttons - self._pressed):
            self._pointer.press(name)
        self._pressed = buttons
