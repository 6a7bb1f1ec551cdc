"""The emulated keyboard and joystick, as worked by the host's keys and gamepads."""

from collections.abc import Hashable
from typing import Any

import zxplug
from zxplug_keyboard import CHARACTERS
from zxplug_pygame._host_keys import CAPS, SYMBOL, HostKey, spell, translate
from zxplug_pygame._rom_reader import RomReader
from zxplug_pygame._settings import Settings
from zxplug_pygame._typist import Typist

_JOYSTICKS = ("kempston", "cursor", "sinclair")  # the last is always there, so another was added on purpose
_STICK_KEYS = {"up": "up", "down": "down", "left": "left", "right": "right", "tab": "fire"}


def _choose_joystick(machine: zxplug.Machine, wanted: str | None) -> Any:
    if wanted is not None and wanted not in machine.devices:
        raise zxplug.Error(f"pygame.joystick: no {wanted} joystick is fitted; add its plugin")
    names = _JOYSTICKS if wanted is None else (wanted,)
    return next((machine.devices[name] for name in names if name in machine.devices), None)


class Controls:
    """Input is gathered as it comes, and given to the machine only between frames."""

    def __init__(self, machine: zxplug.Machine, settings: Settings) -> None:
        self.joystick = _choose_joystick(machine, settings.joystick)
        self.arrows_joystick = settings.arrows_joystick and self.joystick is not None
        self._keyboard = machine.keyboard
        self._typist = Typist()
        self._reader = RomReader(machine) if settings.type_ahead else None
        self._repeating: Hashable | None = None  # the host's key whose text the host may repeat
        self._stick_keys: dict[Hashable, str] = {}
        self._stick_taps: set[str] = set()
        self._keys_given: frozenset[str] = frozenset()
        self._switches_given: set[str] = set()
        self._jumped = False

    def key_down(self, holder: Hashable, key: HostKey) -> None:
        if key.name == "escape" and self._keyboard.typing:
            self._keyboard.cancel_typing()
            self._typist.forget()
        elif self.arrows_joystick and key.name in _STICK_KEYS:
            self._stick_keys[holder] = _STICK_KEYS[key.name]
            self._stick_taps.add(_STICK_KEYS[key.name])
        elif meaning := translate(key, CHARACTERS):
            self._typist.down(holder, meaning)
            self._repeating = holder

    def ignore_text_of(self, holder: Hashable) -> None:
        """This key was a hotkey, and must type nothing however long it is held."""
        self._repeating = holder

    def key_up(self, holder: Hashable) -> None:
        self._typist.up(holder)
        self._stick_keys.pop(holder, None)
        if holder == self._repeating:
            self._repeating = None

    def text(self, text: str) -> None:
        """Text that came with no key. The host's repeats are dropped: the ROM makes its own."""
        if self._repeating is None:
            for character in text:
                if meaning := spell(character, CHARACTERS):
                    self._typist.down(None, meaning)

    def set_shifts(self, shift: bool, ctrl: bool) -> None:
        self._typist.set_shifts(frozenset((CAPS,) * shift + (SYMBOL,) * ctrl))

    def release_all(self) -> None:
        self._typist.release_all()
        self._stick_keys.clear()
        self._repeating = None
        self._give(frozenset(), set())

    def forget(self) -> None:
        """Drop the keys that are waiting: they were meant for another program."""
        self._typist.forget()

    def note_jump(self) -> None:
        """A restored state brings back the keys that were down then."""
        self._jumped = True

    def before_frame(self, gamepad: set[str]) -> None:
        if self._jumped:
            self._recover_from_jump()
        slots = self._reader.free_slots(self._typist.started) if self._reader else None
        keys = frozenset() if self._keyboard.typing else self._typist.next_frame(slots)  # a paste goes first
        self._give(keys, gamepad.union(self._stick_keys.values(), self._stick_taps))
        self._stick_taps.clear()

    def _recover_from_jump(self) -> None:
        self._jumped = False
        self._keys_given, self._switches_given = frozenset(), set()
        self._keyboard.release_all()
        if self.joystick is not None:
            self.joystick.release()
        if self._reader:
            self._reader.forget()

    def _give(self, keys: frozenset[str], switches: set[str]) -> None:
        """Pass on only changes, and so leave alone what a plugin is holding."""
        for device, old, new in (
            (self._keyboard, self._keys_given, keys),
            (self.joystick, self._switches_given, switches),
        ):
            if device is not None and old - new:
                device.release(*(old - new))
            if device is not None and new - old:
                device.press(*(new - old))
        self._keys_given, self._switches_given = keys, switches
