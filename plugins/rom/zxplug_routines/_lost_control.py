"""Finding whether and where a called routine went astray, by repeating the call on the spare Z80."""

from collections.abc import Callable

from zxplug_routines._moment import Moment
from zxplug_routines._opcodes import LONGEST_INSTRUCTION, is_call, is_return
from zxplug_routines._returns import Frame
from zxplug_routines._runner import Runner

_MOST_TSTATES = 1_000_000  # enough to slide through 64K of NOPs
_ELSEWHERE = 0x5555  # XORed into the return address, to make another


def arrives_by_itself(spare: Runner, entry: Moment, tstates: int, pc: int, sp: int) -> bool:
    """Whether the call reaches this PC and SP even with another return address. If so, it did not return."""
    cpu = spare.cpu
    spare.start_from(entry)
    with spare.stopping_at(pc, sp):
        cpu.push(cpu.pop() ^ _ELSEWHERE)
        spare.run_routine(2 * tstates, from_python=True)
    return (cpu.pc, cpu.sp) == (pc, sp)


def where_control_was_lost(
    spare: Runner, entry: Moment, tstates: int, ended_at: int | None, describe: Callable[[int], str]
) -> str:
    """A clause to end an error message. It is "" if the repeat shows nothing, or ends somewhere else."""
    follower, _ = _repeat(spare, entry, tstates)
    stray, jump = follower.stray_return, follower.last_jump
    if stray is not None:
        return (
            f"; control was lost at {describe(stray[0])},"
            f" where a RET took 0x{stray[1]:04X} from the stack in place of its return address"
        )
    if jump is not None and ended_at == spare.cpu.pc:
        return f"; control was lost at {describe(jump[0])}, which went to {describe(jump[1])}"
    return ""


def where_report_began(spare: Runner, entry: Moment, tstates: int) -> int | None:
    """The RST 8, or the call to the ROM, that led to a report. None if the repeat gives no report."""
    follower, frame = _repeat(spare, entry, tstates)
    return follower.last_jump[0] if follower.last_jump and frame.report else None


def _repeat(spare: Runner, entry: Moment, tstates: int) -> tuple["_Follower", Frame]:
    spare.start_from(entry)
    follower = _Follower(spare)
    with spare.bus.on_execute(range(0x10000), follower.step):
        frame = spare.run_routine(min(tstates + 1, _MOST_TSTATES), from_python=True)
    if spare.cpu.pc != follower.pc:  # a return is noticed before the trap at its destination
        follower.step()
    return follower, frame


class _Follower:
    """Notes the last jump and the first stray RET, each as (from, to).

    Jumps and RETs in the ROM are assumed to be right, unless the routine that was called is in the ROM too.
    """

    def __init__(self, spare: Runner) -> None:
        self._bus, self._cpu = spare.bus, spare.cpu
        self.pc, self._sp = self._cpu.pc, self._cpu.sp
        self._opcode = b"\0\0"
        self._trusts_rom = not self._in_rom(self.pc)
        self._suspect = True
        self._return_addresses = {self._sp: self._stacked(self._sp)}  # by slot
        self.stray_return: tuple[int, int] | None = None
        self.last_jump: tuple[int, int] | None = None

    def step(self) -> None:
        pc, sp = self._cpu.pc, self._cpu.sp
        if is_call(self._opcode[0]) and sp == (self._sp - 2) & 0xFFFF:
            self._return_addresses[sp] = self._stacked(sp)
        elif is_return(self._opcode) and sp == (self._sp + 2) & 0xFFFF:
            expected = self._return_addresses.pop(self._sp, None)
            if self._suspect and self.stray_return is None and not self._near(pc, expected):
                self.stray_return = self.pc, pc
        restarted = self.last_jump is not None and self.last_jump[1] == 0
        if self._suspect and not restarted and not 0 <= pc - self.pc <= LONGEST_INSTRUCTION:
            self.last_jump = self.pc, pc
        self.pc, self._sp, self._opcode = pc, sp, self._bus.peek_range(pc, 2)
        self._suspect = not (self._trusts_rom and self._in_rom(pc))

    def _near(self, address: int, expected: int | None) -> bool:
        """Whether `address` is at or just past any known return address; a routine may move one."""
        known = [*self._return_addresses.values(), *([] if expected is None else [expected])]
        return any(0 <= address - each <= 0xFF for each in known[-64:])

    def _stacked(self, slot: int) -> int:
        return int.from_bytes(self._bus.peek_range(slot, 2), "little")

    def _in_rom(self, address: int) -> bool:
        bank = self._bus.bank_at(address)
        return bank is not None and not bank.writable
