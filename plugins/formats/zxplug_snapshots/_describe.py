"""A snapshot in words, for `zxplug info`."""

from zxplug import printable
from zxplug_snapshots import _devices
from zxplug_snapshots._snapshot import BORDER_MASK, PAGED_BANK_MASK, Snapshot
from zxplug_spectrum import PENTAGON

_SHADOW_SCREEN, _ROM_1, _PAGING_LOCKED = 0x08, 0x10, 0x20


def describe(snapshot: Snapshot) -> list[str]:
    cpu = snapshot.registers

    def pairs(*names: str) -> str:
        return "  ".join(f"{n.replace('_alt', chr(39)).upper():3} {getattr(cpu, n):04X}" for n in names)

    states = {"halted": snapshot.halted, "just after EI": snapshot.after_ei}
    interrupts = [f"IM {cpu.im}", f"IFF1 {cpu.iff1:d}", f"IFF2 {cpu.iff2:d}"]
    clock = "not recorded" if snapshot.tstates is None else f"{snapshot.tstates:,}"
    model = snapshot.model
    computer = model.name if model is PENTAGON else f"{model.name} Spectrum"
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
    if len(snapshot.latches) > 1:
        banks = ", ".join(map(str, model.banks_for(snapshot.latches)))
        lines.append(f"Port 1FFD: {snapshot.port_1ffd:02X} (so memory is {banks})")
    readers, hardware = _devices.installed(), []
    for _, block, data in _devices.matched(snapshot, readers):
        if block.describe:
            lines.append(block.describe(data))
        else:
            hardware += [name.removeprefix("the ") for name in block.holds(data)]
    hardware += ["late timing"] * snapshot.late_timing + ["a ROM of its own"] * bool(snapshot.roms)
    hardware += [f"{name} (not emulated)" for name in _devices.unemulated(snapshot, readers)]
    if hardware:
        lines.append("Hardware: " + ", ".join(dict.fromkeys(hardware)))
    if snapshot.add_ons and snapshot.add_ons.names():
        lines.append("Add-ons: " + ", ".join(snapshot.add_ons.names()))
    return [printable(line) for line in lines]
