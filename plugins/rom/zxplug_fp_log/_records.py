"""One entry of the log, and its two written forms."""

import json

import attrs

from zxplug_number import Number

_CHARACTERS = {
    **{code: f"\\x{code:02X}" for code in (*range(0x20), *range(0x80, 0x100))},
    0x5C: "\\\\",
    0x5E: "↑",
    0x60: "£",
    0x7F: "©",
}


@attrs.frozen
class Value:
    """An operand or a result. `registers` names those that hold it, if it is not in memory."""

    value: Number | float | str
    data: bytes
    registers: str = ""

    def as_text(self) -> str:
        shown = str(self.value)
        if isinstance(self.value, str):
            shown = '"{}"'.format(shown.replace('"', '""'))  # as BASIC writes a quote
        return f"{self.registers}{'=' if self.registers else ''}{shown} [{self.data.hex(' ').upper()}]"

    def as_json(self) -> dict[str, object]:
        value = self.value
        if isinstance(value, Number):
            value = int(value) if value.is_short else float(value)
        fields = {"value": value, "bytes": self.data.hex(" ").upper()}
        return {**fields, "registers": self.registers} if self.registers else dict(fields)


def number_value(data: bytes, registers: str = "") -> Value:
    return Value(Number.from_bytes(data), data, registers)


def string_value(data: bytes, characters: bytes) -> Value:
    """Control codes, graphics and keywords are shown by their codes."""
    return Value(characters.decode("latin-1").translate(_CHARACTERS), data)


@attrs.frozen
class Record:
    tstates: int
    duration: int
    depth: int
    name: str
    caller: str
    operands: tuple[Value, ...]
    results: tuple[Value, ...]
    report: str | None  # what cut it short, if anything did

    def as_text(self) -> str:
        parts = [f"{self.tstates:>11} {self.depth:>2}  {self.caller:<14}{'  ' * self.depth}", self.name]
        if self.operands:
            parts.append(", ".join(value.as_text() for value in self.operands))
        if self.results:
            parts += ["->", ", ".join(value.as_text() for value in self.results)]
        if self.report is not None:
            parts += ["!!", self.report]
        return " ".join(parts)

    def as_json(self) -> str:
        fields = attrs.asdict(self, recurse=False)
        fields["operands"] = [value.as_json() for value in self.operands]
        fields["results"] = [value.as_json() for value in self.results]
        return json.dumps(fields)
