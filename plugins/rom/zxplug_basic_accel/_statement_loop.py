"""One ROM's statement loop: its trap, its interpreter, and which routines may run natively."""

from collections.abc import Callable

import zxplug
from zxplug_basic_accel import _footprints as footprints
from zxplug_basic_accel._dialects import Dialect, basic_dialect, editor_dialect, editor_patches
from zxplug_basic_accel._footprints import is_obstructed
from zxplug_basic_accel._interpreter import Interpreter
from zxplug_basic_accel._names import NEXT_LOOP, ROM_SIZE, STMT_L_1
from zxplug_fp_accel import Rom
from zxplug_z80 import Z80


class StatementLoop:
    """`home` holds the loop, and `basic` the routines that it calls. In 48 BASIC they are the same ROM."""

    def __init__(self, machine: zxplug.Machine, home: Rom, basic: Rom, dialect: Dialect) -> None:
        self._machine = machine
        self._home = home
        self._basic = basic
        self._dialect = dialect
        self._verifying = False
        self._decided_for: object = None
        core = machine.device(Z80).core
        self.interpreter = Interpreter(core, dialect, home.bank.offset, basic.bank.offset, self._review)

    def trap(self, verify: bool) -> zxplug.Handle:
        self._verifying = verify
        handler: Callable[[], object] = self.interpreter.at_statement
        if verify:
            from zxplug_basic_accel._verify import Verifier

            handler = Verifier(self._machine, self.interpreter, self._home.bank, self._basic.bank).check
        return self._home.trap(self._dialect.places[STMT_L_1], handler)

    def _review(self) -> None:
        """Tell the interpreter which routines and literals are hooked or patched, if that has changed."""
        obstacles, mends = self._basic.obstacles_and_mends(self._verifying)
        in_editor = frozenset[range]() if self._home is self._basic else self._home.obstacles()
        if (obstacles, mends, in_editor) == self._decided_for:
            return
        self._decided_for = obstacles, mends, in_editor
        chart = Rom.chart(obstacles)
        literals = _barred_literals(chart)
        routines = self._barred_routines(chart, Rom.chart(in_editor))
        if any(literals[literal] for literal in footprints.NEXT_LOOP_LITERALS):
            routines.add(NEXT_LOOP)
        patches = Rom.chart(self._basic.patches() or ()), Rom.chart(self._home.patches() or ())
        if self._barred_routines(*patches).intersection(footprints.BETWEEN_STATEMENTS):
            routines.add(STMT_L_1)
        guest = self.interpreter.guest
        guest.barred = Rom.chart(range(routine, routine + 1) for routine in routines)
        guest.barred_literals = literals
        guest.operands.mend(mends)

    def _barred_routines(self, chart: bytearray, editor_chart: bytearray) -> set[int]:
        barred = {routine for routine, code in footprints.ROUTINES.items() if is_obstructed(chart, code)}
        barred |= {routine for routine, code in self._dialect.detours.items() if is_obstructed(chart, code)}
        if editor := self._dialect.editor:
            if is_obstructed(editor_chart, editor.restarts):
                barred.add(STMT_L_1)
            copies, shift = editor.routines.items(), editor.shift
            barred |= {routine for routine, code in copies if is_obstructed(editor_chart, code, shift)}
        return barred


def _barred_literals(chart: bytearray) -> bytearray:
    clear = Rom.clear_steps(chart)
    obstructed = {code for code in set(footprints.LITERALS.values()) if is_obstructed(chart, code)}
    literals = footprints.LITERALS.items()
    return bytearray(code in obstructed or not clear.get(literal, True) for literal, code in literals)


def find_loops(machine: zxplug.Machine, roms: list[Rom]) -> list[StatementLoop]:
    """The statement loops of the machine's BASIC ROMs, `roms`, and of a 128K's editor ROM."""
    loops = []
    for basic in roms:
        dialect = basic_dialect(bytes(basic.bank.data))
        loops.append(StatementLoop(machine, basic, basic, dialect))
        for bank in machine.bus.banks.values() if dialect.detours and len(roms) == 1 else ():
            is_other_rom = not bank.writable and len(bank.data) == ROM_SIZE and bank is not basic.bank
            if is_other_rom and (editor := editor_dialect(bytes(bank.data), dialect)):
                loops.append(StatementLoop(machine, Rom(machine.bus, bank, editor_patches), basic, editor))
    return loops
