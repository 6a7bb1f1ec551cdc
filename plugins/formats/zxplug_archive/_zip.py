"""Choosing a member of a ZIP archive, and reading it within limits."""

import contextlib
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import PurePosixPath

from zxplug import Error, Formats, MediaFile, suggest
from zxplug_archive._limits import MAX_MEMBER_BYTES, MAX_MEMBERS

_MAX_SNIFFED_BYTES = 16 << 20  # in all, where the members' names leave doubt

_DIRECTORY_ENTRY = b"PK\x01\x02"
_ENCRYPTED = 0x01
# zipfile unpacks these two a piece at a time; for the others it has no bound on memory.
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
# What comes with a game and is not the game, in rising order of unlikelihood.
_EXTRAS = (".wav", ".bas", ".scr", ".bin", ".zip", ".gz", ".pok")
_RECORDING = ".rzx"  # comes first, since the snapshot that it starts from may lie beside it
_NAMES_SHOWN = 5


def unpack(file: MediaFile, formats: Formats, member: str | None) -> MediaFile:
    if file.data.count(_DIRECTORY_ENTRY) > MAX_MEMBERS:
        raise Error(f"the archive has more than the limit of {MAX_MEMBERS:,} files")
    with _reporting_damage(), zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        entries = sorted(filter(_is_a_users_file, archive.infolist()), key=_natural_order)

        def read(entry: zipfile.ZipInfo) -> MediaFile:
            return MediaFile(f"{file.name}/{entry.filename}", _read(archive, entry))

        if member is not None:
            return read(_named(entries, member))

        def recognised(among: list[zipfile.ZipInfo]) -> list[zipfile.ZipInfo]:
            return [entry for entry in _worth_sniffing(among) if _is_recognised(archive, entry, formats)]

        candidates = _by_extension(entries, formats) or recognised(entries)
        # A name can mislead: assembler source is often .z80. Some of the extras have no content to go by.
        if candidates[1:] and _extension(candidates[0]) not in _EXTRAS and not recognised(candidates[:1]):
            candidates = list(dict.fromkeys(recognised(candidates) + candidates))
        if not candidates:
            raise Error(
                f"the archive holds nothing that this machine loads ({_names(entries) or 'no files'})"
            )
        chosen = read(candidates[0])
    if len(candidates) > 1:
        file.warn(f"using {candidates[0].filename}; set archive.member for {_names(candidates[1:])}")
    return chosen


@contextlib.contextmanager
def _reporting_damage() -> Iterator[None]:
    try:
        yield
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        NotImplementedError,
        OverflowError,
        ValueError,
    ) as fault:
        raise Error(f"cut off, damaged or not a ZIP archive ({str(fault)[:80] or 'it ends early'})") from None


def _is_a_users_file(entry: zipfile.ZipInfo) -> bool:
    """Not a folder, nor the shadow that macOS adds for each file under the same extension."""
    path = PurePosixPath(entry.filename)
    return (
        not entry.filename.endswith("/") and "__MACOSX" not in path.parts and not path.name.startswith("._")
    )


def _natural_order(entry: zipfile.ZipInfo) -> str:
    """Side 2 before side 10."""
    return re.sub(r"\d+", lambda number: number[0].zfill(6), entry.filename.casefold())


def _named(entries: list[zipfile.ZipInfo], member: str) -> zipfile.ZipInfo:
    wanted = str(member)
    exact = [entry for entry in entries if entry.filename == wanted]
    close = [entry for entry in entries if f"/{entry.filename}".casefold().endswith(f"/{wanted}".casefold())]
    if not exact + close:
        raise Error(f"the archive has no file {wanted!r}{suggest(wanted, [e.filename for e in entries])}")
    return (exact + close)[0]


def _extension(entry: zipfile.ZipInfo) -> str:
    """That of what it holds, if it is gzipped."""
    name = entry.filename.lower()
    return PurePosixPath(name.removesuffix(".gz")).suffix or PurePosixPath(name).suffix


def _by_extension(entries: list[zipfile.ZipInfo], formats: Formats) -> list[zipfile.ZipInfo]:
    """The members of the likeliest kind that there is."""
    ranks = {
        ext: _EXTRAS.index(ext) if ext in _EXTRAS else -1 - (ext == _RECORDING) for ext in formats.extensions
    }
    ranked = [(ranks[ext], e) for e in entries if (ext := _extension(e)) in ranks]
    best = min((rank for rank, _ in ranked), default=None)
    return [entry for rank, entry in ranked if rank == best]


def _worth_sniffing(entries: list[zipfile.ZipInfo]) -> Iterator[zipfile.ZipInfo]:
    allowance = _MAX_SNIFFED_BYTES
    for entry in entries:
        if 0 < entry.file_size <= allowance:
            allowance -= entry.file_size
            yield entry


def _is_recognised(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, formats: Formats) -> bool:
    """By content alone. An archive under another extension is some program's document."""
    try:
        found = formats.identify(MediaFile("", _read(archive, entry)))
    except Error:  # a member that cannot be read need not stand in the way of the others
        return False
    return found is not None and (found.unpack is None or found.name == "gzip")


def _read(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    if entry.file_size > MAX_MEMBER_BYTES:
        raise Error(f"{entry.filename} unpacks to more than the limit of {MAX_MEMBER_BYTES:,} bytes")
    if entry.flag_bits & _ENCRYPTED:
        raise Error(f"{entry.filename} needs a password; unpack it first")
    if entry.compress_type not in _METHODS:
        raise Error(f"{entry.filename} is compressed by a method other than deflate; unpack it first")
    with archive.open(entry) as stream:
        return stream.read(entry.file_size + 1)  # a bound, in case the directory understates the size


def _names(entries: list[zipfile.ZipInfo]) -> str:
    more = len(entries) - _NAMES_SHOWN
    return ", ".join(entry.filename[:80] for entry in entries[:_NAMES_SHOWN]) + f" and {more} more" * (
        more > 0
    )
