"""Telling when a routine has ended, without touching the machine.

A routine's slot is where its return address lies on the stack, whether it was called, jumped to or fallen
into. The CPU says when SP rises past the innermost slot, and nearly always that is the RET. Otherwise the
routine has popped its return address or moved the stack, and is *loose*: it is followed for some instructions
to see how it leaves, and traps wait for its return address, for a report, and for its next entry.
"""

import itertools
import math
from collections.abc import Callable, Iterable
from functools import partial

import attrs

import zxplug
from zxplug_routines._reports import Report
from zxplug_routines._rom48 import ERR_NR, ERR_SP, STACK_CLEARED
from zxplug_z80 import Z80

Ended = Callable[[bool, Report | None], object]
"""Takes whether the routine was unwound, and the report that did it."""

_MOST_FOLLOWED = 200  # instructions; each costs a Python call
_MOST_IN_ONE_SLOT = 1000  # a loop that jumps to its own start enters without end, and never returns

_INDEX_PREFIXES = (0xDD, 0xFD)
_JP_HL = 0xE9
_RETS = frozenset([0xC9, 0xED, *range(0xC0, 0x100, 8)])  # ED begins RETI and RETN
_PUSHES = frozenset([0x3B, *range(0xC5, 0x100, 0x10)])  # with DEC SP


@attrs.define(eq=False)
class Frame:
    """A routine that has been entered and has not ended."""

    serial: int
    address: int
    slot: int
    return_address: int
    ended: Ended
    place_in_slot: int = 0
    snapshot_mark: tuple[int, int, int] | None = None


@attrs.define
class _Loose:
    floor: int
    traps: list[zxplug.Handle]
    followed: int = 0
    last_pc: int = -1
    next_opcode: int = 0
    recursed: bool = False
    reloaded: bool = False  # SP has risen further at once than a POP takes it


_Ending = tuple[Frame, bool]  # and whether it was unwound


class Returns:
    def __init__(self, machine: zxplug.Machine, rom_banks: Iterable[zxplug.Bank]) -> None:
        self._bus = machine.bus
        self._cpu: Z80 = machine.cpu
        self._core = self._cpu.core
        self._rom_banks = tuple(rom_banks)
        self._serials = itertools.count()
        self._stacked: list[Frame] = []  # innermost last
        self._loose: dict[Frame, _Loose] = {}
        self.telling = 0  # how many return handlers are running

    def __len__(self) -> int:
        return len(self._stacked) + len(self._loose)

    def expect(self, address: int, slot: int, return_address: int, ended: Ended) -> Frame:
        frame = Frame(next(self._serials), address, slot, return_address, ended)
        stacked = self._stacked
        displaced = []
        if stacked and stacked[-1].slot == slot:
            frame.place_in_slot = stacked[-1].place_in_slot + 1
            if frame.place_in_slot >= _MOST_IN_ONE_SLOT:
                displaced.append((stacked.pop(), True))
        stacked.append(frame)
        self._end(displaced)
        return frame

    def forget(self, frame: Frame) -> None:
        """Stop waiting for `frame`, and tell nobody."""
        if frame in self._stacked:
            self._stacked.remove(frame)
        self._untrap(frame)
        self._watch()

    def unwind_since(self, frame: Frame, report: Report) -> None:
        """End `frame` and everything entered after it."""
        self._unwind(lambda each: each.serial >= frame.serial, report)

    def reset(self) -> None:
        self._unwind(lambda _: True)

    def snapshot(self) -> None:
        # Handlers cannot be pickled, so frames stay here, and outlive only a restore of this same moment.
        for frame in (*self._stacked, *self._loose):
            frame.snapshot_mark = self._moment()

    def restore(self) -> None:
        if self:
            self._unwind(lambda frame: frame.snapshot_mark != self._moment())

    def _moment(self) -> tuple[int, int, int]:
        return self._bus.tstates, self._core.pc, self._core.sp

    def _word(self, address: int) -> int:
        return self._bus.peek(address) | self._bus.peek(address + 1) << 8

    def _risen(self) -> None:
        pc = self._core.pc
        sp = self._core.sp or 0x10000
        if pc == STACK_CLEARED and self._bus.bank_at(pc) in self._rom_banks:
            self._report()
            return
        popped = pc == self._word(sp - 2)
        endings = []
        for frame, loose in self._loose.items():
            if loose.floor < sp and loose.followed < _MOST_FOLLOWED:
                if self._has_left(loose, pc, popped):
                    endings.append((frame, loose.reloaded and pc != frame.return_address))
                else:
                    self._follow(loose, pc, sp)
        stacked = self._stacked
        while stacked and stacked[-1].slot < sp:
            frame = stacked.pop()
            if pc == frame.return_address or (popped and sp == frame.slot + 2):
                endings.append((frame, False))
            else:
                self._follow(self._loosen(frame), pc, sp)
        self._end(endings)

    @staticmethod
    def _has_left(loose: _Loose, pc: int, popped: bool) -> bool:
        if pc == loose.last_pc:
            return False  # back from an interrupt
        opcode = loose.next_opcode
        return opcode == _JP_HL or (popped and (opcode in _RETS or opcode in _PUSHES))

    def _follow(self, loose: _Loose, pc: int, sp: int) -> None:
        opcode = self._bus.peek(pc)
        loose.next_opcode = self._bus.peek(pc + 1) if opcode in _INDEX_PREFIXES else opcode
        loose.last_pc = pc
        loose.reloaded = loose.reloaded or sp > loose.floor + 4
        loose.floor = max(loose.floor, sp - 2)  # so that what it calls is not followed
        loose.followed += 1

    def _loosen(self, frame: Frame) -> _Loose:
        trap = partial(self._bus.on_execute, priority=math.inf)
        traps = [
            trap(frame.return_address, partial(self._arrived, frame)),
            trap(frame.address, partial(self._reentered, frame)),
            *[trap(STACK_CLEARED, self._report, bank=bank) for bank in self._rom_banks],
        ]
        loose = self._loose[frame] = _Loose(frame.slot, traps)
        return loose

    def _arrived(self, frame: Frame) -> None:
        sp = self._core.sp or 0x10000
        # Lower on the stack, this is an inner call's doing, unless the routine has left results in its slot,
        # or has moved BASIC's stack and emptied it, as GO SUB and CLEAR do.
        left_results = self._word(frame.slot) != frame.return_address and not self._loose[frame].recursed
        emptied = bool(self._rom_banks) and sp - self._word(ERR_SP) in (0, 2)
        if sp > frame.slot or left_results or emptied:
            self._end([(frame, False)])

    def _reentered(self, frame: Frame) -> None:
        if self._core.sp < frame.slot:
            self._loose[frame].recursed = True
        else:
            self._end([(frame, True)])

    def _report(self) -> None:
        sp = self._core.sp
        self._unwind(lambda frame: frame.slot < sp, Report.from_err_nr(self._bus.peek(ERR_NR)))

    def _unwind(self, chosen: Callable[[Frame], bool], report: Report | None = None) -> None:
        endings = [(frame, True) for frame in (*self._stacked, *self._loose) if chosen(frame)]
        self._stacked = [frame for frame in self._stacked if not chosen(frame)]
        self._end(endings, report)

    def _end(self, endings: list[_Ending], report: Report | None = None) -> None:
        """Tell these frames' handlers, innermost first. They may run the machine, so tidy up before."""
        if self._loose and endings:
            ending = {frame for frame, _ in endings}
            outermost = min((frame.serial for frame, unwound in endings if not unwound), default=math.inf)
            endings += [
                (each, True) for each in self._loose if each.serial > outermost and each not in ending
            ]
            for frame, _ in endings:
                self._untrap(frame)
        self._watch()
        if len(endings) > 1:
            endings.sort(key=lambda ending: -ending[0].serial)
        failure = None
        self.telling += 1
        try:
            for frame, unwound in endings:
                try:
                    frame.ended(unwound, report)
                except Exception as problem:  # the other handlers are still owed their call
                    failure = failure or problem
        finally:
            self.telling -= 1
        if failure is not None:
            raise failure

    def _untrap(self, frame: Frame) -> None:
        if frame in self._loose:
            for trap in self._loose.pop(frame).traps:
                trap.remove()

    def _watch(self) -> None:
        floor = self._stacked[-1].slot if self._stacked else None
        for loose in self._loose.values():
            if loose.followed < _MOST_FOLLOWED and (floor is None or loose.floor < floor):
                floor = loose.floor
        self._cpu.watch_stack(floor, self._risen)
