"""A `Snapshot` into a machine, and out of one."""

from collections.abc import Iterator

import attrs

from zxplug import Error, Machine, MediaFile
from zxplug_snapshots._roms import RomSwitch, stock
from zxplug_snapshots._snapshot import (
    BANK_SIZE,
    BANKS_48K,
    DEFAULT_TSTATES,
    NO_RAM,
    Model,
    Registers,
    Snapshot,
    SoundChip,
    Tape,
)

_HALT = 0x76
_PREFIX_TSTATES = 4
_AY_REGISTER_MASK = 0x0F
_AY_VOLUMES = slice(8, 11)


def resume(machine: Machine, snapshot: Snapshot, roms: RomSwitch, tstates: int | None) -> list[str]:
    """Put the machine in the snapshot's state, at `tstates` if given; returns what hardware it lacks."""
    model = _model_of(machine)
    if not _can_run(model, snapshot):
        raise Error(
            f"this is a {snapshot.model.value} snapshot, and the machine {machine.name} is a {model.value}; "
            f"it needs {snapshot.model.machine}"
        )
    if tstates is None:
        tstates = DEFAULT_TSTATES if snapshot.tstates is None else snapshot.tstates
        tstates = min(tstates, machine.frame_tstates - 1)
    machine.reset(tstates)
    for bank in model.banks:
        machine.bus.bank(f"ram{bank}").data[:] = snapshot.ram[bank]
    if model.has_paging:
        machine.paging.latch = snapshot.port_7ffd
    if snapshot.names_model:
        wanted, fitted = snapshot.roms or stock(snapshot.model.roms), roms.fitted
        if wanted and wanted != fitted and any(fitted == stock(each.roms) for each in Model):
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
    return list(_missing_hardware(machine, model, snapshot, roms))


def insert_tape(machine: Machine, tape: Tape, file: MediaFile | None) -> list[str]:
    """The snapshot is worth running without its tape, so what goes wrong is returned as a warning."""
    if file is None:
        return [f"saved with the tape {tape.name} in the deck, and no file of that name is beside it"]
    if "tape" not in machine.devices:
        return ["saved with a tape in the deck; add the plugin tape to play it"]
    try:
        machine.tape.insert(file)
    except Error as problem:
        return [f"its tape is left out: {problem}"]
    # A sound recording's blocks are the other emulator's own divisions.
    if file.extension != ".wav" and tape.block < len(machine.tape.blocks):
        machine.tape.seek(tape.block)
    return []


def capture(machine: Machine, roms: RomSwitch) -> Snapshot:
    model = _model_of(machine)
    fitted = roms.fitted
    if model is Model.ZX128 and fitted == stock(Model.PLUS2.roms):
        model = Model.PLUS2
    own_roms = fitted != stock(model.roms) and [*map(len, fitted)] == [BANK_SIZE] * len(model.roms)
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
        tstates=min(tstates % machine.frame_tstates, model.frame_tstates - 1),
        halted=cpu.halted,
        after_ei=cpu.after_ei,
        flags_changed=bool(cpu.q),
        port_fe=machine.screen.last_out,
        port_7ffd=machine.paging.latch if model.has_paging else 0,
        ay=SoundChip(machine.ay.selected, bytes(machine.ay.registers)) if "ay" in devices else None,
        issue2="keyboard" in devices and machine.keyboard.issue == 2,
        late_timing=machine.screen.late_timing,
        kempston="kempston" in devices,
        cursor="cursor" in devices,
        roms=fitted if own_roms else (),
    )


def settings_for(snapshot: Snapshot) -> dict[str, object]:
    """What gives the built-in machine the hardware that the snapshot was saved with."""
    settings: dict[str, object] = {}
    if snapshot.ay:
        settings["ay.enabled"] = True
    if snapshot.kempston:
        settings["kempston.enabled"] = True
    if snapshot.cursor:
        settings["cursor.enabled"] = True
    if snapshot.amstrad:
        settings |= {"paging.latch_on_read": False, "paging.decode_a14": True, "ula.floating_bus": False}
    if snapshot.late_timing:
        settings["ula.timing"] = "late"
    return settings


def _model_of(machine: Machine) -> Model:
    """By its memory and its frame, since a machine file may have any name."""
    ram = {name for name, bank in machine.bus.banks.items() if len(bank.data) == BANK_SIZE}
    for model in (Model.ZX128, Model.ZX48, Model.ZX16):
        if model.has_paging == ("paging" in machine.devices) and {f"ram{n}" for n in model.banks} <= ram:
            pentagon = model.has_paging and machine.frame_tstates == Model.PENTAGON.frame_tstates
            return Model.PENTAGON if pentagon else model
    raise Error(f"snapshots are of a 16K, 48K or 128K, and the machine {machine.name} has other memory")


def _can_run(model: Model, snapshot: Snapshot) -> bool:
    if model is Model.ZX16 and not snapshot.names_model and snapshot.model is Model.ZX48:
        return all(snapshot.ram[bank] == NO_RAM for bank in BANKS_48K[1:])
    return model.banks == snapshot.model.banks


def _missing_hardware(machine: Machine, model: Model, snapshot: Snapshot, roms: RomSwitch) -> Iterator[str]:
    if snapshot.names_model and model.machine != snapshot.model.machine:
        yield f"saved on a {snapshot.model.value}, whose timing differs; {snapshot.model.machine} matches it"
    for name in snapshot.unemulated:
        yield f"saved with {name}, which is not emulated and is left out"
    if snapshot.roms and snapshot.roms != roms.fitted:
        yield "saved with another ROM than the one that you have fitted"
    # Emulators set the AY flag whether or not the program uses the chip.
    if snapshot.ay and any(snapshot.ay.registers[_AY_VOLUMES]) and "ay" not in machine.devices:
        yield "saved with an AY chip playing; add the plugin ay to hear it"
    if snapshot.kempston and "kempston" not in machine.devices:
        yield "saved with a Kempston joystick; add the plugin kempston if the program reads it"
    if snapshot.cursor and "cursor" not in machine.devices:
        yield "saved with a cursor joystick; add the plugin cursor to use it"
    if snapshot.late_timing and not machine.screen.late_timing:
        yield 'saved with late timing; set ula.timing to "late" to match'
