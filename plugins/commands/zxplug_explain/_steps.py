"""What an explanation holds."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import attrs

from zxplug_display import Text
from zxplug_number import Number

Exact = Fraction | float | str | None
"""A float stands for a value that is no fraction, such as a sine. None is a value that does not exist."""

BUGS = {
    "division": "Division never finds the 34th bit of its quotient, so here it rounds down and not up.",
    "minus_65536": "-65536 is stored as the small integer 00 FF 00 00 00, which most of the ROM misreads.",
    "small_str": "STR$ of a number between -1 and 1 leaves a stray zero on the calculator's stack,"
    " which then takes the place of the value on its left.",
}
"""What each known bug does, by the name of the setting of rom_fixes that mends it."""


@attrs.frozen
class BitRow:
    """A mantissa at one moment inside a ROM routine. Its bits are text, with spaces for those not in use."""

    routine: str
    what: str
    mantissa: str  # the 32 bits after the binary point
    whole: str = ""  # the two before it, which hold the sign in an addition
    guard: str = ""  # those after the mantissa, which decide the rounding
    note: str = ""


@attrs.define
class Step:
    """One value, and how the ROM made it."""

    operation: str  # "read", "divide", "SIN", "print" and so on
    text: str  # its part of the expression, or for an inner step its operands
    data: bytes | None = None  # the five bytes; None if a report cut the step short
    value: Number | str | None = None
    exact: Exact = None  # what it would be with no rounding or bug anywhere
    bug: str | None = None  # the known bug that strikes here
    operands: list["Step"] = attrs.field(factory=list, repr=False)
    inner: list["Step"] = attrs.field(factory=list, repr=False)  # the ROM's arithmetic within it, in order
    bits: list[BitRow] = attrs.field(factory=list, repr=False)

    @property
    def error(self) -> float | None:
        """The value less the exact value, in units of the mantissa's last bit. None for a string."""
        if self.data is None or self.value is None or self.exact is None or isinstance(self.exact, str):
            return None
        try:
            value, exact = Fraction(self.value), Fraction(self.exact)  # type: ignore[arg-type]
            size = abs(Number.from_bytes(self.data).as_fraction() or exact)
            return float((value - exact) / _last_place(size)) if size else 0.0
        except (ValueError, OverflowError):  # a bug can make the ROM print what is no number
            return None

    def walk(self) -> Iterator["Step"]:
        """This step and all beneath it, parents first."""
        yield self
        for step in (*self.operands, *self.inner):
            yield from step.walk()

    def as_data(self, *, bits: bool = False) -> dict[str, Any]:
        exact = self.exact
        data = {
            "operation": self.operation,
            "text": self.text,
            "bytes": self.data and self.data.hex(" ").upper(),
            "value": float(self.value) if isinstance(self.value, Number) else self.value,
            "exact": float(exact) if isinstance(exact, Fraction) else exact,
            "exact_fraction": str(exact) if isinstance(exact, Fraction) else None,
            "error_ulps": self.error,
            "bug": self.bug,
            "operands": [step.as_data(bits=bits) for step in self.operands],
            "inner": [step.as_data(bits=bits) for step in self.inner],
        }
        return data | ({"bits": [attrs.asdict(row) for row in self.bits]} if bits else {})


@attrs.frozen
class Explanation:
    """`root` is the step that prints the answer. If a `report` came first, nothing was `printed`."""

    expression: str
    printed: str | None
    report: str | None
    root: Step = attrs.field(repr=False)

    @property
    def bugs(self) -> dict[str, str]:
        """A sentence about each known bug that struck, by its name."""
        return {step.bug: BUGS[step.bug] for step in self.root.walk() if step.bug}

    def text(self, *, bits: bool = False) -> str:
        """What `zxplug explain` prints."""
        from zxplug_explain._text import as_text

        return Text(as_text(self, bits))

    def as_data(self, *, bits: bool = False) -> dict[str, Any]:
        """What `zxplug explain --json` prints, as dicts and lists."""
        summary = {"expression": self.expression, "printed": self.printed, "report": self.report}
        return summary | {"bugs": self.bugs, "root": self.root.as_data(bits=bits)}

    def __str__(self) -> str:
        return self.text()

    def _repr_html_(self) -> str:
        return Text(self.text())._repr_html_()


def _last_place(size: Fraction) -> Fraction:
    """The worth of the last of 32 bits, in a positive number of this size."""
    exponent = size.numerator.bit_length() - size.denominator.bit_length()
    return Fraction(2) ** (exponent + (size >= Fraction(2) ** exponent) - 32)
