"""Reading a file from disk: within its format's limit, from inside an archive, or unpacked."""

import contextlib
import os
from collections.abc import Callable, Sequence
from pathlib import PurePath

import zxplug
from zxplug_files._formats import FileFormat, Fit, Formats, installed_formats
from zxplug_files._media import MediaFile, naming

_SMALL_BYTES = 4 << 20  # so quick to read that it is not worth finding its format first
_HEAD_BYTES = 1 << 17  # enough for any signature, and for the first block of a TAP


def read_path(path: str | os.PathLike[str], formats: Formats | None) -> MediaFile:
    name = zxplug.require_path(path)
    archive = None if os.path.lexists(name) else next(filter(os.path.isfile, PurePath(name).parents), None)
    if archive is not None:
        options = {"member": PurePath(name).relative_to(archive).as_posix()}
        member = (formats or installed_formats()).unpack(read_path(archive, formats), options)
        if not options:  # an archive took the option
            return member
    with contextlib.suppress(OSError):  # `read_file` reports it
        if (size := os.path.getsize(name)) > _SMALL_BYTES:
            with open(name, "rb") as file, naming(name):
                (formats or installed_formats()).require_size(MediaFile(name, file.read(_HEAD_BYTES)), size)
    try:
        return MediaFile(name, zxplug.read_file(name))
    except MemoryError:
        raise zxplug.Error(f"{name}: cannot read: there is not enough memory") from None


def read_unpacked(
    source: str | os.PathLike[str] | MediaFile, extensions: Sequence[str] = (), limit: int | None = None
) -> MediaFile:
    """Read a file of a known kind, such as the one that a flag names, which may be zipped or gzipped.

    From a ZIP it takes the member that has one of `extensions`. More than `limit` bytes is an error.
    """
    if not isinstance(source, MediaFile) and _is_small_text(source, limit):
        return MediaFile.read(source)
    # A stand-in for the caller's format, which takes any content that is not an archive.
    wanted = FileFormat(
        name="", extensions=tuple(extensions), sniff=lambda _: Fit.PLAUSIBLE, load=lambda: None, limit=limit
    )
    formats = Formats([wanted, *(each for each in installed_formats() if each.unpack)])
    file = formats.unpack(source if isinstance(source, MediaFile) else read_path(source, formats))
    with naming(file.name):
        formats.require_size(file, len(file.data))
    return file


def _is_small_text(path: str | os.PathLike[str], limit: int | None) -> bool:
    """Text cannot be an archive, so it is read without importing every plugin to ask."""
    with contextlib.suppress(OSError):
        if os.path.isfile(zxplug.require_path(path)) and os.path.getsize(path) <= (limit or _SMALL_BYTES):
            with open(path, "rb") as file:
                return b"\0" not in file.read(_HEAD_BYTES)
    return False


def find_beside(folder: Callable[[str], MediaFile | None], name: str) -> MediaFile | None:
    """The file called `name`, or else a packed copy such as NAME.gz."""
    found = folder(name)
    if found is None:
        packed = (name + ext for each in installed_formats() if each.unpack for ext in each.extensions)
        found = next(filter(None, map(folder, packed)), None)
    extension = PurePath(name).suffix.lower()
    if found is None or any(each.unpack and extension in each.extensions for each in installed_formats()):
        return found
    return read_unpacked(found, [extension])
