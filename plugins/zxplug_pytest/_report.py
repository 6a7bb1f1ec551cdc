"""What a failed test shows of its machine."""

from pathlib import Path

import zxplug
from zxplug_debug import Debugger

_COLUMNS = 32


def describe(machine: zxplug.Machine, picture: Path) -> str:
    """Registers, the code around PC and the screen, which is also saved as `picture`."""
    debugger = Debugger(machine)
    parts = [debugger.registers(), debugger.around_pc()]
    if "screen" in machine.devices:
        from zxplug_pytest import _pictures

        try:
            _pictures.write(picture, machine.screen.image(still=True))
            saved = f"screen: {picture}"
        except zxplug.Error as problem:  # the test's own failure matters more
            saved = str(problem)
        parts.append(f"{_framed(machine.screen.lines())}\n{saved}")
    return "\n\n".join(parts)


def _framed(lines: list[str]) -> str:
    """The rows that hold anything, numbered as for PRINT AT."""
    edge = f"   +{'-' * _COLUMNS}+"
    rows = [f"{number:2} |{line:<{_COLUMNS}}|" for number, line in enumerate(lines) if line]
    return "\n".join([edge, *(rows or [f"   |{'(no text)':^{_COLUMNS}}|"]), edge])
