"""From a file to a recording that has all of its snapshots, and the machine that it needs."""

from collections.abc import Mapping
from pathlib import PurePath, PureWindowsPath
from typing import Any

import attrs

import zxplug
import zxplug_snapshots
from zxplug_files import read_unpacked
from zxplug_rzx import _file
from zxplug_rzx._file import Payload, Recording, Snapshot

_MOST_SNAPSHOT_FILE_BYTES = 128 << 20
_SNAPSHOTS = zxplug.Formats(zxplug_snapshots.Plugin().zxplug_formats())


def _read(file: zxplug.MediaFile) -> Recording:
    return _file.read(file.data)


def snapshot_file(name: str, snapshot: Snapshot) -> zxplug.MediaFile:
    return zxplug.MediaFile(f"{name}/snapshot.{snapshot.extension}", snapshot.unpack())


def first_snapshot(file: zxplug.MediaFile) -> zxplug.MediaFile:
    """The snapshot to start from: inside the file, linked from it, or beside it with the same name."""
    snapshot = file.parsed(_read).parts[0].snapshot
    if snapshot is not None:
        return _linked(file, snapshot) if snapshot.external else snapshot_file(file.name, snapshot)
    if found := file.companion(*zxplug_snapshots.EXTENSIONS):
        return found
    raise zxplug.Error("the recording holds no snapshot to start from; name one with rzx.snapshot")


def named_snapshot(path: str | PurePath) -> zxplug.MediaFile:
    """The snapshot that the user gave, which may be zipped or gzipped."""
    return read_unpacked(path, zxplug_snapshots.EXTENSIONS, _MOST_SNAPSHOT_FILE_BYTES)


def _linked(file: zxplug.MediaFile, snapshot: Snapshot) -> zxplug.MediaFile:
    found = file.beside(snapshot.link)
    if found is None:
        raise zxplug.Error(f"the recording needs the snapshot {snapshot.link}; put that in the same folder")
    return found


def whole(file: zxplug.MediaFile) -> Recording:
    """The recording with every linked snapshot read in, so that a missing one is found before playing."""
    recording = file.parsed(_read)
    for warning in recording.warnings:
        file.warn(warning)
    parts = list(recording.parts)
    taken: dict[str, Snapshot] = {}
    for index, part in enumerate(parts):
        if index and part.snapshot is not None and part.snapshot.external:
            name = PureWindowsPath(part.snapshot.link).name.casefold()
            if name not in taken:
                found = _linked(file, part.snapshot)
                taken[name] = Snapshot(found.extension[1:], Payload(found.data, compressed=False))
            parts[index] = attrs.evolve(part, snapshot=taken[name])
    return attrs.evolve(recording, parts=tuple(parts))


def require_snapshot(formats: zxplug.Formats, file: zxplug.MediaFile) -> None:
    """Refuse a "snapshot" that is really a tape or another recording, which `machine.load` would take."""
    found = formats.identify(file)
    if found is None or found.name not in [each.name for each in _SNAPSHOTS]:
        raise zxplug.Error(
            zxplug.printable(f"{file.name}: not an SZX, Z80 or SNA snapshot that can be loaded")
        )


def machine_for(snapshot: zxplug.MediaFile) -> str | None:
    return _SNAPSHOTS.machine_for(snapshot)


def settings_for(snapshot: zxplug.MediaFile) -> Mapping[str, Any]:
    return _SNAPSHOTS.settings_for(snapshot)


def describe(file: zxplug.MediaFile) -> str:
    recording = file.parsed(_read)
    for warning in recording.warnings:
        file.warn(warning)
    minutes, seconds = divmod(round(recording.frames / 50), 60)
    creator = zxplug.printable(recording.creator) or "an unknown program"
    snapshots = sum(part.snapshot is not None for part in recording.parts)
    lines = [
        f"RZX version {recording.version}, made by {creator}",
        f"Frames: {recording.frames:,} ({minutes}:{seconds:02})",
        f"Snapshots: {snapshots:,}",
    ]
    try:
        found, start = _SNAPSHOTS.open(file.parsed(first_snapshot))
    except zxplug.Error as problem:
        file.warn(str(problem))
    else:
        lines += [f"Starts from: {found.describe(start)}"] if found.describe else []
    return "\n".join(lines)
