"""`machine.routines`."""

import inspect
import os
import warnings
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar, overload

import zxplug
from zxplug_routines import _boot
from zxplug_routines._dispatch import Call, Hook
from zxplug_routines._names import Names, Target, require_address
from zxplug_routines._processor import require_z80
from zxplug_routines._rom48 import selector
from zxplug_routines._symbols import Symbol, SymbolTable
from zxplug_z80 import Z80

if TYPE_CHECKING:
    from zxplug_routines._calling import Caller
    from zxplug_routines._checked import CheckedRoutine
    from zxplug_routines._returns import Returns
    from zxplug_routines._runner import Runner
    from zxplug_routines._verifying.verifier import Verifier

Handler = Callable[[Call], object]
_H = TypeVar("_H", bound=Handler)

_CALL_FRAMES = 3000  # a minute
_MOST_SYMBOL_FILE_BYTES = 32 << 20


class Routines:
    """Symbols, hooks and calls. A `target` is a name, an address (as text too) or a `Symbol`."""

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
        """Those from `load_symbols` and `define`."""
        return self._names.own

    def load_symbols(self, path: str | os.PathLike[str]) -> None:
        """Add the labels of a pasmo or sjasmplus symbol file or a z88dk map. A known name moves."""
        from zxplug_routines._symbol_files import is_unlinked, parse_symbols

        text = zxplug.decode_text(zxplug.read_file(path, _MOST_SYMBOL_FILE_BYTES))
        shown = zxplug.printable(os.fspath(path))
        try:
            definitions = parse_symbols(text)
        except zxplug.Error as problem:
            raise zxplug.Error(f"{shown}: {problem}") from None
        if is_unlinked(os.fspath(path), definitions):
            advice = (
                f"{shown}: z88dk writes a .sym file before linking, with offsets in place of addresses;"
                " link with -m and load the .map file"
            )
            if self._rom_banks:
                raise zxplug.Error(advice)
            warnings.warn(advice, zxplug.FileWarning, stacklevel=2)  # right, for one section at address 0
        self._names.add(definitions)

    def define(self, name: str, address: int | str) -> None:
        """Add one label, or move it."""
        from zxplug_routines._symbol_files import Definition

        if not isinstance(name, str) or not name.strip() or not name.isprintable():
            raise zxplug.Error(f"a label's name must be some text, not {name!r}")
        self._names.add([Definition(name, require_address(address))])

    def symbol(self, name: str) -> Symbol:
        """An exact spelling wins, then one of your own labels; case and punctuation may be left out."""
        return self._names.symbol(name)

    def address(self, name: str) -> int:
        return self.symbol(name).address

    def symbol_at(self, address: int | str) -> Symbol | None:
        """The symbol that starts at `address`, with memory paged as it is now."""
        return self._names.look_up(SymbolTable.at, require_address(address))

    def nearest(self, address: int | str) -> Symbol | None:
        """The last symbol at or before `address`, if it reaches that far."""
        return self._names.look_up(SymbolTable.nearest, require_address(address))

    def routine_at(self, address: int | str) -> Symbol | None:
        """The routine that spans `address`."""
        return self._names.look_up(SymbolTable.routine_at, require_address(address))

    def describe(self, address: int | str) -> str:
        """`address` as "multiply", "multiply+3" or "0x8000"."""
        return self._names.describe(require_address(address))

    # Hooks and calls

    @overload
    def hook(
        self,
        target: Target,
        handler: Handler,
        *,
        priority: float = 0,
        bank: str | None = None,
        verify: bool | None = None,
    ) -> zxplug.Handle: ...
    @overload
    def hook(
        self, target: Target, *, priority: float = 0, bank: str | None = None, verify: bool | None = None
    ) -> Callable[[_H], _H]: ...
    def hook(
        self,
        target: Target,
        handler: Handler | None = None,
        *,
        priority: float = 0,
        bank: str | None = None,
        verify: bool | None = None,
    ) -> zxplug.Handle | Callable[[_H], _H]:
        """Run `handler(call)` on each entry to `target`. With no handler, this is a decorator.

        Higher priorities run first, then older hooks. Replacing the routine or moving PC skips the rest.
        A ROM name applies while that ROM is paged in; anything else always, or while `bank` is.
        With `verify`, each replacement is checked against the routine; None follows the plugin's setting.
        """
        symbol = self._names.code(target)
        if handler is None:

            def decorate(function: _H) -> _H:
                self.hook(symbol, function, priority=priority, bank=bank, verify=verify)
                return function

            return decorate
        _check_handler(handler)
        if not isinstance(priority, int | float) or priority != priority:
            raise zxplug.Error(f"priority must be a number, not {priority!r}")
        bus = self._machine.bus
        places = self._names.places(symbol)
        if bank is not None and not symbol.in_rom and self._names.bank_of(symbol) is None:
            places = [zxplug.Location(symbol.address, bus.bank(bank))]
        elif bank is not None:
            places = [place for place in places if place.bank and place.bank.name == bank]
            if not places:
                raise zxplug.Error(f"{symbol.name} is not in bank {bank!r}")
        verified = self._verify_all if verify is None else verify
        if verified:
            handler = self._verifier.wrap(symbol.name, handler)
        hook = Hook(self._machine, lambda: self._returns, symbol.name, handler, selector(symbol))
        traps = [bus.on_execute(at.address, hook.fire, bank=at.bank, priority=priority) for at in places]
        if not verified:
            self._unverified[hook] = None

        def remove() -> None:
            self._unverified.pop(hook, None)
            for trap in traps:
                trap.remove()

        return zxplug.Handle(remove)

    @property
    def verified(self) -> int:
        """How many replaced calls have been checked against the original, and agreed with it."""
        tallies = self._verifier.tallies if self._made("_verifier") else ()
        return sum(tally.calls - tally.mismatches for tally in tallies)

    @property
    def checked(self) -> "dict[str, CheckedRoutine]":
        """By name, each routine with a verified hook, but for those whose handlers have only watched."""
        tallies = self._verifier.tallies if self._made("_verifier") else ()
        return {tally.name: tally.summary() for tally in tallies if tally.calls or not tally.entered}

    def checked_table(self) -> str:
        """`checked` as text: each routine's calls, and the original's code that they never reached."""
        from zxplug_routines._checked import table

        return table(self.checked.values(), self._names.place)

    def call(
        self, target: Target, /, *, frames: int = _CALL_FRAMES, tstates: int | None = None, **registers: int
    ) -> int:
        """Set `registers`, run `target` to its return, and give the T-states that took, its RET included.

        Boots first if need be. Raises `ReportError` if the ROM gives a report instead, and `LimitReached`
        after `frames` frames' time or `tstates`.
        """
        symbol = self._names.code(target)
        self._caller.check_registers(registers)
        limit = self._caller.limit(frames, tstates)
        if chosen := selector(symbol):
            registers = {chosen[0]: chosen[1], **registers}
        self.boot()
        on_the_side = self._made("_verifier") and self._verifier.note_call()
        return self._caller.call(symbol, registers, limit, on_the_side)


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
