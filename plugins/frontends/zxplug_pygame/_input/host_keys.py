"""Which Spectrum keys a key of the host stands for, whatever the host's layout."""

import string
from collections.abc import Mapping, Sequence

import attrs

CAPS = "CAPS SHIFT"
SYMBOL = "SYMBOL SHIFT"

Chord = tuple[str, ...]  # keys held together, shifts first
Characters = Mapping[str, Sequence[Sequence[str]]]

# What these two press depends on the line being edited when their turn comes.
HOME: Chord = ("HOME",)
END: Chord = ("END",)

_PLAIN_KEYS = {"return": "ENTER", "space": "SPACE"}
_COMMAND_KEYS: dict[str, Chord] = {
    "backspace": (CAPS, "0"),
    "delete": (CAPS, "0"),
    "left": (CAPS, "5"),
    "down": (CAPS, "6"),
    "up": (CAPS, "7"),
    "right": (CAPS, "8"),
    "escape": (CAPS, "SPACE"),  # BREAK
    "caps lock": (CAPS, "2"),
    "home": HOME,
    "end": END,
    "tab": (CAPS, SYMBOL),  # extended mode
}
_LETTERS = frozenset(string.ascii_letters)
_DIGITS = frozenset(string.digits)
_SIGNS_ON_DIGIT_KEYS = frozenset("&\"'(-_!+")  # unshifted, on French, Belgian and Czech keyboards


@attrs.frozen
class HostKey:
    """A key as it goes down."""

    name: str  # in the host's layout, unshifted: "a", "2", "return"
    text: str = ""  # what it types, with the modifiers held
    position: str = ""  # the letter or digit in the same place on a US keyboard
    shift: bool = False
    ctrl: bool = False
    alt: bool = False
    alt_gr: bool = False

    @property
    def digit(self) -> str:
        """The digit on the key, or "". A French or Czech keyboard types something else there, unshifted."""
        return next((name for name in (self.position, self.name, self.text) if name in _DIGITS), "")


@attrs.frozen
class Meaning:
    """Chords to press in turn. If `exact`, the host's Shift and Ctrl must not be added to them."""

    chords: tuple[Chord, ...]
    exact: bool


def spell(character: str, characters: Characters) -> Meaning | None:
    """How to type a character that came with no key, as from a dead key or an input method."""
    chords = characters.get(character)
    return Meaning(tuple(tuple(chord) for chord in chords), exact=True) if chords else None


def translate(key: HostKey, characters: Characters) -> Meaning | None:
    """The Spectrum's keys for one of the host's, or None if the Spectrum has no use for it."""
    is_sign = key.text.strip() and key.text not in _LETTERS and key.text in characters and not key.ctrl
    # A Mac's Option key types other signs with the digits, such as #.
    if key.alt and key.digit and (not is_sign or key.text in _DIGITS | _SIGNS_ON_DIGIT_KEYS):
        return Meaning(((CAPS, key.digit),), exact=True)
    if is_sign and (key.text not in _DIGITS or key.shift):  # a French keyboard needs Shift for its digits
        return spell(key.text, characters)
    if key.name in _COMMAND_KEYS:
        return None if key.alt else Meaning((_COMMAND_KEYS[key.name],), exact=True)
    name = _matrix_key(key)
    if name is None or key.alt or key.alt_gr:
        return None
    if key.shift and not key.ctrl and name in _DIGITS:
        return None  # it typed a dead key or a sign that the Spectrum lacks: not EDIT or DELETE
    shifts = (CAPS,) * key.shift + (SYMBOL,) * key.ctrl
    return Meaning(((*shifts, name),), exact=False)


def _matrix_key(key: HostKey) -> str | None:
    if key.name in _PLAIN_KEYS:
        return _PLAIN_KEYS[key.name]
    for name in (key.text, key.name):
        if name in _LETTERS or name in _DIGITS:
            return name.upper()
    # Cyrillic and Greek letters, and the accented ones on a French or Czech top row, go by their place.
    if key.position in _DIGITS or (key.position and key.name.isalpha() and len(key.name) == 1):
        return key.position
    return None
