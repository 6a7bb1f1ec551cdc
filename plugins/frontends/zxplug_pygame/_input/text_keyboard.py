"""A keyboard that is no Spectrum's: it is given the text that the host's keys type."""

import contextlib
import string
from collections.abc import Hashable
from typing import Any

import zxplug
from zxplug_pygame._input.host_keys import HostKey

_CONTROL_CODES = {"return": "\n", "backspace": "\b", "tab": "\t", "escape": "\x1b", "delete": "\x7f"}
_LETTERS = frozenset(string.ascii_lowercase)


class TextKeys:
    """Needs only the contract `Keyboard`. With no keyboard at all, the keys do nothing."""

    def __init__(self, keyboard: Any) -> None:
        self._keyboard = keyboard
        self._silent: Hashable | None = None

    def key_down(self, holder: Hashable, key: HostKey) -> None:
        self._silent = None
        if key.ctrl and key.name in _LETTERS:
            self.text(chr(ord(key.name) & 0x1F))
        else:
            self.text(key.text or _CONTROL_CODES.get(key.name, ""))

    def ignore_text_of(self, holder: Hashable) -> None:
        self._silent = holder

    def key_up(self, holder: Hashable) -> None:
        if holder == self._silent:
            self._silent = None

    def text(self, text: str) -> None:
        if self._keyboard is not None and self._silent is None:
            for character in text:
                with contextlib.suppress(zxplug.Error):  # as on a real machine, a key that it lacks is silent
                    self._keyboard.check(character)
                    self._keyboard.queue(character)

    def set_shifts(self, shift: bool, ctrl: bool) -> None:
        """Do nothing: the shift keys have already changed the text."""

    def release_all(self) -> None:
        self._silent = None

    def forget(self) -> None:
        """Do nothing: no keys are held back here."""

    def before_frame(self, jumped: bool) -> None:
        """Do nothing: the keyboard paces its own queue."""
