"""Counting a routine's checked calls, and working out which of its code they never reached."""

import zxplug
from zxplug_routines._checked import Branch, CheckedRoutine
from zxplug_routines._mismatch import Mismatch
from zxplug_routines._moment import Moment
from zxplug_routines._opcodes import LONGEST_INSTRUCTION, Flow, flow
from zxplug_routines._spare import Spare
from zxplug_routines._stepping import Trail

_DATA_MAY_FOLLOW = (0x00, 0x08, 0x28)  # the Spectrum's restart, error and calculator never return to the call


class Tally:
    """The checked calls and mismatches of one routine, and the code that they ran."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.entered = False
        self.calls = self.mismatches = 0
        self.first_mismatch: Mismatch | None = None
        self._trail: Trail | None = None
        self._address = 0
        self.banks: list[zxplug.Bank | None] = []  # for each 256-byte page, at the first call
        self._foreign_pages: set[int] = set()

    def trail(self, spare: Spare, entry: Moment) -> Trail:
        if self._trail is None:
            spare.start_from(entry)
            self._trail, self._address = Trail(spare.bus.peek_range(0, 0x10000)), entry.register("pc")
            self.banks = banks = [spare.bus.bank_at(page << 8) for page in range(256)]
            in_rom = {page for page, bank in enumerate(banks) if bank is None or not bank.writable}
            # Leave out the ROM code that a game's routine calls: its unreached parts are of no interest.
            self._foreign_pages = set() if self._address >> 8 in in_rom else in_rom
        return self._trail

    def summary(self) -> CheckedRoutine:
        steps = bytes(self._trail.steps) if self._trail else b""
        code = self._code(steps, bytes(self._trail.code)) if self._trail else {}
        branches = [
            Branch(address, taken)
            for address, each in code.items()
            if each.is_conditional
            for taken in (True, False)
        ]
        return CheckedRoutine(
            self.name,
            self.calls,
            self.mismatches,
            self.first_mismatch,
            instructions=tuple(code),
            unreached=tuple(address for address in code if not steps[address]),
            branches=tuple(branches),
            untaken=tuple(each for each in branches if not _had_outcome(each, code[each.address], steps)),
        )

    def _code(self, steps: bytes, memory: bytes) -> dict[int, Flow]:
        """The instructions that ran, and all that their jumps and calls can lead to, in order of address."""
        code: dict[int, Flow] = {}
        waiting = [address for address, step in enumerate(steps) if step]
        while waiting:
            address = waiting.pop()
            if address in code or address >> 8 in self._foreign_pages:
                continue
            window = memory[address : address + LONGEST_INSTRUCTION].ljust(LONGEST_INSTRUCTION, b"\0")
            each = code[address] = flow(window, address)
            following = (address + each.length) & 0xFFFF
            # A call that ran and never came back to the next address is followed by data, or by other code.
            no_return = each.is_call and not each.is_conditional
            no_return = no_return and (steps[address] != 0 or each.target in _DATA_MAY_FOLLOW)
            if each.goes_on and not no_return:
                waiting.append(following)
            if each.target is not None:
                waiting.append(each.target)
        return dict(sorted(code.items()))


def _had_outcome(branch: Branch, instruction: Flow, steps: bytes) -> bool:
    """Whether the branch ever had this outcome."""
    step, ran_on = steps[branch.address], 1 << instruction.length
    if instruction.target == branch.address + instruction.length:  # both ways lead to the next instruction
        return step != 0
    return bool(step & ~ran_on if branch.taken else step & ran_on)
