"""SNA, Z80 and SZX snapshots of the 16K, 48K, 128K and +2.

Each format is a pair of pure functions between bytes and a `Snapshot`; `_transfer` moves one of those
into or out of a machine.
"""

from pathlib import Path
from typing import TYPE_CHECKING, Protocol

import zxplug
from zxplug_snapshots._roms import RomSwitch

if TYPE_CHECKING:
    from zxplug_snapshots._snapshot import Snapshot

__all__ = ["Plugin"]


class _Codec(Protocol):
    def sniff(self, data: bytes) -> bool: ...
    def read(self, data: bytes) -> "Snapshot": ...
    def write(self, snapshot: "Snapshot") -> bytes: ...


def _codec(name: str) -> _Codec:
    from zxplug_snapshots import _sna, _szx, _z80

    codecs: dict[str, _Codec] = {"SNA": _sna, "Z80": _z80, "SZX": _szx}
    return codecs[name]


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
    def zxplug_snapshot(self) -> str | None:
        return self._roms.on_loan

    @zxplug.hookimpl
    def zxplug_restore(self, state: str | None) -> None:
        self._roms.lend(state)

    @zxplug.hookimpl
    def zxplug_formats(self) -> list[zxplug.FileFormat]:
        return [
            self._format("SZX", (".szx", ".zx-state"), zxplug.Fit.CERTAIN),
            self._format("Z80", (".z80",), zxplug.Fit.PLAUSIBLE),
            self._format("SNA", (".sna", ".snap"), zxplug.Fit.PLAUSIBLE),
        ]

    def _format(self, name: str, extensions: tuple[str, ...], fit: zxplug.Fit) -> zxplug.FileFormat:
        def read(file: zxplug.MediaFile) -> "Snapshot":
            snapshot = _codec(name).read(file.data)
            for warning in snapshot.warnings:
                file.warn(warning)
            return snapshot

        def load(machine: zxplug.Machine, file: zxplug.MediaFile) -> None:
            from zxplug_snapshots._transfer import resume

            for warning in resume(machine, read(file), self._roms):
                file.warn(warning)

        def save(machine: zxplug.Machine, path: Path) -> bytes:
            from zxplug_snapshots._transfer import capture

            return _codec(name).write(capture(machine, self._roms))

        def describe(file: zxplug.MediaFile) -> str:
            from zxplug_snapshots._describe import describe

            return "\n".join(describe(read(file)))

        def settings(file: zxplug.MediaFile) -> dict[str, object]:
            from zxplug_snapshots._transfer import settings_for

            return settings_for(_codec(name).read(file.data))

        return zxplug.FileFormat(
            name=f"{name} snapshot",
            extensions=extensions,
            sniff=lambda data: fit if _codec(name).sniff(data) else zxplug.Fit.NO,
            load=load,
            save=save,
            describe=describe,
            machine=lambda file: _codec(name).read(file.data).model.machine,
            settings=settings,
        )
