"""Adding blocks to a TAP or TZX file that may have others already."""

from collections.abc import Sequence
from pathlib import Path

import zxplug
from zxplug_tape import _formats
from zxplug_tape._formats import MAX_BLOCK_FILE_BYTES
from zxplug_tape._formats.reading import is_padding
from zxplug_tape._model.saving import TZX_SIGNATURE


def append(path: Path, blocks: Sequence[bytes]) -> None:
    encode = _formats.ENCODERS[path.suffix.lower()]
    data = recordable_part(path) + encode(blocks)[len(encode([])) :]
    if len(data) > MAX_BLOCK_FILE_BYTES:
        raise zxplug.OutputError(f"{path}: cannot record on it: a tape holds {MAX_BLOCK_FILE_BYTES >> 20} MB")
    zxplug.write_file(path, data)


def recordable_part(path: Path) -> bytes:
    """The tape file without its padding, so that blocks can be appended. Raises if it is damaged."""
    zxplug.require_writable(path)
    blank = _formats.ENCODERS[path.suffix.lower()]([])
    try:
        old = zxplug.read_file(path, MAX_BLOCK_FILE_BYTES) if path.is_file() else b""
        if is_padding(old):
            return blank
        if old.startswith(TZX_SIGNATURE) != blank.startswith(TZX_SIGNATURE):
            raise zxplug.Error("it is not the kind of file that its name says")
        if blank and len(old) >= len(blank) and is_padding(old[len(blank) :]):
            return old[: len(blank)]
        tape = _formats.parse(path.suffix[1:], old)
        if not is_padding(old[tape.whole_bytes :]):
            raise zxplug.Error("its end is cut off or damaged; `zxplug convert` makes a mended copy")
    except zxplug.Error as problem:
        raise zxplug.OutputError(zxplug.printable(f"{path}: cannot record on it: {problem}")) from None
    return old[: tape.whole_bytes]
