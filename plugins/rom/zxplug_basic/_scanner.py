"""The words of one line: tells keywords from names, and collects the bytes to store.

The grammar says which keywords may come next, and that settles most doubts: `total` cannot be TO
where a value must stand. What is left is settled by the names that the listing gives values to.
"""

import functools
import re
from collections.abc import Iterable, Iterator

import attrs

from zxplug import suggest
from zxplug_basic._charset import KEYWORDS, NUMBER_MARK, NUMBER_SIZE, OTHER_SPELLINGS, TOKENS
from zxplug_basic._dialect import STANDARD, Counts, Dialect
from zxplug_basic._expressions import with_tokens
from zxplug_basic._numbers import BINARY, DECIMAL, HEXADECIMAL, encode_binary, encode_hexadecimal
from zxplug_basic._source import BEFORE_COMMAND, RAW, STRING_OR_REMARK, ListingError, SourceLine, encode
from zxplug_charset import PARAMETER_COUNTS

_NOT_CUT_SHORT = {"RAND": "(?!OM)", "CONT": "(?!IN)"}  # or a misspelt keyword would pass as its short form
_ALL_KEYWORDS = tuple(TOKENS)
_AFTER_VALUE = ("AND", "OR", "THEN", "TO", "STEP")
_WORD = re.compile(r"[A-Za-z][A-Za-z0-9]{0,254}")  # bounded, or a packed line could take quadratic time
_NAME_PART = re.compile(r"[A-Za-z0-9]{0,255}")
_SPACES = re.compile(" *")
_DECIMAL = re.compile(DECIMAL)
_BINARY = re.compile(BINARY)
_HEXADECIMAL = re.compile(rf"{HEXADECIMAL}|\$[0-9A-Fa-f]+")  # BASin also writes $FF, and %101 for binary
_PERCENT_BINARY = re.compile("%(?=[01])")
_NEW_COMMAND = re.compile(rf"\* *({_WORD.pattern})")
_NEW_FUNCTION = re.compile(rf"({_WORD.pattern}\$?)(?= *\()")
_STRING = re.compile(r'"[^"]*(?:""[^"]*)*"(?!")')
_SLICED_OR_COMPARED = re.compile(r" *[(=<>]")
_STARTS_VALUE = re.compile(r' *[A-Za-z0-9".(]')
_RAW_NUMBER_MARK = chr(RAW + NUMBER_MARK)

_NOT_CODE = re.compile(STRING_OR_REMARK, re.IGNORECASE)
_LET = re.compile(BEFORE_COMMAND + r"LET *([a-z][a-z0-9]{0,99}) *=", re.IGNORECASE)
_READ = re.compile(BEFORE_COMMAND + r"(?:READ|INPUT)([^:]*)", re.IGNORECASE)
_AT = re.compile(r" *AT +[^ ]", re.IGNORECASE)


@attrs.frozen
class Names:
    """What words mean in one listing: the numeric variables that it gives values to, and its dialect."""

    as_written: frozenset[str]
    folded: frozenset[str]  # the same, in small letters
    dialect: Dialect = STANDARD

    @classmethod
    def assigned_in(
        cls, lines: Iterable[SourceLine], saved: Iterable[str] = (), dialect: Dialect = STANDARD
    ) -> "Names":
        """The variables that `lines` assign, and those that were `saved` with the program."""
        found = set(saved)
        for line in lines:
            code = _NOT_CODE.sub('""', line.text)
            found.update(_LET.findall(code))
            for items in _READ.findall(code):
                found.update(_variables_among(items))
        return cls(frozenset(found), frozenset(name.lower() for name in found), dialect)


def _variables_among(items: str) -> Iterator[str]:
    """The variables among the items of READ or INPUT. An item in brackets, or AT's column, is a value."""
    depth, is_column = 0, False
    for item in re.split("[,;']", items):
        if not depth:
            if not is_column and _WORD.fullmatch(item.strip()):
                yield item.strip()
            is_column = _AT.match(item) is not None
        depth += item.count("(") - item.count(")")


@functools.cache
def _pattern(keywords: tuple[str, ...]) -> re.Pattern[str]:
    """Matches the longest of `keywords`, in a group named for its token."""
    choices = []
    for keyword in sorted(keywords, key=len, reverse=True):
        usual = " *".join(map(re.escape, keyword.split()))
        others = [other + _NOT_CUT_SHORT.get(other, "") for other in OTHER_SPELLINGS.get(keyword, ())]
        either = "|".join((usual, *others, chr(RAW + TOKENS[keyword])))
        choices.append(f"(?P<t{TOKENS[keyword]}>{either})")
    return re.compile("|".join(choices), re.IGNORECASE)


class Scanner:
    """A place in a line. Each `take` stores what it finds and passes it, or finds nothing and stays.

    In a `packed` line (FORi=aTOb) keywords need nothing to set them apart from their neighbours.
    A line that is `typed` is as the editor holds it before ENTER, with no hidden numbers.
    """

    def __init__(self, line: SourceLine, start: int, names: Names, packed: bool, typed: bool = False) -> None:
        self._line = line
        self._text = line.text
        self._names = names
        self._packed = packed
        self._typed = typed
        self.index = start
        self.remark: int | None = None  # where its text starts
        self.stored = bytearray()
        self._pass(0)

    @property
    def next(self) -> str:
        """The next character that counts; empty at the end of the line."""
        return self._text[self.index : self.index + 1]

    @property
    def word(self) -> str:
        found = _WORD.match(self._text, self.index)
        return found[0] if found else ""

    def error(self, problem: str) -> ListingError:
        return self._line.error(self.index, problem)

    def looking_at(self, pattern: re.Pattern[str]) -> bool:
        return pattern.match(self._text, self.index) is not None

    def take(self, signs: str) -> bool:
        """Take the next character if it is one of `signs`."""
        if not self.next or self.next not in signs:
            return False
        self._copy(1)
        return True

    def take_letter(self) -> bool:
        return bool(self.word) and self.take(self.next)

    def take_keyword(self, *keywords: str, or_name: bool = False) -> str | None:
        """Take one of `keywords`. `or_name` says that a variable could stand here too."""
        found = self._keyword_at(self.index, keywords, self._packed)
        if found is None or (or_name and (self._is_name(found) or self._new_word(_NEW_FUNCTION))):
            return None
        token = int(str(found.lastgroup)[1:])
        self.stored.append(token)
        if KEYWORDS[token] == "REM":  # LIST supplies the one space
            self.stored += encode(self._text[found.end() :].removeprefix(" "))
            self.remark, self.index = found.end(), len(self._text)
        else:
            self._pass(found.end() - self.index)
        return KEYWORDS[token]

    def take_new_command(self) -> Counts | None:
        """Take a command that a plugin adds, with its star. Returns how many arguments it has."""
        if (found := self._new_word(_NEW_COMMAND)) is None:
            return None
        self.stored += b"*" + encode(found[1])
        self._pass(len(found[0]))
        self.stored += b" " * (self.next not in ("", ":"))  # or the name would run into its first argument
        return self._names.dialect.counts(f"*{found[1]}")

    def take_new_function(self) -> Counts | None:
        """Take the name of a function that a plugin adds. Returns how many arguments it has."""
        if (found := self._new_word(_NEW_FUNCTION)) is None:
            return None
        self._copy(len(found[0]))
        return self._names.dialect.counts(found[1])

    def suggest_new_word(self, word: str) -> str:
        return suggest(word.upper(), self._names.dialect.words or ())

    def _new_word(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        found = pattern.match(self._text, self.index)
        if found is None or self._names.dialect.counts(found[0].replace(" ", "")) is None:
            return None
        # SINh(1) is the sine of h(1), even if there is a function SINH.
        keyword = self._keyword_at(self.index, _ALL_KEYWORDS, packed=False)
        return None if keyword and keyword.end() == found.end() - 1 - found[0].endswith("$") else found

    def take_name(self) -> bool:
        """Take a variable's name, which may be several words."""
        word = self.word
        if not word or (word.upper() in TOKENS and word.lower() not in self._names.folded):
            return False
        end = self.index
        while True:
            end += self._name_length(end)
            following = _end_of(_SPACES, self._text, end)
            if following == end or not self._continues_name(following):
                break
            end = following
        self._copy(end - self.index)
        return True

    def take_string(self, evaluated: bool) -> bool:
        """Take a string in quotes. If VAL or VAL$ will evaluate it, its keywords become tokens."""
        if self.next != '"':
            return False
        found = _STRING.match(self._text, self.index)
        if found is None:
            raise self.error("this string has no closing quote")
        # Outside brackets, a comparison is with the result of VAL.
        other_use = _SLICED_OR_COMPARED.match(self._text, found.end())
        if not evaluated or (other_use and (other_use[0].endswith("(") or self.stored.endswith(b"("))):
            self._copy(len(found[0]))
            return True
        expression = with_tokens(found[0][1:-1].replace('""', '"'), self._names.folded)
        self.stored += b'"%b"' % encode(expression.replace('"', '""'))
        self._pass(len(found[0]))
        return True

    def take_number(self) -> bool:
        if is_binary := self.looking_at(_PERCENT_BINARY):
            self.stored.append(TOKENS["BIN"])
            self._pass(1)
        if is_binary or self.take_keyword("BIN", or_name=True):
            found = _BINARY.match(self._text, self.index)
            assert found  # it matches nothing, at worst
            text, value = found[0], encode_binary(found[0])
        elif found := _HEXADECIMAL.match(self._text, self.index):
            text = found[0].replace("$", "0x")  # the ROM looks for hidden bytes only after a digit
            value = encode_hexadecimal(text)
            if self._typed and value:  # the editor would refuse it
                text = str(int(text, 16))
        elif found := _DECIMAL.match(self._text, self.index):
            text, value = found[0], self._names.dialect.encode_decimal(found[0])
        else:
            return False
        left_to_rom = not self._names.dialect.refuses_big_numbers and found.re is not _HEXADECIMAL
        if value is None and not left_to_rom and not self._text.startswith(_RAW_NUMBER_MARK, found.end()):
            raise self.error("number too big")
        self._copy(len(found[0]), hidden=value, spelling=text)
        return True

    def take_parameter(self) -> bool:
        """Take a parameter of DEF FN, and add the slot in which FN puts its argument."""
        if not self.word:
            return False
        self._copy(2 if self._text.startswith("$", self.index + 1) else 1, hidden=bytes(NUMBER_SIZE))
        return True

    def _copy(self, length: int, hidden: bytes | None = None, spelling: str = "") -> None:
        """Store the next `length` characters, or another `spelling` of them, and any `hidden` number."""
        end = self.index + length
        self.stored += encode(spelling or self._text[self.index : end])
        spelt_out = self._text.startswith(_RAW_NUMBER_MARK, end)
        if hidden is not None and not spelt_out and not self._typed:
            self.stored += bytes([NUMBER_MARK]) + hidden
        self._pass(length)

    def _pass(self, length: int) -> None:
        """Move on, dropping spaces and storing the control codes that the interpreter steps over."""
        self.index = _end_of(_SPACES, self._text, self.index + length)
        while self.next and RAW <= ord(self.next) <= RAW + ord(" "):
            code = ord(self.next) - RAW
            end = self.index + 1 + (NUMBER_SIZE if code == NUMBER_MARK else PARAMETER_COUNTS.get(code, 0))
            self.stored += encode(self._text[self.index : end])
            self.index = _end_of(_SPACES, self._text, end)

    def _keyword_at(self, index: int, keywords: tuple[str, ...], packed: bool) -> re.Match[str] | None:
        found = _pattern(keywords).match(self._text, index)
        if found is None or packed:
            return found
        last, following = found[0][-1], self._text[found.end() : found.end() + 1]
        # A capital keyword stands out from a small letter, as in PRINTa, but not from another capital.
        runs_on = last.isalpha() and following.isalpha() and not (found[0].isupper() and following.islower())
        return None if runs_on else found

    def _is_name(self, keyword: re.Match[str]) -> bool:
        word = self.word
        if len(word) > len(keyword[0]):
            return word.lower() in self._names.folded
        if word != keyword[0] or word not in self._names.as_written:
            return False
        # A variable called `len` or `ink`: it is the keyword only if a value follows.
        following = _end_of(_SPACES, self._text, keyword.end())
        operator = self._keyword_at(following, _AFTER_VALUE, packed=False)
        return operator is not None or not _STARTS_VALUE.match(self._text, following)

    def _name_length(self, index: int) -> int:
        """The length of the word at `index`, or of its part before a keyword that has run into it."""
        end = _end_of(_NAME_PART, self._text, index)
        if self._text[index:end].lower() not in self._names.folded:
            for found in _pattern(_AFTER_VALUE).finditer(self._text, index + 1, end):
                name = self._text[index : found.start()]
                stands_out = found[0].isupper() and not name.isupper()
                if (self._packed or stands_out) and (len(name) == 1 or name.lower() in self._names.folded):
                    return len(name)
        return end - index

    def _continues_name(self, index: int) -> bool:
        return (
            self._text[index : index + 1].isalnum()
            and self._keyword_at(index, _ALL_KEYWORDS, packed=False) is None
            and self._keyword_at(index, _AFTER_VALUE, self._packed) is None
        )


def _end_of(run: re.Pattern[str], text: str, index: int) -> int:
    found = run.match(text, index)
    assert found  # it matches nothing, at worst
    return found.end()
