"""Hooks on the calculator's routines, which turn each call into a `Record` as it ends."""

from collections.abc import Callable, Iterable
from functools import partial

import attrs

import zxplug
from zxplug_fp_log import _helpers, _operations
from zxplug_fp_log._helpers import Reading, Values
from zxplug_fp_log._records import Record, Value
from zxplug_routines import Call, Routines, Symbol, SymbolTable, rom48
from zxplug_spectrum import sysvars

_RE_ENTRY = 0x3365
_FP_CALC_2 = 0x3B
_NEVER_RETURN = ("end-calc", "fp-calc-2")
# Machine code calls or falls into these as well. The first four take their operands from HL and DE.
_ARITHMETIC = ("subtract", "addition", "multiply", "division")
_SUBROUTINES = (*_ARITHMETIC, "to-power", "exp", "e-to-fp")


@attrs.frozen(eq=False)
class Pending:
    """An operation that has begun. One that is filtered out has no `reading`, and counts only for depth."""

    name: str
    tstates: int
    sp: int
    caller: str = ""
    reading: Reading | None = None


class Logger:
    def __init__(
        self, machine: zxplug.Machine, write: Callable[[Record], object], only: Iterable[str], helpers: bool
    ) -> None:
        self._bus = machine.bus
        self._routines = machine.device(Routines)
        self._write = write
        self._names = _operations.literal_names()
        self.pending: list[Pending] = []
        everything = {*self._names.values(), *_helpers.READERS}
        chosen = _choose(only, {name: {name} for name in everything} | _operations.families(self._names))
        helpers = helpers or not chosen.isdisjoint(_helpers.READERS)
        self._wanted = chosen or everything

        symbols = rom48()
        for address, literal in {symbol.address: n for n, symbol in symbols.literals.items()}.items():
            # Hook a plain symbol: the literal's own would fire for only one of the literals that share the
            # routine.
            routine = Symbol(self._names[literal], address, "routine", address + 1, in_rom=True)
            self._routines.hook(routine, partial(self._operation, literal), verify=False)
        for name in _helpers.READERS if helpers else ():
            if name in chosen or name not in _helpers.LOOPS:
                self._routines.hook(symbols[name], partial(self._helper, name), verify=False)

    def _operation(self, literal: int, call: Call) -> None:
        cpu = call.cpu
        source = None
        # Dispatch leaves the routine's address in DE', and HL' just past the literal.
        if call.return_address == _RE_ENTRY and cpu.de_alt == call.address:
            source = cpu.hl_alt - 1 & 0xFFFF
            if call.name != "fp-calc-2":
                literal = self._bus.peek(source)
                literal = self._bus.peek(sysvars.BREG) if literal == _FP_CALC_2 else literal
        elif call.name not in _SUBROUTINES:
            return
        name = self._names.get(literal, call.name)
        self._begin(call, name, source, partial(self._read_operation, literal, name))
        if name in _NEVER_RETURN:
            self._end(self.pending[-1], call)
        else:
            call.on_return(partial(self._end, self.pending[-1]))

    def _read_operation(self, literal: int, name: str, call: Call) -> Reading:
        cpu = call.cpu
        stacked = partial(_operations.stacked, self._bus)
        if name in _ARITHMETIC:
            first = cpu.hl
            return stacked(first + 5, "n") + stacked(cpu.de + 5, "n"), lambda: stacked(first + 5, "n")
        takes, leaves = _operations.signature(literal, name)
        operands = stacked(call.memory.word(sysvars.STKEND), takes)
        if name == "e-to-fp":
            operands += (Value((cpu.a ^ 0x80) - 0x80, bytes([cpu.a]), "A"),)
        return operands, lambda: stacked(cpu.de, leaves)

    def _helper(self, name: str, call: Call) -> None:
        if name in _helpers.LOOPS:
            self._begin(call, name, None, _helpers.READERS[name])
            self._end(self.pending[-1], call)
        elif name not in _helpers.TAILS:
            self._begin(call, name, None, _helpers.READERS[name])
            call.on_return(partial(self._end, self.pending[-1]))
        elif self.pending:
            self._begin(call, name, None, _helpers.READERS[name])

    def _begin(self, call: Call, name: str, source: int | None, read: Callable[[Call], Reading]) -> None:
        if name not in self._wanted:
            self.pending.append(Pending(name, call.tstates, call.sp))
            return
        if source is not None:
            caller = self._routines.describe(source)
        elif self.pending and (call.sp == self.pending[-1].sp or name in _helpers.TAILS | _helpers.LOOPS):
            caller = self.pending[-1].name  # which jumped here, or fell in
        else:
            caller = self._routines.describe(call.return_address)
        self.pending.append(Pending(name, call.tstates, call.sp, caller, read(call)))

    def _end(self, ended: Pending, call: Call) -> None:
        """Write the record of `ended`, after those of the operations inside it that end at the same time."""
        report = str(call.report or "abandoned") if call.unwound else None
        while ended in self.pending:
            inner = self.pending.pop()
            if inner.reading is not None:
                operands, read_results = inner.reading
                results: Values = () if call.unwound else read_results()
                duration = max(0, self._bus.tstates - inner.tstates)  # a reset turns the clock back
                depth = len(self.pending)
                self._write(
                    Record(
                        inner.tstates, duration, depth, inner.name, inner.caller, operands, results, report
                    )
                )


def _choose(names: Iterable[str], choices: dict[str, set[str]]) -> set[str]:
    """The operations that `names` stand for. As with symbols, case and punctuation may be left out."""
    table = SymbolTable(Symbol(name, index, "label", index + 1) for index, name in enumerate(sorted(choices)))
    chosen: set[str] = set()
    for name in names:
        try:
            chosen |= choices[table[name].name]
        except zxplug.Error as problem:
            raise zxplug.SettingError("only", _not_logged(name) or str(problem)) from None
    return chosen


def _not_logged(name: str) -> str | None:
    """What to say of a name that the ROM has and the log lacks. None for any other name."""
    try:
        symbol = rom48()[name]
    except zxplug.Error:
        return None
    return (
        f"{symbol.name} is in the ROM, but the log has only the calculator's literals and the helpers"
        f" {', '.join(_helpers.READERS)}; to watch anything else, hook it"
    )
