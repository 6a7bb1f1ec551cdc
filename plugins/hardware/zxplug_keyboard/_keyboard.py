"""`machine.keyboard`: the key matrix on port 0xFE, and typing."""

import re
from typing import TYPE_CHECKING, Any

import zxplug
from zxplug_keyboard._layout import CAPS, ROWS, SYMBOL
from zxplug_keyboard._spelling import typeable
from zxplug_keyboard._typist import Typist

if TYPE_CHECKING:
    from zxplug_keyboard._letter_editor import LetterEditor

_PORT = (0x0001, 0x0000)  # mask and match
_MIC, _EAR, _EAR_IN = 0x08, 0x10, 0x40
_KEYS = {key.replace(" ", ""): key for row in ROWS for key in row}
_KEYS |= {"CAPS": CAPS, "SHIFT": CAPS, "SYMBOL": SYMBOL, "SYM": SYMBOL, "RETURN": "ENTER"}
_NO_KEYS = b"\xff" * 256
_WITHOUT_MASK = [bytes(value & ~mask for value in range(256)) for mask in range(32)]
# What bit 6 reads after each byte written, with no tape signal. On issue 2 boards MIC alone is enough.
_EAR_FEEDBACK = {
    issue: bytes(0xFF if value & bits else 0xFF ^ _EAR_IN for value in range(256))
    for issue, bits in ((2, _EAR | _MIC), (3, _EAR))
}
_NO_EAR_FEEDBACK = dict.fromkeys(_EAR_FEEDBACK, bytes([0xFF ^ _EAR_IN]) * 256)


class Keyboard:
    """Keys are "A" to "Z", "0" to "9", "ENTER", "SPACE", "CAPS SHIFT" and "SYMBOL SHIFT", in any case."""

    def __init__(
        self, machine: zxplug.Machine, issue: int, keywords: bool, ear_feedback: bool = True
    ) -> None:
        self._machine = machine
        self._fitted_issue = self._issue = issue
        self._ear_driven = False
        self._held: frozenset[str] = frozenset()
        self._keywords = keywords
        self._letter_editor: LetterEditor | None = None
        self._typist = Typist(machine, keywords, self._update_matrix)
        self._matrix = bytearray(_NO_KEYS)
        self._feedback_by_issue = _EAR_FEEDBACK if ear_feedback else _NO_EAR_FEEDBACK
        self._feedback = bytearray(self._feedback_by_issue[issue])
        machine.bus.in_table(*_PORT, table=self._matrix)
        machine.bus.in_table(*_PORT, table=self._feedback, latch=machine.bus.out_log(*_PORT))

    @property
    def held(self) -> frozenset[str]:
        """The keys that are down through `press`."""
        return self._held

    def press(self, *keys: str) -> None:
        self._hold_only(self._held | set(map(_key_name, keys)))

    def release(self, *keys: str) -> None:
        self._hold_only(self._held - set(map(_key_name, keys)))

    def release_all(self) -> None:
        self._hold_only(frozenset())

    def tap(self, *keys: str, frames: int = 5) -> None:
        """Run the machine with the keys down for `frames`, then up for as many."""
        self.press(*keys)
        try:
            self._machine.run(frames=frames)
        finally:
            self.release(*keys)
        self._machine.run(frames=frames)

    def type(self, text: str) -> None:
        """Run the machine until `text` is typed. "\\n" is ENTER; keywords are found, in any letter case."""
        self.queue(text)
        self._machine.run(until=lambda: not self.typing)

    def queue(self, text: str) -> None:
        """As `type`, but return at once; the text goes in as the machine is run."""
        self._typist.add(typeable(text))

    def check(self, text: str) -> None:
        """Raise the Error that `type` would for a character that no key gives."""
        typeable(text)

    def cancel_typing(self) -> None:
        self._typist.cancel()

    @property
    def typing(self) -> bool:
        return self._typist.busy

    @property
    def untyped(self) -> bool:
        """Whether any key of the queued text is still to be pressed."""
        return bool(self._typist.progress.text or self._typist.progress.chords)

    @property
    def spell_keywords(self) -> bool:
        """While set, the 48K editor takes keywords letter by letter, and tokenises the line on ENTER."""
        return self._letter_editor is not None

    @spell_keywords.setter
    def spell_keywords(self, on: bool) -> None:
        from zxplug_keyboard._letter_editor import LetterEditor

        if on and self._letter_editor is None:
            self._letter_editor = LetterEditor(self._machine)
        elif not on and self._letter_editor is not None:
            self._letter_editor.remove()
            self._letter_editor = None
        self._typist.keywords = self._keywords and not on

    @property
    def issue(self) -> int:
        """The board issue, 2 or 3. A snapshot file may change it, until the next reset."""
        return self._issue

    @issue.setter
    def issue(self, issue: int) -> None:
        self._issue = zxplug.require_int("the board issue", issue, 2, 3)
        self._update_feedback()

    @property
    def ear_driven(self) -> bool:
        """While this is set, the keyboard leaves bit 6 of the port high, so that a tape deck can drive it."""
        return self._ear_driven

    @ear_driven.setter
    def ear_driven(self, driven: bool) -> None:
        self._ear_driven = bool(driven)
        self._update_feedback()

    def _update_feedback(self) -> None:
        memoryview(self._feedback)[:] = _NO_KEYS if self._ear_driven else self._feedback_by_issue[self._issue]

    def _hold_only(self, keys: frozenset[str]) -> None:
        if keys != self._held:
            self._held = keys
            self._update_matrix()

    def _update_matrix(self) -> None:
        down = self._held.union(self._typist.progress.held)
        table = b"\xff"
        for row in ROWS:  # each address line doubles the table: low, where its keys count, then high
            table = (
                table.translate(_WITHOUT_MASK[sum(1 << bit for bit, key in enumerate(row) if key in down)])
                + table
            )
        memoryview(self._matrix)[:] = table

    def _reset(self) -> None:
        self._typist.cancel()
        self.release_all()
        self._ear_driven = False
        self.issue = self._fitted_issue

    def _snapshot(self) -> Any:
        return self._held, self._issue, self._ear_driven, self._typist.snapshot()

    def _restore(self, state: Any) -> None:
        held, self._issue, self._ear_driven, progress = state
        self._hold_only(held)
        self._typist.restore(progress)
        self._update_feedback()


def _key_name(key: str) -> str:
    name = "SPACE" if key == " " else re.sub("[ _-]", "", str(key).upper())
    if name not in _KEYS:
        named = [other for row in ROWS for other in row if len(other) > 1]
        raise zxplug.Error(f"no key is named {key!r}{zxplug.suggest(str(key), named)}, or a letter or digit")
    return _KEYS[name]
