"""A `Snapshot` into a machine, and out of one."""

from collections.abc import Iterator

import attrs

from zxplug import Error, Machine
from zxplug_snapshots._roms import PLUS2, ZX128, RomSwitch
from zxplug_snapshots._snapshot import (
    BANK_SIZE,
    BANKS_48K,
    DEFAULT_TSTATES,
    NO_RAM,
    Model,
    Registers,
    Snapshot,
    SoundChip,
)

_HALT = 0x76
_PREFIX_TSTATES = 4
_AY_REGISTER_MASK = 0x0F
_AY_VOLUMES = slice(8, 11)


def resume(machine: Machine, snapshot: Snapshot, roms: RomSwitch) -> list[str]:
    """Put the machine in the snapshot's state; returns what of its hardware the machine lacks."""
    model = _model_of(machine)
    if not _can_run(model, snapshot):
        raise Error(
            f"this is a {snapshot.model.value} snapshot, and the machine {machine.name} is a {model.value}; "
            f"it needs {snapshot.model.machine}"
        )
    machine.reset(tstates=DEFAULT_TSTATES if snapshot.tstates is None else snapshot.tstates)
    for bank in model.banks:
        machine.bus.bank(f"ram{bank}").data[:] = snapshot.ram[bank]
    if model.has_paging:
        machine.paging.latch = snapshot.port_7ffd
        wanted = PLUS2 if snapshot.model is Model.PLUS2 else ZX128
        if snapshot.names_model and roms.identify() not in (wanted, None):
            roms.lend(wanted)
    machine.screen.last_out = snapshot.port_fe
    if snapshot.ay and "ay" in machine.devices:
        machine.ay.registers = snapshot.ay.registers
        machine.ay.selected = snapshot.ay.selected & _AY_REGISTER_MASK
    if snapshot.issue2 and not model.has_paging and "keyboard" in machine.devices:
        machine.keyboard.issue = 2

    cpu = machine.cpu
    for name, value in attrs.asdict(snapshot.registers).items():
        setattr(cpu, name, value)
    # Fuse leaves PC at the HALT; other programs, and our CPU, just after it.
    if snapshot.halted and machine.memory[cpu.pc] == _HALT:
        cpu.pc = (cpu.pc + 1) & 0xFFFF
    cpu.halted = snapshot.halted
    cpu.after_ei = snapshot.after_ei
    cpu.q = cpu.f if snapshot.flags_changed else 0
    return list(_missing_hardware(machine, snapshot))


def capture(machine: Machine, roms: RomSwitch) -> Snapshot:
    model = _model_of(machine)
    if model.has_paging and roms.identify() == PLUS2:
        model = Model.PLUS2
    cpu, devices, tstates = machine.cpu, machine.devices, machine.tstates
    registers = Registers(**{name: getattr(cpu, name) for name in attrs.fields_dict(Registers)})
    if cpu.halted:
        registers = attrs.evolve(registers, pc=(cpu.pc - 1) & 0xFFFF)
    elif cpu.mid_instruction():  # no format can say so: go back to before the prefix
        registers = attrs.evolve(registers, pc=(cpu.pc - 1) & 0xFFFF, r=cpu.r & 0x80 | (cpu.r - 1) & 0x7F)
        tstates -= _PREFIX_TSTATES
    return Snapshot(
        model=model,
        registers=registers,
        ram={bank: bytes(machine.bus.bank(f"ram{bank}").data) for bank in model.banks},
        tstates=tstates % model.frame_tstates,
        halted=cpu.halted,
        after_ei=cpu.after_ei,
        flags_changed=bool(cpu.q),
        port_fe=machine.screen.last_out,
        port_7ffd=machine.paging.latch if model.has_paging else 0,
        ay=SoundChip(machine.ay.selected, bytes(machine.ay.registers)) if "ay" in devices else None,
        issue2="keyboard" in devices and machine.keyboard.issue == 2,
        late_timing=machine.screen.late_timing,
        kempston="kempston" in devices,
    )


def settings_for(snapshot: Snapshot) -> dict[str, object]:
    """What gives the built-in machine the hardware that the snapshot was saved with."""
    settings: dict[str, object] = {}
    if snapshot.ay:
        settings["ay.enabled"] = True
    if snapshot.kempston:
        settings["kempston.enabled"] = True
    if snapshot.late_timing:
        settings["ula.timing"] = "late"
    return settings


def _model_of(machine: Machine) -> Model:
    """By its memory, since a machine file may have any name."""
    ram = {name for name, bank in machine.bus.banks.items() if len(bank.data) == BANK_SIZE}
    for model in (Model.ZX128, Model.ZX48, Model.ZX16):
        if model.has_paging == ("paging" in machine.devices) and {f"ram{n}" for n in model.banks} <= ram:
            return model
    raise Error(f"snapshots are of a 16K, 48K or 128K, and the machine {machine.name} has other memory")


def _can_run(model: Model, snapshot: Snapshot) -> bool:
    if model is Model.ZX16 and not snapshot.names_model and snapshot.model is Model.ZX48:
        return all(snapshot.ram[bank] == NO_RAM for bank in BANKS_48K[1:])
    return model.machine == snapshot.model.machine


def _missing_hardware(machine: Machine, snapshot: Snapshot) -> Iterator[str]:
    # Emulators set the AY flag whether or not the program uses the chip.
    if snapshot.ay and any(snapshot.ay.registers[_AY_VOLUMES]) and "ay" not in machine.devices:
        yield "saved with an AY chip playing; add the plugin ay to hear it"
    if snapshot.kempston and "kempston" not in machine.devices:
        yield "saved with a Kempston joystick; add the plugin kempston if the program reads it"
    if snapshot.late_timing and not machine.screen.late_timing:
        yield 'saved with late timing; set ula.timing to "late" to match'
