"""Calling a routine like a function.

The call interrupts whatever the machine is doing: PC is pushed, and the routine returns there. Its results
stay in the registers until the machine runs on. Then the interrupted program gets its own registers back.
"""

from collections.abc import Callable, Mapping

import attrs

import zxplug
from zxplug_routines._lost_control import arrives_by_itself, where_control_was_lost, where_report_began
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


_End = tuple[int, int]  # PC and SP when the routine ended


@attrs.frozen
class Limit:
    """How long a call may run, in T-states and in words for an error message."""

    tstates: int
    words: str


@attrs.frozen
class Interrupted:
    """The registers to give back to the interrupted program, if it goes on from `moment`."""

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

    def limit(self, frames: int, tstates: int | None) -> Limit:
        frames = zxplug.require_int("frames", frames, 0, 1 << 32)
        if tstates is None:
            return Limit(frames * self._machine.frame_tstates, f"{frames} frames")
        return Limit(zxplug.require_int("tstates", tstates, 0, 1 << 48), f"{tstates} T-states")

    def call(
        self, symbol: Symbol, registers: Mapping[str, int], limit: Limit, at: int | None, on_spare: bool
    ) -> int:
        """Call the routine, and return the T-states that it took.

        With `on_spare` it runs on the spare Z80, so that a recording being played stays in step.
        """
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
        if at is not None:  # any timers that this skips past fire as soon as the machine runs
            machine.bus.tstates += (at - machine.bus.frame_position()) % machine.frame_tstates
        started = machine.tstates
        with (
            flags_for(machine, self._names, symbol),
            paged_for(machine, self._names, symbol, registers.get("sp")),
        ):
            failure = self._run(symbol, registers, limit, on_spare)
        # A return handler, like any other hook, is itself responsible for the registers that it leaves.
        if not (self._returns.handlers_running or on_spare):
            self.interrupted = Interrupted(self._moment(), own, self._pairs(), hooks_ran)
            self._resume_timer.start(machine.tstates)
        if failure is not None:
            raise failure
        return machine.tstates - started

    def _run(
        self, symbol: Symbol, registers: Mapping[str, int], limit: Limit, on_spare: bool
    ) -> ReportError | None:
        """A report is returned and not raised, since the machine can go on after one."""
        machine, cpu, memory, name = self._machine, self._cpu, self._machine.memory, symbol.name
        # Pairs first: `l` overrides `hl`.
        for register in sorted(registers, key=lambda register: register not in _WORDS):
            setattr(cpu, register, registers[register])
        pc, sp, halted = cpu.pc, cpu.sp, cpu.halted
        calculator = {variable: memory.word(variable) for variable in (STKEND, MEM)}
        cpu.push(pc)
        cpu.pc = symbol.address
        entry = self._spare().note_machine(Moment())
        frame, end = self._run_on_spare(entry, limit) if on_spare else self._run_on_machine(pc, limit)
        taken = machine.tstates - entry.tstates

        place = self._names.place

        def where(ended_at: int | None) -> str:
            return where_control_was_lost(self._spare(), entry, taken, ended_at, place)

        if end is None:
            if machine.stopped and not on_spare:
                raise zxplug.Error(f"a handler stopped the machine before {name} returned")
            raise zxplug.LimitReached(
                f"{name} did not return in {limit.words}; PC is {place(cpu.pc)}{where(None)}"
            )
        machine.stopped = False
        failure = None
        if frame.report is not None:
            failure = ReportError(name, frame.report, self._source_of_report(symbol, entry, taken))
            cpu.sp = sp
            for variable, value in calculator.items():
                memory.set_word(variable, value)
        elif frame.restarted:
            raise zxplug.Error(f"{name} did not return: it restarted the machine{where(end[0])}")
        elif not (frame.returned and (end[0] == pc or (end[1] == sp and frame.returns_to(end[0])))):
            raise zxplug.Error(
                f"{name} did not return: its stack was unwound, and PC is {place(cpu.pc)}{where(end[0])}"
            )
        elif frame.was_followed and end[0] == pc and arrives_by_itself(self._spare(), entry, taken, *end):
            raise zxplug.Error(f"{name} did not return: it went back into the interrupted program{where(pc)}")
        cpu.pc = pc
        cpu.halted = halted
        return failure

    def _source_of_report(self, symbol: Symbol, entry: Moment, tstates: int) -> str:
        if self._names.source_line(symbol.address, symbol.bank) is None:
            return ""
        address = where_report_began(self._spare(), entry, tstates)
        return "" if address is None else self._names.place(address)

    def _run_on_machine(self, return_address: int, limit: Limit) -> tuple[Frame, _End | None]:
        machine, cpu = self._machine, self._cpu
        end = None

        def ended(*_: object) -> None:
            nonlocal end
            end = cpu.pc, cpu.sp
            machine.bus.redirected = True  # hooks at the return address wait for the next run
            machine.stop()

        cpu.core.forget_history()  # a replaced routine can return in no time, to where the last one did
        frame = self._returns.expect(cpu.pc, cpu.sp, return_address, ended, from_python=True)
        with self._returns.awaiting(frame):
            machine.run(tstates=limit.tstates)
        return frame, end

    def _run_on_spare(self, entry: Moment, limit: Limit) -> tuple[Frame, _End | None]:
        """Run the routine on the spare Z80, and copy the result to the machine.

        Its port accesses are repeated on the machine's bus, where they count as the handler's.
        """
        spare, bus = self._spare(), self._machine.bus
        spare.start_from(entry)
        spare.stand_ins.read_port = bus.port_in
        frame = spare.run_routine(limit.tstates, from_python=True)
        for write in spare.stand_ins.writes:
            (bus.port_out if write.kind == "out" else bus.write)(write.address, write.value)
        spare.put_machine_at(spare.note_self(Moment()))
        return frame, (spare.cpu.pc, spare.cpu.sp) if spare.bus.stopping else None

    def resume(self) -> None:
        """Give the program its registers back. A timer calls this when the machine runs on after a call."""
        interrupted, self.interrupted = self.interrupted, None
        if interrupted is not None and interrupted.moment == self._moment():
            for name, own, result in zip(PAIRS, interrupted.registers, interrupted.results, strict=True):
                if getattr(self._cpu, name) == result:  # otherwise the user has set it since the call
                    setattr(self._cpu, name, own)
            if interrupted.hooks_ran:
                self._machine.bus.mark_served(self._cpu.pc)

    def _moment(self) -> tuple[int, int, int]:
        return self._machine.tstates, self._cpu.pc, self._cpu.sp

    def _pairs(self) -> tuple[int, ...]:
        return tuple([getattr(self._cpu, name) for name in PAIRS])
