"""BASIC's reports: what the ROM says when a program ends or fails."""

import attrs

import zxplug
from zxplug_spectrum import require_spectrum, sysvars

_ERROR_1 = 0x0008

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
# The +3 shows these with no code.
_FIRST_PLUS3_NUMBER = 0x2C
_TEXTS_PLUS3 = (
    "Bad filename",
    "Bad filename",
    "Bad parameters",
    "Drive not found",
    "File not found",
    "File already exists",
    "End of file found",
    "Disk full",
    "Directory full",
    "File is read only",
    "File not open",
    "File already in use",
    "No rename between drives",
    "Missing extent",
    "Uncached",
    "File too big",
    "Disk is not bootable",
    "Drive in use",
    "Drive not ready",
    "Disk is write protected",
    "Seek fail",
    "CRC data error",
    "No data",
    "Missing address mark",
    "Unrecognised disk format",
    "Unknown disk error",
    "Disk has been changed",
    "Unsuitable media",
    "Invalid attribute",
    "Cannot copy to/from tape",
    "Destination cannot be wild",
    "Destination must be drive",
    "Drive B: is not present",
    "+2A does not support format",
    "Drive must be A: or B:",
    "Invalid drive",
    "Code length error",
)


@attrs.frozen
class Report:
    """A report's code and text, such as "6" and "Number too big"."""

    code: str
    text: str

    @classmethod
    def from_err_nr(cls, err_nr: int, *, basic128: bool = False) -> "Report":
        """The report for the byte after `RST 8`, or in ERR-NR: one less than its number.

        Only 128 BASIC has the reports "a" to "o", and only +3 BASIC those about disks.
        """
        number = (zxplug.require_int("ERR-NR", err_nr, 0, 0xFF) + 1) & 0xFF
        if number < len(_TEXTS):
            return cls(_CODES[number], _TEXTS[number])
        if basic128 and 0 <= (index := number - _FIRST_128_NUMBER) < len(_TEXTS_128):
            return cls(chr(ord("a") + index), _TEXTS_128[index])
        if basic128 and 0 <= (index := number - _FIRST_PLUS3_NUMBER) < len(_TEXTS_PLUS3):
            return cls("", _TEXTS_PLUS3[index])
        return cls("?", f"Unknown report (ERR-NR {err_nr})")

    def __str__(self) -> str:
        return f"{self.code} {self.text}".lstrip()


class ReportError(zxplug.Error):
    """A called routine ended with a report instead of returning.

    `place` describes the last instruction outside the ROM, if its source line is known.
    """

    def __init__(self, routine: str, report: Report, place: str = "") -> None:
        super().__init__(routine, report)
        self.place = place
        self.routine = routine
        self.report = report
        self.code = report.code
        self.text = report.text

    def __str__(self) -> str:
        return f"{self.routine} ended with report {self.report}" + (
            f", from {self.place}" if self.place else ""
        )


class BasicReport(zxplug.Error):
    """Raise this in a hook to stop BASIC with a report: `BasicReport("B")`, or by the report's text."""

    def __init__(self, report: str | int | Report) -> None:
        super().__init__(report)
        name = report.code if isinstance(report, Report) else str(report)
        numbers = *range(len(_TEXTS)), *range(_FIRST_128_NUMBER, _FIRST_128_NUMBER + len(_TEXTS_128))
        known = {
            Report.from_err_nr(number - 1 & 0xFF, basic128=True): number - 1 & 0xFF for number in numbers
        }
        chosen = [
            each for each in known if name in (each.code, str(each)) or name.lower() == each.text.lower()
        ]
        if not chosen:
            advice = zxplug.suggest(name, [each.text for each in known])
            raise zxplug.Error(f"BASIC has no report {name!r}{advice}")
        self.report = chosen[0]
        self._err_nr = known[self.report]

    def __str__(self) -> str:
        return str(self.report)

    def give(self, machine: zxplug.Machine) -> None:
        """Send the processor to the ROM's error routine. A hook's handler need only raise the report."""
        spectrum, cpu = require_spectrum(machine, f"report {self}"), machine.cpu
        in_128_basic = spectrum.editor.full_screen and machine.memory[sysvars.FLAGS] & sysvars.FLAGS_128_BASIC
        if self.report.code.islower() and not in_128_basic:
            raise zxplug.Error(f"only 128 BASIC has the report {self}")
        spectrum.page(rom=spectrum.basic_rom, ram=0)
        # RST 8 finds the report's number at its return address, and any byte of that value will do.
        cpu.push(bytes(spectrum.basic_rom.data).index(self._err_nr))
        cpu.pc, cpu.iy, cpu.halted = _ERROR_1, sysvars.ERR_NR, False
        cpu.iff1 = cpu.iff2 = True  # the ROM waits for an interrupt before it shows a report
        machine.bus.redirected = True
