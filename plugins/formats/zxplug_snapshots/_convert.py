"""What a snapshot loses in another format."""

from collections.abc import Iterator

from zxplug_snapshots._snapshot import Snapshot


def losses(before: Snapshot, after: Snapshot) -> Iterator[str]:
    """What a program could miss. The finer points of the CPU's state last for one instruction."""
    if after.model is not before.model:
        yield f"the model ({before.model.value})"
    if before.registers.iff1 != after.registers.iff1:
        yield "IFF1"
    if before.tstates is not None and after.tstates is None:
        yield "the T-state in the frame"
    if before.ay and not after.ay and (any(before.ay.registers) or not before.model.has_paging):
        yield "the AY's registers"
    if before.tape and not after.tape:
        yield "the tape"
    if before.roms and not after.roms:
        yield "the ROM"
    if before.issue2 and not after.issue2:
        yield "the issue 2 keyboard"
    if before.late_timing and not after.late_timing:
        yield "late timing"
    if before.kempston and not after.kempston:
        yield "the Kempston joystick"
    if before.cursor and not after.cursor:
        yield "the cursor joystick"
