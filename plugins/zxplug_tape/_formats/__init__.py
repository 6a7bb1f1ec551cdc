"""The tape formats as the core knows them. Each parser is imported when a file needs it."""

import importlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import zxplug
from zxplug import Fit
from zxplug_tape._model.saving import TZX_SIGNATURE, encode_tap, encode_tzx, parity

if TYPE_CHECKING:
    from zxplug_tape._model.blocks import Tape

CSW_SIGNATURE, PZX_SIGNATURE = b"Compressed Square Wave\x1a", b"PZXT"
ENCODERS = {".tap": encode_tap, ".tzx": encode_tzx}

_HEADER_OPENING = b"\x13\x00\x00"  # a length of 19 and a header's flag


def is_wav(data: bytes) -> bool:
    return data[:4] == b"RIFF" and data[8:12] == b"WAVE"


def _sniff_tap(data: bytes) -> Fit:
    length = int.from_bytes(data[:2], "little")
    first = data[2 : 2 + length]
    if len(first) < max(length, 2) or parity(first):
        return Fit.NO
    if data.startswith(_HEADER_OPENING):
        return Fit.CERTAIN
    end = 0
    while end < len(data) and (length := int.from_bytes(data[end : end + 2], "little")):
        end += 2 + length
    return Fit.PLAUSIBLE if end == len(data) else Fit.NO


def _signed(signature: bytes) -> Callable[[bytes], Fit]:
    return lambda data: Fit.CERTAIN if data.startswith(signature) else Fit.NO


_SNIFFERS: dict[str, Callable[[bytes], Fit]] = {
    "TZX": _signed(TZX_SIGNATURE),
    "PZX": _signed(PZX_SIGNATURE),
    "CSW": _signed(CSW_SIGNATURE),
    "WAV": lambda data: Fit.CERTAIN if is_wav(data) else Fit.NO,
    "TAP": _sniff_tap,
}
NAMES = tuple(_SNIFFERS)


def parse(name: str, data: bytes) -> "Tape":
    module = importlib.import_module(f"{__name__}.{name.lower()}")
    tape: Tape = getattr(module, f"parse_{name.lower()}")(data)
    return tape


def formats(
    load: Callable[[str, zxplug.MediaFile, bool | None], None], save: Callable[[Path], bytes]
) -> Iterator[zxplug.FileFormat]:
    def load_as(
        name: str, machine: zxplug.Machine, file: zxplug.MediaFile, autoload: bool | None = None
    ) -> None:
        load(name, file, autoload)

    for name, sniff in _SNIFFERS.items():
        extension = f".{name.lower()}"
        yield zxplug.FileFormat(
            name=name,
            extensions=(extension,),
            sniff=sniff,
            load=partial(load_as, name),
            save=(lambda machine, path: save(path)) if extension in ENCODERS else None,
            describe=partial(_describe, name),
            machine=_machine_for_tzx if name == "TZX" else None,
        )


def _machine_for_tzx(file: zxplug.MediaFile) -> str | None:
    return "zx128" if parse("TZX", file.data).needs_128k else None


def _describe(name: str, file: zxplug.MediaFile) -> str:
    from zxplug_tape._model.route import plan
    from zxplug_tape._model.signal import TSTATES_PER_SECOND

    def clock(tstates: int) -> str:
        return "{}:{:02}".format(*divmod(tstates // TSTATES_PER_SECOND, 60))

    tape = parse(name, file.data)
    route = plan(tape.blocks)
    for warning in tape.warnings + route.warnings:
        file.warn(warning)
    first_played = dict(zip(reversed(route.blocks), reversed(route.starts[:-1]), strict=True))
    count = len(tape.blocks)
    lines = [f"{tape.format} tape, {count} block{'s' * (count != 1)}, playing time {clock(route.starts[-1])}"]
    lines += [zxplug.printable(f"{key}: {value}") for key, value in tape.archive]
    if tape.needs_128k:
        lines.append("Machine: 128K")
    for number, block in enumerate(tape.blocks):
        start = clock(first_played[number]) if number in first_played else ""
        lines.append(f"{number:4} {start:>6}  {block.description}")
    return "\n".join(lines)
