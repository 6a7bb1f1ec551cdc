"""The Spectrum's keyboard, whose keys go down and come up with the host's."""

from collections.abc import Hashable
from functools import partial

import zxplug
from zxplug_keyboard import CHARACTERS
from zxplug_pygame._input import line_ends
from zxplug_pygame._input.host_keys import CAPS, SYMBOL, HostKey, spell, translate
from zxplug_pygame._input.rom_reader import RomReader
from zxplug_pygame._input.typist import Typist
from zxplug_spectrum import spectrum_of


def has_matrix(machine: zxplug.Machine) -> bool:
    """Whether the keyboard is a Spectrum's: any plugin's that has these methods will do."""
    keyboard = machine.devices.get("keyboard")
    return all(hasattr(keyboard, name) for name in ("press", "release", "release_all", "cancel_typing"))


class MatrixKeys:
    def __init__(self, machine: zxplug.Machine, type_ahead: bool) -> None:
        self._keyboard = machine.keyboard
        spectrum = spectrum_of(machine)
        self._typist = Typist(partial(line_ends.resolve, machine, spectrum))
        self._reader = RomReader(machine, spectrum.editor) if type_ahead and spectrum else None
        self._repeating: Hashable | None = None  # the host's key whose text the host may repeat
        self._pressed: frozenset[str] = frozenset()

    def key_down(self, holder: Hashable, key: HostKey) -> None:
        if key.name == "escape" and self._keyboard.typing:
            self._keyboard.cancel_typing()
            self._typist.forget()
        elif meaning := translate(key, CHARACTERS):
            self._typist.down(holder, meaning)
            self._repeating = holder

    def ignore_text_of(self, holder: Hashable) -> None:
        """Type nothing for this key however long it is held, since it was a hotkey."""
        self._repeating = holder

    def key_up(self, holder: Hashable) -> None:
        self._typist.up(holder)
        if holder == self._repeating:
            self._repeating = None

    def text(self, text: str) -> None:
        """Type text that came with no key. The host's repeats are dropped: the ROM makes its own."""
        if self._repeating is None:
            for character in text:
                if meaning := spell(character, CHARACTERS):
                    self._typist.down(None, meaning)

    def set_shifts(self, shift: bool, ctrl: bool) -> None:
        self._typist.set_shifts(frozenset((CAPS,) * shift + (SYMBOL,) * ctrl))

    def release_all(self) -> None:
        self._typist.release_all()
        self._repeating = None
        self._set_keys(frozenset())

    def forget(self) -> None:
        """Drop the keys that are waiting: they were meant for another program."""
        self._typist.forget()

    def before_frame(self, jumped: bool) -> None:
        if jumped:  # a restored state brings back the keys that were down then
            self._pressed = frozenset()
            self._keyboard.release_all()
            if self._reader:
                self._reader.forget()
        slots = self._reader.free_slots(self._typist.started) if self._reader else None
        self._set_keys(
            frozenset() if self._keyboard.typing else self._typist.next_frame(slots)
        )  # a paste goes first

    def _set_keys(self, keys: frozenset[str]) -> None:
        """Press and release only the keys that changed, which leaves alone any that a plugin is holding."""
        if self._pressed - keys:
            self._keyboard.release(*(self._pressed - keys))
        if keys - self._pressed:
            self._keyboard.press(*(keys - self._pressed))
        self._pressed = keys
