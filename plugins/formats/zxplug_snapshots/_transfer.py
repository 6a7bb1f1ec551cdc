"""Putting a machine in the state of a `Snapshot`, and making a `Snapshot` of a machine."""

from collections.abc import Iterator

import attrs

from zxplug import Error, Log, Machine, MediaFile
from zxplug_snapshots import _add_ons, _devices, _stand_in
from zxplug_snapshots._roms import Images, RomSwitch, stock
from zxplug_snapshots._snapshot import DEFAULT_TSTATES, MODELS, NO_RAM, Registers, Snapshot
from zxplug_spectrum import BANK_SIZE, ZX16, ZX48, ZX128, Model, Spectrum, spectrum_of

_HALT = 0x76
_PREFIX_TSTATES = 4


def resume(
    machine: Machine, snapshot: Snapshot, file: MediaFile, roms: RomSwitch, tstates: int | None
) -> None:
    """Put the machine in the snapshot's state, at `tstates` if given, and warn of what it lacks."""
    spectrum, model = _recognise(machine)
    if not _can_run(model, snapshot):
        raise Error(
            f"this is a {snapshot.model.name} snapshot, and the machine {machine.name} is a {model.name}; "
            f"it needs {snapshot.model.machine}"
        )
    if tstates is None:
        tstates = DEFAULT_TSTATES if snapshot.tstates is None else snapshot.tstates
        tstates = min(tstates, machine.frame_tstates - 1)
    if snapshot.add_ons:
        tstates = snapshot.add_ons.frame * machine.frame_tstates + tstates % machine.frame_tstates
    machine.reset(tstates)
    for number in model.ram:
        spectrum.ram[number].data[:] = snapshot.ram[number]
    _set_latches(spectrum, snapshot)
    if len(snapshot.latches) > len(model.latches):
        roms.standing_in_for = _stand_in.begin(machine, spectrum, snapshot, file)
    elif snapshot.names_model:
        _fit_roms(roms, snapshot.roms or stock(snapshot.model.roms))
    _port_fe(machine).clear(0xFE00 | snapshot.port_fe)
    if hasattr(machine.screen, "last_out"):
        machine.screen.last_out = snapshot.port_fe
    _devices.load(machine, snapshot, file)
    if snapshot.add_ons and (missing := [*_add_ons.resume(machine, snapshot.add_ons)]):
        file.warn(f"saved with {', '.join(missing)}, which this machine lacks; --plugin adds an add-on")

    cpu = machine.cpu
    for name, value in attrs.asdict(snapshot.registers).items():
        setattr(cpu, name, value)
    # Fuse leaves PC at the HALT; other programs, and our CPU, just after it.
    if snapshot.halted and machine.memory[cpu.pc] == _HALT:
        cpu.pc = (cpu.pc + 1) & 0xFFFF
    cpu.halted = snapshot.halted
    cpu.after_ei = snapshot.after_ei
    cpu.q = cpu.f if snapshot.flags_changed else 0
    for warning in _differences(machine, model, snapshot, roms):
        file.warn(warning)


def _set_latches(spectrum: Spectrum, snapshot: Snapshot) -> None:
    given = snapshot.latches[: len(spectrum.latches)]
    values = (*given, *spectrum.latches[len(given) :])
    if len(given) < len(values) and ZX128.banks_for(values)[0] == "rom1":  # 48 BASIC is a +3's fourth ROM
        values = spectrum.model.values_for(values, rom=len(spectrum.roms) - 1)
    spectrum.latches = values


def _fit_roms(roms: RomSwitch, wanted: Images) -> None:
    """Lend the machine the snapshot's ROMs, unless the user has fitted some of their own."""
    fitted = roms.fitted
    if len(wanted) == len(fitted) and wanted != fitted:
        is_stock = any(fitted == stock(each.roms) for each in MODELS)
        if is_stock or fitted == stock(ZX48.roms) * len(fitted):
            roms.lend(wanted)


def capture(machine: Machine, roms: RomSwitch, lost: list[str], add_ons: bool = True) -> Snapshot:
    """The machine as a snapshot. The names of whatever no file can hold are added to `lost`."""
    spectrum, model = _recognise(machine)
    fitted = roms.fitted
    own_roms = fitted != stock(model.roms) and [*map(len, fitted)] == [BANK_SIZE] * len(model.roms)
    cpu, tstates = machine.cpu, machine.tstates
    registers = Registers(**{name: getattr(cpu, name) for name in attrs.fields_dict(Registers)})
    if cpu.halted:
        registers = attrs.evolve(registers, pc=(cpu.pc - 1) & 0xFFFF)
    elif cpu.mid_instruction():  # no format can say so: go back to before the prefix
        registers = attrs.evolve(registers, pc=(cpu.pc - 1) & 0xFFFF, r=cpu.r & 0x80 | (cpu.r - 1) & 0x7F)
        tstates -= _PREFIX_TSTATES
    frame, position = divmod(tstates, machine.frame_tstates)
    ram = {number: spectrum.ram[number] for number in model.ram}
    slots = list(model.banks_for(spectrum.latches))
    if not model.has_paging:
        slots[0] = spectrum.basic_rom.name  # a machine file may call it anything
    snapshot = Snapshot(
        model=model,
        registers=registers,
        ram={number: bytes(bank.data) for number, bank in ram.items()},
        tstates=min(position, model.frame_tstates - 1),
        halted=cpu.halted,
        after_ei=cpu.after_ei,
        flags_changed=bool(cpu.q),
        port_fe=getattr(machine.screen, "last_out", _port_fe(machine).last & 0xFF),
        port_7ffd=spectrum.latches[0] if model.has_paging else 0,
        port_1ffd=spectrum.latches[1] if len(model.latches) > 1 else 0,
        late_timing=_is_late(machine),
        roms=fitted if own_roms else (),
        blocks=_devices.save(machine, add_ons),
        add_ons=_add_ons.capture(machine, frame, list(ram.values()), slots, lost) if add_ons else None,
    )
    if roms.standing_in_for and not own_roms:
        return _stand_in.as_original(machine, snapshot, roms.standing_in_for)
    return snapshot


def settings_for(snapshot: Snapshot) -> dict[str, object]:
    """The settings that give the built-in machine the hardware that the snapshot was saved with."""
    settings = _devices.settings_for(snapshot) | _stand_in.settings_for(snapshot)
    if snapshot.late_timing:
        settings["ula.timing"] = "late"
    return settings


def _port_fe(machine: Machine) -> Log:
    return machine.bus.out_log(mask=0x0001, match=0)


def _is_late(machine: Machine) -> bool:
    return bool(getattr(machine.screen, "late_timing", False))


def _recognise(machine: Machine) -> tuple[Spectrum, Model]:
    """The machine as a Spectrum, and the nearest model that a file can name."""
    if spectrum := spectrum_of(machine):
        own = [spectrum.model] if spectrum.model in MODELS else []
        for model in *own, ZX128, ZX48, ZX16:
            if model.has_paging == spectrum.model.has_paging and spectrum.ram.keys() >= {*model.ram}:
                return spectrum, model
    raise Error(f"snapshots are of a 16K, 48K or 128K, and the machine {machine.name} has other memory")


def _can_run(model: Model, snapshot: Snapshot) -> bool:
    if model is ZX16 and not snapshot.names_model and snapshot.model is ZX48:
        return all(snapshot.ram[bank] == NO_RAM for bank in ZX48.ram[1:])
    return model.ram == snapshot.model.ram


def _differences(machine: Machine, model: Model, snapshot: Snapshot, roms: RomSwitch) -> Iterator[str]:
    """Warnings of how the computer differs from the one that was saved."""
    same_frame = model.frame_tstates == snapshot.model.frame_tstates
    if len(model.latches) > len(snapshot.latches):
        yield f"saved on a {snapshot.model.name}, whose ROMs and timing differ; use {snapshot.model.machine}"
    elif len(model.latches) == len(snapshot.latches) and snapshot.names_model and not same_frame:
        yield f"saved on a {snapshot.model.name}, whose timing differs; {snapshot.model.machine} matches it"
    if snapshot.roms and snapshot.roms != roms.fitted:
        yield "saved with another ROM than the one that you have fitted"
    if snapshot.late_timing and not _is_late(machine):
        yield 'saved with late timing; set ula.timing to "late" to match'
