"""Running a +2A or +3 snapshot on a 128K, as happens where their ROMs are not installed.

Most games of theirs use only 48 BASIC's ROM and the 128K's memory. If the 128K also leaves port 0x1FFD alone,
as they do, the program runs as on its own machine, and is still saved as a +2A or +3.
"""

from typing import Any

import attrs

import zxplug
from zxplug_memory import rom_image
from zxplug_snapshots._roms import stock
from zxplug_snapshots._snapshot import MODELS, Snapshot
from zxplug_spectrum import BANK_SIZE, ZX48, ZX128, Model, Spectrum

_SETTINGS = {"paging.latch_on_read": False, "paging.decode_a14": True, "ula.floating_bus": False}


def machine_for(snapshot: Snapshot) -> str:
    return ZX128.machine if _lacks_roms(snapshot.model) and not snapshot.roms else snapshot.model.machine


def settings_for(snapshot: Snapshot) -> dict[str, Any]:
    if not _lacks_roms(snapshot.model):
        return {}
    if not snapshot.roms:
        return dict(_SETTINGS)
    # The snapshot has all four ROMs, so any image will do in their banks until it is loaded.
    banks: list[dict[str, Any]] = [
        {"name": f"rom{n}", "image": ZX48.roms[0]} for n in range(len(snapshot.roms))
    ]
    return {"memory.roms": banks}


def _lacks_roms(model: Model) -> bool:
    return len(model.latches) > 1 and not stock(model.roms)


def begin(machine: zxplug.Machine, spectrum: Spectrum, snapshot: Snapshot, file: zxplug.MediaFile) -> str:
    """Warn, or refuse what a 128K cannot run. Return the model's name if it can be saved as that model."""
    model, advice = snapshot.model, f"{snapshot.model.machine} matches it"
    try:
        for name in model.roms:
            rom_image(name)
    except zxplug.Error as problem:
        advice = str(problem)
    lowest = model.banks_for(snapshot.latches)[0] or ""
    if lowest.startswith("ram"):
        raise zxplug.Error(f"snapshot of a {model.name}, in a memory mode that the 128K lacks: {advice}")
    in_own_rom = snapshot.registers.pc < BANK_SIZE and ZX128.banks_for(snapshot.latches)[0] != "rom1"
    risk = ", but it was running its own editor or disk ROM and will probably crash" * in_own_rom
    file.warn(f"snapshot of a {model.name}; taking it for a {spectrum.model.name}{risk}: {advice}")
    if spectrum.latches_after((0,), model.latches[1].port, 1) != (0,):
        return ""
    _second_port(machine, model).clear(snapshot.port_1ffd)
    return model.name


def as_original(machine: zxplug.Machine, snapshot: Snapshot, name: str) -> Snapshot:
    """A snapshot of the 128K, changed into one of the model that it stands in for."""
    model = next(each for each in MODELS if each.name == name)
    return attrs.evolve(snapshot, model=model, port_1ffd=_second_port(machine, model).last & 0xFF)


def _second_port(machine: zxplug.Machine, model: Model) -> zxplug.Log:
    latch = model.latches[1]
    return machine.bus.out_log(latch.mask, latch.port & latch.mask)
