"""`machine.cpu`: the Z80's registers by name, checked as they are written."""

from collections.abc import Callable
from operator import attrgetter
from typing import Any, Generic, TypeVar

from zxplug import Bus, Error, require_int
from zxplug_z80 import _names
from zxplug_z80.core import Core

_T = TypeVar("_T", int, bool)
_MOST_FETCHES = 1 << 60


class _Register(Generic[_T]):
    """A register from 0 to `highest`. Without `read` and `write`, it is the core's field of the same name."""

    def __init__(
        self,
        highest: _T,
        read: Callable[[Core], _T] | None = None,
        write: Callable[[Core, int], object] | None = None,
    ) -> None:
        self._highest: _T = highest
        self._read: Any = read
        self._write: Any = write

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name
        self._read = self._read or attrgetter(name)
        self._write = self._write or (lambda core, value: setattr(core, name, value))

    def __get__(self, cpu: "Z80 | None", owner: type | None = None) -> _T:
        return self if cpu is None else self._read(cpu.core)  # type: ignore[return-value]

    def __set__(self, cpu: "Z80", value: int) -> None:
        if type(value) is not int or not 0 <= value <= self._highest:
            value = require_int(self._name, value, 0, int(self._highest))
        self._write(cpu.core, bool(value) if self._highest is True else value)
        cpu.core.bus.horizon = 0  # SP, IFF1 and the halt state change what the run loop looks out for


def _byte(slot: int) -> _Register[int]:
    return _Register(0xFF, lambda core: core.slot(slot), lambda core, value: core.set_slot(slot, value))


def _pair(high: int, low: int) -> _Register[int]:
    def write(core: Core, value: int) -> None:
        core.set_slot(high, value >> 8)
        core.set_slot(low, value & 0xFF)

    return _Register(0xFFFF, lambda core: core.slot(high) << 8 | core.slot(low), write)


def _for_one_instruction(name: str) -> _Register[bool]:
    return _Register(
        True,
        lambda core: bool(getattr(core, name) == core.fetches),
        lambda core, value: setattr(core, name, core.fetches if value else -1),
    )


def _jump(core: Core, address: int) -> None:
    core.pc = address
    core.halted = False


class Z80:
    """The processor. While it is `halted`, `pc` is the address after the HALT; setting `pc` wakes it."""

    __slots__ = ("core", "run")

    a = _byte(_names.A)
    f = _byte(_names.F)
    b = _byte(_names.B)
    c = _byte(_names.C)
    d = _byte(_names.D)
    e = _byte(_names.E)
    h = _byte(_names.H)
    l = _byte(_names.L)  # noqa: E741
    af = _pair(_names.A, _names.F)
    bc = _pair(_names.B, _names.C)
    de = _pair(_names.D, _names.E)
    hl = _pair(_names.H, _names.L)
    ix = _pair(_names.IXH, _names.IXL)
    iy = _pair(_names.IYH, _names.IYL)
    af_alt = _Register(0xFFFF)
    bc_alt = _Register(0xFFFF)
    de_alt = _Register(0xFFFF)
    hl_alt = _Register(0xFFFF)
    sp = _Register(0xFFFF)
    pc = _Register(0xFFFF, write=_jump)
    i = _Register(0xFF)
    r = _Register(0xFF, Core.get_r, Core.set_r)
    im = _Register(2)
    iff1 = _Register(True)
    iff2 = _Register(True)
    memptr = _Register(0xFFFF)
    q = _Register(0xFF)
    halted = _Register(True)
    after_ei = _for_one_instruction("deferred_at")  # no maskable interrupt comes before the next one
    after_iff_read = _for_one_instruction("iff_read_at")  # after LD A,I or LD A,R, an interrupt clears P/V

    def __init__(self, bus: Bus) -> None:
        self.core = Core(bus)  # for compiled plugins, which cimport zxplug_z80.core
        self.run = self.core.run

    def mid_instruction(self) -> bool:
        return self.core.mid_instruction()

    @property
    def instruction_pc(self) -> int:
        """Where the instruction now running, or the last one, began: for port handlers and watchpoints."""
        return self.core.instruction_pc

    @property
    def fetches(self) -> int:
        """Opcode fetches so far, prefixes and HALT's included. A reset or restore does not set it back."""
        return self.core.opcode_fetches()

    @property
    def interrupts(self) -> int:
        """Interrupts of either kind taken so far. A reset or restore does not set it back."""
        return self.core.interrupts

    def push(self, value: int) -> None:
        """Put a word on the stack, with no time passing."""
        value = require_int("a word", value, 0, 0xFFFF)
        self.sp = (self.sp - 2) & 0xFFFF
        self.core.bus.poke_range(self.sp, value.to_bytes(2, "little"))

    def pop(self) -> int:
        """Take a word off the stack, with no time passing."""
        value = int.from_bytes(self.core.bus.peek_range(self.sp, 2), "little")
        self.sp = (self.sp + 2) & 0xFFFF
        return value

    def watch_stack(self, floor: int | None, callback: Callable[[], object] | None = None) -> None:
        """Call back once, after the first instruction or hook that leaves SP above `floor`; None cancels.

        That is before any interrupt or trap at the next instruction. The routines plugin builds its return
        hooks on this, and there is only one such watch: use those instead where they are present.
        """
        if floor is not None and not callable(callback):
            raise Error(f"the callback must be a function, not {callback!r}")
        self.core.return_floor = _names.NO_FLOOR if floor is None else require_int("floor", floor, 0, 0xFFFF)
        self.core.on_return = callback
        self.core.bus.horizon = 0

    def watch_fetches(self, count: int | None, callback: Callable[[], object] | None = None) -> None:
        """Call back once, when `fetches` has reached `count` and the machine is about to go on; None cancels.

        That is after timers, and before any interrupt or trap. There is only one such watch, and it is not
        part of a snapshot.
        """
        if count is not None and not callable(callback):
            raise Error(f"the callback must be a function, not {callback!r}")
        limit = _MOST_FETCHES if count is None else require_int("count", count, 0, _MOST_FETCHES)
        self.core.watch_fetches(limit, callback)

    @property
    def flag_letters(self) -> str:
        """F as text, with "-" for each flag that is clear: "SZ5H3PNC" when all are set."""
        return "".join(letter if self.f & 0x80 >> bit else "-" for bit, letter in enumerate("SZ5H3PNC"))

    def __repr__(self) -> str:
        words = ("pc", "sp", "af", "bc", "de", "hl", "ix", "iy")
        return f"<Z80 {' '.join(f'{name}={getattr(self, name):04X}' for name in words)}>"

    def _repr_html_(self) -> str:
        from zxplug_display import html_table

        words = ("pc", "sp", "af", "bc", "de", "hl", "ix", "iy", "af_alt", "bc_alt", "de_alt", "hl_alt")
        cells = {name.upper().replace("_ALT", "'"): f"{getattr(self, name):04X}" for name in words}
        cells |= {"I": f"{self.i:02X}", "R": f"{self.r:02X}", "IM": str(self.im), "IFF1": str(int(self.iff1))}
        cells["flags"] = self.flag_letters
        return html_table(cells, [cells.values()])
