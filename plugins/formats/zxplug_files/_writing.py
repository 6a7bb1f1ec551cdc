"""Writing the user's files so that a failure loses nothing, with errors that name them."""

import contextlib
import os
import stat
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from zxplug import OutputError, require_path


def require_writable(path: str | os.PathLike[str]) -> None:
    """Raise an Error now if writing to `path` is sure to fail, so that the user learns before a long run."""
    target = os.path.realpath(require_path(path))
    folder, reason = os.path.dirname(target), ""
    try:
        mode = os.stat(path).st_mode
    except FileNotFoundError:
        mode = stat.S_IFREG | stat.S_IWUSR
        reason = "" if os.path.isdir(folder) else "no such folder"
    except OSError as error:
        mode, reason = 0, str(error.strerror)
    if stat.S_ISDIR(mode) or os.fspath(path).endswith(os.sep):
        reason = reason or "it is a folder"
    elif not mode & 0o222:  # checked here, since a rename would replace a read-only file
        reason = reason or "it is read-only"
    elif stat.S_ISREG(mode) and not os.access(folder, os.W_OK | os.X_OK):
        reason = reason or "its folder is read-only"
    if reason:
        raise OutputError(f"{path}: cannot write: {reason}")


@contextlib.contextmanager
def writing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Open a file that takes the place of `path` only if the block ends without an exception."""
    require_writable(path)
    target = Path(os.path.realpath(path))
    partial = target.with_name(f".{target.name[:50]}.{os.urandom(4).hex()}.part")
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # a device or pipe must not be replaced
            with open(path, "wb") as file:
                yield file
            return
        try:
            with open(partial, "xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                require_writable(path)  # a recording can be open for a long time
                partial.chmod(stat.S_IMODE(target.stat().st_mode))
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        if hasattr(error, "__notes__"):  # a plugin's own failure, passing through the block
            raise
        raise OutputError(f"{path}: cannot write: {error.strerror or error}") from None


def write_file(path: str | os.PathLike[str], data: bytes) -> None:
    """Write a whole file atomically: a failure leaves the old one as it was."""
    with writing(path) as file:
        file.write(data)
