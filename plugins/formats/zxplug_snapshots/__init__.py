"""SNA, Z80 and SZX snapshots of the 16K, 48K, 128K, +2, +2A, +3 and Pentagon.

Each format is a pair of pure functions between bytes and a `Snapshot`; `_transfer` moves one of those
into or out of a machine. Devices bring their own blocks (`hookspecs`), and `_add_ons` saves the state of
those that no format has a place for.
"""

import functools
import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

import attrs
import pluggy

import zxplug
from zxplug_snapshots import hookspecs
from zxplug_snapshots._roms import Images, RomSwitch
from zxplug_snapshots.hookspecs import SzxBlock

if TYPE_CHECKING:
    from zxplug_snapshots._snapshot import Snapshot

__all__ = ["EXTENSIONS", "Plugin", "SzxBlock", "add_on_plugins", "convert", "file_beside", "tape_inside"]

_LIMITS = {"SZX": 128 << 20, "Z80": 4 << 20, "SNA": 4 << 20}  # in bytes; an SZX may hold a tape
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
    """Always the same function for a format, because `MediaFile.parsed` caches its result by function."""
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
    from zxplug_snapshots import _convert, _devices

    target = next((name for name, known in _FORMATS.items() if extension.lower() in known), None)
    try:
        if target is None:
            raise zxplug.Error(f"cannot be converted to {extension}{zxplug.suggest('', EXTENSIONS)}")
        snapshot = _read(_name_of(file), file)
        readers = _devices.installed()
        known = {block.tag: data for _, block, data in _devices.matched(snapshot, readers)}
        data = _codec(target).write(attrs.evolve(snapshot, blocks=known))
    except zxplug.Error as problem:
        raise zxplug.Error(zxplug.printable(f"{file.name}: {problem}")) from None
    copy = _codec(target).read(data)
    lost = [
        *_convert.lost_details(snapshot, copy),
        *_convert.lost_devices(snapshot, copy, readers, idle_too=True),
    ]
    _warn_of_losses(file, target, lost)
    if unemulated := _devices.unemulated(snapshot, readers):
        file.warn(f"left out, as not emulated: {', '.join(unemulated)}")
    return data


def _warn_of_losses(file: zxplug.MediaFile, target: str, lost: list[str]) -> None:
    if lost:
        advice = "" if target == "SZX" else "; .szx keeps everything"
        file.warn(f"{target} cannot hold {', '.join(lost)}{advice}")


def add_on_plugins(machine: zxplug.Machine) -> list[str]:
    """The plugins whose `zxplug_snapshot` state goes in SZX files: by default, those of third parties."""
    plugins = machine.plugins
    return [name for name in plugins if getattr(plugins[name], "state_in_files", not plugins.built_in(name))]


def tape_inside(file: zxplug.MediaFile) -> zxplug.MediaFile | None:
    """The tape that an SZX holds, or that it names and has beside it."""
    from zxplug_snapshots import _devices

    if not _codec("SZX").sniff(file.data):
        return None
    try:
        for _, block, data in _devices.matched(_parsed("SZX", file), _devices.installed()):
            if block.tag == b"TAPE" and block.unpack:
                return block.unpack(data, file)
    except zxplug.Error as problem:
        raise zxplug.Error(zxplug.printable(f"{file.name}: {problem}")) from None
    return None


def file_beside(file: zxplug.MediaFile, link: str) -> zxplug.MediaFile | None:
    """The same as `file.beside(link)`."""
    return file.beside(link)


class Plugin:
    """Load and save SNA, Z80 and SZX snapshots."""

    requires = ("cpu", "banks", "screen")

    @zxplug.hookimpl
    def zxplug_addhooks(self, pluginmanager: pluggy.PluginManager) -> None:
        pluginmanager.add_hookspecs(hookspecs)

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine) -> None:
        self._roms = RomSwitch(machine)

    @zxplug.hookimpl
    def zxplug_reset(self) -> None:
        self.zxplug_restore((None, ""))

    @zxplug.hookimpl
    def zxplug_snapshot(self) -> tuple[Images | None, str]:
        return self._roms.on_loan, self._roms.standing_in_for

    @zxplug.hookimpl
    def zxplug_restore(self, state: tuple[Images | None, str]) -> None:
        images, self._roms.standing_in_for = state
        self._roms.lend(images)

    @zxplug.hookimpl
    def zxplug_formats(self) -> list[zxplug.FileFormat]:
        return [
            self._format("SZX", zxplug.Fit.CERTAIN),
            self._format("Z80", zxplug.Fit.PLAUSIBLE),
            self._format("SNA", zxplug.Fit.PLAUSIBLE),
        ]

    def _format(self, name: str, fit: zxplug.Fit) -> zxplug.FileFormat:
        def load(
            machine: zxplug.Machine, file: zxplug.MediaFile, tstates: int | None = None, add_ons: bool = True
        ) -> None:
            from zxplug_snapshots._transfer import resume

            snapshot = _read(name, file)
            resume(
                machine,
                snapshot if add_ons else attrs.evolve(snapshot, add_ons=None),
                file,
                self._roms,
                tstates,
            )

        def save(machine: zxplug.Machine, path: Path, add_ons: bool = True) -> bytes:
            from zxplug_snapshots import _convert, _devices, _transfer

            lost: list[str] = []
            snapshot = _transfer.capture(machine, self._roms, lost, add_ons)
            data = _codec(name).write(snapshot)
            if name != "SZX":
                copy = _codec(name).read(data)
                lost += [f"the model ({snapshot.model.name})"] * (len(copy.latches) < len(snapshot.latches))
                readers = _devices.of_machine(machine, add_ons)
                lost += _convert.lost_devices(snapshot, copy, readers, idle_too=False)
            _warn_of_losses(zxplug.MediaFile(os.fspath(path), data), name, lost)
            return data

        def describe(file: zxplug.MediaFile) -> str:
            from zxplug_snapshots._describe import describe

            return "\n".join(describe(_read(name, file)))

        def machine_for(file: zxplug.MediaFile) -> str:
            from zxplug_snapshots._stand_in import machine_for

            return machine_for(_parsed(name, file))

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
            limit=_LIMITS[name],
            machine=machine_for,
            settings=settings,
        )
