"""Every gamepad and joystick of the host, merged into one five-switch stick."""

from collections.abc import Hashable
from typing import Any

import pygame
from pygame._sdl2 import controller

BACK, MENU = "back", "menu"

_DEAD_ZONE = 0.45
_CONTROLLER_AXIS_RANGE = 32768
_AXES = {0: ("left", "right"), 1: ("up", "down")}  # the left stick has these numbers on both kinds
_CONTROLLER_BUTTONS = {
    pygame.CONTROLLER_BUTTON_DPAD_UP: {"up"},
    pygame.CONTROLLER_BUTTON_DPAD_DOWN: {"down"},
    pygame.CONTROLLER_BUTTON_DPAD_LEFT: {"left"},
    pygame.CONTROLLER_BUTTON_DPAD_RIGHT: {"right"},
    pygame.CONTROLLER_BUTTON_B: {"fire", BACK},
    pygame.CONTROLLER_BUTTON_START: {MENU},
    pygame.CONTROLLER_BUTTON_GUIDE: {MENU},
}
_JOYSTICK_BUTTONS = {
    1: {"fire", BACK},
    9: {MENU},
}  # where most plain USB pads have their second button and Start


class Gamepads:
    """A pad that SDL knows is read as a controller, since its D-pad may be a hat, axes or buttons."""

    def __init__(self) -> None:
        self._devices: dict[int, Any] = {}  # SDL reports only devices that are open
        self._controllers: set[int] = set()
        self._switches: dict[tuple[int, Hashable], set[str]] = {}
        self._tapped: set[str] = set()
        self._presses: list[str] = []
        # Devices that are plugged in already arrive as events, like any other.
        try:
            pygame.joystick.init()
            controller.init()
        except (pygame.error, RuntimeError):
            return  # no permission, or no driver: play with the keyboard

    def close(self) -> None:
        self._devices.clear()
        controller.quit()
        pygame.joystick.quit()

    def next_frame(self) -> set[str]:
        """The switches that are closed, or have been since the last call."""
        closed, self._tapped = self._tapped.union(*self._switches.values()), set()
        return closed - {BACK, MENU}

    def take_presses(self) -> list[str]:
        """The switches that have closed since the last call, in order, BACK and MENU among them."""
        presses, self._presses = self._presses, []
        return presses

    def leaning(self) -> set[str]:
        return set().union(*self._switches.values()) - {"fire", BACK, MENU}

    def forget_buttons(self) -> None:
        """Release the buttons, so that the one which closes a dialog does not then fire in the game."""
        self._tapped.clear()
        self._switches = {key: on for key, on in self._switches.items() if "fire" not in on}

    def handle(self, event: pygame.event.Event) -> None:
        kind = event.type
        if kind == pygame.JOYDEVICEADDED:
            self._add(event.device_index)
        elif kind == pygame.JOYDEVICEREMOVED:
            self._devices.pop(event.instance_id, None)
            self._switches = {key: on for key, on in self._switches.items() if key[0] != event.instance_id}
        elif kind == pygame.CONTROLLERAXISMOTION:
            self._move(event, event.value / _CONTROLLER_AXIS_RANGE)
        elif kind in (pygame.CONTROLLERBUTTONDOWN, pygame.CONTROLLERBUTTONUP):
            names = _CONTROLLER_BUTTONS.get(event.button, {"fire"})
            self._set(event, event.button, names if kind == pygame.CONTROLLERBUTTONDOWN else set())
        elif getattr(event, "instance_id", None) in self._controllers:
            pass  # the same movement again, as raw joystick data
        elif kind == pygame.JOYAXISMOTION:
            self._move(event, event.value)
        elif kind == pygame.JOYHATMOTION:
            x, y = event.value
            self._set(event, ("hat", event.hat), _leaning(x, *_AXES[0]) | _leaning(-y, *_AXES[1]))
        elif kind in (pygame.JOYBUTTONDOWN, pygame.JOYBUTTONUP):
            names = _JOYSTICK_BUTTONS.get(event.button, {"fire"})
            self._set(event, event.button, names if kind == pygame.JOYBUTTONDOWN else set())

    def _add(self, index: int) -> None:
        try:
            stick = pygame.joystick.Joystick(index)
            known = controller.Controller(index) if controller.is_controller(index) else None
        except (pygame.error, RuntimeError):
            return  # unplugged again already
        self._devices[stick.get_instance_id()] = (stick, known)
        if known is not None:
            self._controllers.add(stick.get_instance_id())

    def _move(self, event: pygame.event.Event, position: float) -> None:
        if event.axis in _AXES:
            self._set(event, ("axis", event.axis), _leaning(position, *_AXES[event.axis]))

    def _set(self, event: pygame.event.Event, control: Hashable, switches: set[str]) -> None:
        new = switches - self._switches.get((event.instance_id, control), set())
        self._tapped |= new
        self._presses += [BACK] if BACK in new else sorted(new)
        self._switches[event.instance_id, control] = switches


def _leaning(position: float, negative: str, positive: str) -> set[str]:
    return {negative if position < 0 else positive} if abs(position) > _DEAD_ZONE else set()
