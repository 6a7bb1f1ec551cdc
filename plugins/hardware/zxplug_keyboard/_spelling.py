"""From text to keystrokes: finding the keywords that the 48K editor wants as single keys."""

import functools
import re

import attrs

import zxplug
from zxplug_keyboard._layout import CHARACTERS, OTHER_KEYWORDS, STATEMENT_KEYWORDS, Chord

_LOOKALIKES = str.maketrans({"\r": "\n", "\t": " ", "\xa0": " ", "“": '"', "”": '"', "‘": "'", "’": "'"})


@attrs.frozen
class Context:
    """The facts about the line so far that decide whether a word is a keyword."""

    quoted: bool = False
    remark: bool = False
    in_name: bool = False

    def after(self, typed: str) -> "Context":
        if typed == "\n":
            return Context()
        in_name = len(typed) == 1 and (typed.isalpha() or (self.in_name and typed.isdigit()))
        return Context(self.quoted != (typed == '"'), self.remark or typed == "REM", in_name)


def typeable(text: str) -> str:
    """`text` with only characters that the keyboard has, or an Error naming the first that it lacks."""
    if not isinstance(text, str):
        raise zxplug.Error(f"the text to type must be a string, not {type(text).__name__}")
    text = text.replace("\r\n", "\n").translate(_LOOKALIKES)
    for index, character in enumerate(text):
        if character not in CHARACTERS:
            raise zxplug.Error(f"cannot type {character!r} (character {index + 1}): no key gives it")
    return text


def next_keystrokes(
    text: str, context: Context, *, keywords: bool, statement: bool
) -> tuple[tuple[Chord, ...], str, Context]:
    """The chords for the keyword or character that starts `text`, the rest of it, and the new context.

    `statement` says that the editor is in K mode. It prints the spaces round a keyword itself.
    """
    if keywords and not context.quoted and not context.remark:
        match = _keyword_pattern(statement).match(text)
        if match and not (context.in_name and text[0].isalpha()):
            word, chords = _keywords(statement)[match[1].upper().replace(" ", "")]
            return chords, text[match.end() :], context.after(word)
    return CHARACTERS[text[0]], text[1:], context.after(text[0])


@functools.cache
def _keywords(statement: bool) -> dict[str, tuple[str, tuple[Chord, ...]]]:
    known = OTHER_KEYWORDS | (STATEMENT_KEYWORDS if statement else {})
    found = {word.replace(" ", ""): (word, chords) for word, chords in known.items()}
    if statement:  # other spellings, two of which are printed on the keys
        found |= {"RAND": found["RANDOMIZE"], "RANDOMISE": found["RANDOMIZE"], "CONT": found["CONTINUE"]}
    return found


@functools.cache
def _keyword_pattern(statement: bool) -> re.Pattern[str]:
    options = []
    for compact, (word, _) in sorted(_keywords(statement).items(), key=lambda item: -len(item[0])):
        spelling = re.escape(word if " " in word else compact).replace("\\ ", " ?")
        # No name can start a statement, so there a keyword may run on: PRINTa. Elsewhere `total` is a name.
        # Before a digit, capitals decide: AT2 is a keyword and at2 a name.
        runs_on = statement or not compact[-1].isalpha()
        options.append(spelling + ("" if runs_on else r"(?-i:(?![A-Za-z$]|(?<=[a-z])[0-9]))"))
    return re.compile(f" *({'|'.join(options)}) *", re.IGNORECASE)
