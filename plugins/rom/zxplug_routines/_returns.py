"""Telling when a routine has ended, without touching the machine.

A routine's *slot* is the place on the stack that holds its return address, whether it was called, jumped to
or fallen into. The CPU tells us when SP rises past the innermost slot. Nearly always that is a RET.

Otherwise the routine has popped its return address or loaded SP, and we *follow* it: we look at its next
instructions to see how it leaves, and set traps at its return address, at its next entry, and at BASIC's
error routine. If it has only borrowed SP (see `_look_ahead`), we just wait until it puts SP back.

Reaching the return address is not always returning. The program may have made the same call again, or have
another bank there. And a call from Python returns to whatever instruction the program had reached, which the
program may well pass again by itself.
"""

import contextlib
import itertools
import math
from collections.abc import Callable, Iterator
from functools import partial

import attrs

import zxplug
from zxplug_routines import _opcodes
from zxplug_routines._look_ahead import LookAhead
from zxplug_routines._names import Names
from zxplug_routines._reports import Report
from zxplug_routines._rom48 import ERROR_3, STACK_CLEARED, START_NEW
from zxplug_routines._rom128 import EDITOR_RESTARTS, rom128
from zxplug_spectrum.sysvars import ERR_NR, ERR_SP
from zxplug_z80 import Z80

Ended = Callable[[bool, Report | None], object]
"""Takes whether the routine was unwound, and the report that did it."""

_MOST_FOLLOWED = 200  # instructions; each costs a Python call
_MOST_IN_ONE_SLOT = 1000  # a loop that jumps to its own start is entered endlessly, and never returns
_MOST_INLINE_DATA = 1024  # a RET that lands further past the return address is a jump
_MOST_ARGUMENTS = 32  # bytes that a routine which borrowed SP may take off its caller's stack
_LEAD_TO_A_RET = {*_opcodes.RETS, _opcodes.EXTENDED, *_opcodes.PUSHES}


@attrs.define(eq=False)
class Frame:
    """A routine that has been entered. The last three fields say how it ended, once it has."""

    serial: int
    address: int
    slot: int
    return_address: int
    callers_bank: zxplug.Bank | None
    ended: Ended
    from_python: bool
    place_in_slot: int = 0
    snapshot_mark: tuple[int, int, int] | None = None
    was_followed: bool = False
    returned: bool = False
    restarted: bool = False
    report: Report | None = None

    def returns_to(self, address: int) -> bool:
        """Whether `address` is the return address, or lies just past data that follows the call."""
        skipped = (address - self.return_address) & 0xFFFF
        return skipped <= (0xFF if self.from_python else _MOST_INLINE_DATA) and (address > 0 or not skipped)


@attrs.define
class _Following:
    """What is known of a routine that SP has risen past."""

    floor: int  # the routine is checked again when SP is above this
    traps: list[zxplug.Handle]
    steps_left: int = _MOST_FOLLOWED
    last_pc: int = -1
    next_opcode: int = 0
    recursed: bool = False
    reloaded: bool = False  # SP has risen by more than a POP in one step, so it was loaded
    borrowing: bool = False  # SP is elsewhere, and will come back
    loan_ends_at: int | None = None
    inner_calls: frozenset[int] = frozenset()  # SP at calls from the same place, which return there too


_Ending = tuple[Frame, bool]  # and whether it was unwound
Checkpoint = tuple[tuple[Frame, ...], tuple[tuple[Frame, _Following], ...]]


class Returns:
    """Tracks running routines, and calls a handler as each ends. `bus` is the machine's or a spare's."""

    def __init__(self, bus: zxplug.Bus, cpu: Z80, names: Names, look_ahead: LookAhead) -> None:
        self._bus = bus
        self._cpu = cpu
        self._core = cpu.core
        self._look_ahead = look_ahead
        self._rom_banks = tuple(bus.bank(rom.bank.name) for rom in names.basic)
        self._editors = names.editors
        self._editor_banks = tuple(bus.bank(rom.bank.name) for rom in names.editors)
        self._awaited: list[Frame] = []
        self._serials = itertools.count()
        self._stacked: list[Frame] = []  # those whose slots SP has not risen past; the innermost is last
        self._followed: dict[Frame, _Following] = {}
        self.handlers_running = 0
        restarts = [(0, bank) for bank in bus.banks.values() if not bank.writable]
        restarts += [(START_NEW, bank) for bank in self._rom_banks]
        for rom, bank in zip(self._editors, self._editor_banks, strict=True):
            restarts += [(address, bank) for address in EDITOR_RESTARTS.get(rom.image, ())]
        for address, bank in restarts:  # last, since a hook that replaces the code there prevents the restart
            bus.on_execute(address, partial(self._on_restart, address), bank=bank, priority=-math.inf)

    def __len__(self) -> int:
        return len(self._stacked) + len(self._followed)

    def __contains__(self, frame: Frame) -> bool:
        return frame in self._stacked or frame in self._followed

    def expect(
        self, address: int, slot: int, return_address: int, ended: Ended, from_python: bool = False
    ) -> Frame:
        """Call `ended` when the routine that is being entered at `address` ends."""
        bank = self._bus.bank_at(return_address)
        frame = Frame(next(self._serials), address, slot, return_address, bank, ended, from_python)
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
        """In this block, a report ends `frame` before BASIC handles it. Afterwards `frame` is dropped."""
        trap = partial(self._bus.on_execute, priority=-math.inf)
        traps = [trap(ERROR_3, partial(self._on_error, frame, False), bank=bank) for bank in self._rom_banks]
        for rom, bank in zip(self._editors, self._editor_banks, strict=True):
            if "ERROR-128" in (table := rom128(rom.image, bank.name)):
                traps.append(
                    trap(table["ERROR-128"].address, partial(self._on_error, frame, True), bank=bank)
                )
        self._awaited.append(frame)
        try:
            yield
        finally:
            self._awaited.pop()
            for each in traps:
                each.remove()
            if frame in self._stacked:
                self._stacked.remove(frame)
            self._stop_following(frame)
            self._watch_stack()

    # Routines that end without returning

    def _on_error(self, frame: Frame, in_editor: bool) -> None:
        sp = self._core.sp
        # A routine that has pointed ERR-SP into its own stack, as the editor does, handles its errors.
        if self._awaited[-1] is frame and not sp <= self._word(ERR_SP) < frame.slot:
            code = self._bus.peek(self._word(sp)) if in_editor else self._cpu.l
            self._unwind(
                lambda each: each.serial >= frame.serial, Report.from_err_nr(code, basic128=in_editor)
            )

    def _on_report(self) -> None:
        sp = self._core.sp
        self._unwind(lambda frame: frame.slot < sp, Report.from_err_nr(self._bus.peek(ERR_NR)))

    def _on_restart(self, address: int) -> None:
        if self and self._core.pc == address:
            for frame in (*self._stacked, *self._followed):
                frame.restarted = frame.address != address
            self._unwind(lambda frame: frame.restarted)

    def reset(self) -> None:
        self._unwind(lambda _: True)

    def snapshot(self) -> None:
        # Handlers cannot be pickled, so frames stay here. They survive only a restore of this same moment.
        for frame in (*self._stacked, *self._followed):
            frame.snapshot_mark = self._moment()

    def restore(self) -> None:
        if self:
            self._unwind(lambda frame: frame.snapshot_mark != self._moment())

    def checkpoint(self) -> Checkpoint | None:
        """The awaited routines as they are now, for a debugger that may go back to this moment."""
        followed = tuple((frame, attrs.evolve(each, traps=[])) for frame, each in self._followed.items())
        return (tuple(self._stacked), followed) if self else None

    def revisit(self, checkpoint: Checkpoint | None) -> None:
        """Go back to tracking the routines of a checkpoint.

        No handler is called for those that are dropped.
        """
        stacked, followed = checkpoint or ((), ())
        for frame in list(self._followed):
            self._stop_following(frame)
        self._stacked = list(stacked)
        for frame, saved in followed:
            self._followed[frame] = attrs.evolve(saved, traps=self._start_following(frame).traps)
            if saved.borrowing:
                self._await_end_of_loan(frame, saved.loan_ends_at)
        self._watch_stack()

    def _moment(self) -> tuple[int, int, int]:
        return self._bus.tstates, self._core.pc, self._core.sp

    def _word(self, address: int) -> int:
        return self._bus.peek(address) | self._bus.peek(address + 1) << 8

    # When SP rises

    def _on_rise(self) -> None:
        core, stacked = self._core, self._stacked
        pc, sp = core.pc, core.sp or 0x10000
        if pc == STACK_CLEARED and self._bus.bank_at(pc) in self._rom_banks:
            self._on_report()
            return
        alone = stacked and not self._followed and (len(stacked) == 1 or stacked[-2].slot >= sp)
        if alone and core.memptr == pc == stacked[-1].return_address:  # nearly always: a plain RET
            self._end([(stacked.pop(), False)])
            return
        if _opcodes.loads_sp(self._bus.peek_range(core.instruction_pc, 2)):
            self._set_aside_borrowers(sp)
        # A RET leaves its destination in MEMPTR, unlike a POP or LD SP that just runs on to there.
        ran_on = core.memptr != pc and 0 < pc - core.instruction_pc <= _opcodes.LONGEST_INSTRUCTION
        popped = pc == self._word(sp - 2) and not ran_on
        endings = []
        for frame, following in self._followed.items():
            if following.floor < sp and following.steps_left:
                if self._has_left(frame, pc, sp, popped):
                    endings.append((frame, following.reloaded and pc != frame.return_address))
                else:
                    self._follow_step(following, pc, sp)
        while stacked and stacked[-1].slot < sp:
            frame = stacked.pop()
            if (pc == frame.return_address and not ran_on) or (
                popped and sp == frame.slot + 2 and frame.returns_to(pc)
            ):
                endings.append((frame, False))
            else:
                self._follow_step(self._start_following(frame), pc, sp)
        self._end(endings)

    def _has_left(self, frame: Frame, pc: int, sp: int, popped: bool) -> bool:
        following = self._followed[frame]
        if pc == following.last_pc or sp in following.inner_calls:
            return False  # back from an interrupt, or from a call of its own
        if following.next_opcode == _opcodes.JP_HL or (popped and following.next_opcode in _LEAD_TO_A_RET):
            return frame.returns_to(pc) or (popped and sp > frame.slot + 2)
        return False

    def _follow_step(self, following: _Following, pc: int, sp: int) -> None:
        opcode = self._bus.peek(pc)
        following.next_opcode = self._bus.peek(pc + 1) if opcode in _opcodes.INDEX_PREFIXES else opcode
        following.last_pc = pc
        following.reloaded = following.reloaded or sp > following.floor + 4
        following.floor = max(following.floor, sp - 2)  # so that what it calls is not followed
        following.steps_left -= 1

    def _start_following(self, frame: Frame) -> _Following:
        trap = partial(self._bus.on_execute, priority=math.inf)
        traps = [
            trap(frame.return_address, partial(self._on_return_address, frame)),
            trap(frame.address, partial(self._on_entry, frame)),
            *[trap(STACK_CLEARED, self._on_report, bank=bank) for bank in self._rom_banks],
        ]
        for length, opcodes in (3, _opcodes.CALLS), (1, _opcodes.RSTS):
            site = (frame.return_address - length) & 0xFFFF
            if self._bus.peek(site) in opcodes:
                traps.append(trap(site, partial(self._on_call_site, frame)))
        frame.was_followed = True
        following = self._followed[frame] = _Following(frame.slot, traps)
        return following

    def _stop_following(self, frame: Frame) -> None:
        if frame in self._followed:
            for trap in self._followed.pop(frame).traps:
                trap.remove()

    # Routines that borrow SP

    def _set_aside_borrowers(self, sp: int) -> None:
        """SP has been loaded above some slots. Where it will come back, wait for that and do not unwind."""
        passed = [frame for frame in self._stacked if frame.slot < sp]
        passed += [frame for frame, each in self._followed.items() if each.floor < sp and each.steps_left]
        passed.sort(key=lambda frame: frame.slot)
        # If SP goes back to the innermost it goes back to all. If not, it may still go back to the outermost.
        for asked in dict.fromkeys(passed[:1] + passed[-1:]):
            loan = self._look_ahead.loan(asked.slot, asked.return_address)
            if loan is not None:
                for frame in [each for each in passed if each.slot >= asked.slot]:
                    self._await_end_of_loan(frame, loan.ends_at)
                return

    def _await_end_of_loan(self, frame: Frame, address: int | None) -> None:
        if frame in self._stacked:
            self._stacked.remove(frame)
        following = self._followed.get(frame) or self._start_following(frame)
        following.borrowing, following.loan_ends_at, following.steps_left = True, address, 0
        if address is not None:
            trap = self._bus.on_execute(address, partial(self._on_end_of_loan, frame), priority=math.inf)
            following.traps.append(trap)

    def _on_end_of_loan(self, frame: Frame) -> None:
        if self._core.sp <= frame.slot:
            self._stop_following(frame)
            self._stacked = sorted([*self._stacked, frame], key=lambda each: each.serial)
            # Routines that were entered on the borrowed stack and are still open have lost their stack.
            self._unwind(lambda each: each.serial > frame.serial and each.slot > frame.slot)

    # The traps that wait for a followed routine

    def _on_call_site(self, frame: Frame) -> None:
        if self._bus.bank_at(frame.return_address) is frame.callers_bank:
            sp = self._core.sp or 0x10000
            if sp == frame.slot + 2:
                self._end([(frame, True)])
            else:
                self._followed[frame].inner_calls |= {sp}

    def _on_return_address(self, frame: Frame) -> None:
        following, cpu, pc = self._followed[frame], self._cpu, frame.return_address
        sp = self._core.sp or 0x10000
        if sp in following.inner_calls:
            following.inner_calls -= {sp}
            return
        if following.borrowing and not 0 <= sp - frame.slot - 2 <= _MOST_ARGUMENTS:
            return  # the code is shared with whatever runs on the borrowed stack
        jumped = cpu.memptr == pc
        by_ret = jumped and pc == self._word(sp - 2)
        if self._bus.bank_at(pc) is not frame.callers_bank and (not by_ret or following.last_pc == pc):
            return  # had it been followed here through a RET, it would have ended already
        if frame.from_python and not (
            by_ret or pc in (cpu.hl, cpu.ix, cpu.iy) or (jumped and sp > frame.slot)
        ):
            if sp == frame.slot + 2:
                self._end([(frame, True)])
            return
        # With SP no higher than the slot, it is an inner call that has returned here. The exceptions are a
        # routine that leaves results in its slot, and one that moves BASIC's stack, as GO SUB and CLEAR do.
        left_results = self._word(frame.slot) != pc and not following.recursed
        emptied = bool(self._rom_banks) and sp - self._word(ERR_SP) in (0, 2)
        if sp > frame.slot or left_results or emptied:
            self._end([(frame, False)])

    def _on_entry(self, frame: Frame) -> None:
        following, sp = self._followed[frame], self._core.sp
        if sp < frame.slot:
            following.recursed = True
        elif sp == frame.slot or not following.borrowing:
            self._end([(frame, True)])

    # Calling the handlers

    def _unwind(self, chosen: Callable[[Frame], bool], report: Report | None = None) -> None:
        endings = [(frame, True) for frame in (*self._stacked, *self._followed) if chosen(frame)]
        self._stacked = [frame for frame in self._stacked if not chosen(frame)]
        self._end(endings, report)

    def _end(self, endings: list[_Ending], report: Report | None = None) -> None:
        """Call these frames' handlers, innermost first. They may run the machine, so tidy up before that."""
        if self._followed and endings:
            ending = {frame for frame, _ in endings}
            outermost = min((frame.serial for frame, unwound in endings if not unwound), default=math.inf)
            endings += [
                (each, True) for each in self._followed if each.serial > outermost and each not in ending
            ]
            for frame, _ in endings:
                self._stop_following(frame)
        self._watch_stack()
        if len(endings) > 1:
            endings.sort(key=lambda ending: -ending[0].serial)
        failure = None
        self.handlers_running += 1
        try:
            for frame, unwound in endings:
                frame.returned, frame.report = not unwound, report
                try:
                    frame.ended(unwound, report)
                except Exception as problem:  # the other handlers must still be called
                    failure = failure or problem
        finally:
            self.handlers_running -= 1
        if failure is not None:
            raise failure

    def _watch_stack(self) -> None:
        floor = self._stacked[-1].slot if self._stacked else None
        for following in self._followed.values():
            if following.steps_left and (floor is None or following.floor < floor):
                floor = following.floor
        self._cpu.watch_stack(floor, self._on_rise)
