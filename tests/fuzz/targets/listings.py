"""BASIC listings, from text to tokens and back. Starting a machine on one is slow, so fewer get that far."""

from collections.abc import Iterator

import zxplug
from format_samples import EVERYTHING
from fuzz import ROOT
from fuzz.targets import Target
from fuzz.targets.media import Media
from fuzz.targets.small_files import plus3dos
from zxplug_basic import Program, read_program

_VARIABLES = """Check 0123ABCD
Auto 10
Var a: Num = 1.5
Var total: Num = -2E10
Var i: NumFOR = 1, 9, 1, 10, 2
Var n: NumArray(2, 2) = 1, 2, 3, 4
Var s$: Str = "te""xt"
Var t$: StrArray(2, 2) = "ab", "cd"
10 PRINT a
"""
LISTINGS = (
    *EVERYTHING.splitlines(),
    _VARIABLES,
    "# note\nAuto @again\nlet n=0\n@again: let n=n+1: \\\n print n\nif n<3 then goto @again\n",
    'Verbatim\n20 PRINT "£©▞\\{16}\\{0x02}\\*"\n10 IFA=BTHENPRINTA\n',
    "10 LET ink=BIN 0x1F: PRINT ink;.5e-3;USR 0\\{14}\\{0}\\{0}\\{208}\\{92}\\{0}\n",
    '10 PLAY "abc": SPECTRUM\n',
)
_WORDS = (*sorted({word for word in EVERYTHING.split() if word.isupper()}), "\\{", "\\\n", "@", "1E38", "$")


def _read(data: bytes) -> Program:
    return read_program(zxplug.MediaFile("input.bas", data))


class Listing(Target):
    words = tuple(word.encode() for word in _WORDS)

    def seeds(self) -> Iterator[bytes]:
        yield from (listing.encode() for listing in LISTINGS)
        yield from ('10 PRINT "£"\r\n'.encode(encoding) for encoding in ("utf-16", "utf-8-sig", "cp1252"))
        yield (ROOT / "examples" / "programs" / "cardioid.bas").read_bytes()

    def accepts(self, data: bytes) -> bool:
        try:
            program = _read(data)
        except zxplug.Error:
            return False
        program.listing()
        return True


class Tokenised(Listing):
    words = (b"\x0e\0\0\1\0\0", b"\r", b"\x80")

    def seeds(self) -> Iterator[bytes]:
        for listing in LISTINGS:
            program = _read(listing.encode())
            yield plus3dos(0, program.code + program.variables, 10, len(program.code))
        yield _read(LISTINGS[2].encode()).code


class ListingRun(Media):
    extension = ".bas"
    words = Listing.words

    def seeds(self) -> Iterator[bytes]:
        yield from Listing().seeds()
        yield from Tokenised().seeds()

    def use(self, machine: zxplug.Machine, file: zxplug.MediaFile) -> None:
        machine.run(frames=5)
        machine.basic.listing()
