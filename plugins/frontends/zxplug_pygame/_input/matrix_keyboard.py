"""The Spectrum's keyboard, whose keys go down and come up with the host's."""

from collections.abc import Hashable

import zxplug
from zxplug_keyboard import CHARACTERS
from zxplug_pygame._input.host_keys import CAPS, SYMBOL, HostKey, spell, translate
from zxplug_pygame._input.rom_reader import RomReader
from zxplug_pygame._input.typist import Typist


def has_matrix(machine: zxplug.Machine) -> bool:
    """Whether the keyboard is a Spectrum's: any plugin's that has these methods will do."""
    keyboard = machine.devices.get("keyboard")
    return all(hasattr(keyboard, name) for name in ("press", "release", "release_all", "cancel_typing"))


class MatrixKeys:
    def __init__(self, machine: zxplug.Machine, type_ahead: bool) -> None:
        self._keyboard = machine.keyboard
        self._typist = Typist()
        self._reader = RomReader(machine) if type_ahead and RomReader.suits(machine) else None
        self._repeating: Hashable | None = None  # the host's key whose text the host may repeat
        self._given: frozenset[str] = frozenset()

    def key_down(self, holder: Hashable, key: HostKey) -> None:
        if key.name == "escape" and self._keyboard.typing:
            self._keyboard.cancel_typing()
            self._typist.forget()
        elif meaning := translate(key, CHARACTERS):
            self._typist.down(holder, meaning)
            self._repeating = holder

    def ignore_text_of(self, holder: Hashable) -> None:
        """This key was a hotkey, and must type nothing however long it is held."""
        self._repeating = holder

    def key_up(self, holder: Hashable) -> None:
        self._typist.up(holder)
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
        self._repeating = None
        self._give(frozenset())

    def forget(self) -> None:
        """Drop the keys that are waiting: they were meant for another program."""
        self._typist.forget()

    def before_frame(self, jumped: bool) -> None:
        if jumped:  # a restored state brings back the keys that were down then
            self._given = frozenset()
            self._keyboard.release_all()
            if self._reader:
                self._reader.forget()
        slots = self._reader.free_slots(self._typist.started) if self._reader else None
        self._give(frozenset() if self._keyboard.typing else self._typist.next_frame(slots))  # a paste first

    def _give(self, keys: frozenset[str]) -> None:
        """Pass on only changes, and so leave alone what a plugin is holding."""
        if self._given - keys:
            self._keyboard.release(*(self._given - keys))
        if keys - self._given:
            self._keyboard.press(*(keys - self._given))
        self._given = keys
