"""Finding a file by its name among the tapes that SAVE wrote on earlier days."""

import contextlib
from collections.abc import Iterable
from pathlib import Path

import zxplug
from zxplug_tape import _formats
from zxplug_tape._formats import MAX_BLOCK_FILE_BYTES
from zxplug_tape._loaders.request import Request
from zxplug_tape._saving.recording import Recording


def newest_save(request: Request, tapes: Iterable[Path]) -> tuple[bytes, ...]:
    """The blocks of the newest file that answers `request`, and all that follow it on its tape."""
    for path in _newest_first(tapes):
        with contextlib.suppress(zxplug.Error):  # one damaged tape must not hide the others
            data = zxplug.read_file(path, MAX_BLOCK_FILE_BYTES)
            if request.name is not None and request.name in data:  # far quicker than parsing every tape
                tape = _formats.parse(path.suffix[1:], data)
                blocks = tuple(block.data for block in tape.blocks if block.data)
                if found := Recording(blocks).find(request):
                    return blocks[found.start :]
    return ()


def _newest_first(tapes: Iterable[Path]) -> list[Path]:
    written = {}
    for path in tapes:
        with contextlib.suppress(OSError):
            if path.is_file():
                # If the times are equal, NAME-10 came after NAME-9, and that after NAME.
                written[path] = path.stat().st_mtime_ns, len(path.name), path.name
    return sorted(written, key=written.__getitem__, reverse=True)
