"""The tape formats as the core knows them. Each parser is imported when a file needs it."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import zxplug
from zxplug import Fit
from zxplug_tape._model.blocks import HEADER_BYTES, Tape, header_of
from zxplug_tape._model.saving import TZX_SIGNATURE, encode_tap, encode_tzx, parity

if TYPE_CHECKING:
    from zxplug_tape._contents.reel import Reel

CSW_SIGNATURE, PZX_SIGNATURE = b"Compressed Square Wave\x1a", b"PZXT"
MAX_BLOCK_FILE_BYTES = 32 << 20  # TAP, TZX, PZX and CSW; also the pulses of a file once decompressed
ENCODERS = {".tap": encode_tap, ".tzx": encode_tzx}


def is_wav(data: bytes) -> bool:
    return data[:4] == b"RIFF" and data[8:12] == b"WAVE"


def _sniff_tap(data: bytes) -> Fit:
    length = int.from_bytes(data[:2], "little")
    first = data[2 : 2 + length]
    if len(first) == length and header_of(first) and not parity(first[:HEADER_BYTES]):
        return Fit.CERTAIN
    if len(first) < max(length, 2) or parity(first):
        return Fit.NO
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
EXTENSIONS = tuple(f".{name.lower()}" for name in NAMES)


def identify(file: zxplug.MediaFile) -> str:
    """The name of a tape's format."""
    found = zxplug.Formats(formats()).identify(file)
    if found is None:
        raise zxplug.Error(f"not a tape ({' '.join(EXTENSIONS)})")
    return found.name


def parse(name: str, data: bytes) -> Tape:
    module = importlib.import_module(f"{__name__}.{name.lower()}")
    tape: Tape = getattr(module, f"parse_{name.lower()}")(data)
    return tape


def _read(name: str, file: zxplug.MediaFile) -> Reel:
    from zxplug_tape._contents.reel import Reel

    return Reel.of(parse(name, file.data), file.name)


_READERS = {name: partial(_read, name) for name in NAMES}  # made once, as `MediaFile.parsed` goes by identity


def read_reel(file: zxplug.MediaFile) -> Reel:
    return file.parsed(_READERS[identify(file)])


def formats(
    load: Callable[[Reel, zxplug.MediaFile, bool | None], None] | None = None,
    save: Callable[[Path], bytes] | None = None,
) -> Iterator[zxplug.FileFormat]:
    def format_named(name: str, extension: str) -> zxplug.FileFormat:
        read = _READERS[name]

        def load_into(machine: zxplug.Machine, file: zxplug.MediaFile, autoload: bool | None = None) -> None:
            if load:
                load(file.parsed(read), file, autoload)

        return zxplug.FileFormat(
            name=name,
            extensions=(extension,),
            sniff=_SNIFFERS[name],
            load=load_into,
            save=(lambda machine, path: save(path)) if save and extension in ENCODERS else None,
            limit=None if name == "WAV" else MAX_BLOCK_FILE_BYTES,
            describe=lambda file: file.parsed(read).describe(file),
            machine=lambda file: file.parsed(read).needs.machine,
            settings=lambda file: file.parsed(read).needs.settings,
        )

    return map(format_named, NAMES, EXTENSIONS)
