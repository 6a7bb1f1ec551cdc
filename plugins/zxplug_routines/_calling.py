"""Calling a routine like a function.

The call is made from wherever the machine stands, as an interrupt would be: PC is pushed, and the routine
returns there. Its results stay in the registers until the machine runs on, when the interrupted program gets
its own back.
"""

import contextlib
import math
from collections.abc import Mapping

import attrs

import zxplug
from zxplug_routines._names import Names
from zxplug_routines._reports import Report, ReportError
from zxplug_routines._returns import Frame, Returns
from zxplug_routines._rom48 import ERR_SP, ERROR_3, MEM, STKEND
from zxplug_routines._surroundings import flags_for, paged_for
from zxplug_routines._symbols import Symbol
from zxplug_z80 import Z80

_PAIRS = ("af", "bc", "de", "hl", "af_alt", "bc_alt", "de_alt", "hl_alt", "ix", "iy")
_WORDS = (*_PAIRS, "sp")
_HIGHEST = dict.fromkeys(_WORDS, 0xFFFF) | dict.fromkeys("afbcdehlir", 0xFF) | {"im": 2, "iff1": 1, "iff2": 1}


@attrs.frozen
class Interrupted:
    """What to give back to the program if it goes on from `moment`."""

    moment: tuple[int, int, int]
    registers: tuple[int, ...]
    results: tuple[int, ...]
    hooks_ran: bool  # a handler had stopped the run there, so they must not run again


@attrs.define
class _Outcome:
    ended: bool = False
    unwound: bool = False
    report: Report | None = None


def check_registers(registers: Mapping[str, int]) -> None:
    for name, value in registers.items():
        if name not in _HIGHEST:
            raise zxplug.Error(f"call cannot set a register {name!r}{zxplug.suggest(name, _HIGHEST)}")
        zxplug.require_int(name, value, 0, _HIGHEST[name])


class Caller:
    def __init__(self, machine: zxplug.Machine, returns: Returns, names: Names) -> None:
        self._machine = machine
        self._cpu: Z80 = machine.cpu
        self._returns = returns
        self._names = names
        self._rom_banks = tuple(rom.bank for rom in names.basic)
        self._open: list[Frame] = []
        self._resume_timer = machine.scheduler.timer("routines.resume", self._resume)
        self.interrupted: Interrupted | None = None

    def reset(self) -> None:
        self.interrupted = None
        self._returns.reset()

    def snapshot(self) -> Interrupted | None:
        self._returns.snapshot()
        return self.interrupted

    def restore(self, state: Interrupted | None) -> None:
        self.interrupted = state
        self._returns.restore()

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
            outcome = self._run(symbol.name, symbol.address, registers, frames, tstates)
        if not self._returns.telling:  # a return handler, like any hook, answers for the registers itself
            self.interrupted = Interrupted(self._moment(), own, self._pairs(), hooks_ran)
            self._resume_timer.start(machine.tstates)
        if outcome.report is not None:
            raise ReportError(symbol.name, outcome.report)
        return machine.tstates - started

    def _run(
        self, name: str, address: int, registers: Mapping[str, int], frames: int | None, tstates: int | None
    ) -> _Outcome:
        machine, cpu, memory = self._machine, self._cpu, self._machine.memory
        for register in sorted(registers, key=lambda register: register not in _WORDS):  # so `l` refines `hl`
            setattr(cpu, register, registers[register])
        pc, sp, halted = cpu.pc, cpu.sp, cpu.halted
        calculator = {variable: memory.word(variable) for variable in (STKEND, MEM)}
        outcome = _Outcome()

        def ended(unwound: bool, report: Report | None) -> None:
            to_an_outer_caller = cpu.pc != pc and cpu.sp != sp
            outcome.ended, outcome.unwound, outcome.report = True, unwound or to_an_outer_caller, report
            machine.bus.redirected = True  # hooks at the return address wait for the next run
            machine.stop()

        def on_error() -> None:
            # A routine that has pointed ERR-SP into its own stack, as the editor does, handles its errors.
            if self._open[-1] is frame and not cpu.sp <= memory.word(ERR_SP) < frame.slot:
                self._returns.unwind_since(frame, Report.from_err_nr(cpu.l))

        cpu.push(pc)
        cpu.pc = address
        cpu.core.forget_history()  # a replaced routine can return in no time, to where the last one did
        frame = self._returns.expect(address, cpu.sp, pc, ended)
        with contextlib.ExitStack() as cleanup:
            self._open.append(frame)
            cleanup.callback(self._open.pop)
            cleanup.callback(self._returns.forget, frame)
            for bank in self._rom_banks:
                cleanup.enter_context(
                    machine.bus.on_execute(ERROR_3, on_error, bank=bank, priority=-math.inf)
                )
            limit = tstates if tstates is not None else (frames or 0) * machine.frame_tstates
            machine.run(tstates=limit)

        if not outcome.ended:
            if machine.stopped:
                raise zxplug.Error(f"a handler stopped the machine before {name} returned")
            allowed = f"{frames} frames" if tstates is None else f"{tstates} T-states"
            raise zxplug.LimitReached(f"{name} did not return in {allowed}; PC is 0x{cpu.pc:04X}")
        machine.stopped = False
        if outcome.report is not None:
            cpu.sp = sp
            for variable, value in calculator.items():
                memory.set_word(variable, value)
        elif outcome.unwound:
            raise zxplug.Error(f"{name} did not return: its stack was unwound, and PC is 0x{cpu.pc:04X}")
        cpu.pc = pc
        cpu.halted = halted
        return outcome

    def _resume(self) -> None:
        interrupted, self.interrupted = self.interrupted, None
        if interrupted is not None and interrupted.moment == self._moment():
            for name, own, result in zip(_PAIRS, interrupted.registers, interrupted.results, strict=True):
                if getattr(self._cpu, name) == result:  # else it has been set on purpose since
                    setattr(self._cpu, name, own)
            if interrupted.hooks_ran:
                self._machine.bus.mark_served(self._cpu.pc)

    def _moment(self) -> tuple[int, int, int]:
        return self._machine.tstates, self._cpu.pc, self._cpu.sp

    def _pairs(self) -> tuple[int, ...]:
        return tuple([getattr(self._cpu, name) for name in _PAIRS])
