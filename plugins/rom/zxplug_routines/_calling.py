"""Calling a routine like a function.

The call is made from wherever the machine stands, as an interrupt would be: PC is pushed, and the routine
returns there. Its results stay in the registers until the machine runs on, when the interrupted program gets
its own back.
"""

from collections.abc import Callable, Mapping

import attrs

import zxplug
from zxplug_routines._lost_control import arrives_by_itself, where_control_was_lost
from zxplug_routines._moment import PAIRS, Moment
from zxplug_routines._names import Names
from zxplug_routines._reports import ReportError
from zxplug_routines._returns import Frame, Returns
from zxplug_routines._runner import Runner
from zxplug_routines._surroundings import flags_for, paged_for
from zxplug_routines._symbols import Symbol
from zxplug_spectrum.sysvars import MEM, STKEND
from zxplug_z80 import Z80

_WORDS = (*PAIRS, "sp")
_HIGHEST = dict.fromkeys(_WORDS, 0xFFFF) | dict.fromkeys("afbcdehlir", 0xFF) | {"im": 2, "iff1": 1, "iff2": 1}


@attrs.frozen
class Interrupted:
    """What to give back to the program if it goes on from `moment`."""

    moment: tuple[int, int, int]
    registers: tuple[int, ...]
    results: tuple[int, ...]
    hooks_ran: bool  # a handler had stopped the run there, so they must not run again


class Caller:
    def __init__(
        self,
        machine: zxplug.Machine,
        returns: Returns,
        names: Names,
        spare: Callable[[], Runner],
        resume_timer: zxplug.Timer,
    ) -> None:
        self._machine = machine
        self._cpu: Z80 = machine.cpu
        self._returns = returns
        self._names = names
        self._spare = spare
        self._resume_timer = resume_timer
        self.interrupted: Interrupted | None = None

    @staticmethod
    def check_registers(registers: Mapping[str, int]) -> None:
        for name, value in registers.items():
            if name not in _HIGHEST:
                raise zxplug.Error(f"call cannot set a register {name!r}{zxplug.suggest(name, _HIGHEST)}")
            zxplug.require_int(name, value, 0, _HIGHEST[name])

    def call(
        self, symbol: Symbol, registers: Mapping[str, int], frames: int | None, tstates: int | None
    ) -> int:
        machine, cpu = self._machine, self._cpu
        if machine.bus.inside_cycle:
            raise zxplug.Error("a port handler or watchpoint cannot call a routine, in mid-instruction")
        for _ in range(0x10000):
            if not cpu.mid_instruction():
                break
            machine.step()  # a run can end between a prefix and its opcode
        earlier, self.interrupted = self.interrupted, None
        if earlier and earlier.moment == self._moment():
            own, hooks_ran = earlier.registers, earlier.hooks_ran
        else:
            own, hooks_ran = self._pairs(), machine.bus.served(cpu.pc)
        started = machine.tstates
        with (
            flags_for(machine, self._names, symbol),
            paged_for(machine, self._names, symbol, registers.get("sp")),
        ):
            frame = self._run(symbol.name, symbol.address, registers, frames, tstates)
        if not self._returns.telling:  # a return handler, like any hook, answers for the registers itself
            self.interrupted = Interrupted(self._moment(), own, self._pairs(), hooks_ran)
            self._resume_timer.start(machine.tstates)
        if frame.report is not None:
            raise ReportError(symbol.name, frame.report)
        return machine.tstates - started

    def _run(
        self, name: str, address: int, registers: Mapping[str, int], frames: int | None, tstates: int | None
    ) -> Frame:
        machine, cpu, memory = self._machine, self._cpu, self._machine.memory
        for register in sorted(registers, key=lambda register: register not in _WORDS):  # so `l` refines `hl`
            setattr(cpu, register, registers[register])
        pc, sp, halted = cpu.pc, cpu.sp, cpu.halted
        calculator = {variable: memory.word(variable) for variable in (STKEND, MEM)}
        end = pc, sp

        def ended(*_: object) -> None:
            nonlocal end
            end = cpu.pc, cpu.sp
            machine.bus.redirected = True  # hooks at the return address wait for the next run
            machine.stop()

        cpu.push(pc)
        cpu.pc = address
        cpu.core.forget_history()  # a replaced routine can return in no time, to where the last one did
        entry, started = self._spare().note_machine(Moment()), machine.tstates
        frame = self._returns.expect(address, cpu.sp, pc, ended, interposed=True)
        with self._returns.awaiting(frame):
            machine.run(tstates=tstates if tstates is not None else (frames or 0) * machine.frame_tstates)
            waiting = frame in self._returns

        taken = machine.tstates - started

        def where(ended_at: int | None) -> str:
            return where_control_was_lost(self._spare(), entry, taken, ended_at, self._place)

        if waiting:
            if machine.stopped:
                raise zxplug.Error(f"a handler stopped the machine before {name} returned")
            allowed = f"{frames} frames" if tstates is None else f"{tstates} T-states"
            raise zxplug.LimitReached(
                f"{name} did not return in {allowed}; PC is 0x{cpu.pc:04X}{where(None)}"
            )
        machine.stopped = False
        if frame.report is not None:
            cpu.sp = sp
            for variable, value in calculator.items():
                memory.set_word(variable, value)
        elif frame.restarted:
            raise zxplug.Error(f"{name} did not return: it restarted the machine{where(end[0])}")
        elif not (frame.returned and (end[0] == pc or (end[1] == sp and frame.returns_to(end[0])))):
            raise zxplug.Error(
                f"{name} did not return: its stack was unwound, and PC is 0x{cpu.pc:04X}{where(end[0])}"
            )
        elif frame.was_loose and end[0] == pc and arrives_by_itself(self._spare(), entry, taken, *end):
            raise zxplug.Error(f"{name} did not return: it went back into the interrupted program{where(pc)}")
        cpu.pc = pc
        cpu.halted = halted
        return frame

    def _place(self, address: int) -> str:
        named = self._names.describe(address)
        return named if named.startswith("0x") else f"0x{address:04X} ({named})"

    def resume(self) -> None:
        """For the timer, which is due as soon as the machine runs on after a call."""
        interrupted, self.interrupted = self.interrupted, None
        if interrupted is not None and interrupted.moment == self._moment():
            for name, own, result in zip(PAIRS, interrupted.registers, interrupted.results, strict=True):
                if getattr(self._cpu, name) == result:  # else it has been set on purpose since
                    setattr(self._cpu, name, own)
            if interrupted.hooks_ran:
                self._machine.bus.mark_served(self._cpu.pc)

    def _moment(self) -> tuple[int, int, int]:
        return self._machine.tstates, self._cpu.pc, self._cpu.sp

    def _pairs(self) -> tuple[int, ...]:
        return tuple([getattr(self._cpu, name) for name in PAIRS])
