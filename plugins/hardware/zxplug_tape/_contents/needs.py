"""The machine that a tape wants: by its TZX hardware block, or else its BASIC, or else its name."""

import re
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

import attrs

from zxplug import Error
from zxplug_memory import rom_image
from zxplug_spectrum import PLUS2A
from zxplug_tape._contents import statements as basic
from zxplug_tape._contents.index import Index
from zxplug_tape._model.blocks import Tape
from zxplug_tape._model.saving import PROGRAM

# The TZX specification's numbers.
_RUNS, _USES, _RUNS_WITHOUT_USING, _DOES_NOT_RUN = range(4)
_COMPUTER, _SOUND, _JOYSTICK = 0, 3, 4
_48K, _ISSUE_1, _PLUS_2A = 0x01, 0x02, 0x05
_MACHINES = {0x00: "zx16", _48K: "zx48", _ISSUE_1: "zx48", 0x03: "zx128", 0x04: "zx128", 0x08: "pentagon"}
_NEAR_128K = {
    0x0E: "Spanish 128K",
    0x14: "Scorpion",
    0x1F: "Profi",
    0x20: "GrandRomMax",
    0x21: "Kay 1024",
    0x25: "Quorum 128",
    **dict.fromkeys((0x26, 0x27), "ATM"),
}
_NOT_SPECTRUMS = {
    0x09: "SAM Coupé",
    **dict.fromkeys((0x0C, 0x0D, 0x2A, 0x2B, 0x2C, 0x2D), "ZX80 or ZX81"),
    **dict.fromkeys(range(0x15, 0x1A), "Amstrad CPC"),
    0x1A: "Jupiter Ace",
    0x1B: "Enterprise",
    **dict.fromkeys((0x1C, 0x1D), "Commodore"),
}
_ADD_ONS = {
    **{(_SOUND, model): "ay" for model in (0, 4, 5)},
    (_JOYSTICK, 0): "kempston",
    (_JOYSTICK, 1): "cursor",
    **{(_JOYSTICK, model): "sinclair" for model in (2, 3)},
}
_KINDS = [
    "a computer",
    "a disk or Microdrive",
    "a ROM or RAM add-on",
    "a sound device",
    "a joystick",
    "a mouse",
    "a light gun or other controller",
    "a serial port",
    "a parallel port",
    "a printer",
    "a modem",
    "a digitizer",
    "a network",
    "a keypad",
    "an analogue converter",
    "an EPROM programmer",
    "a graphics add-on",
]

_RAM_DISK_COMMANDS = (basic.LOAD, basic.SAVE, basic.MERGE, basic.CAT, basic.ERASE)
_PLAY = re.compile(rb'\xa4(?:"|[A-Za-z]\$|[(\xc1\xc2\xae])')  # a string, a bracket, STR$, CHR$ or VAL$
_POKE_BANK_M = re.compile(rb'\xf4(?:23388|\xb0"23388"),')  # the 128K ROM's copy of the paging latch
_NAMED_128K = re.compile(r"(?<!\d)128(?:kb?)?(?![a-z\d]|[ _-]*(?:b|bytes?)(?![a-z]))")
_NAMED_48K = re.compile(r"(?<!\d)48(?!\d)")
_NAMED_USR_0 = re.compile(r"usr[ _-]?0(?!\d)")
_NAMED_PENTAGON = re.compile(r"[(\[]pentagon(?:[ _-]?128k?)?[)\]]")  # unbracketed, it may be a title


@attrs.frozen
class Needs:
    machine: str | None = None
    reason: str = ""  # for the machine: "its BASIC uses PLAY"
    settings: Mapping[str, Any] = attrs.Factory(dict)
    refused: frozenset[str] = frozenset()  # machines on which it is known not to run
    warnings: tuple[str, ...] = ()


def needs_of(tape: Tape, index: Index, file_name: str) -> Needs:
    stated = _stated(tape.hardware)
    if stated.machine is not None:
        return stated
    stem = PurePath(file_name).stem.lower()
    usr0 = {"tape.usr0": True} if _NAMED_USR_0.search(stem) else {}
    pentagon = _NAMED_PENTAGON.search(stem)
    if index.kinds and (pentagon or usr0):
        machine, said = ("pentagon", "Pentagon") if pentagon else ("zx128", "USR 0")
        settings = {**stated.settings, **usr0}
        return attrs.evolve(stated, machine=machine, reason=f"its name says {said}", settings=settings)
    if command := _128k_command(index):
        refused = stated.refused | {"zx16", "zx48"}
        return attrs.evolve(stated, machine="zx128", reason=f"its BASIC uses {command}", refused=refused)
    first = next((header for found in index.found if (header := found.header)), None)
    if first is None:  # a later side, which is loaded into whichever machine ran the first
        return stated
    title = dict(tape.archive).get("Title", "").lower()
    names = {"name": stem, "title": title, "first file's name": first.name.decode("latin-1").lower()}
    for what, name in names.items():
        if _NAMED_48K.search(name):
            break
        if _NAMED_128K.search(name):
            return attrs.evolve(stated, machine="zx128", reason=f"its {what} says 128")
    return stated


def _128k_command(index: Index) -> str | None:
    programs = (file.data[: file.parameter2] for file in index.files() if file.kind == PROGRAM)
    for statement in (statement for program in programs for statement in basic.statements(program)):
        if _PLAY.match(statement):
            return "PLAY"
        if statement == bytes([basic.SPECTRUM]):
            return "SPECTRUM"
        if statement[0] in _RAM_DISK_COMMANDS and statement[1:2] == b"!":
            return "the RAM disk"
        if _POKE_BANK_M.match(statement):
            return "paging"
    return None


def _stated(hardware: tuple[tuple[int, int, int], ...]) -> Needs:
    """What a TZX hardware block asks for. By default a tape runs on the 48K and 128K, but not the 16K."""
    computers = {model: how for kind, model, how in hardware if kind == _COMPUTER}
    wanted = [(kind, model) for kind, model, how in hardware if kind != _COMPUTER and how in (_RUNS, _USES)]
    used = [(kind, model) for kind, model, how in hardware if kind != _COMPUTER and how == _USES]
    running = {
        _MACHINES[model] for model, how in computers.items() if model in _MACHINES and how != _DOES_NOT_RUN
    }
    refused = {_MACHINES[m] for m, how in computers.items() if m in _MACHINES and m != _ISSUE_1} - running
    machine, warnings = _machine(computers, running, refused)
    plugins = {_ADD_ONS[device] for device in wanted if device in _ADD_ONS} - {"ay"}
    if "ay" in map(_ADD_ONS.get, used):
        plugins.add("ay")
        machine = machine or "zx128"
    settings: dict[str, Any] = {f"{plugin}.enabled": True for plugin in sorted(plugins)}
    if machine == "zx48" and computers.get(_ISSUE_1) in (_RUNS, _USES):
        settings["keyboard.issue"] = 2  # an issue 2 board reads the port as an issue 1 does
    # If one of the tape's joysticks is emulated, the others do not matter.
    lacking = {kind for kind, model in used if (kind, model) not in _ADD_ONS and kind < len(_KINDS)}
    lacking -= {_JOYSTICK} if plugins - {"ay"} else set()
    if lacking:
        warnings += (f"uses hardware that is not emulated: {', '.join(_KINDS[k] for k in sorted(lacking))}",)
    return Needs(machine, "its hardware block asks for it", settings, frozenset(refused), warnings)


def _plus_2a() -> tuple[str, tuple[str, ...]]:
    try:
        for name in PLUS2A.roms:
            rom_image(name)
    except Error as problem:
        return "zx128", (f"is for the +2A or +3, and the 128K stands in: {problem}",)
    return PLUS2A.machine, ()


def _machine(
    computers: dict[int, int], running: set[str], refused: set[str]
) -> tuple[str | None, tuple[str, ...]]:
    using = {_MACHINES.get(model) for model, how in computers.items() if how == _USES}
    maybe = {_MACHINES.get(model) for model, how in computers.items() if how == _RUNS}
    others = [model for model, how in computers.items() if model not in _MACHINES and how in (_RUNS, _USES)]
    for machine in "zx128", "pentagon":
        if machine in using or (machine in maybe and "zx48" not in running):
            return machine, ()
    if "zx48" in refused and running:
        return next(machine for machine in ("zx128", "pentagon", "zx16") if machine in running), ()
    if _PLUS_2A in others and not running:
        return _plus_2a()
    if near := [_NEAR_128K[model] for model in others if model in _NEAR_128K and not running]:
        return "zx128", (f"is for the {near[0]}, which is not emulated; the 128K is the nearest",)
    if others and not running:
        made_for = next((_NOT_SPECTRUMS[model] for model in others if model in _NOT_SPECTRUMS), None)
        return None, (
            f"is for the {made_for}, not the Spectrum" if made_for else "is for a clone that is not emulated",
        )
    if "zx48" in refused:
        return None if "zx128" in refused else "zx128", ()
    needs_issue_1 = (
        _ISSUE_1 in computers and "zx48" in running and computers.get(_48K, _DOES_NOT_RUN) == _DOES_NOT_RUN
    )
    return "zx48" if "zx128" in refused or needs_issue_1 or computers.get(_ISSUE_1) == _USES else None, ()
