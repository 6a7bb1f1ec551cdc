"""BASIC's reports: what the ROM says when a program ends or fails."""

import attrs

import zxplug

_TEXTS = (
    "OK",
    "NEXT without FOR",
    "Variable not found",
    "Subscript wrong",
    "Out of memory",
    "Out of screen",
    "Number too big",
    "RETURN without GOSUB",
    "End of file",
    "STOP statement",
    "Invalid argument",
    "Integer out of range",
    "Nonsense in BASIC",
    "BREAK - CONT repeats",
    "Out of DATA",
    "Invalid file name",
    "No room for line",
    "STOP in INPUT",
    "FOR without NEXT",
    "Invalid I/O device",
    "Invalid colour",
    "BREAK into program",
    "RAMTOP no good",
    "Statement lost",
    "Invalid stream",
    "FN without DEF",
    "Parameter error",
    "Tape loading error",
)
_CODES = "0123456789ABCDEFGHIJKLMNOPQR"
_FIRST_128_NUMBER = 0x1D
_TEXTS_128 = (
    "MERGE error",
    "Wrong file type",
    "CODE error",
    "Too many brackets",
    "File already exists",
    "Invalid name",
    "File does not exist",
    "File does not exist",
    "Invalid device",
    "Invalid baud rate",
    "Invalid note name",
    "Number too big",
    "Note out of range",
    "Out of range",
    "Too many tied notes",
)


@attrs.frozen
class Report:
    """A report's code and text, such as "6" and "Number too big"."""

    code: str
    text: str

    @classmethod
    def from_err_nr(cls, err_nr: int, *, basic128: bool = False) -> "Report":
        """The report for the byte after `RST 8`, or in ERR-NR: one less than its number.

        Only 128 BASIC has the reports "a" to "o".
        """
        number = (zxplug.require_int("ERR-NR", err_nr, 0, 0xFF) + 1) & 0xFF
        if number < len(_TEXTS):
            return cls(_CODES[number], _TEXTS[number])
        if basic128 and 0 <= (index := number - _FIRST_128_NUMBER) < len(_TEXTS_128):
            return cls(chr(ord("a") + index), _TEXTS_128[index])
        return cls("?", f"Unknown report (ERR-NR {err_nr})")

    def __str__(self) -> str:
        return f"{self.code} {self.text}"


class ReportError(zxplug.Error):
    """A called routine ended with a report instead of returning."""

    def __init__(self, routine: str, report: Report) -> None:
        super().__init__(routine, report)
        self.routine = routine
        self.report = report
        self.code = report.code
        self.text = report.text

    def __str__(self) -> str:
        return f"{self.routine} ended with report {self.report}"
