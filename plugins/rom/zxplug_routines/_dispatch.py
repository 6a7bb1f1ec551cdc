"""Calling a hook's handler when its trap fires. Compiled, since this runs on every entry."""

import sys
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import zxplug
from zxplug_routines._processor import require_z80
from zxplug_routines._reports import BasicReport
from zxplug_z80 import Z80

if TYPE_CHECKING:
    from zxplug_routines._calculator import CalculatorStack
    from zxplug_routines._reports import Report
    from zxplug_routines._returns import Returns

_references = sys.getrefcount
_RET_TSTATES = 10
_MOST_TSTATES = 1 << 40


class Hook:
    """One handler on one address. With a `selector`, it runs only when that register holds that value.

    `core` is None unless the processor is a Z80.
    """

    def __init__(
        self,
        machine: zxplug.Machine,
        returns: "Callable[[], Returns]",
        name: str,
        handler: "Callable[[Call], object]",
        selector: tuple[str, int] | None = None,
    ) -> None:
        self.machine = machine
        self.bus = machine.bus
        self.cpu: Z80 = machine.cpu
        self.core: Any = self.cpu.core if isinstance(self.cpu, Z80) else None
        self.returns = returns
        self.name = name
        self.handler = handler
        self.selector = selector
        self.has_replaced = False
        self.renew_call()

    def renew_call(self) -> "Call":
        call = Call.__new__(Call)
        call._hook = self
        self.last_call = call
        self.own_references = _references(call)
        return call

    def fire(self) -> None:
        if self.selector is not None and getattr(self.cpu, self.selector[0]) != self.selector[1]:
            return
        # Making a Call is much of a hook's cost, so the last one is reused unless a handler has kept it.
        call = self.last_call
        if _references(call) != self.own_references:
            call = self.renew_call()
        call.tstates = self.bus.tstates
        if self.core is None:
            call.address = self.cpu.pc
        else:
            call.address = self.core.pc
            call._sp = self.core.sp
            call._return_address = self.stacked()
        call.unwound = False
        call.report = None
        call._entering = True
        call._spoils = None
        try:
            self.handler(call)
        except BasicReport as report:
            report.give(self.machine)
        finally:
            call._entering = False

    def stacked(self) -> int:
        """The word on top of the stack. Compiled, this is quicker than two calls of `bus.peek`."""
        bus = self.bus
        low: int = self.core.sp & 0xFFFF
        high = (low + 1) & 0xFFFF
        return bus.store[bus.read_offset[low >> 8] + low] | bus.store[bus.read_offset[high >> 8] + high] << 8


class Call:
    """One entry to a hooked routine, as its handler sees it.

    `address`, `tstates`, `sp` and `return_address` (the word on top of the stack) are as they were at entry.
    For a return handler, `unwound` says that the routine never returned, and `report` is BASIC's reason.
    """

    address: int
    tstates: int
    unwound: bool
    report: "Report | None"
    _sp: int
    _return_address: int
    _hook: Hook
    _entering: bool
    _spoils: Any  # None until the call is replaced

    def __init__(self) -> None:
        raise TypeError("a Call is made by a hook")

    @property
    def name(self) -> str:
        return self._hook.name

    @property
    def machine(self) -> zxplug.Machine:
        return self._hook.machine

    @property
    def cpu(self) -> Z80:
        return self._hook.cpu

    @property
    def memory(self) -> zxplug.Memory:
        return self._hook.machine.memory

    @property
    def calculator(self) -> "CalculatorStack":
        from zxplug_routines._calculator import CalculatorStack

        return CalculatorStack(self._hook.machine)

    @property
    def sp(self) -> int:
        self._require_z80("call.sp")
        return self._sp

    @property
    def return_address(self) -> int:
        self._require_z80("call.return_address")
        return self._return_address

    def on_return(self, handler: "Callable[[Call], object]") -> None:
        """Call `handler(self)` once, when the routine returns or is unwound."""
        self._require_z80("call.on_return")
        self._require_entering("on_return")
        zxplug.require_callable(handler, "the return handler")

        def ended(unwound: bool, report: "Report | None") -> None:
            self.unwound = unwound
            self.report = report
            try:
                handler(self)
            except BasicReport as raised:
                raised.give(self._hook.machine)

        self._hook.returns().expect(self.address, self._sp, self._return_address, ended)

    def replace(self, tstates: int = _RET_TSTATES, spoils: Iterable[str | int | range] = ()) -> None:
        """Skip the routine: return to its caller now, as if it had taken `tstates`, its RET included.

        `spoils` names the registers, flags and addresses that callers do not rely on. Verifying skips them.
        """
        self._require_z80("call.replace")
        self._require_entering("replace")
        if self._spoils is not None:
            raise zxplug.Error(f"this call of {self.name} has been replaced already")
        if type(tstates) is not int or not 0 <= tstates <= _MOST_TSTATES:
            tstates = zxplug.require_int("tstates", tstates, 0, _MOST_TSTATES)
        self._spoils = () if spoils is None else spoils
        self._hook.has_replaced = True
        bus = self._hook.bus
        core = self._hook.core
        core.pc = core.memptr = self._hook.stacked()
        core.sp = (core.sp + 2) & 0xFFFF
        core.q = 0
        bus.tstates += tstates
        bus.redirected = True  # the return address may be this very routine

    def _require_entering(self, method: str) -> None:
        if not self._entering:
            raise zxplug.Error(f"{method} works only in the handler that {self.name} was entered with")

    def _require_z80(self, member: str) -> None:
        if self._hook.core is None:
            require_z80(self._hook.machine, member)

    def __repr__(self) -> str:
        return f"<Call of {self.name} at T-state {self.tstates}>"


def spoils_of(call: Call) -> Any:
    """What the call's handler gave to `replace`, or None if it did not replace the routine."""
    return call._spoils
