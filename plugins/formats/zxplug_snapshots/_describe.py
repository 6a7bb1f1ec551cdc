"""A snapshot in words, for `zxplug info`."""

from zxplug import printable
from zxplug_snapshots._snapshot import BORDER_MASK, PAGED_BANK_MASK, Model, Snapshot

_SHADOW_SCREEN, _ROM_1, _PAGING_LOCKED = 0x08, 0x10, 0x20


def describe(snapshot: Snapshot) -> list[str]:
    cpu = snapshot.registers

    def pairs(*names: str) -> str:
        return "  ".join(f"{n.replace('_alt', chr(39)).upper():3} {getattr(cpu, n):04X}" for n in names)

    states = {"halted": snapshot.halted, "just after EI": snapshot.after_ei}
    interrupts = [f"IM {cpu.im}", f"IFF1 {cpu.iff1:d}", f"IFF2 {cpu.iff2:d}"]
    clock = "not recorded" if snapshot.tstates is None else f"{snapshot.tstates:,}"
    model = snapshot.model
    computer = model.value if model is Model.PENTAGON else f"{model.value} Spectrum"
    lines = [
        f"{snapshot.format}, {computer} (machine {model.machine})",
        pairs("pc", "sp", "ix", "iy"),
        pairs("af", "bc", "de", "hl"),
        pairs("af_alt", "bc_alt", "de_alt", "hl_alt"),
        f"I   {cpu.i:02X}    R   {cpu.r:02X}    MEMPTR {cpu.memptr:04X}",
        "Interrupts: " + ", ".join(interrupts + [name for name, holds in states.items() if holds]),
        f"Frame T-state: {clock}",
        f"Border: {snapshot.port_fe & BORDER_MASK}",
    ]
    if snapshot.model.has_paging:
        port = snapshot.port_7ffd
        lines.append(
            f"Port 7FFD: {port:02X} (bank {port & PAGED_BANK_MASK} at C000, ROM {bool(port & _ROM_1):d}, "
            f"screen in bank {7 if port & _SHADOW_SCREEN else 5}{', locked' * bool(port & _PAGING_LOCKED)})"
        )
    if snapshot.ay:
        lines.append(
            f"AY: {snapshot.ay.registers.hex(' ').upper()} (register {snapshot.ay.selected} selected)"
        )
    options = {
        "issue 2 keyboard": snapshot.issue2,
        "late timing": snapshot.late_timing,
        "Kempston joystick": snapshot.kempston,
        "cursor joystick": snapshot.cursor,
        "a ROM of its own": bool(snapshot.roms),
        **{f"{name} (not emulated)": True for name in snapshot.unemulated},
    }
    if any(options.values()):
        lines.append("Hardware: " + ", ".join(name for name, fitted in options.items() if fitted))
    if tape := snapshot.tape:
        where = "not included" if tape.data is None else f"{len(tape.data):,} bytes"
        lines.append(f"Tape: {printable(tape.name)} ({where}), at block {tape.block}")
    return lines
