"""The emulated keyboard, joystick and mouse, as worked by the host's keys, gamepads and mouse."""

from collections.abc import Hashable
from typing import Any

import zxplug
from zxplug_joystick import KINDS, plug_in
from zxplug_pygame._input.host_keys import HostKey
from zxplug_pygame._input.matrix_keyboard import MatrixKeys, has_matrix
from zxplug_pygame._input.pointer import CapturedMouse
from zxplug_pygame._input.text_keyboard import TextKeys
from zxplug_pygame._settings import Settings

ADDED_JOYSTICKS = ("kempston", "cursor")  # a Sinclair is always there, so these were fitted on purpose
_STICK_KEYS = {"up": "up", "down": "down", "left": "left", "right": "right", "tab": "fire"}


class Controls:
    """Input is gathered as it comes, and given to the machine only between frames."""

    def __init__(self, machine: zxplug.Machine, settings: Settings) -> None:
        self._machine = machine
        spectrum = has_matrix(machine)
        self.keys: MatrixKeys | TextKeys = (
            MatrixKeys(machine, settings.type_ahead)
            if spectrum
            else TextKeys(machine.devices.get("keyboard"))
        )
        self.mouse = CapturedMouse(machine, machine.mouse) if "mouse" in machine.devices else None
        self.joystick_kinds = [kind for kind in KINDS if spectrum or kind in machine.devices]
        self.joystick_kind: str | None = None
        self._joystick: Any = None
        self._interface: zxplug.Handle | None = None
        self._stick_keys: dict[Hashable, str] = {}
        self._stick_taps: set[str] = set()
        self._pressed: set[str] = set()
        self._jumped = False
        fitted = next((kind for kind in (*ADDED_JOYSTICKS, "sinclair") if kind in machine.devices), None)
        self.use_joystick(settings.joystick if settings.joystick in self.joystick_kinds else fitted)
        self.arrows_joystick = settings.arrows_joystick and self.joystick_kind is not None

    @property
    def mouse_captured(self) -> bool:
        return self.mouse is not None and self.mouse.captured

    def use_joystick(self, kind: str | None) -> None:
        """Drive this kind of joystick. If the machine has none, one is plugged in while it is used."""
        self._set_switches(set())
        if self._interface is not None:
            self._interface.remove()
        self.joystick_kind, self._interface = kind, None
        self._joystick = self._machine.devices.get(kind or "")
        if kind is not None and self._joystick is None:
            self._joystick, self._interface = plug_in(self._machine.bus, kind)

    @property
    def plugged_in_switches(self) -> frozenset[str] | None:
        """What is held on a joystick that `use_joystick` plugged in; None if there is no such joystick."""
        return None if self._interface is None else frozenset(self._joystick.held)

    @plugged_in_switches.setter
    def plugged_in_switches(self, switches: frozenset[str] | None) -> None:
        if self._interface is not None:
            self._joystick.release()
            self._joystick.press(*(switches or ()))

    def key_down(self, holder: Hashable, key: HostKey) -> None:
        if self.arrows_joystick and key.name in _STICK_KEYS:
            self._stick_keys[holder] = _STICK_KEYS[key.name]
            self._stick_taps.add(_STICK_KEYS[key.name])
        else:
            self.keys.key_down(holder, key)

    def key_up(self, holder: Hashable) -> None:
        self.keys.key_up(holder)
        self._stick_keys.pop(holder, None)

    def release_all(self) -> None:
        self.keys.release_all()
        self._stick_keys.clear()
        if self.mouse is not None:
            self.mouse.release()
        self._set_switches(set())

    def close(self) -> None:
        self.release_all()
        self.use_joystick(None)
        if self.mouse is not None:
            self.mouse.close()

    def note_jump(self) -> None:
        """Set every key afresh before the next frame, since a restored state has its own keys down."""
        self._jumped = True

    def before_frame(self, gamepad: set[str]) -> None:
        jumped, self._jumped = self._jumped, False
        self.keys.before_frame(jumped)
        if self.mouse is not None:
            self.mouse.before_frame(jumped)
        if jumped and self._joystick is not None:
            self._pressed = set()
            self._joystick.release()
        self._set_switches(gamepad.union(self._stick_keys.values(), self._stick_taps))
        self._stick_taps.clear()

    def _set_switches(self, switches: set[str]) -> None:
        """Press and release only what changed, which leaves alone whatever a plugin is holding."""
        if self._joystick is not None and self._pressed - switches:
            self._joystick.release(*(self._pressed - switches))
        if self._joystick is not None and switches - self._pressed:
            self._joystick.press(*(switches - self._pressed))
        self._pressed = switches
