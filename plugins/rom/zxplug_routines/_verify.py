"""Checking a replacement against the code that it replaces, which runs on a spare Z80."""

import itertools
from collections.abc import Callable

import zxplug
from zxplug_routines._device_log import DeviceLog
from zxplug_routines._dispatch import Call, spoils_of
from zxplug_routines._mismatch import Mismatch, Values
from zxplug_routines._moment import PAIRS, REGISTERS, Moment
from zxplug_routines._names import Names
from zxplug_routines._returns import Frame
from zxplug_routines._runner import Runner
from zxplug_routines._spoils import FLAGS, Spoils, read_spoils
from zxplug_routines._stand_ins import MOST_WRITES, Access

_MOST_FRAMES = 3000  # a minute, as for a call
_LARGEST_LOCALS = 512  # SP that drops further at once has moved to another stack, or is filling a buffer
_HANDLERS_STACK = 128  # what routines that a handler calls may have left below SP
_MOST_SHOWN = 32  # addresses in a message
_MOST_INPUT_SHOWN = 128  # bytes
_LONGEST_INSTRUCTION = 4

Differences = dict[str | int, Values]


class Verifier:
    def __init__(self, machine: zxplug.Machine, names: Names, spare: Runner) -> None:
        self._machine = machine
        self._names = names
        self._spare = spare
        self._log = DeviceLog(machine.bus, spare)
        self.count = 0

    def run(self, handler: Callable[[Call], object], call: Call) -> None:
        """Run `handler(call)`, and if it replaces the routine, raise `Mismatch` unless the two agree."""
        core = self._machine.cpu.core
        entry, fetches, interrupts = self._spare.note_machine(Moment()), core.fetches, core.interrupts
        first = self._log.start()
        try:
            handler(call)
        finally:
            accesses = self._log.stop(first)
        spoils = spoils_of(call)
        if spoils is None:
            return
        try:
            check = _Check(self._machine, self._spare, entry, accesses, read_spoils(spoils, self._names))
            problem, differences = check.run(core.fetches != fetches, core.interrupts != interrupts)
            if problem:
                target = repr(call.name) if self._names.is_name(call.name) else f"0x{call.address:04X}"
                raise check.mismatch(call, target, problem, differences)
        except zxplug.Error as failure:
            self._machine.plugins.blame(failure, function=handler)
            raise
        self.count += 1


class _Check:
    """One replaced call. The machine holds what the replacement left, and is only read."""

    def __init__(
        self, machine: zxplug.Machine, spare: Runner, entry: Moment, accesses: list[Access], spoils: Spoils
    ) -> None:
        self._machine = machine
        self._spare = spare
        self._entry = entry
        self._accesses = accesses
        self._writes = [access for access in accesses if access[0] in ("out", "write")][:MOST_WRITES]
        self._spoils = spoils
        self._slot = entry.register("sp")
        self._depth = 0  # how far below the slot the original's stack has reached

    def run(self, ran_code: bool, interrupted: bool) -> tuple[str, Differences]:
        """What is wrong, in words and in detail; no words if all is well."""
        spare = self._spare
        with spare.bus.watch("write", self._note_stack):
            frame, arrived = self._run_original()
        if not arrived:
            return self._why_not_returned(frame), {}
        differences = self._registers()
        if not interrupted:  # or the interrupt routine's doings would count as the handler's
            self._excuse_memory(_HANDLERS_STACK * ran_code)
            differences |= {**self._spare.memory_differences(), **self._devices()}
        return ", ".join(_in_words(differences)), differences

    def _run_original(self) -> tuple[Frame, bool]:
        spare, cpu = self._spare, self._machine.cpu
        spare.start_from(self._entry)
        spare.stand_ins.follow(self._accesses)
        # A handler may send PC elsewhere after `replace`, to match an original that ends with a jump.
        with spare.stopping_at(cpu.pc, cpu.sp):
            frame = spare.run_routine(_MOST_FRAMES * self._machine.frame_tstates)
        level = (spare.cpu.pc, spare.cpu.sp) == (cpu.pc, cpu.sp)
        return frame, frame.report is None and (frame.returned or level)

    def _why_not_returned(self, frame: Frame) -> str:
        cpu = self._spare.cpu
        if frame.report is not None:
            return f"the original does not return, but ends with report {frame.report}"
        if frame.restarted:
            return "the original does not return, but restarts the machine"
        if cpu.halted and not cpu.iff1:
            return f"the original does not return, but halts for good at 0x{cpu.pc - 1 & 0xFFFF:04X}"
        if self._spare.bus.stopping:
            return f"the original does not return, but unwinds the stack and goes to 0x{cpu.pc:04X}"
        return (
            f"the original does not return in {_MOST_FRAMES} frames without interrupts; PC is 0x{cpu.pc:04X}"
        )

    def _note_stack(self, kind: str, address: int, value: int) -> None:
        depth = (self._slot - address) & 0xFFFF
        # A push is written before SP moves.
        on_stack = (address + 2 - self._spare.cpu.core.sp) & 0xFFFF <= _LARGEST_LOCALS
        if on_stack and self._depth < depth <= self._depth + _LARGEST_LOCALS:
            self._depth = depth

    def _registers(self) -> Differences:
        differences: Differences = {}
        for name in REGISTERS:
            ours, theirs = int(getattr(self._machine.cpu, name)), int(getattr(self._spare.cpu, name))
            differing = (ours ^ theirs) & ~self._spoils.bits.get(name, 0)
            if name == "af":
                if differing >> 8:
                    differences["a"] = ours >> 8, theirs >> 8
                if differing & 0xFF:
                    differences["f"] = ours & 0xFF, theirs & 0xFF
            elif differing:
                differences[name] = ours, theirs
        return differences

    def _excuse_memory(self, least_depth: int) -> None:
        """Make the spare agree with the machine in the spent stack, and in what is spoilt."""
        real, spare = self._machine.bus, self._spare.bus
        depth = max(self._depth, least_depth)
        risen = (self._spare.cpu.sp - self._slot + 0x8000) % 0x10000 - 0x8000
        spent = max(0, depth + (risen if abs(risen) <= _LARGEST_LOCALS else 2))
        runs = [
            ((self._slot - depth) & 0xFFFF, spent),
            *((each.start, len(each)) for each in self._spoils.addresses),
        ]
        for start, length in runs:
            spare.poke_range(start, real.peek_range(start, length))

    def _devices(self) -> Differences:
        differences: Differences = {}
        ours, theirs = self._spare.machine_latches(), self._spare.stand_ins.latches
        if ours != theirs:
            differences["the paging latch"] = next(p for p in zip(ours, theirs, strict=True) if p[0] != p[1])
        writes = self._spare.stand_ins.writes
        same = len(self._writes) == len(writes) and all(map(self._same_write, self._writes, writes))
        if not (same or self._spoils.ports):
            differences["ports"] = [each[1:3] for each in self._writes], [each[1:3] for each in writes]
        return differences

    def _same_write(self, ours: Access, theirs: Access) -> bool:
        """A handler may leave out a port's high byte where no device decodes it."""
        if ours[:3] == theirs[:3]:
            return True
        taps = [tap for tap in self._machine.bus.taps() if tap.kind == "out"]
        return ours[:3] == ("out", theirs[1] & 0xFF, theirs[2]) and all(
            (ours[1] & tap.mask == tap.match) == (theirs[1] & tap.mask == tap.match) for tap in taps
        )

    def mismatch(self, call: Call, target: str, problem: str, differences: Differences) -> Mismatch:
        for (kind, address), value in itertools.islice(self._spare.stand_ins.guesses.items(), 3):
            problem += (
                f"; it was given 0x{value:02X} from {'port ' * (kind == 'in')}0x{address:04X},"
                " since the handler did not read that and no device may be asked"
            )
        registers = {name: self._entry.register(name) for name in PAIRS} | {"sp": self._slot + 2 & 0xFFFF}
        memory = self._memory_read() if differences or self._spare.bus.stopping else {}
        setup = [
            f'machine.memory[0x{at:04X}:] = bytes.fromhex("{data.hex()}")' for at, data in memory.items()
        ]
        large = sum(map(len, memory.values())) > _MOST_INPUT_SHOWN
        arguments = ", ".join(f"{name}=0x{value:04X}" for name, value in registers.items())
        return Mismatch(
            f"the replacement of {call.name} is wrong at T-state {call.tstates}: {problem}."
            f" To repeat it{', with the RAM in Mismatch.memory' * large}:"
            f" {'; '.join([*([] if large else setup), f'machine.routines.call({target}, {arguments})'])}",
            call.name,
            registers,
            memory,
            differences,
        )

    def _memory_read(self) -> dict[int, bytes]:
        """The RAM that the original reads before writing it, its own code and return address apart."""
        spare = self._spare
        inputs: dict[int, int | None] = dict.fromkeys([self._slot, self._slot + 1])

        def note(kind: str, address: int, value: int) -> None:
            if (
                address not in inputs
                and (address - spare.cpu.instruction_pc) & 0xFFFF >= _LONGEST_INSTRUCTION
            ):
                bank = spare.bus.bank_at(address)
                inputs[address] = value if kind == "read" and bank and bank.writable else None

        with spare.bus.watch(("read", "write"), note):
            self._run_original()
        runs: dict[int, bytearray] = {}
        start = end = -1
        for address in sorted(inputs):
            if (value := inputs[address]) is not None:
                start, end = start if address == end else address, address + 1
                runs.setdefault(start, bytearray()).append(value)
        return {start: bytes(data) for start, data in runs.items()}


def _in_words(differences: Differences) -> list[str]:
    clauses = []
    for where, (ours, theirs) in itertools.islice(differences.items(), _MOST_SHOWN):
        if isinstance(ours, list) and isinstance(theirs, list):
            clauses.append(_writes_in_words(ours, theirs))
        elif isinstance(ours, int) and isinstance(theirs, int):
            name = f"the byte at 0x{where:04X}" if isinstance(where, int) else where
            digits = 4 if where in (*PAIRS, "sp", "pc") else 2
            flags = [flag for flag, bit in FLAGS.items() if where == "f" and (ours ^ theirs) & bit]
            detail = f" ({', '.join(flags)})" if flags else ""
            clauses.append(
                f"{name} is 0x{ours:0{digits}X} where the original leaves 0x{theirs:0{digits}X}{detail}"
            )
    if len(differences) > _MOST_SHOWN:
        clauses.append(f"and {len(differences) - _MOST_SHOWN:,} more in Mismatch.differences")
    return clauses


def _writes_in_words(ours: list[tuple[int, int]], theirs: list[tuple[int, int]]) -> str:
    pairs = enumerate(itertools.zip_longest(ours, theirs), 1)
    number, pair = next(((n, pair) for n, pair in pairs if pair[0] != pair[1]), (1, (ours[:1], theirs[:1])))
    first, second = ("nothing" if each is None else f"0x{each[1]:02X} to 0x{each[0]:04X}" for each in pair)
    return f"port write {number} is {first} where the original sends {second}"
