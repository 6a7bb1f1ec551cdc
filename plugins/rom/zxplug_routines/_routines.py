"""`machine.routines`."""

import inspect
import os
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar, overload

import zxplug
from zxplug_routines import _boot
from zxplug_routines._dispatch import Call, Hook
from zxplug_routines._names import BankName, Names, Target, require_address
from zxplug_routines._processor import require_z80
from zxplug_routines._rom48 import selector
from zxplug_routines._symbols import Symbol, SymbolTable
from zxplug_z80 import Z80

if TYPE_CHECKING:
    from zxplug_routines._calling import Caller
    from zxplug_routines._cells import CellHooks
    from zxplug_routines._checked import CheckedRoutine
    from zxplug_routines._returns import Returns
    from zxplug_routines._runner import Runner
    from zxplug_routines._verifying.verifier import Verifier
    from zxplug_routines._worst_case import WorstCase
    from zxplug_symbols import SourceLine

Handler = Callable[[Call], object]
_H = TypeVar("_H", bound=Handler)

_CALL_FRAMES = 3000  # a minute


class Routines:
    """Symbols, hooks and calls. A `target` is a name, an address (as text too) or a `Symbol`.

    A `bank` is a bank's name, or the number of a RAM bank. Without one, memory is as paged now.
    """

    def __init__(self, machine: zxplug.Machine, verify: bool = False, keep_going: bool = False) -> None:
        self._keep_going = keep_going
        self._unverified: dict[Hook, None] = {}  # the hooks whose replacements take effect unchecked
        self._machine = machine
        self._names = Names(machine)
        self._rom_banks = tuple(rom.bank for rom in self._names.basic)
        self._verify_all = verify and isinstance(machine.cpu, Z80)
        self._resume_timer = machine.scheduler.timer("routines.resume", lambda: self._caller.resume())

    # These parts are made on first use, so that a machine that hooks and calls nothing need not import them.

    @cached_property
    def _returns(self) -> "Returns":
        from zxplug_routines._look_ahead import LookAhead
        from zxplug_routines._returns import Returns

        bus = self._machine.bus
        owner, bus.owner = bus.owner, "routines"
        returns = Returns(bus, self._machine.cpu, self._names, LookAhead(self._machine))
        bus.owner = owner
        return returns

    @cached_property
    def _runner(self) -> "Runner":
        from zxplug_routines._runner import Runner

        return Runner(self._machine, self._names)

    @cached_property
    def _caller(self) -> "Caller":
        from zxplug_routines._calling import Caller

        require_z80(self._machine, "routines.call")
        return Caller(self._machine, self._returns, self._names, lambda: self._runner, self._resume_timer)

    @cached_property
    def _verifier(self) -> "Verifier":
        from zxplug_routines._verifying.verifier import Verifier

        require_z80(self._machine, "verifying")
        return Verifier(self._machine, self._names, self._keep_going)

    @cached_property
    def _cells(self) -> "CellHooks":
        from zxplug_routines._cells import CellHooks

        return CellHooks()

    def _made(self, part: str) -> bool:
        return part in vars(self)

    # The ROM

    @property
    def rom_banks(self) -> tuple[str, ...]:
        """The names of the banks that hold a BASIC ROM whose symbols are known."""
        return tuple(bank.name for bank in self._rom_banks)

    @property
    def editor_banks(self) -> tuple[str, ...]:
        """The names of the banks that hold the editor ROM of the 128K or +2."""
        return tuple(rom.bank.name for rom in self._names.editors)

    @property
    def rom_paged_in(self) -> bool:
        return self._machine.bus.bank_at(0) in self._rom_banks

    @property
    def booted(self) -> bool:
        """False while a known ROM has yet to finish starting up."""
        return not _boot.is_booting(self._machine, self._names)

    def boot(self) -> None:
        """Unless `booted`, run until the ROM waits for a key. What was put in free RAM beforehand is kept."""
        _boot.boot(self._machine, self._names)

    # Symbols

    @property
    def own_symbols(self) -> SymbolTable:
        """The symbols that `load_symbols` and `define` have added."""
        return self._names.own

    def load_symbols(self, path: str | os.PathLike[str]) -> None:
        """Add the labels and source lines of a symbol file.

        A name that exists already gets the new address.
        """
        self._names.load(zxplug.require_path(path))

    def define(self, name: str, address: int | str, bank: BankName | None = None) -> None:
        """Add one label, or move it."""
        self._names.define(name, require_address(address), bank)

    def symbol(self, name: str) -> Symbol:
        """Look a name up, ignoring case and punctuation if need be. In a tie, your label beats the ROM's."""
        return self._names.symbol(name)

    def address(self, name: str) -> int:
        return self.symbol(name).address

    def symbol_at(self, address: int | str, bank: BankName | None = None) -> Symbol | None:
        """The symbol that starts at `address`."""
        return self._names.look_up(SymbolTable.at, require_address(address), bank)

    def nearest(self, address: int | str, bank: BankName | None = None) -> Symbol | None:
        """The last symbol at or before `address`, if it reaches that far."""
        return self._names.look_up(SymbolTable.nearest, require_address(address), bank)

    def routine_at(self, address: int | str, bank: BankName | None = None) -> Symbol | None:
        """The routine that spans `address`."""
        return self._names.look_up(SymbolTable.routine_at, require_address(address), bank)

    def describe(self, address: int | str, bank: BankName | None = None) -> str:
        """Name an address, as "multiply", "multiply+3" or "0x8000"."""
        return self._names.describe(require_address(address), bank)

    def source_line(self, address: int | str, bank: BankName | None = None) -> "SourceLine | None":
        """The line that the instruction at `address` was assembled from, if a symbol file says."""
        return self._names.source_line(require_address(address), bank)

    @property
    def source_lines(self) -> "tuple[SourceLine, ...]":
        """The line of every instruction that the symbol files know."""
        return self._names.source_lines

    # Hooks and calls

    @overload
    def hook(
        self,
        target: Target,
        handler: Handler,
        *,
        priority: float = 0,
        bank: BankName | None = None,
        verify: bool | None = None,
    ) -> zxplug.Handle: ...
    @overload
    def hook(
        self, target: Target, *, priority: float = 0, bank: BankName | None = None, verify: bool | None = None
    ) -> Callable[[_H], _H]: ...
    def hook(
        self,
        target: Target,
        handler: Handler | None = None,
        *,
        priority: float = 0,
        bank: BankName | None = None,
        verify: bool | None = None,
    ) -> zxplug.Handle | Callable[[_H], _H]:
        """Run `handler(call)` on each entry to `target`. With no handler, this is a decorator.

        Higher priorities run first, then older hooks. Replacing the routine or moving PC skips the rest.
        A ROM name applies while that ROM is paged in; anything else always, or while `bank` is.
        With `verify`, each replacement is checked against the routine; None follows the plugin's setting.
        """
        symbol = self._names.code(target, bank)
        if handler is None:

            def decorate(function: _H) -> _H:
                self.hook(symbol, function, priority=priority, verify=verify)
                return function

            return decorate
        _check_handler(handler)
        if not isinstance(priority, int | float) or priority != priority:
            raise zxplug.Error(f"priority must be a number, not {priority!r}")
        bus = self._machine.bus
        places = self._names.places(symbol)
        verified = self._verify_all if verify is None else verify
        run = self._verifier.wrap(symbol, handler) if verified else handler
        hook = Hook(self._machine, lambda: self._returns, symbol.name, run, selector(symbol))
        traps = [bus.on_execute(at.address, hook.fire, bank=at.bank, priority=priority) for at in places]
        if not verified:
            self._unverified[hook] = None

        def remove() -> None:
            self._unverified.pop(hook, None)
            for trap in traps:
                trap.remove()
            self._cells.forget(handle)

        handle = zxplug.Handle(remove)
        self._cells.add(handle, (places, symbol.literal), handler)
        return handle

    @property
    def verified(self) -> int:
        """How many replaced calls have been checked against the original, and agreed with it."""
        tallies = self._verifier.tallies.values() if self._made("_verifier") else ()
        return sum(tally.calls - tally.mismatches for tally in tallies)

    @property
    def checked(self) -> "dict[str, CheckedRoutine]":
        """The results for each verified routine, by name. One whose handler has only watched is left out."""
        tallies = self._verifier.tallies.values() if self._made("_verifier") else ()
        return {tally.name: tally.summary() for tally in tallies if tally.calls or not tally.entered}

    def checked_table(self) -> str:
        """`checked` as text: each routine's calls, and the original's code that they never reached."""
        from zxplug_routines._checked import table

        return table(self.checked.values(), lambda name, address: self._verifier.place(name, address))

    def call(
        self,
        target: Target,
        /,
        *,
        frames: int = _CALL_FRAMES,
        tstates: int | None = None,
        bank: BankName | None = None,
        at: int | None = None,
        **registers: int,
    ) -> int:
        """Set `registers`, run `target` to its return, and give the T-states that took, its RET included.

        The machine is booted first if need be. With `at`, the clock skips forward to that T-state of a frame.
        Raises `ReportError` if the ROM gives a report instead of returning, and `LimitReached` after `frames`
        frames' time or `tstates`.
        """
        if at is not None:
            at = zxplug.require_int("at", at, 0, self._machine.frame_tstates - 1)
        return self._prepare_call(target, frames, tstates, bank, registers)(at)

    def worst_case(
        self,
        target: Target,
        /,
        *,
        frames: int = _CALL_FRAMES,
        tstates: int | None = None,
        bank: BankName | None = None,
        **registers: int,
    ) -> "WorstCase":
        """Find the place in the frame at which `call` takes longest, and make the call there.

        It is tried at some thousands of places first, each time from the same state. Hooks run in those
        trials, with `machine.replaying` true.
        """
        from zxplug_routines._worst_case import WorstCase, find_worst_case

        machine, call_at = self._machine, self._prepare_call(target, frames, tstates, bank, registers)
        start, was_replaying = machine.snapshot(), machine.replaying

        def trial(at: int) -> int:
            machine.restore(start)
            return call_at(at)

        machine.replaying = True
        try:
            worst = find_worst_case(trial, machine.frame_tstates)
        finally:
            machine.restore(start)
            machine.replaying = was_replaying
        return WorstCase(call_at(worst.at), worst.at)

    def _prepare_call(
        self,
        target: Target,
        frames: int,
        tstates: int | None,
        bank: BankName | None,
        registers: dict[str, int],
    ) -> Callable[[int | None], int]:
        """Check the arguments and boot. Returns a function that makes the call at a given frame T-state."""
        symbol = self._names.code(target, bank)
        self._caller.check_registers(registers)
        limit = self._caller.limit(frames, tstates)
        if chosen := selector(symbol):
            registers = {chosen[0]: chosen[1], **registers}
        self.boot()
        on_spare = self._made("_verifier") and self._verifier.note_call()
        return lambda at: self._caller.call(symbol, registers, limit, at, on_spare)


def _check_handler(handler: Handler) -> None:
    """Refuse now what would otherwise fail, or do nothing, only when the routine is reached."""
    zxplug.require_callable(handler)
    name = getattr(handler, "__name__", handler)
    if inspect.iscoroutinefunction(handler) or inspect.isgeneratorfunction(handler):
        raise zxplug.Error(f"the handler {name} must be a plain function; to wait, use call.on_return")
    try:
        inspect.signature(handler, follow_wrapped=False).bind(None)
    except TypeError:
        raise zxplug.Error(f"the handler {name} must take one argument, the call") from None
    except ValueError:  # some built-ins have no signature
        pass
