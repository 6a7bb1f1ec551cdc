"""SNA, Z80 and SZX snapshots of the 16K, 48K, 128K, +2 and Pentagon.

Each format is a pair of pure functions between bytes and a `Snapshot`; `_transfer` moves one of those
into or out of a machine.
"""

import functools
import os
from collections.abc import Callable
from pathlib import Path, PureWindowsPath
from typing import TYPE_CHECKING, Protocol

import zxplug
from zxplug_snapshots._roms import Images, RomSwitch

if TYPE_CHECKING:
    from zxplug_snapshots._snapshot import Snapshot

__all__ = ["EXTENSIONS", "Plugin", "convert", "file_beside", "tape_inside"]

_FORMATS = {"SZX": (".szx", ".zx-state"), "Z80": (".z80",), "SNA": (".sna", ".snap")}
EXTENSIONS = tuple(extension for extensions in _FORMATS.values() for extension in extensions)


class _Codec(Protocol):
    def sniff(self, data: bytes) -> bool: ...
    def read(self, data: bytes) -> "Snapshot": ...
    def write(self, snapshot: "Snapshot") -> bytes: ...


def _codec(name: str) -> _Codec:
    from zxplug_snapshots import _sna, _szx, _z80

    codecs: dict[str, _Codec] = {"SNA": _sna, "Z80": _z80, "SZX": _szx}
    return codecs[name]


@functools.cache
def _parser(name: str) -> "Callable[[zxplug.MediaFile], Snapshot]":
    """One function a format, since a file remembers what each function made of it."""
    return lambda file: _codec(name).read(file.data)


def _parsed(name: str, file: zxplug.MediaFile) -> "Snapshot":
    return file.parsed(_parser(name))


def _read(name: str, file: zxplug.MediaFile) -> "Snapshot":
    snapshot = _parsed(name, file)
    for warning in snapshot.warnings:
        file.warn(warning)
    return snapshot


def _name_of(file: zxplug.MediaFile) -> str:
    found = zxplug.Formats(Plugin().zxplug_formats()).identify(file)
    if found is None:
        raise zxplug.Error("not an SZX, Z80 or SNA snapshot")
    return found.name.split()[0]


def convert(file: zxplug.MediaFile, extension: str) -> bytes:
    """The snapshot in the format of `extension`, with no machine. A warning says what that cannot hold."""
    from zxplug_snapshots._convert import losses

    target = next((name for name, known in _FORMATS.items() if extension.lower() in known), None)
    try:
        if target is None:
            raise zxplug.Error(f"cannot be converted to {extension}{zxplug.suggest('', EXTENSIONS)}")
        snapshot = _read(_name_of(file), file)
        data = _codec(target).write(snapshot)
    except zxplug.Error as problem:
        raise zxplug.Error(zxplug.printable(f"{file.name}: {problem}")) from None
    if lost := ", ".join(losses(snapshot, _codec(target).read(data))):
        file.warn(f"{target} cannot hold {lost}; .szx keeps everything")
    if snapshot.unemulated:
        file.warn(f"left out, as not emulated: {', '.join(snapshot.unemulated)}")
    return data


def tape_inside(file: zxplug.MediaFile) -> zxplug.MediaFile | None:
    """The tape that an SZX holds, or that it names and has beside it."""
    try:
        tape = _parsed("SZX", file).tape if _codec("SZX").sniff(file.data) else None
    except zxplug.Error as problem:
        raise zxplug.Error(zxplug.printable(f"{file.name}: {problem}")) from None
    if tape is None:
        return None
    if tape.data is None:
        return file_beside(file, tape.name)
    return zxplug.MediaFile(f"{file.name}/{tape.name}", tape.data)


def file_beside(file: zxplug.MediaFile, link: str) -> zxplug.MediaFile | None:
    """What `file` links to, if a file of that name, in any letter case, is in the same folder.

    The link's own folder is another computer's, and is ignored so that a file cannot reach elsewhere.
    """
    name, folder = PureWindowsPath(link).name, Path(file.name).parent
    try:
        found = sorted(each for each in os.listdir(folder) if each.casefold() == name.casefold())
    except (OSError, ValueError):  # `file` is inside an archive
        return None
    paths = [folder / each for each in ([name] if name in found else found)]
    return next((zxplug.MediaFile.read(path) for path in paths if path.is_file()), None)


class Plugin:
    """Load and save SNA, Z80 and SZX snapshots."""

    requires = ("cpu", "banks", "screen")

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine) -> None:
        self._roms = RomSwitch(machine.bus)

    @zxplug.hookimpl
    def zxplug_reset(self) -> None:
        self._roms.lend(None)

    @zxplug.hookimpl
    def zxplug_snapshot(self) -> Images | None:
        return self._roms.on_loan

    @zxplug.hookimpl
    def zxplug_restore(self, state: Images | None) -> None:
        self._roms.lend(state)

    @zxplug.hookimpl
    def zxplug_formats(self) -> list[zxplug.FileFormat]:
        return [
            self._format("SZX", zxplug.Fit.CERTAIN),
            self._format("Z80", zxplug.Fit.PLAUSIBLE),
            self._format("SNA", zxplug.Fit.PLAUSIBLE),
        ]

    def _format(self, name: str, fit: zxplug.Fit) -> zxplug.FileFormat:
        def load(machine: zxplug.Machine, file: zxplug.MediaFile, tstates: int | None = None) -> None:
            from zxplug_snapshots._transfer import insert_tape, resume

            snapshot = _read(name, file)
            warnings = resume(machine, snapshot, self._roms, tstates)
            if snapshot.tape is not None:
                warnings += insert_tape(machine, snapshot.tape, tape_inside(file))
            for warning in warnings:
                file.warn(warning)

        def save(machine: zxplug.Machine, path: Path) -> bytes:
            from zxplug_snapshots._transfer import capture

            return _codec(name).write(capture(machine, self._roms))

        def describe(file: zxplug.MediaFile) -> str:
            from zxplug_snapshots._describe import describe

            return "\n".join(describe(_read(name, file)))

        def settings(file: zxplug.MediaFile) -> dict[str, object]:
            from zxplug_snapshots._transfer import settings_for

            return settings_for(_parsed(name, file))

        return zxplug.FileFormat(
            name=f"{name} snapshot",
            extensions=_FORMATS[name],
            sniff=lambda data: fit if _codec(name).sniff(data) else zxplug.Fit.NO,
            load=load,
            save=save,
            describe=describe,
            machine=lambda file: _parsed(name, file).model.machine,
            settings=settings,
        )
