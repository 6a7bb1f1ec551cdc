"""Routines by name, `machine.routines`: the ROM's symbols and your own, hooks on them, and calls to them.

    machine.routines.hook("multiply", lambda call: print(call.tstates))
    machine.routines.call("CA=10*A+C", a=25, c=7)

Hooks are traps on the bus, so memory is never patched. A ROM's names hold wherever its code is unchanged.

    _routines, _plugin, _marks       the device, the plugin, and the decorator `hook`
    _names, _own_symbols, _rom*      what each name means, and what each address is called
    _dispatch, _returns              calling a handler at a routine's entry, and at its end
    _calling, _surroundings, _boot   calling a routine from Python
    _spare, _runner, _stand_ins      a second Z80, on which code runs unseen
    _verifying/                      checking a replacement against the original
"""

from typing import TYPE_CHECKING

import zxplug
from zxplug_routines._averting import avert_report
from zxplug_routines._calculator import CalculatorStack
from zxplug_routines._dispatch import Call
from zxplug_routines._marks import hook
from zxplug_routines._mismatch import Mismatch, MismatchError
from zxplug_routines._names import Target
from zxplug_routines._plugin import Plugin
from zxplug_routines._processor import require_z80
from zxplug_routines._reports import BasicReport, Report, ReportError
from zxplug_routines._rom48 import rom48
from zxplug_routines._roms import rom_patches
from zxplug_routines._routines import Routines
from zxplug_routines._symbols import Symbol, SymbolTable

if TYPE_CHECKING:
    from zxplug_routines._checked import Branch, CheckedRoutine
    from zxplug_routines._worst_case import WorstCase
else:
    __getattr__ = zxplug.lazy_imports(
        __name__, {"._checked": ["Branch", "CheckedRoutine"], "._worst_case": ["WorstCase"]}
    )

__all__ = [
    "BasicReport",
    "Branch",
    "CalculatorStack",
    "Call",
    "CheckedRoutine",
    "Mismatch",
    "MismatchError",
    "Plugin",
    "Report",
    "ReportError",
    "Routines",
    "Symbol",
    "SymbolTable",
    "Target",
    "WorstCase",
    "avert_report",
    "hook",
    "require_z80",
    "rom48",
    "rom_patches",
]
