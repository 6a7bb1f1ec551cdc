"""What a snapshot loses in another format."""

from collections.abc import Iterator

from zxplug_snapshots import _devices
from zxplug_snapshots._snapshot import Snapshot


def lost_details(before: Snapshot, after: Snapshot) -> Iterator[str]:
    """The lost details that could affect a program. CPU state that lasts one instruction is left out."""
    if after.model is not before.model:
        yield f"the model ({before.model.name})"
    if before.registers.iff1 != after.registers.iff1:
        yield "IFF1"
    if before.tstates is not None and after.tstates is None:
        yield "the T-state in the frame"
    if before.roms and not after.roms:
        yield "the ROM"
    if before.late_timing and not after.late_timing:
        yield "late timing"


def lost_devices(
    before: Snapshot, after: Snapshot, readers: _devices.Readers, *, idle_too: bool
) -> list[str]:
    kept = _devices.held(after, readers, idle_too=True)
    lost = [name for name in _devices.held(before, readers, idle_too=idle_too) if name not in kept]
    return lost + (before.add_ons.names() if before.add_ons and not after.add_ons else [])
