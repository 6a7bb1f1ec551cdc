"""The ROM catalogue, and finding the images that it names."""

import functools
import hashlib
import tomllib
from collections.abc import Mapping
from importlib import import_module, metadata
from pathlib import Path
from types import MappingProxyType

import attrs
import platformdirs

import zxplug

_FOLDER = Path(import_module("zxplug_roms").__path__[0])


@attrs.frozen
class RomImage:
    """An entry of the catalogue. The image is the data file `member` of the installed `distribution`."""

    description: str
    file: str
    size: int
    sha1: str
    licence: str
    distribution: str
    member: str


@functools.cache
def rom_catalogue() -> Mapping[str, RomImage]:
    entries = tomllib.loads((_FOLDER / "catalogue.toml").read_text(encoding="utf-8"))
    return MappingProxyType({name: RomImage(**entry) for name, entry in entries.items()})


def rom_image(name: str, *, original: bool = False) -> bytes:
    """The image with this catalogue name. A file in `roms/` or the user's data folder comes first.

    With `original`, such a file is passed over if it has been altered.
    """
    if name not in rom_catalogue():
        raise zxplug.Error(f"no ROM is named {name!r}{zxplug.suggest(name, rom_catalogue())}")
    entry = rom_catalogue()[name]
    user_folder = platformdirs.user_data_path("zxplug", appauthor=False) / "roms"
    for folder in (_FOLDER, user_folder):
        if (folder / entry.file).is_file():
            data = zxplug.read_file(folder / entry.file, limit=1 << 20)
            if original and _sha1(data) != entry.sha1:
                continue
            if len(data) != entry.size:
                raise zxplug.Error(f"{folder / entry.file} has {len(data):,} bytes, and not {entry.size:,}")
            return data
    try:
        return _packaged(entry)
    except (metadata.PackageNotFoundError, OSError):
        advice = f"install {entry.distribution}, or put {entry.file} in {user_folder}"
        raise zxplug.Error(f"the ROM {name!r} was not found; {advice}") from None


@functools.cache
def _packaged(entry: RomImage) -> bytes:
    path = Path(str(metadata.distribution(entry.distribution).locate_file(entry.member)))
    data = path.read_bytes()
    if _sha1(data) != entry.sha1:
        raise zxplug.Error(f"{path} is not the {entry.description}: its SHA-1 differs")
    return data


def _sha1(data: bytes) -> str:
    return hashlib.sha1(data, usedforsecurity=False).hexdigest()
