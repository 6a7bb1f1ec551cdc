"""`machine.debug`. Each part is imported when it is first used, since every machine has this device."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, partial
from typing import TYPE_CHECKING, Literal

import zxplug
from zxplug_debug._inspection import BankName, Inspection

if TYPE_CHECKING:
    from zxplug_debug._breakpoints import Breakpoint, Probes
    from zxplug_debug._history import History
    from zxplug_debug._stepping import PendingStep
    from zxplug_debug._travel import Travel
    from zxplug_debug._watchpoints import Access, Handler, Watchpoint

StepKind = Literal["instruction", "over", "out", "calculator", "statement"]

_STEP_FRAMES = 1000
_LONGEST_HISTORY_SECONDS = 150


class Debugger(Inspection):
    """A debugger for any frontend. Nothing here changes what the program does, by a byte or a T-state."""

    def __init__(self, machine: zxplug.Machine) -> None:
        super().__init__(machine)
        self._history: History | None = None
        self._history_spans: list[int] = []  # in T-states, one for each user of the history

    @cached_property
    def _probes(self) -> Probes:
        from zxplug_debug._breakpoints import Probes

        return Probes(self._machine)

    # Breakpoints

    def add_breakpoint(
        self,
        place: int | str | zxplug.Location | None = None,
        *,
        line: int | None = None,
        statement: int = 1,
        when: str | Callable[[], object] | None = None,
        bank: BankName | None = None,
    ) -> Breakpoint:
        """End any run at a name or an address, before its hooks, or as a BASIC `line` begins.

        `when` is a condition: a function, or text such as "hl > $8000". With a `bank`, or a
        label that has one, the breakpoint holds only while that bank is paged in.
        """
        from zxplug_debug import _interpreter
        from zxplug_debug._breakpoints import Breakpoint

        machine = self._machine
        tests: list[Callable[[], object]] = []
        if place is not None and line is None:
            locations = machine.locate(place)
            description = place if isinstance(place, str) else self.describe(locations[0].address, bank)
            if home := self._bank_of(None, bank):
                in_bank = [at for at in locations if at.bank in (None, home)]
                if not in_bank:
                    raise zxplug.Error(f"{description} is not in bank {home.name!r}")
                locations = [zxplug.Location(at.address, home) for at in in_bank]
                description += f" in {home.name}"
        elif place is None and line is not None:
            line = zxplug.require_int("the line", line, 0, _interpreter.LAST_LINE)
            wanted = line, zxplug.require_int("the statement", statement, 1, _interpreter.LAST_STATEMENT)
            locations = _interpreter.statement_starts(machine)
            description = f"line {line}" if statement == 1 else f"line {line}:{statement}"
            tests.append(lambda: _interpreter.statement(machine) == wanted)
        else:
            raise zxplug.Error("a breakpoint needs either a name or an address, or else a BASIC line=")
        if isinstance(when, str):
            from zxplug_debug._conditions import compile_condition

            tests.append(compile_condition(machine, when, in_basic=line is not None))
            description += f" if {when.strip()}"
        elif when is not None:
            tests.append(zxplug.require_callable(when, "when"))
        return Breakpoint(self._probes, description, locations, tests, line)

    @property
    def breakpoints(self) -> list[Breakpoint]:
        return self._probes.breakpoints()

    def on_break(self, callback: Callable[[Breakpoint], object]) -> zxplug.Handle:
        """Call `callback(breakpoint)` whenever one ends a run. A frontend pauses there."""
        callbacks, token = self._probes.callbacks, object()
        callbacks[token] = zxplug.require_callable(callback)
        return zxplug.Handle(partial(callbacks.pop, token, None))

    def pass_breakpoints(self) -> None:
        """Let the next run leave PC though a breakpoint is there, as it does after a stop or a step."""
        self._probes.let_pass()

    # Stepping. A breakpoint on the way ends a step, and after `frames` frames it raises `LimitReached`.

    def step(self, *, into_interrupts: bool = False, frames: int = _STEP_FRAMES) -> None:
        """Run one instruction. An interrupt that is due runs first, whole, and a HALT is waited out."""
        self._finish(self.begin_step("instruction", into_interrupts=into_interrupts), frames)

    def step_over(self, *, into_interrupts: bool = False, frames: int = _STEP_FRAMES) -> None:
        """As `step`, but a CALL, an RST or a repeating instruction such as LDIR runs to its end."""
        self._finish(self.begin_step("over", into_interrupts=into_interrupts), frames)

    def step_out(self, *, frames: int = _STEP_FRAMES) -> None:
        """Run until the routine that is running has returned."""
        self._finish(self.begin_step("out"), frames)

    def step_calculator(self, *, frames: int = _STEP_FRAMES) -> None:
        """Run to just before the calculator's next operation, or to the end of the BASIC program."""
        self._finish(self.begin_step("calculator"), frames)

    def step_statement(self, *, frames: int = _STEP_FRAMES) -> None:
        """Run to just before the next BASIC statement, or to the end of the program."""
        self._finish(self.begin_step("statement"), frames)

    def begin_step(self, kind: StepKind, *, into_interrupts: bool = False) -> PendingStep:
        """Make a step that a frontend can run a frame at a time, taking keys in between."""
        from zxplug_debug._stepping import PendingStep, Steps

        self._require_at_rest("step")
        steps = Steps(self._probes, into_interrupts, self._note_long_step)
        kinds = {
            "instruction": steps.instruction,
            "over": steps.over,
            "out": steps.out,
            "calculator": steps.calculator,
            "statement": steps.statement,
        }
        if kind not in kinds:
            raise zxplug.Error(f"there is no step of the kind {kind!r}{zxplug.suggest(str(kind), kinds)}")
        return PendingStep(self._probes, kinds[kind]())

    def _finish(self, step: PendingStep, frames: int) -> None:
        if not step.run(frames):
            place = self._machine.describe_address(self._machine.cpu.pc)
            raise zxplug.LimitReached(f"the step did not end in {frames} frames; PC is {place}")

    def _note_long_step(self, start: int) -> None:
        if self._history is not None:
            self._history.step_starts[self._machine.tstates] = start

    def _require_at_rest(self, what: str) -> None:
        if self._machine.depth:
            raise zxplug.Error(f"the debugger cannot {what} from a hook; stop the machine first")

    # Going back

    def history(self, seconds: float = 60) -> zxplug.Handle:
        """Keep the last `seconds` of the machine's time, during a `with` block or until it is removed."""
        from zxplug_debug._history import History

        machine = self._machine
        if not isinstance(seconds, int | float) or not 0 < seconds <= _LONGEST_HISTORY_SECONDS:
            raise zxplug.Error(f"a history keeps up to {_LONGEST_HISTORY_SECONDS} seconds, not {seconds!r}")
        if machine.supervisor is not self._history:
            raise zxplug.Error("another tool is keeping a history of this machine")
        history = machine.supervisor = self._history = self._history or History(machine)
        spans, span = self._history_spans, math.ceil(seconds * machine.clock_hz)
        spans.append(span)
        history.span = max(spans)

        def release() -> None:
            spans.remove(span)
            history.span = max(spans, default=0)
            if not spans:
                machine.supervisor = self._history = None
                history.discard_future()

        return zxplug.Handle(release)

    @property
    def seconds_back(self) -> float:
        """How far back the history reaches from here."""
        return 0 if self._history is None else self._history.reach() / self._machine.clock_hz

    def step_back(self, *, into_interrupts: bool | None = None) -> None:
        """Go back one instruction.

        By default it passes over an interrupt only where `step` or `step_over` did. True never passes over
        one, and False always does.
        """
        with self._travel() as travel:
            travel.back_one_instruction(into_interrupts)

    def back_to_write(self, address: int | str, *, bank: BankName | None = None) -> Access:
        """Go to just before the instruction that last wrote to an address or a symbol, and return that write.

        The byte meant is the one in `bank`, or in the label's bank, or else the one that is paged in now.
        """
        at = self.addresses(address).start
        home = self._bank_of(address, bank) or self._machine.bus.bank_at(at)
        with self._travel() as travel:
            write = travel.back_to_write(at, home)
        if write is None:
            raise zxplug.Error(f"nothing wrote to 0x{at:04X} in the {self.seconds_back:.1f} s of history")
        return write

    def back_to_failure(self) -> None:
        """After a hook or a device has raised an exception, go to just before it was called.

        What it had half done is undone, and the next run calls it again.
        """
        history = self._history
        failure = None if history is None else history.failure
        if history is None or failure is None or failure.tstates != self._machine.tstates:
            raise zxplug.Error("the history does not end with an exception")
        with self._travel(from_failure=True) as travel:
            travel.back_to_failure(failure)
        history.discard_future()

    @contextlib.contextmanager
    def _travel(self, from_failure: bool = False) -> Iterator[Travel]:
        from zxplug_debug._travel import Travel

        self._require_at_rest("go back")
        if self._history is None:
            raise zxplug.Error("going back needs a history: run inside `with machine.debug.history():`")
        with self._machine.lock:
            origin = self._history.leave_failure() if from_failure else self._history.leave_present()
            with Travel(self._machine, self._history).begun(origin) as travel, self._probes.lifted():
                yield travel
            self._probes.let_pass()

    # Watchpoints

    def watch_memory(
        self,
        place: int | str | range,
        handler: Handler | None = None,
        *,
        on: str | Iterable[str] = "write",
        size: int | None = None,
        when: Handler | None = None,
        stop: bool = False,
        bank: BankName | None = None,
    ) -> Watchpoint:
        """Record each "write", "read" or "fetch" there for which `when(access)`, and call `handler(access)`.

        `size` defaults to all of a range or system variable, and otherwise to one byte.
        With `stop`, the run ends once the instruction has finished. With a `bank`, or a label
        that has one, only that bank's bytes are watched.
        """
        addresses = self.addresses(place)
        if (
            size is None
            and self.is_symbol(place)
            and self._machine.routines.symbol(str(place)).kind != "sysvar"
        ):
            size = 1  # a symbol file gives no lengths
        if size is not None:
            size = zxplug.require_int("size", size, 1, 0x10000 - addresses.start)
            addresses = range(addresses.start, addresses.start + size)
        kinds = _kinds(on, ("read", "write", "fetch"))
        home = self._bank_of(place, bank)
        from zxplug_debug._watchpoints import Watchpoint

        return Watchpoint(
            self._machine, kinds, addresses, handler, when, stop, bank=home, _probes=self._probes
        )

    def watch_port(
        self,
        port: int,
        handler: Handler | None = None,
        *,
        on: str | Iterable[str] = ("in", "out"),
        mask: int | None = None,
        when: Handler | None = None,
        stop: bool = False,
    ) -> Watchpoint:
        """As `watch_memory`, for ports that equal `port` in the bits of `mask`.

        By default those are the low 8 for a port below 256, and otherwise all 16.
        """
        port = zxplug.require_int("the port", port, 0, 0xFFFF)
        mask = (
            (0xFF if port <= 0xFF else 0xFFFF)
            if mask is None
            else zxplug.require_int("mask", mask, 0, 0xFFFF)
        )
        kinds = _kinds(on, ("in", "out"))
        from zxplug_debug._watchpoints import Watchpoint

        return Watchpoint(
            self._machine, kinds, range(0x10000), handler, when, stop, mask, port & mask, _probes=self._probes
        )


def _kinds(wanted: str | Iterable[str], allowed: tuple[str, ...]) -> list[str]:
    kinds = list(dict.fromkeys([wanted] if isinstance(wanted, str) else wanted))
    if not kinds or any(kind not in allowed for kind in kinds):
        raise zxplug.Error(f"on must be one or more of {', '.join(allowed)}, not {wanted!r}")
    return kinds
