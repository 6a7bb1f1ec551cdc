"""The ROM catalogue, and finding the images that it names."""

import contextlib
import functools
import hashlib
import os
import tomllib
from collections.abc import Iterable, Mapping
from importlib import import_module, util
from pathlib import Path
from types import MappingProxyType

import attrs
import platformdirs

import zxplug

_FOLDER = Path(import_module("zxplug_roms").__path__[0])


@attrs.frozen
class RomImage:
    """An entry of the catalogue. If a Python `distribution` ships the image, it is the data file `member`."""

    description: str
    file: str
    size: int
    sha1: str
    licence: str
    distribution: str = ""
    member: str = ""


@functools.cache
def rom_catalogue() -> Mapping[str, RomImage]:
    entries = tomllib.loads((_FOLDER / "catalogue.toml").read_text(encoding="utf-8"))
    return MappingProxyType({name: RomImage(**entry) for name, entry in entries.items()})


def rom_image(name: str, *, original: bool = False) -> bytes:
    """The image with this catalogue name. A file in `roms/` or the user's data folder comes first.

    With `original`, a file is passed over if it has been altered.
    """
    if name not in rom_catalogue():
        raise zxplug.Error(f"no ROM is named {name!r}{zxplug.suggest(name, rom_catalogue())}")
    entry = rom_catalogue()[name]
    user_folder = platformdirs.user_data_path("zxplug", appauthor=False) / "roms"
    if data := _in_folders(entry, (_FOLDER, user_folder), original):
        return data
    if entry.distribution:
        with contextlib.suppress(OSError):
            return _packaged(entry)
    if data := _in_folders(entry, _fuse_folders(), original):
        return data
    package = entry.distribution or "Debian's spectrum-roms or the Fuse emulator"
    family = name.rpartition("-")[0]
    files = [other.file for key, other in rom_catalogue().items() if family and key.startswith(f"{family}-")]
    wanted = f"{files[0]} to {files[-1]}" if len(files) > 2 else entry.file
    raise zxplug.Error(f"the ROM {name!r} was not found; install {package}, or put {wanted} in {user_folder}")


def _in_folders(entry: RomImage, folders: Iterable[Path], original: bool) -> bytes | None:
    for path in (folder / entry.file for folder in folders):
        if os.path.isfile(path):
            data = zxplug.read_file(path, limit=1 << 20)
            if original and _sha1(data) != entry.sha1:
                continue
            if len(data) != entry.size:
                raise zxplug.Error(f"{path} has {len(data):,} bytes, and not {entry.size:,}")
            return data
    return None


def _fuse_folders() -> list[Path]:
    """Where Fuse and Debian's spectrum-roms install their ROMs, on Linux, macOS and Windows."""
    shared = (os.environ.get("XDG_DATA_DIRS") or "/usr/local/share:/usr/share:/opt/homebrew/share").split(":")
    programs = filter(None, map(os.environ.get, ("ProgramFiles", "ProgramFiles(x86)")))
    return [
        *(Path(folder, name) for folder in filter(None, shared) for name in ("spectrum-roms", "fuse")),
        Path("/Applications/Fuse.app/Contents/Resources"),
        *(Path(folder, "Fuse", "roms") for folder in programs),
    ]


@functools.cache
def _packaged(entry: RomImage) -> bytes:
    """The package is found, but not imported. Raises OSError if it is absent."""
    package, _, member = entry.member.partition("/")
    found = util.find_spec(package)
    if found is None or found.origin is None:
        raise FileNotFoundError(entry.member)
    path = Path(found.origin).parent / member
    data = path.read_bytes()
    if _sha1(data) != entry.sha1:
        raise zxplug.Error(f"{path} is not the {entry.description}: its SHA-1 differs")
    return data


def _sha1(data: bytes) -> str:
    return hashlib.sha1(data, usedforsecurity=False).hexdigest()
