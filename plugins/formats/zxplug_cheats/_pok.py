"""The POK format: N and a trainer's name; then for each poke M or Z, bank, address, value and original."""

import re
from collections.abc import Iterable

import attrs

import zxplug

_ANY_BANK = 0x08
_ASK = 256
_LAST_LINE = re.compile(rb"[\r\n][ \t]*[Yy]")
_POKE = re.compile(r"[MZ]\s*" + r"\s+".join([r"([0-9]{1,9})"] * 3) + r"(?:\s+([0-9]{1,9}))?", re.IGNORECASE)


@attrs.frozen
class Poke:
    bank: int | None  # a 128K's, or None for whatever is at the address
    address: int
    value: int | None  # None: the player chooses it
    original: int | None  # the byte in a copy of the game that has not been poked, if the file says


@attrs.frozen
class Trainer:
    """One cheat. With no pokes it is a heading or a note."""

    name: str
    pokes: tuple[Poke, ...]

    @property
    def questions(self) -> int:
        """How many values the player must give."""
        return sum(poke.value is None for poke in self.pokes)


def parse(data: bytes) -> tuple[Trainer, ...]:
    found: list[tuple[str, list[Poke]]] = []
    for row, written in enumerate(_text(data).split("\n"), start=1):
        line = written.strip().lstrip("\ufeff")
        if line[:1] in ("Y", "y"):
            break
        if line[:1] in ("N", "n"):
            found.append((zxplug.printable(" ".join(line[1:].split())) or f"Trainer {len(found) + 1}", []))
        elif line:
            try:
                if not found:
                    raise zxplug.Error("expected N and a trainer's name")
                found[-1][1].append(_poke(line))
            except zxplug.Error as problem:
                raise zxplug.Error(f"line {row}: {problem}") from None
    if not any(pokes for _, pokes in found):
        raise zxplug.Error("there are no pokes in it")
    return tuple(Trainer(name, tuple(pokes)) for name, pokes in found)


def _text(data: bytes) -> str:
    """Decode the file up to its closing Y. Junk after that could mislead the guess of the encoding."""
    end = _LAST_LINE.search(data)
    return zxplug.decode_text(data[: end.end()] if end and b"\0" not in data[: end.start()] else data)


def _poke(line: str) -> Poke:
    numbers = _POKE.fullmatch(line)
    if numbers is None:
        raise zxplug.Error(f"expected M or Z, then a bank, an address and two bytes, not {line[:30]!r}")
    bank, address, value, original = map(int, numbers.groups("0"))
    zxplug.require_int("the bank", bank, 0, 15)
    zxplug.require_int("the address", address, 0, 0xFFFF)
    zxplug.require_int("the value", value, 0, _ASK)
    zxplug.require_int("the original value", original, 0, 255)
    return Poke(
        None if bank & _ANY_BANK else bank, address, None if value == _ASK else value, original or None
    )


def encode_pok(trainers: Iterable[Trainer]) -> bytes:
    """The contents of a POK file that holds these trainers."""
    lines = []
    for trainer in trainers:
        lines.append(f"N{' '.join(trainer.name.split())}")
        for number, poke in enumerate(trainer.pokes, start=1):
            mark = "Z" if number == len(trainer.pokes) else "M"
            bank, value = (
                _ANY_BANK if poke.bank is None else poke.bank,
                _ASK if poke.value is None else poke.value,
            )
            lines.append(f"{mark} {bank} {poke.address} {value} {poke.original or 0}")
    return "\n".join([*lines, "Y", ""]).encode(errors="replace")


def describe(file: zxplug.MediaFile) -> str:
    lines = []
    for number, trainer in enumerate(parse(file.data), start=1):
        count, asks = len(trainer.pokes), ", asks for a value" * bool(trainer.questions)
        lines.append(f"{number:3}  {trainer.name} ({count} poke{'s' * (count != 1)}{asks})")
    return "\n".join(lines)
