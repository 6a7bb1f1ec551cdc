"""Recording instructions as they are about to run."""

import collections
from collections.abc import Callable

import attrs

import zxplug
from zxplug_debug import Debugger, Instruction, Observer
from zxplug_display import Rows
from zxplug_routines import Call, require_z80

MOST_KEPT = 1 << 30
_EVERYWHERE = range(0x10000)
_PRIORITY = -1e12  # after any hook that might skip the instruction or change its registers


@attrs.frozen
class Step:
    """An instruction, with the clock and the main registers as it starts."""

    tstates: int
    instruction: Instruction
    af: int
    bc: int
    de: int
    hl: int
    ix: int
    iy: int
    sp: int
    source: str | None = None
    """The instruction's file and line, if a symbol file gives them."""

    def __str__(self) -> str:
        return (
            f"{self.tstates:>10}  {self.instruction!s:<56} AF={self.af:04X} BC={self.bc:04X} "
            f"DE={self.de:04X} HL={self.hl:04X} IX={self.ix:04X} IY={self.iy:04X} SP={self.sp:04X}"
            f"{'  ' + self.source if self.source else ''}"
        )


class _Steps(Rows[Step]):
    columns = (
        "T-state",
        "address",
        "label",
        "instruction",
        "AF",
        "BC",
        "DE",
        "HL",
        "IX",
        "IY",
        "SP",
        "source",
    )

    def cells(self, item: Step) -> tuple[object, ...]:
        code = item.instruction
        words = (f"{word:04X}" for word in (item.af, item.bc, item.de, item.hl, item.ix, item.iy, item.sp))
        return item.tstates, f"{code.address:04X}", code.label, code.text, *words, item.source


class Trace(Observer):
    """Follows `machine` from `start` to `stop`, or during a `with` block; `str()` gives the lines kept.

    `only` limits it to addresses, ranges and routines. A routine is followed from its entry to its return,
    into whatever it calls; with `calls=False`, only within its own addresses. The latest `keep` steps are
    in `steps`, and each is passed to `handler`.
    """

    def __init__(
        self,
        machine: zxplug.Machine,
        *only: int | str | range,
        calls: bool = True,
        keep: int = 10_000,
        handler: Callable[[Step], object] | None = None,
    ) -> None:
        require_z80(machine, "the trace")
        super().__init__(machine, self._connect, self._disconnect)
        self._machine = machine
        self._debugger = Debugger(machine)
        self._handler = None if handler is None else zxplug.require_callable(handler)
        self._steps = collections.deque[Step](maxlen=zxplug.require_int("keep", keep, 0, MOST_KEPT))
        self._routines: list[str] = []
        self._ranges: list[tuple[range, zxplug.Bank | None]] = [] if only else [(_EVERYWHERE, None)]
        for place in only:
            addresses = self._debugger.addresses(place)
            if not isinstance(place, str) or not self._debugger.is_symbol(place):
                self._ranges.append((addresses, None))
            elif calls:
                self._routines.append(place)
            else:
                self._ranges += [
                    (range(at.address, at.address + len(addresses)), at.bank) for at in machine.locate(place)
                ]
        self._handles: list[zxplug.Handle] = []
        self._following: zxplug.Handle | None = None
        self._recorded: tuple[int, int] | None = None
        self._decoded: dict[tuple[int, zxplug.Bank | None], tuple[Instruction, str | None]] = {}

    @property
    def steps(self) -> list[Step]:
        return _Steps(self._steps)

    def __str__(self) -> str:
        return str(self.steps)

    def __repr__(self) -> str:
        return f"<Trace of {len(self._steps):,} instructions; print it to see them>"

    def _repr_html_(self) -> str:
        return _Steps(self._steps)._repr_html_()

    def _enter(self, call: Call) -> None:
        if self._following is None:
            following = self._machine.bus.on_execute(_EVERYWHERE, self._record, priority=_PRIORITY)
            self._following = following
            call.on_return(lambda call: self._leave() if self._following is following else None)
        self._record()

    def _leave(self) -> None:
        if self._following is not None:
            self._following.remove()
            self._following = None

    def _connect(self) -> None:
        bus = self._machine.bus
        self._recorded = None
        self._decoded.clear()  # there may be new symbols
        for addresses, bank in self._ranges:
            self._handles.append(bus.on_execute(addresses, self._record, bank=bank, priority=_PRIORITY))
        for name in self._routines:
            self._handles.append(self._machine.routines.hook(name, self._enter, priority=_PRIORITY))

    def _disconnect(self) -> None:
        self._leave()
        while self._handles:
            self._handles.pop().remove()

    def _record(self) -> None:
        bus, cpu = self._machine.bus, self._machine.cpu
        pc = cpu.pc
        if self._recorded == (bus.tstates, pc):  # two of the ranges may overlap
            return
        self._recorded = (bus.tstates, pc)
        key = (pc, bus.bank_at(pc))
        instruction, source = self._decoded.get(key, (None, None))
        # A DEFB is decoded afresh, since a prefix is shown as one depending on the next byte.
        if (
            instruction is None
            or bus.peek_range(pc, len(instruction.data)) != instruction.data
            or (instruction.text.startswith("DEFB"))
        ):
            instruction, source = self._debugger.instruction(pc), self._debugger.source_line(pc)
            self._decoded[key] = instruction, source
        step = Step(bus.tstates, instruction, cpu.af, cpu.bc, cpu.de, cpu.hl, cpu.ix, cpu.iy, cpu.sp, source)
        self._steps.append(step)
        if self._handler is not None:
            self._handler(step)
