"""The map that Boriel's ZX BASIC compiler writes with -M. It holds addresses only, and no constants.

8039: ._bump                a SUB, a FUNCTION or a variable
801A: .LABEL._again         a label or a line number
8041: .core.SCREEN_ADDR     the run-time library's
"""

import re
from pathlib import Path

from zxplug_symbols._contents import Label, SymbolFile
from zxplug_symbols._reading import matching_lines, starts_like

_LINE = re.compile(r"(?P<address>[0-9A-Fa-f]{4}):\s+\.?(?P<name>[^\s=]+)")
_PROGRAM_LABEL = re.compile(r"LABEL\._(?P<name>\D.*)")


def read_map(text: str, path: Path) -> SymbolFile | None:
    if not starts_like(text, _LINE):
        return None
    labels = []
    for match in matching_lines(text, _LINE, "a label of a zxbasic map"):
        name = match["name"]
        in_program = _PROGRAM_LABEL.fullmatch(name)
        labels.append(
            Label(
                name,
                int(match["address"], 16),
                kind="label" if name.endswith("__leave") else "routine",  # where a SUB or FUNCTION exits
                aliases=(in_program["name"],) if in_program else (),
                minor=name.startswith("core."),
            )
        )
    return SymbolFile(labels)
