"""Putting a difference between a replacement and its original into words, with a way to repeat it."""

import itertools

from zxplug_routines._mismatch import Mismatch
from zxplug_routines._moment import PAIRS
from zxplug_routines._names import Names
from zxplug_routines._opcodes import LONGEST_INSTRUCTION
from zxplug_routines._returns import Frame
from zxplug_routines._runner import Runner
from zxplug_routines._stepping import Trail
from zxplug_routines._verifying import comparison as comparing
from zxplug_routines._verifying.comparison import Comparison, Differences
from zxplug_routines._verifying.spoils import FLAGS

_MOST_SHOWN = 32  # differences in a message
_MOST_GUESSES_SHOWN = 3
_MOST_INPUT_SHOWN = 128  # bytes


def explain(comparison: Comparison, name: str, names: Names, frame: int, in_recording: bool) -> Mismatch:
    spare, entry, differences = comparison.spare, comparison.entry, comparison.differences
    ending, start = comparison.ending, entry.register("pc")
    problem = ", ".join(_in_words(differences)) if ending is None else _why_not_returned(spare, ending)
    for (kind, address), value in itertools.islice(spare.stand_ins.guesses.items(), _MOST_GUESSES_SHOWN):
        problem += (
            f"; it was given 0x{value:02X} from {'port ' * (kind == 'in')}0x{address:04X},"
            " since the handler did not read that and no device may be asked"
        )
    registers = {pair: entry.register(pair) for pair in PAIRS} | {"sp": entry.register("sp") + 2 & 0xFFFF}
    memory = _inputs(comparison) if differences or spare.bus.stopping else {}
    too_much = sum(map(len, memory.values())) > _MOST_INPUT_SHOWN
    steps = [f'machine.memory[0x{at:04X}:] = bytes.fromhex("{data.hex()}")' for at, data in memory.items()]
    target = repr(name) if names.is_name(name) and name != f"0x{start:04X}" else f"0x{start:04X}"
    arguments = ", ".join(f"{pair}=0x{value:04X}" for pair, value in registers.items())
    steps = [*([] if too_much else steps), f"machine.routines.call({target}, {arguments})"]
    spare.start_from(entry)
    line = names.source_line(start, spare.bus.bank_at(start))
    when = f"in frame {frame:,}{' of the recording' * in_recording}"
    routine = f"{name} ({line})" if line else name
    return Mismatch(
        f"the replacement of {routine} is wrong at T-state {entry.tstates},"
        f" {when}: {problem}. To repeat it{', with the RAM in Mismatch.memory' * too_much}:"
        f" {'; '.join(steps)}",
        name,
        registers,
        memory,
        differences,
        frame,
    )


def _why_not_returned(spare: Runner, ending: Frame) -> str:
    cpu = spare.cpu
    if ending.report is not None:
        return f"the original does not return, but ends with report {ending.report}"
    if ending.restarted:
        return "the original does not return, but restarts the machine"
    if cpu.halted and not cpu.iff1:
        return f"the original does not return, but halts for good at 0x{cpu.pc - 1 & 0xFFFF:04X}"
    if spare.bus.stopping:
        return f"the original does not return, but unwinds the stack and goes to 0x{cpu.pc:04X}"
    return (
        f"the original does not return in {comparing.MOST_FRAMES} frames without interrupts;"
        f" PC is 0x{cpu.pc:04X}"
    )


def _inputs(comparison: Comparison) -> dict[int, bytes]:
    """The RAM that the original reads before writing it, apart from its own code and return address."""
    spare, slot = comparison.spare, comparison.entry.register("sp")
    first_read: dict[int, int | None] = dict.fromkeys([slot, slot + 1])  # None for a byte that is no input

    def note(kind: str, address: int, value: int) -> None:
        is_operand = (address - spare.cpu.instruction_pc) & 0xFFFF < LONGEST_INSTRUCTION
        if address not in first_read and not is_operand:
            bank = spare.bus.bank_at(address)
            first_read[address] = value if kind == "read" and bank and bank.writable else None

    with spare.bus.watch(("read", "write"), note):
        comparison.run_original(Trail(bytes(0x10000)))
    runs: dict[int, bytearray] = {}
    start = end = -1
    for address in sorted(first_read):
        if (value := first_read[address]) is not None:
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
        else:
            clauses.append(f"{where} is {ours!r} where the original leaves {theirs!r}")
    if len(differences) > _MOST_SHOWN:
        clauses.append(f"and {len(differences) - _MOST_SHOWN:,} more in Mismatch.differences")
    return clauses


def _writes_in_words(ours: list[tuple[int, int]], theirs: list[tuple[int, int]]) -> str:
    pairs = enumerate(itertools.zip_longest(ours, theirs), 1)
    number, pair = next(((n, pair) for n, pair in pairs if pair[0] != pair[1]), (1, (ours[:1], theirs[:1])))
    first, second = ("nothing" if each is None else f"0x{each[1]:02X} to 0x{each[0]:04X}" for each in pair)
    return f"port write {number} is {first} where the original sends {second}"
