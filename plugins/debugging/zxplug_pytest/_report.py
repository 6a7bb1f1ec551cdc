"""What a failed test shows of its machine."""

from pathlib import Path

import zxplug
from zxplug_debug import Debugger
from zxplug_z80 import Z80

_COLUMNS = 32


def describe(machine: zxplug.Machine, picture: Path) -> str:
    """Registers, the code around PC and the screen, which is also saved as `picture`."""
    if isinstance(machine.cpu, Z80):
        debugger = Debugger(machine)
        parts = [debugger.registers(), debugger.around_pc()]
    else:
        pc = machine.cpu.pc
        named = f"  {machine.routines.describe(pc)}" if machine.routines.nearest(pc) else ""
        parts = [f"PC ={pc:04X}{named}  at T-state {machine.tstates:,}"]
    if "screen" in machine.devices:
        from zxplug_pytest import _pictures

        try:
            _pictures.write(picture, _pictures.of_screen(machine.screen))
            saved = f"screen: {picture}"
        except zxplug.Error as problem:  # the test's own failure matters more
            saved = str(problem)
        has_text = hasattr(machine.screen, "lines")
        parts.append(f"{_framed(machine.screen.lines())}\n{saved}" if has_text else saved)
    return "\n\n".join(parts)


def _framed(lines: list[str]) -> str:
    """The rows that hold anything, numbered as for PRINT AT."""
    width = max([_COLUMNS, *map(len, lines)])
    edge = f"   +{'-' * width}+"
    rows = [f"{number:2} |{line:<{width}}|" for number, line in enumerate(lines) if line]
    return "\n".join([edge, *(rows or [f"   |{'(no text)':^{width}}|"]), edge])
