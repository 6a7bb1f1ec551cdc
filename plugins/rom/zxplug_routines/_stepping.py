"""Running the spare Z80 an instruction at a time, to see what the code does with its stack. Compiled."""

from zxplug_routines._moment import Board
from zxplug_routines._spent_stack import SpentStack, depth_below, is_call, loads_sp

# How `Stepper.run` ended.
ARRIVED, STOPPED, UNSURE = 0, 1, 2
# What `run_until_sp_is_back` found, when it has no address to give.
RETURNED, ABANDONED, UNDECIDED = -1, -2, -3

JUMPED = 0x01
"""In `Trail.steps`. Bits 1 to 3 say that the next instruction to run was 1 to 3 bytes further on."""

_DEEPEST_STACK = 512  # bytes that a routine may have on its stack when it borrows SP
_ERROR_RESTART = 0x0008


class Trail:
    """Which instructions have run and where each led, over any number of runs."""

    def __init__(self, memory: bytes) -> None:
        self.steps = bytearray(0x10000)
        self.code = bytearray(memory)  # updated as each instruction first runs, in case it was paged in


class Stepper:
    """After `run`, `stack` knows the spent stack, and `passes` counts the jumps back to the start."""

    def __init__(self, board: Board) -> None:
        self._board = board
        self.stack = SpentStack(board.core)
        self.passes = 0

    def run(self, goal_pc: int, goal_sp: int, tstates: int, trail: Trail, cautious: bool) -> int:
        """Run until PC and SP have these values, the bus is stopped, or `tstates` have passed.

        If `cautious`, give up as UNSURE when the routine may have ended in some other way.
        """
        board, core, bus, stack = self._board, self._board.core, self._board.bus, self.stack
        start, slot, end = core.pc, core.sp, bus.tstates + tstates
        stack.start()
        self.passes = 0
        bus.stopping = False
        while bus.tstates < end and _wake(board):
            pc, sp, hl, before = core.pc, core.sp, core.slots[4] << 8 | core.slots[5], bus.tstates
            if not trail.steps[pc]:
                for address in range(pc, min(pc + 4, 0x10000)):
                    trail.code[address] = bus.peek(address)
            opcode = _step(board)
            if bus.tstates != before:  # or a trap stopped the bus before the instruction
                distance = (core.pc - pc) & 0xFFFF
                trail.steps[pc] |= 1 << distance if 0 < distance < 4 else 1
                stack.note(opcode, sp, hl)
                if core.pc == goal_pc and core.sp == goal_sp:
                    return ARRIVED
                if core.pc == start and core.sp == slot:
                    self.passes += 1
                if cautious and self._may_have_left(opcode, slot):
                    return UNSURE
            if bus.stopping:
                break
        return STOPPED

    def _may_have_left(self, opcode: int, slot: int) -> bool:
        core = self._board.core
        if core.pc == 0 or core.pc == _ERROR_RESTART:
            return True
        depth = depth_below(slot, core.sp)
        if not self.stack.is_own:  # the program has gone on, if it makes a call that uses the same slot
            return depth == 0 and is_call(opcode)
        jumped = opcode & 0xFF == 0xE9 or not 0 < core.pc - core.instruction_pc <= 4
        return depth < 0 and jumped


def run_until_sp_is_back(board: Board, slot: int, return_address: int, tstates: int) -> int:
    """The address after the instruction that loads SP with a place at or a little below `slot`.

    RETURNED if a routine that had popped its return address puts SP back and goes there.
    """
    core, bus = board.core, board.bus
    low, high = board.place_of(slot), board.place_of(slot + 1)  # the stack may be paged out meanwhile
    stacked, end = bus.store[low] | bus.store[high] << 8, bus.tstates + tstates
    at_callers_level = False
    while bus.tstates < end:
        if not _wake(board):
            return ABANDONED
        opcode = _step(board)
        depth = depth_below(slot, core.sp)
        overwritten = (bus.store[low] | bus.store[high] << 8) != stacked or (depth == 0 and is_call(opcode))
        if overwritten or core.pc == 0:
            return ABANDONED
        if loads_sp(opcode):
            if 0 <= depth <= _DEEPEST_STACK:
                return int(core.pc)
            at_callers_level = depth == -2
        if at_callers_level and depth == -2 and core.pc == return_address:
            return RETURNED
    return UNDECIDED


def _wake(board: Board) -> bool:
    """End a HALT after a frame, with no interrupt routine. False if interrupts are off: it never ends."""
    if board.core.halted and board.core.iff1:
        board.core.halted = False
        board.bus.tstates += board.bus.frame_tstates
    return not board.core.halted


def _step(board: Board) -> int:
    """Run one instruction. Returns its opcode, with an ED, DD or FD prefix as the high byte."""
    core, bus = board.core, board.bus
    opcode: int = bus.peek(core.pc)
    if opcode in {0xED, 0xDD, 0xFD}:
        opcode = opcode << 8 | bus.peek(core.pc + 1)
    bus.deadline = bus.tstates + 1
    core.run()
    return opcode
