"""Running the original on the spare Z80, and comparing what it leaves with what the replacement left."""

from collections.abc import Callable, Iterator

from zxplug_routines._mismatch import Values
from zxplug_routines._moment import REGISTERS, Moment
from zxplug_routines._returns import Frame
from zxplug_routines._runner import Runner
from zxplug_routines._stand_ins import MOST_WRITES, Access
from zxplug_routines._stepping import ARRIVED, Stepper, Trail
from zxplug_routines._verifying.spoils import NOTHING_SPOILT, Spoils
from zxplug_routines.hookspecs import Playback

MOST_FRAMES = 3000  # a minute, as for a call
_HANDLERS_STACK = 128  # bytes below SP that routines which a handler calls may have used

Differences = dict[str | int, Values]


def recorded_reads(playback: Playback) -> Callable[[int], int]:
    """A reader of ports that gives what the recording has next, and 0xFF when it has no more."""
    reads: Iterator[int] | None = None

    def read(port: int) -> int:
        nonlocal reads
        reads = reads or playback.upcoming_reads()
        return next(reads, 0xFF)

    return read


class Comparison:
    """Checks one replaced call at a time. It reads the replacement's results from the machine.

    After `run` has found a fault, `differences` has it; or else the original did not return, and `ending`
    says how it ended.
    """

    def __init__(self, spare: Runner) -> None:
        self.spare = spare
        self._stepper = Stepper(spare.board)
        self._most_tstates = MOST_FRAMES * spare.bus.frame_tstates
        self.set_up(Moment(), [], NOTHING_SPOILT, None)

    def set_up(
        self, entry: Moment, accesses: list[Access], spoils: Spoils, playback: Playback | None
    ) -> None:
        """Prepare to check a call, in which the handler made these `accesses` to devices."""
        self.entry = entry
        self._accesses = accesses
        self._spoils = spoils
        self._playback = playback
        self.differences: Differences = {}
        self.ending: Frame | None = None

    @property
    def loop_passes(self) -> int:
        """How often the original jumped back to its own start."""
        return int(self._stepper.passes)

    def run(self, trail: Trail, handler_ran_code: bool, handler_was_interrupted: bool) -> bool:
        """Run the original, and say whether it agrees with the replacement."""
        if not self.run_original(trail):
            return False
        spare = self.spare
        if not spare.board.same_registers(spare.real, self._spoils.bits):
            self._compare_registers()
        if not handler_was_interrupted:  # otherwise the interrupt routine's work would count as the handler's
            for start, length in self._stepper.stack.spent() + self._spoils.memory:
                spare.board.copy_from(spare.real, start, length)
            if handler_ran_code:
                self._excuse_handlers_stack()
            if not spare.board.same_ram(spare.real):
                self.differences.update(spare.memory_differences())
            if spare.stand_ins.latches != spare.machine_latches() or not spare.board.same_layout(spare.real):
                self._compare_paging()
            if (self._accesses or spare.stand_ins.writes) and not self._spoils.ports:
                self._compare_writes()
        return not self.differences

    def run_original(self, trail: Trail) -> bool:
        """Run the original. True if it returns, or jumps to where the replacement left PC and SP."""
        spare, core = self.spare, self.spare.real.core
        # Try the quick way first. The slower tracking of unusual endings is rarely needed.
        self._start_original()
        if self._stepper.run(core.pc, core.sp, self._most_tstates, trail, True) == ARRIVED:
            return True
        self._start_original()
        with spare.stopping_at_end() as frame:
            outcome = self._stepper.run(core.pc, core.sp, self._most_tstates, trail, False)
        if frame.report is None and (frame.returned or outcome == ARRIVED):
            return True
        self.ending = frame
        return False

    def _start_original(self) -> None:
        spare = self.spare
        spare.start_from(self.entry)
        if self._accesses:
            spare.stand_ins.follow(self._accesses)
        if self._playback is not None:
            spare.stand_ins.read_port = recorded_reads(self._playback)

    def _compare_registers(self) -> None:
        ours, theirs = self.spare.note_machine(Moment()), self.spare.note_self(Moment())
        for name, ignored in zip(REGISTERS, self._spoils.bits, strict=True):
            values = ours.register(name), theirs.register(name)
            differing = (values[0] ^ values[1]) & ~ignored
            if name == "af":
                if differing >> 8:
                    self.differences["a"] = values[0] >> 8, values[1] >> 8
                if differing & 0xFF:
                    self.differences["f"] = values[0] & 0xFF, values[1] & 0xFF
            elif differing:
                self.differences[name] = values

    def _excuse_handlers_stack(self) -> None:
        """Leave out the bytes just below the stack, unless the original changed them: they may be data."""
        board, slot = self.spare.board, self.entry.register("sp")
        for address in range(slot - _HANDLERS_STACK, slot):
            if not board.has_changed(address, self.entry):
                board.copy_from(self.spare.real, address & 0xFFFF, 1)

    def _compare_paging(self) -> None:
        spare = self.spare
        for values in zip(spare.machine_latches(), spare.stand_ins.latches, strict=True):
            if values[0] != values[1]:
                self.differences["the paging latch"] = values
                return
        for address in range(0, 0x10000, 0x100):
            if spare.real.place_of(address) != spare.board.place_of(address):
                banks = spare.real.bus.bank_at(address), spare.bus.bank_at(address)
                ours, theirs = (None if bank is None else bank.name for bank in banks)
                self.differences[f"the bank at 0x{address:04X}"] = ours, theirs
                return

    def _compare_writes(self) -> None:
        ours = [access for access in self._accesses if access.kind in ("out", "write")][:MOST_WRITES]
        theirs = self.spare.stand_ins.writes
        if len(ours) != len(theirs) or not all(map(self.spare.stand_ins.are_alike, ours, theirs)):
            self.differences["ports"] = [each[1:3] for each in ours], [each[1:3] for each in theirs]
