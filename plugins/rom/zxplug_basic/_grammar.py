"""The syntax of Sinclair BASIC, as the editor checks it on ENTER, short of telling strings from numbers."""

import re
from collections.abc import Callable

from zxplug import printable, suggest
from zxplug_basic._scanner import Scanner
from zxplug_basic._source import RAW, ListingError

MAX_NESTING = 100  # of brackets

_FUNCTIONS = (
    "VAL$", "CODE", "VAL", "LEN", "SIN", "COS", "TAN", "ASN", "ACS", "ATN", "LN", "EXP", "INT", "SQR",
    "SGN", "ABS", "PEEK", "IN", "USR", "STR$", "CHR$", "NOT",
)  # fmt: skip
_CONSTANTS = ("RND", "PI")
_SCREEN_FUNCTIONS = ("POINT", "SCREEN$", "ATTR")
_VALUE_KEYWORDS = (*_FUNCTIONS, *_CONSTANTS, *_SCREEN_FUNCTIONS, "INKEY$", "FN")
_OPERATORS = ("<=", ">=", "<>", "AND", "OR")
_COLOURS = ("INK", "PAPER", "FLASH", "BRIGHT", "INVERSE", "OVER")
_SEPARATORS = ";,'"
_ASSIGNMENT = re.compile(r"(?!LET|FOR|IF)[a-z][a-z0-9]*\$? *=", re.IGNORECASE)
_STARRED_WORD = re.compile(r"\* *[A-Za-z]")
_INKEY = re.compile(r"INKEY\$", re.IGNORECASE)

# Commands that take only a list of values: the fewest and the most.
_ARGUMENT_COUNTS: dict[str, tuple[int, int | None]] = {
    **dict.fromkeys(("REM", "STOP", "NEW", "CONTINUE", "CLS", "RETURN", "COPY", "SPECTRUM"), (0, 0)),
    **dict.fromkeys(("RUN", "RESTORE", "RANDOMIZE", "CLEAR"), (0, 1)),
    **dict.fromkeys((*_COLOURS, "BORDER", "GO TO", "GO SUB", "PAUSE", "CLOSE #"), (1, 1)),
    **dict.fromkeys(("BEEP", "OUT", "POKE", "PLOT"), (2, 2)),
    **dict.fromkeys(("DATA", "PLAY"), (1, None)),
    "DRAW": (2, 3),
    "CIRCLE": (3, 3),
}
_GRAPHICS = ("PLOT", "DRAW", "CIRCLE")
_CLEARS_STREAMS = ("CLS", "CLEAR")  # followed by #, with Interface 1


class Parser:
    """Takes a line from its scanner, statement by statement."""

    def __init__(self, scanner: Scanner) -> None:
        self._scan = scanner
        self._depth = 0
        self.commands: set[str] = set()

    def line(self) -> None:
        while self._scan.next:
            if self._scan.take(":") or self._statement() == "IF":
                continue
            if not self._at_statement_end():
                raise self._expected("':' or the end of the line")

    def expression(self) -> None:
        """Take a line that is one expression."""
        self._expression()
        if self._scan.next:
            raise self._expected("an operator or the end of the expression")

    def _statement(self) -> str:
        scan = self._scan
        if scan.looking_at(_ASSIGNMENT):  # or `printer=1` would be PRINT er=1
            raise scan.error("an assignment must start with LET")
        if counts := scan.take_new_command():
            self._values(*counts)
            return "*"
        command = scan.take_keyword(*_COMMANDS)
        if command is None and scan.looking_at(_STARRED_WORD) and scan.take("*"):
            word = f"*{scan.word[:30]}"
            raise scan.error(f"no plugin here adds the command {word}{scan.suggest_new_word(word)}")
        if command is None:
            raise self._expected("a command", suggest(scan.word, _COMMANDS) if scan.word else "")
        self.commands.add(command)
        if command in _SPECIAL_FORMS:
            _SPECIAL_FORMS[command](self)
            return command
        while command in _GRAPHICS and scan.take_keyword(*_COLOURS, or_name=True):
            self._expression()
            self._need(";,")
        if not (command in _CLEARS_STREAMS and scan.take("#")):
            self._values(*_ARGUMENT_COUNTS[command])
        return command

    def _let(self) -> None:
        self._variable()
        self._need("=")
        self._expression()

    def _if(self) -> None:
        self._expression()
        self._need_keyword("THEN")

    def _for(self) -> None:
        self._letter("a FOR variable")
        self._need("=")
        self._expression()
        self._need_keyword("TO")
        self._expression()
        if self._scan.take_keyword("STEP"):
            self._expression()

    def _next(self) -> None:
        self._letter("a FOR variable")

    def _dim(self) -> None:
        self._letter("an array")
        self._scan.take("$")
        self._need("(")
        self._values(1, None)
        self._need(")")

    def _read(self) -> None:
        self._variable()
        while self._scan.take(","):
            self._variable()

    def _def_fn(self) -> None:
        self._function_name()
        more = self._scan.next != ")"
        while more:
            if len(self._scan.word) > 1 or not self._scan.take_parameter():
                raise self._expected("a parameter's name of one letter")
            more = self._scan.take(",")
        self._need(")")
        self._need("=")
        self._expression()

    def _print(self, *other_items: str) -> None:
        """Take the items of PRINT, or those of INPUT, where brackets hold PRINT items of their own."""
        scan = self._scan
        while not self._at_statement_end() and scan.next != ")":
            if scan.take(_SEPARATORS):
                continue
            if other_items and scan.take("("):
                self._print()
                self._need(")")
            else:
                is_inkey = scan.looking_at(_INKEY)  # which a packed line would take for INK
                item = (
                    None
                    if is_inkey
                    else scan.take_keyword(*_COLOURS, "AT", "TAB", *other_items, or_name=True)
                )
                if item is None:
                    scan.take("#")
                self._values(*((2, 2) if item == "AT" else (1, 1)))
            if not scan.take(_SEPARATORS):
                break

    def _input(self) -> None:
        self._print("LINE")

    def _list(self) -> None:
        if self._scan.take("#"):
            self._expression()
            self._scan.take(";,")
        self._values(0, 1)

    def _storage(self) -> None:
        """Take the arguments of a tape or disk command. Add-on ROMs extend these, so any values will do."""
        scan = self._scan
        while not self._at_statement_end():
            after_name = scan.take_keyword("CODE", "SCREEN$", "DATA", "LINE", "TO", or_name=True)
            if not after_name and not scan.take("!*#;,"):
                self._expression()

    def _values(self, fewest: int, most: int | None) -> None:
        if most == 0 or (fewest == 0 and self._at_statement_end()):
            return
        self._expression()
        count = 1
        while count != most and self._scan.take(","):
            self._expression()
            count += 1
        if count < fewest:
            raise self._expected("','")

    def _expression(self, evaluated: bool = False) -> None:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise self._scan.error(f"brackets nest deeper than the limit of {MAX_NESTING}")
        self._operand(evaluated)
        while self._scan.take_keyword(*_OPERATORS) or self._scan.take("+-*/^=<>"):
            self._operand()
        self._depth -= 1

    def _operand(self, evaluated: bool = False) -> None:
        """Take a value with its prefixes. `evaluated` says that VAL or VAL$ is applied to it."""
        scan = self._scan
        while True:
            keyword = scan.take_keyword(*_VALUE_KEYWORDS, or_name=True)
            is_prefix = keyword in _FUNCTIONS or (keyword == "INKEY$" and scan.take("#"))
            if not is_prefix and (keyword or not scan.take("+-")):
                break
            evaluated = keyword in ("VAL", "VAL$")
        if keyword == "FN":
            self._function_name()
            if scan.next != ")":
                self._values(1, None)
            self._need(")")
        elif keyword in _SCREEN_FUNCTIONS:
            self._need("(")
            self._values(2, 2)
            self._need(")")
        elif keyword in _CONSTANTS or (keyword is None and scan.take_number()):
            return
        elif keyword is None and (counts := scan.take_new_function()):
            self._need("(")
            if counts[0] or scan.next != ")":
                self._values(*counts)
            self._need(")")
        elif keyword is None and scan.take("("):
            self._expression(evaluated)
            self._need(")")
        elif keyword is None and not scan.take_string(evaluated):
            self._variable("a value")
        self._subscripts()

    def _variable(self, what: str = "a variable") -> None:
        scan = self._scan
        start, length = scan.index, len(scan.stored)
        if not scan.take_name():
            raise self._expected(what)
        if scan.next in ("$", "(") and sum(chr(code).isalnum() for code in scan.stored[length:]) > 1:
            kind = "a string" if scan.next == "$" else "an array"
            scan.index = start
            problem = f"{scan.word[:30]} is not a function, and the name of {kind} is one letter"
            raise scan.error(problem + scan.suggest_new_word(scan.word))
        scan.take("$")
        self._subscripts()

    def _subscripts(self) -> None:
        scan = self._scan
        while scan.take("("):
            more = True
            while more:
                sliced = scan.take_keyword("TO", or_name=True)
                if not sliced and scan.next != ")":
                    self._expression()
                    sliced = scan.take_keyword("TO")
                if sliced and scan.next != ")":
                    self._expression()
                more = scan.take(",")
            self._need(")")

    def _function_name(self) -> None:
        self._letter("a function")
        self._scan.take("$")
        self._need("(")

    def _letter(self, owner: str) -> None:
        if len(self._scan.word) > 1:
            raise self._scan.error(f"the name of {owner} is one letter")
        if not self._scan.take_letter():
            raise self._expected(f"the name of {owner}")

    def _at_statement_end(self) -> bool:
        return self._scan.next in ("", ":")

    def _need(self, signs: str) -> None:
        if not self._scan.take(signs):
            raise self._expected(f"'{signs[0]}'")

    def _need_keyword(self, keyword: str) -> None:
        if not self._scan.take_keyword(keyword):
            raise self._expected(keyword)

    def _expected(self, what: str, advice: str = "") -> ListingError:
        scan = self._scan
        if not scan.next:
            found = "the end of the line"
        elif ord(scan.next) >= RAW:
            found = f"character code {ord(scan.next) - RAW}"
        else:
            found = f"'{printable(scan.word[:30] or scan.next)}'"
        return scan.error(f"expected {what}, not {found}{advice}")


_SPECIAL_FORMS: dict[str, Callable[[Parser], None]] = {
    "LET": Parser._let,
    "IF": Parser._if,
    "FOR": Parser._for,
    "NEXT": Parser._next,
    "DIM": Parser._dim,
    "READ": Parser._read,
    "DEF FN": Parser._def_fn,
    "INPUT": Parser._input,
    **dict.fromkeys(("PRINT", "LPRINT"), Parser._print),
    **dict.fromkeys(("LIST", "LLIST"), Parser._list),
    **dict.fromkeys(
        ("SAVE", "LOAD", "VERIFY", "MERGE", "CAT", "ERASE", "FORMAT", "MOVE", "OPEN #"), Parser._storage
    ),
}
_COMMANDS = (*_ARGUMENT_COUNTS, *_SPECIAL_FORMS)
