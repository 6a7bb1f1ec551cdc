"""Steps. Each is a generator that runs single instructions itself, and yields what it must wait for."""

from collections.abc import Callable, Iterator
from functools import partial

import zxplug
from zxplug_debug import _flow, _interpreter
from zxplug_debug._breakpoints import Probes
from zxplug_debug._checkpoints import remove_all
from zxplug_debug._goals import Arrival, Goal, Leaving, Return
from zxplug_routines import require_z80


class PendingStep:
    """A step that may take a long time, such as one over a routine that waits for a key."""

    def __init__(self, probes: Probes, goals: Iterator[Goal]) -> None:
        self._probes = probes
        self._goals = goals
        self._goal: Goal | None = None
        self._over = False

    def run(self, frames: int) -> bool:
        """Go on for at most `frames` frames. True once the step is over, or something has stopped it."""
        machine = self._probes.machine
        machine.stopped = False
        end = machine.tstates + zxplug.require_int("frames", frames, 1, 1 << 32) * machine.frame_tstates
        while not self._over and (self._goal is None or machine.tstates < end):
            self._over = True  # unless all goes well, since a hook may raise an exception
            goal = self._goal or next(self._goals, None)
            if goal is not None:
                handles = goal.set_traps()
                try:
                    machine.advance(tstates=max(0, end - machine.tstates))
                finally:
                    remove_all(handles)
                self._goal = None if goal.reached else goal
                self._over = machine.stopped and not goal.reached
                machine.stopped = self._over
        if self._over:
            self._probes.let_pass()
        return self._over


class Steps:
    """`note_long_step(start)` is told of a step of one instruction that ran an interrupt as well."""

    def __init__(self, probes: Probes, into_interrupts: bool, note_long_step: Callable[[int], None]) -> None:
        self._probes = probes
        self._machine = probes.machine
        self._into_interrupts = into_interrupts
        self._note_long_step = note_long_step
        self._interrupted = False  # whether the last single step took an interrupt

    def instruction(self) -> Iterator[Goal]:
        machine, cpu = self._machine, self._machine.cpu
        started, waited = machine.tstates, False
        if not getattr(cpu, "halted", False):
            self._single_step()
            while self._interrupted and not self._into_interrupts and not machine.stopped:
                waited = True
                yield Return(self._probes)
                self._single_step()
        if getattr(cpu, "halted", False) and not machine.stopped:
            waited, pc, sp = True, cpu.pc, cpu.sp
            if self._into_interrupts:
                yield Arrival(self._probes, None)
            else:
                yield Arrival(self._probes, [zxplug.Location(pc)], lambda: cpu.sp == sp)
        if waited:
            self._note_long_step(started)

    def over(self) -> Iterator[Goal]:
        machine, cpu = self._machine, require_z80(self._machine, "step_over")
        pc, sp, halted = cpu.pc, cpu.sp, cpu.halted
        opcode = _flow.opcode_at(machine.bus, pc)
        yield from self.instruction()
        if halted or self._interrupted or machine.stopped:
            return
        if _flow.is_call(opcode) and cpu.sp == (sp - 2) & 0xFFFF:
            yield Return(self._probes)
        elif _flow.repeats(opcode) and cpu.pc == pc:
            yield Arrival(self._probes, [zxplug.Location((pc + 2) & 0xFFFF)], lambda: cpu.sp == sp)

    def out(self) -> Iterator[Goal]:
        require_z80(self._machine, "step_out")
        self._probes.let_pass()
        yield Leaving(self._probes)

    def calculator(self) -> Iterator[Goal]:
        machine = self._machine
        self._probes.let_pass()
        yield Arrival(
            self._probes, _interpreter.operation_starts(machine) + _interpreter.program_ends(machine)
        )

    def statement(self) -> Iterator[Goal]:
        machine = self._machine
        places = _interpreter.statement_starts(machine) + _interpreter.program_ends(machine)
        self._probes.let_pass()
        yield Arrival(self._probes, places, partial(_interpreter.statement, machine))

    def _single_step(self) -> None:
        machine = self._machine
        interrupts = getattr(machine.cpu, "interrupts", 0)
        self._probes.let_pass()
        machine.step()
        self._interrupted = getattr(machine.cpu, "interrupts", 0) != interrupts and self._pushed_own_address()

    def _pushed_own_address(self) -> bool:
        """False if the interrupt came inside a routine that a hook called, and is over."""
        cpu = self._machine.cpu
        return self._machine.memory.word(cpu.sp) == cpu.instruction_pc
