"""Choosing a member of a ZIP archive, and reading it within limits."""

import contextlib
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from functools import partial
from pathlib import PurePosixPath

from zxplug import Error, Formats, MediaFile, suggest
from zxplug_archive._limits import HEAD_BYTES, MAX_MEMBER_BYTES, MAX_MEMBERS
from zxplug_files import naming

_MAX_SNIFFED_BYTES = 16 << 20  # the most that is unpacked just to find out the members' formats

_DIRECTORY_ENTRY = b"PK\x01\x02"
_ENCRYPTED = 0x01
# zipfile unpacks these two a piece at a time. With any other method it may use unlimited memory.
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
# Files that often come with a game. The earlier in this list, the more likely one is to be the game itself.
_EXTRAS = (".wav", ".bas", ".scr", ".bin", ".zip", ".gz", ".pok")
_RECORDING = ".rzx"  # comes first, since the snapshot that it starts from may lie beside it
_NAMES_SHOWN = 5


def unpack(file: MediaFile, formats: Formats, member: str | None) -> MediaFile:
    with _opened(file) as (archive, entries):
        chosen, *others = (
            _candidates(archive, entries, formats) if member is None else [_named(entries, member)]
        )
        _require_size(archive, chosen, formats)
        unpacked = _member(file, archive, chosen)
    if others:
        file.warn(f"using {chosen.filename}; set archive.member for {_names(others)}")
    return unpacked


def members(file: MediaFile, formats: Formats) -> list[str]:
    with _opened(file) as (archive, entries):
        return [entry.filename for entry in _candidates(archive, entries, formats)]


@contextlib.contextmanager
def _opened(file: MediaFile) -> Iterator[tuple[zipfile.ZipFile, list[zipfile.ZipInfo]]]:
    if file.data.count(_DIRECTORY_ENTRY) > MAX_MEMBERS:
        raise Error(f"the archive has more than the limit of {MAX_MEMBERS:,} files")
    with _reporting_damage(), zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        yield archive, sorted(filter(_is_a_users_file, archive.infolist()), key=_natural_order)


def _candidates(
    archive: zipfile.ZipFile, entries: list[zipfile.ZipInfo], formats: Formats
) -> list[zipfile.ZipInfo]:
    """The members that are most worth loading, the best first."""

    def recognised(among: list[zipfile.ZipInfo]) -> list[zipfile.ZipInfo]:
        return [entry for entry in _worth_sniffing(among) if _is_recognised(archive, entry, formats)]

    candidates = _by_extension(entries, formats) or recognised(entries)
    # A name can mislead: assembler source is often .z80. But most extras cannot be recognised by content.
    if candidates[1:] and _extension(candidates[0]) not in _EXTRAS and not recognised(candidates[:1]):
        candidates = list(dict.fromkeys(recognised(candidates) + candidates))
    if not candidates:
        raise Error(f"the archive holds nothing that this machine loads ({_names(entries) or 'no files'})")
    return candidates


def _member(file: MediaFile, archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> MediaFile:
    folder = partial(_find_beside, file, PurePosixPath(entry.filename))
    return MediaFile(f"{file.name}/{entry.filename}", _read(archive, entry), folder=folder)


def _find_beside(file: MediaFile, member: PurePosixPath, name: str) -> MediaFile | None:
    """Look in the member's own folder, then in the rest of the archive, and then beside the archive."""

    def distance(entry: zipfile.ZipInfo) -> tuple[bool, bool]:
        path = PurePosixPath(entry.filename)
        return path.parent != member.parent, path.name != name

    with naming(file.name), _opened(file) as (archive, entries):
        similar = [
            entry for entry in entries if PurePosixPath(entry.filename).name.casefold() == name.casefold()
        ]
        if similar:
            return _member(file, archive, min(similar, key=distance))
    # GAME.TAP in "Game (1984).zip" also owns "Game (1984).pok".
    wanted = PurePosixPath(name)
    shares_name = wanted.stem == member.stem and bool(wanted.suffix)
    return file.beside(name) or (file.companion(wanted.suffix) if shares_name else None)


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
    """False for a folder, and for the metadata file that macOS adds under each file's own extension."""
    path = PurePosixPath(entry.filename)
    return (
        not entry.filename.endswith("/") and "__MACOSX" not in path.parts and not path.name.startswith("._")
    )


def _natural_order(entry: zipfile.ZipInfo) -> str:
    """A sort key that puts "side 2" before "side 10"."""
    return re.sub(r"\d+", lambda number: number[0].zfill(6), entry.filename.casefold())


def _named(entries: list[zipfile.ZipInfo], member: str) -> zipfile.ZipInfo:
    wanted = str(member)
    exact = [entry for entry in entries if entry.filename == wanted]
    close = [entry for entry in entries if f"/{entry.filename}".casefold().endswith(f"/{wanted}".casefold())]
    if not exact + close:
        raise Error(f"the archive has no file {wanted!r}{suggest(wanted, [e.filename for e in entries])}")
    return (exact + close)[0]


def _extension(entry: zipfile.ZipInfo) -> str:
    """The member's extension. For a gzipped member it is the one before ".gz"."""
    name = entry.filename.lower()
    return PurePosixPath(name.removesuffix(".gz")).suffix or PurePosixPath(name).suffix


def _by_extension(entries: list[zipfile.ZipInfo], formats: Formats) -> list[zipfile.ZipInfo]:
    """The members whose extension is the most likely to be the program."""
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
    """Whether the content alone has a known format. A ZIP does not count: many documents are ZIPs."""
    try:
        found = formats.identify(MediaFile("", _read(archive, entry)))
    except Error:  # a member that cannot be read need not stand in the way of the others
        return False
    return found is not None and (found.unpack is None or found.name == "gzip")


def _require_size(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, formats: Formats) -> None:
    if entry.file_size > HEAD_BYTES:
        head = MediaFile(entry.filename, _read(archive, entry, HEAD_BYTES))
        with naming(entry.filename):
            formats.require_size(head, entry.file_size)


def _read(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, count: int | None = None) -> bytes:
    if entry.file_size > MAX_MEMBER_BYTES:
        raise Error(f"{entry.filename} unpacks to more than the limit of {MAX_MEMBER_BYTES:,} bytes")
    if entry.flag_bits & _ENCRYPTED:
        raise Error(f"{entry.filename} needs a password; unpack it first")
    if entry.compress_type not in _METHODS:
        raise Error(f"{entry.filename} is compressed by a method other than deflate; unpack it first")
    with archive.open(entry) as stream:
        return stream.read(count or entry.file_size + 1)  # bounded, in case the stated size is too small


def _names(entries: list[zipfile.ZipInfo]) -> str:
    more = len(entries) - _NAMES_SHOWN
    return ", ".join(entry.filename[:80] for entry in entries[:_NAMES_SHOWN]) + f" and {more} more" * (
        more > 0
    )
