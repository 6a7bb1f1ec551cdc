"""An environment's actions, each a set of keys and joystick controls to hold."""

from collections.abc import Iterable

import zxplug
from zxplug_joystick import joysticks

_JOYSTICK_CONTROLS = frozenset({"up", "down", "left", "right", "fire"})


class Controls:
    def __init__(self, actions: Iterable[Iterable[str]], joystick: str) -> None:
        if isinstance(actions, str) or not isinstance(actions, Iterable) or not (listed := list(actions)):
            raise zxplug.Error(f'actions must be a list such as [[], ["O"], ["P", "SPACE"]], not {actions!r}')
        self.actions = [_split(action) for action in listed]
        self._joystick_name = joystick
        self._uses_joystick = any(controls for _, controls in self.actions)

    @property
    def settings(self) -> dict[str, bool]:
        """What the machine needs for these actions. One plugin provides both Sinclair joysticks."""
        return {f"{self._joystick_name.removesuffix('2')}.enabled": True} if self._uses_joystick else {}

    def connect(self, machine: zxplug.Machine) -> None:
        """Find the devices, and try every action so that a misspelt key is refused before any training."""
        self._keyboard = machine.keyboard
        if not all(hasattr(self._keyboard, name) for name in ("held", "press", "release_all")):
            raise zxplug.Error(f"the keyboard of {machine.name} cannot hold keys down, as an agent must")
        fitted, name = joysticks(machine), self._joystick_name
        if self._uses_joystick and name not in fitted:
            raise zxplug.Error(f"joystick: {machine.name} has no {name!r}{zxplug.suggest(name, fitted)}")
        self._joystick = fitted[name] if self._uses_joystick else None
        for number in range(len(self.actions)):
            self.hold(number)
        self.release()

    def hold(self, number: int) -> None:
        keys, controls = self.actions[number]
        if keys != self._keyboard.held:
            self._keyboard.release_all()
            self._keyboard.press(*keys)
        if self._joystick is not None and controls != self._joystick.held:
            self._joystick.release()
            self._joystick.press(*controls)

    def release(self) -> None:
        self._keyboard.release_all()
        if self._joystick is not None:
            self._joystick.release()


def _split(action: Iterable[str]) -> tuple[frozenset[str], frozenset[str]]:
    """An action's keys, and its joystick controls."""
    if not isinstance(action, Iterable):
        raise zxplug.Error(f'an action must be a list of names such as ["P", "SPACE"], not {action!r}')
    names = {str(name).lower() for name in ([action] if isinstance(action, str) else action)}
    return frozenset(name.upper() for name in names - _JOYSTICK_CONTROLS), _JOYSTICK_CONTROLS & names
