"""Telling when a routine has ended, without touching the machine.

A routine's slot is where its return address lies on the stack, whether it was called, jumped to or fallen
into. The CPU says when SP rises past the innermost slot, and nearly always that is the RET. Otherwise the
routine has popped its return address or moved the stack, and is *loose*: it is followed for some instructions
to see how it leaves, and traps wait for its return address, for a report, and for its next entry.

Reaching the return address is not always returning. The program may have made the same call anew, or have
another bank there; and a call from Python is *interposed* at an instruction that the program may pass again.
"""

import contextlib
import itertools
import math
from collections.abc import Callable, Iterator
from functools import partial

import attrs

import zxplug
from zxplug_routines import _opcodes
from zxplug_routines._names import Names
from zxplug_routines._reports import Report
from zxplug_routines._rom48 import ERROR_3, STACK_CLEARED, START_NEW
from zxplug_routines._rom128 import EDITOR_NEW, EDITOR_RAM_TEST, rom128
from zxplug_spectrum.sysvars import ERR_NR, ERR_SP
from zxplug_z80 import Z80

Ended = Callable[[bool, Report | None], object]
"""Takes whether the routine was unwound, and the report that did it."""

_MOST_FOLLOWED = 200  # instructions; each costs a Python call
_MOST_IN_ONE_SLOT = 1000  # a loop that jumps to its own start enters without end, and never returns
_MOST_INLINE_DATA = 1024  # a RET that lands further past the return address is a jump
_LONGEST_INSTRUCTION = 4
_LEAD_TO_A_RET = {*_opcodes.RETS, _opcodes.EXTENDED, *_opcodes.PUSHES}


@attrs.define(eq=False)
class Frame:
    """A routine that has been entered. The last three say how it ended, once it has."""

    serial: int
    address: int
    slot: int
    return_address: int
    callers_bank: zxplug.Bank | None
    ended: Ended
    interposed: bool
    place_in_slot: int = 0
    snapshot_mark: tuple[int, int, int] | None = None
    was_loose: bool = False
    returned: bool = False
    restarted: bool = False
    report: Report | None = None

    def returns_to(self, address: int) -> bool:
        """Whether that is the return address, or just past data that follows it."""
        skipped = (address - self.return_address) & 0xFFFF
        return skipped <= (0xFF if self.interposed else _MOST_INLINE_DATA) and (address > 0 or not skipped)


@attrs.define
class _Loose:
    floor: int
    traps: list[zxplug.Handle]
    to_follow: int = _MOST_FOLLOWED
    last_pc: int = -1
    next_opcode: int = 0
    recursed: bool = False
    reloaded: bool = False  # SP has risen further at once than a POP takes it
    inner_calls: set[int] = attrs.Factory(set)  # SP at calls from the same place, which return there too


_Ending = tuple[Frame, bool]  # and whether it was unwound


class Returns:
    """`bus` is the machine's or its shadow's, whose banks have the same names."""

    def __init__(self, bus: zxplug.Bus, cpu: Z80, names: Names) -> None:
        self._bus = bus
        self._cpu = cpu
        self._core = cpu.core
        self._rom_banks = tuple(bus.bank(rom.bank.name) for rom in names.basic)
        self._editors = names.editors
        self._editor_banks = tuple(bus.bank(rom.bank.name) for rom in names.editors)
        self._awaited: list[Frame] = []
        self._serials = itertools.count()
        self._stacked: list[Frame] = []  # innermost last
        self._loose: dict[Frame, _Loose] = {}
        self.telling = 0  # how many return handlers are running
        restarts = [(0, bank) for bank in bus.banks.values() if not bank.writable]
        restarts += [(START_NEW, bank) for bank in self._rom_banks]
        restarts += itertools.product((EDITOR_RAM_TEST, EDITOR_NEW), self._editor_banks)
        for address, bank in restarts:  # last, since a hook that replaces the code there prevents the restart
            bus.on_execute(address, partial(self._restart, address), bank=bank, priority=-math.inf)

    def __len__(self) -> int:
        return len(self._stacked) + len(self._loose)

    def __contains__(self, frame: Frame) -> bool:
        return frame in self._stacked or frame in self._loose

    def expect(
        self, address: int, slot: int, return_address: int, ended: Ended, interposed: bool = False
    ) -> Frame:
        bank = self._bus.bank_at(return_address)
        frame = Frame(next(self._serials), address, slot, return_address, bank, ended, interposed)
        stacked = self._stacked
        displaced = []
        if stacked and stacked[-1].slot == slot:
            frame.place_in_slot = stacked[-1].place_in_slot + 1
            if frame.place_in_slot >= _MOST_IN_ONE_SLOT:
                displaced.append((stacked.pop(), True))
        stacked.append(frame)
        self._end(displaced)
        return frame

    @contextlib.contextmanager
    def awaiting(self, frame: Frame) -> Iterator[None]:
        """End `frame` at a report, before BASIC's error handler runs; and afterwards wait for it no more."""
        trap = partial(self._bus.on_execute, priority=-math.inf)
        traps = [trap(ERROR_3, partial(self._error, frame, False), bank=bank) for bank in self._rom_banks]
        for rom, bank in zip(self._editors, self._editor_banks, strict=True):
            address = rom128(rom.image, bank.name)["ERROR-128"].address
            traps.append(trap(address, partial(self._error, frame, True), bank=bank))
        self._awaited.append(frame)
        try:
            yield
        finally:
            self._awaited.pop()
            for each in traps:
                each.remove()
            if frame in self._stacked:
                self._stacked.remove(frame)
            self._untrap(frame)
            self._watch()

    def _error(self, frame: Frame, in_editor: bool) -> None:
        sp = self._core.sp
        # A routine that has pointed ERR-SP into its own stack, as the editor does, handles its errors.
        if self._awaited[-1] is frame and not sp <= self._word(ERR_SP) < frame.slot:
            code = self._bus.peek(self._word(sp)) if in_editor else self._cpu.l
            self._unwind(
                lambda each: each.serial >= frame.serial, Report.from_err_nr(code, basic128=in_editor)
            )

    def _restart(self, address: int) -> None:
        if self and self._core.pc == address:
            for frame in (*self._stacked, *self._loose):
                frame.restarted = frame.address != address
            self._unwind(lambda frame: frame.restarted)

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
        stacked = self._stacked
        alone = stacked and not self._loose and (len(stacked) == 1 or stacked[-2].slot >= sp)
        if alone and self._core.memptr == pc == stacked[-1].return_address:  # nearly always: a plain RET
            self._end([(stacked.pop(), False)])
            return
        # A RET leaves its destination in MEMPTR, unlike a POP or LD SP that just runs on to there.
        ran_on = self._core.memptr != pc and 0 < pc - self._core.instruction_pc <= _LONGEST_INSTRUCTION
        popped = pc == self._word(sp - 2) and not ran_on
        endings = []
        for frame, loose in self._loose.items():
            if loose.floor < sp and loose.to_follow:
                if self._has_left(frame, pc, sp, popped):
                    endings.append((frame, loose.reloaded and pc != frame.return_address))
                else:
                    self._follow(loose, pc, sp)
        while stacked and stacked[-1].slot < sp:
            frame = stacked.pop()
            if (pc == frame.return_address and not ran_on) or (
                popped and sp == frame.slot + 2 and frame.returns_to(pc)
            ):
                endings.append((frame, False))
            else:
                self._follow(self._loosen(frame), pc, sp)
        self._end(endings)

    def _has_left(self, frame: Frame, pc: int, sp: int, popped: bool) -> bool:
        loose = self._loose[frame]
        if pc == loose.last_pc or sp in loose.inner_calls:
            return False  # back from an interrupt, or from a call of its own
        if loose.next_opcode == _opcodes.JP_HL or (popped and loose.next_opcode in _LEAD_TO_A_RET):
            return frame.returns_to(pc) or (popped and sp > frame.slot + 2)
        return False

    def _follow(self, loose: _Loose, pc: int, sp: int) -> None:
        opcode = self._bus.peek(pc)
        loose.next_opcode = self._bus.peek(pc + 1) if opcode in _opcodes.INDEX_PREFIXES else opcode
        loose.last_pc = pc
        loose.reloaded = loose.reloaded or sp > loose.floor + 4
        loose.floor = max(loose.floor, sp - 2)  # so that what it calls is not followed
        loose.to_follow -= 1

    def _loosen(self, frame: Frame) -> _Loose:
        trap = partial(self._bus.on_execute, priority=math.inf)
        traps = [
            trap(frame.return_address, partial(self._arrived, frame)),
            trap(frame.address, partial(self._reentered, frame)),
            *[trap(STACK_CLEARED, self._report, bank=bank) for bank in self._rom_banks],
        ]
        for length, opcodes in (3, _opcodes.CALLS), (1, _opcodes.RSTS):
            site = (frame.return_address - length) & 0xFFFF
            if self._bus.peek(site) in opcodes:
                traps.append(trap(site, partial(self._called_again, frame)))
        frame.was_loose = True
        loose = self._loose[frame] = _Loose(frame.slot, traps)
        return loose

    def _called_again(self, frame: Frame) -> None:
        if self._bus.bank_at(frame.return_address) is frame.callers_bank:
            sp = self._core.sp or 0x10000
            if sp == frame.slot + 2:
                self._end([(frame, True)])
            else:
                self._loose[frame].inner_calls.add(sp)

    def _arrived(self, frame: Frame) -> None:
        loose, cpu, pc = self._loose[frame], self._cpu, frame.return_address
        sp = self._core.sp or 0x10000
        if sp in loose.inner_calls:
            loose.inner_calls.remove(sp)
            return
        jumped = cpu.memptr == pc
        by_ret = jumped and pc == self._word(sp - 2)
        if self._bus.bank_at(pc) is not frame.callers_bank and (not by_ret or loose.last_pc == pc):
            return  # had it been followed here through a RET, it would have ended already
        if frame.interposed and not (
            by_ret or pc in (cpu.hl, cpu.ix, cpu.iy) or (jumped and sp > frame.slot)
        ):
            if sp == frame.slot + 2:
                self._end([(frame, True)])
            return
        # Lower on the stack, this is an inner call's doing, unless the routine has left results in its slot,
        # or has moved BASIC's stack and emptied it, as GO SUB and CLEAR do.
        left_results = self._word(frame.slot) != pc and not loose.recursed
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
                frame.returned, frame.report = not unwound, report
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
            if loose.to_follow and (floor is None or loose.floor < floor):
                floor = loose.floor
        self._cpu.watch_stack(floor, self._risen)
