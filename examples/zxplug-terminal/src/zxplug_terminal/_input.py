"""From what a terminal sends to keystrokes, hotkeys and pasted text."""

import re

import attrs

from zxplug_keyboard import CHARACTERS

Chord = tuple[str, ...]  # Spectrum keys that go down together


@attrs.frozen
class Stroke:
    chords: tuple[Chord, ...]  # one after another: `[` needs extended mode first


@attrs.frozen
class Hotkey:
    name: str


@attrs.frozen
class Paste:
    text: str


Event = Stroke | Hotkey | Paste

_ESCAPE, _CTRL_C = "\x1b", "\x03"
_PASTE_START, _PASTE_END = "\x1b[200~", "\x1b[201~"
_SEQUENCE = re.compile(r"\x1b[\[O]([0-?]*)([@-~])")
_UNFINISHED = re.compile(r"\x1b([\[O][0-?]*)?")
_WITH_CAPS = {"\x7f": "0", "\b": "0", "\t": "SYMBOL SHIFT", _ESCAPE: "SPACE"}
_EDITING_KEYS = {"D": "5", "B": "6", "A": "7", "C": "8"}  # the arrows
_FUNCTION_CODES = ("P", "Q", "R", "S", "15", "17", "18", "19", "20", "21", "23", "24")
_FUNCTION_KEYS = {code: f"F{number}" for number, code in enumerate(_FUNCTION_CODES, 1)}
_MODIFIER_BITS = {"Ctrl+": 4, "Alt+": 2, "Shift+": 1}


class Decoder:
    def __init__(self) -> None:
        self._pending = ""

    def feed(self, typed: str) -> list[Event]:
        """Call once a frame. A sequence may come in pieces, so Esc counts only when nothing follows it."""
        text = self._pending + typed
        events = []
        while text:
            event: Event | None
            if text.startswith(_PASTE_START) and _CTRL_C in text and _PASTE_END not in text:
                event, text = None, text[text.index(_CTRL_C) :]  # its end was lost; the user can still leave
            elif text.startswith(_PASTE_START):
                pasted, ended, rest = text.removeprefix(_PASTE_START).partition(_PASTE_END)
                if not ended:
                    break
                event, text = Paste(pasted), rest
            elif sequence := _SEQUENCE.match(text):
                event, text = _special_key(sequence[1], sequence[2]), text[sequence.end() :]
            elif typed and _UNFINISHED.fullmatch(text):
                break
            elif text[0] == _ESCAPE and "0" <= text[1:2] <= "9":
                event, text = Stroke((("CAPS SHIFT", text[1]),)), text[2:]
            elif text[0] == _ESCAPE and text[1:2].isalnum():
                event, text = Hotkey(f"Alt+{text[1].upper()}"), text[2:]
            else:
                event, text = _plain_key(text[0]), text[1:]
            if event is not None:
                events.append(event)
        self._pending = text
        return events


def _plain_key(character: str) -> Event | None:
    if character in _WITH_CAPS:
        return Stroke((("CAPS SHIFT", _WITH_CAPS[character]),))
    if chords := CHARACTERS.get("\n" if character == "\r" else character):
        return Stroke(chords)
    return Hotkey(f"Ctrl+{chr(ord(character) + 0x40)}") if character < " " else None


def _special_key(parameters: str, final: str) -> Event | None:
    number, _, modifiers = parameters.partition(";")
    code = number if final == "~" else final
    if code in _EDITING_KEYS:
        return Stroke((("CAPS SHIFT", _EDITING_KEYS[code]),))
    name = _FUNCTION_KEYS.get(code)
    if name is None:
        return None
    bits = int(modifiers) - 1 if modifiers.isdecimal() else 0
    return Hotkey("".join(prefix for prefix, bit in _MODIFIER_BITS.items() if bits & bit) + name)
