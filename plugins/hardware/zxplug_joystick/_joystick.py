"""The switches of a joystick, which are the same whatever its interface."""

from collections.abc import Callable

import zxplug

CONTROLS = ("right", "left", "down", "up", "fire")


class Joystick:
    """Five switches: "up", "down", "left", "right" and "fire", named in either case.

    An interface makes one with `changed`, which is called with the closed switches whenever they change.
    """

    def __init__(self, changed: Callable[[frozenset[str]], object]) -> None:
        self._changed = zxplug.require_callable(changed)
        self._held: frozenset[str] = frozenset()

    @property
    def held(self) -> frozenset[str]:
        return self._held

    def press(self, *controls: str) -> None:
        self._hold(self._held | _checked(controls))

    def release(self, *controls: str) -> None:
        """With no names, release everything."""
        self._hold(self._held - _checked(controls or CONTROLS))

    def _hold(self, held: frozenset[str]) -> None:
        if held != self._held:
            self._held = held
            self._changed(held)


def joysticks(machine: zxplug.Machine) -> dict[str, Joystick]:
    """The machine's joysticks by device name, in plugin order."""
    return {name: device for name, device in machine.devices.items() if isinstance(device, Joystick)}


def _checked(controls: tuple[str, ...]) -> frozenset[str]:
    names = frozenset(str(control).lower() for control in controls)
    for name in names.difference(CONTROLS):
        raise zxplug.Error(f"a joystick has no {name!r}{zxplug.suggest(name, CONTROLS)}")
    return names
