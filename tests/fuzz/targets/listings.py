"""BASIC listings, from text to tokens and back. Starting a machine on one is slow, so fewer get that far."""

import contextlib
import io
import json
import math
from collections.abc import Iterator

import zxplug
from format_samples import EVERYTHING
from fuzz import ROOT
from fuzz.targets import Target
from fuzz.targets.media import Media
from fuzz.targets.small_files import plus3dos
from zxplug_basic import Program, read_program
from zxplug_explain import explain

_VARIABLES = """Check 0123ABCD
Auto 10
Var a: Num = 1.5
Var total: Num = -2E10
Var tiny: Num = 1.5.-5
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
    "10 LET ink=BIN 0x1F: PRINT ink;.5e-3;$FF;%101;USR 0\\{14}\\{0}\\{0}\\{208}\\{92}\\{0}\n",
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


class Expression(Target):
    """Text that is given to a running BASIC: explained, pasted, and read from a stream."""

    words = (*Listing.words, b"HYPOT(", b"*SAY ", b"0x", b"%1")

    def __init__(self) -> None:
        def hypot(a: float, b: float = 1) -> float:
            return math.hypot(a, b)

        def say(text: str) -> None:
            pass

        self._machine = machine = zxplug.Machine.from_config("zx48", ["streams"])
        machine.extend.add_function("HYPOT", hypot)
        machine.extend.add_command("SAY", say)
        machine.basic.load(f"{_VARIABLES}20 STOP\n30 INPUT #4;a: INPUT #4;s$")
        machine.run(frames=20)
        self._waiting = machine.snapshot()

    def seeds(self) -> Iterator[bytes]:
        yield from (b"1/2-.5", b'"2"+STR$ 0.5', b"HYPOT(a,n(1,2))^-total", b"VAL t$(1)(2 TO )<LEN s$")
        yield from (b"INT -65536", b"SIN PI*BIN 101", b'10 *SAY "a"\nlet b=0x1F\n')

    def accepts(self, data: bytes) -> bool:
        machine, text, accepted = self._machine, data.decode(errors="replace"), False
        machine.restore(self._waiting)
        with machine.streams.open_input(4, io.BytesIO(data)), contextlib.suppress(zxplug.Error):
            machine.basic.enter("GO TO 30")
            machine.run(frames=5)
        machine.restore(self._waiting)
        with contextlib.suppress(zxplug.Error):
            explanation = explain(text, machine)
            (
                explanation.text(),
                explanation.text(bits=True),
                json.dumps(explanation.as_data(), allow_nan=False),
            )
            accepted = True
        with contextlib.suppress(zxplug.Error):
            accepted |= machine.basic.paste(text)
            machine.run(frames=3)
            dict(machine.basic.variables)
        return accepted
