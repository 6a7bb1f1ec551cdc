"""One ROM's statement loop: its trap, its interpreter, and which routines that may stand in for."""

from collections.abc import Callable

import zxplug
from zxplug_basic_accel import _footprints as footprints
from zxplug_basic_accel._dialects import Dialect, basic_dialect, editor_dialect, editor_patches
from zxplug_basic_accel._footprints import is_obstructed
from zxplug_basic_accel._interpreter import Interpreter
from zxplug_basic_accel._names import ROM_SIZE, STMT_L_1
from zxplug_fp_accel import Rom
from zxplug_z80 import Z80


class Loop:
    """`home` holds the loop, and `basic` the routines that it calls. In 48 BASIC they are the same."""

    def __init__(self, machine: zxplug.Machine, home: Rom, basic: Rom, dialect: Dialect) -> None:
        self._machine = machine
        self._home = home
        self._basic = basic
        self._dialect = dialect
        self._decided_for: tuple[frozenset[range], ...] = ()
        self.interpreter = Interpreter(machine.device(Z80).core, dialect, basic.bank.offset, self._review)

    def trap(self, verify: bool) -> zxplug.Handle:
        handler: Callable[[], object] = self.interpreter.at_statement
        self.interpreter.port_reads = None
        if verify:
            from zxplug_basic_accel._verify import Verifier

            handler = Verifier(self._machine, self.interpreter, self._home.bank, self._basic.bank).check
        return self._home.trap(self._dialect.places[STMT_L_1], handler)

    def _review(self) -> None:
        obstacles = self._basic.obstacles(), self._home.obstacles()
        if obstacles == self._decided_for:
            return
        self._decided_for = obstacles
        chart = Rom.chart(obstacles[0])
        barred = {routine for routine, code in footprints.ROUTINES.items() if is_obstructed(chart, code)}
        if self._dialect.knows_128_basic:
            barred |= {routine for routine, code in footprints.DETOURS.items() if is_obstructed(chart, code)}
        if self._home is not self._basic:
            barred |= self._barred_in_editor(Rom.chart(obstacles[1]))
        for routine in footprints.ROUTINES:
            self.interpreter.barred[routine] = routine in barred
        clear = Rom.clear_steps(chart)
        obstructed = {code for code in set(footprints.LITERALS.values()) if is_obstructed(chart, code)}
        for literal, code in footprints.LITERALS.items():
            self.interpreter.barred_literals[literal] = code in obstructed or not clear.get(literal, True)

    def _barred_in_editor(self, chart: bytearray) -> set[int]:
        if is_obstructed(chart, footprints.EDITOR_RESTARTS):
            return {STMT_L_1}
        copies = footprints.EDITOR_ROUTINES.items()
        return {routine for routine, code in copies if is_obstructed(chart, code, self._dialect.shift)}


def find_loops(machine: zxplug.Machine, roms: list[Rom]) -> list[Loop]:
    """`roms` are the machine's BASIC ROMs."""
    loops = []
    for basic in roms:
        dialect = basic_dialect(bytes(basic.bank.data))
        loops.append(Loop(machine, basic, basic, dialect))
        for bank in machine.bus.banks.values() if dialect.knows_128_basic and len(roms) == 1 else ():
            is_other_rom = not bank.writable and len(bank.data) == ROM_SIZE and bank is not basic.bank
            if is_other_rom and (editor := editor_dialect(bytes(bank.data))):
                loops.append(Loop(machine, Rom(machine.bus, bank, editor_patches), basic, editor))
    return loops
