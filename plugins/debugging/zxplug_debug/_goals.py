"""What a step can wait for while the machine runs at full speed."""

from collections.abc import Callable

import zxplug
from zxplug_debug import _flow
from zxplug_debug._breakpoints import STEP_PRIORITY, Probes
from zxplug_routines import Call

_EVERYWHERE = range(0x10000)
_MOST_INLINE_DATA = 0x100  # bytes after a call that its routine may read, and skip as it returns


class Goal:
    """It sets `reached` and stops the machine. Its traps are on the bus only while the step is running."""

    def __init__(self, probes: Probes) -> None:
        self.reached = False
        self._probes = probes
        self._machine = probes.machine

    def set_traps(self) -> list[zxplug.Handle]:
        raise NotImplementedError

    def _arrive(self) -> None:
        self.reached = True
        self._probes.stop_before_hooks()


class Arrival(Goal):
    """The next instruction at one of `places`, or anywhere if that is None, for which `test()` is true."""

    def __init__(
        self, probes: Probes, places: list[zxplug.Location] | None, test: Callable[[], object] = lambda: True
    ) -> None:
        super().__init__(probes)
        self._places = [(_EVERYWHERE, None)] if places is None else [(at.address, at.bank) for at in places]
        self._test = test

    def set_traps(self) -> list[zxplug.Handle]:
        trap = self._machine.bus.on_execute
        return [trap(at, self._look, bank=bank, priority=STEP_PRIORITY) for at, bank in self._places]

    def _look(self) -> None:
        if self._probes.may_stop() and self._test():
            self._arrive()


class Return(Goal):
    """The end of the routine or interrupt that has just been entered, however it ends."""

    def __init__(self, probes: Probes) -> None:
        super().__init__(probes)
        self._entry, self._sp = self._machine.cpu.pc, self._machine.cpu.sp
        self._entered = self._running = False

    def set_traps(self) -> list[zxplug.Handle]:
        self._running = True
        handles = [zxplug.Handle(lambda: setattr(self, "_running", False))]
        if not self._entered:
            hook = self._machine.routines.hook
            handles.append(hook(self._entry, self._enter, priority=STEP_PRIORITY, verify=False))
        return handles

    def _enter(self, call: Call) -> None:
        if not self._entered and call.sp == self._sp:
            self._entered = True
            call.on_return(self._end)

    def _end(self, call: Call) -> None:
        self.reached = True
        if self._running:  # a return handler cannot be removed, so it outlives a step that is given up
            self._machine.stop()


class Leaving(Goal):
    """The return from the routine that is running.

    What that routine has pushed is unknown, so each instruction is looked at until one of its own returns.
    """

    def __init__(self, probes: Probes) -> None:
        super().__init__(probes)
        self._cpu = self._machine.cpu
        self._core = self._cpu.core
        self._floor = self._last_sp = self._cpu.sp or 0x10000  # the return address is not below this
        self._last_pc = self._cpu.pc
        self._interrupts = self._cpu.interrupts
        self._inner: tuple[int, int] | None = None  # inside a call or interrupt: its slot and return address
        self._left = False

    def set_traps(self) -> list[zxplug.Handle]:
        return [self._machine.bus.on_execute(_EVERYWHERE, self._look, priority=STEP_PRIORITY)]

    def _look(self) -> None:
        if self._machine.depth > 1:
            return
        core = self._core
        pc, sp = core.pc, core.sp or 0x10000
        if core.interrupts != self._interrupts:
            self._interrupts = core.interrupts
            interrupted = self._word(sp)
            self._follow(interrupted, sp + 2)
            self._inner = self._inner or (sp, interrupted)
        elif self._inner is None or sp > self._inner[0]:
            self._follow(pc, sp)
        self._last_pc, self._last_sp = pc, sp
        if self._left and self._inner is None:
            self._arrive()

    def _follow(self, pc: int, sp: int) -> None:
        """Work out what the last instruction did, given the PC and SP that it left."""
        opcode = _flow.opcode_at(self._machine.bus, self._last_pc)
        if opcode == _flow.JP_HL:
            returned = 0 <= pc - self._word(sp - 2) <= _MOST_INLINE_DATA
        else:  # a RET, or a hook that has replaced the routine
            returned = (
                sp == self._last_sp + 2 and pc == self._word(self._last_sp) and opcode not in _flow.POPS
            )
        if self._inner is not None:
            slot, return_address = self._inner
            if sp <= slot or not (returned or pc == return_address):
                return
            self._inner = None
            returned = returned and sp > slot + 2  # it has dropped its return address, and used ours
        elif _flow.is_call(opcode) and sp == self._last_sp - 2:
            self._inner = sp, self._word(sp)
        elif _flow.loads_sp(opcode):
            self._floor = sp
        self._left = self._left or (returned and sp > self._floor)

    def _word(self, address: int) -> int:
        return self._machine.memory.word(address & 0xFFFF)
