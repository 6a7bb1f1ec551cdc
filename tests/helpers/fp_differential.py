"""Run seeded calculator streams with and without fp_accel, and compare every register and byte of RAM.

The test run takes a few thousand cases. For the long run:

    python tests/helpers/fp_differential.py --cases 1000000
"""

import argparse
import random
import sys
from collections import Counter

import attrs

import fp_cases
import zxplug

CODE, STACK, TOP = 0x8000, 0x9000, 0xF000
STKEND, MEM, MEMBOT = 0x5C65, 0x5C68, 0x5C92
RST_28, END_CALC, FP_CALC_2, ERROR_3 = 0xEF, 0x38, 0x3B, 0x0055
INPUTS = ("af", "bc", "de", "hl", "af_alt", "bc_alt", "de_alt", "hl_alt", "ix")
REGISTERS = (*INPUTS, "iy", "sp", "pc", "memptr", "q")

ARITHMETIC = (0x03, 0x04, 0x05, 0x0F)
COMPARISONS = tuple(range(0x09, 0x0F))
FUNCTIONS = (0x06, *range(0x1F, 0x29), 0x32, 0x39)
SIMPLE = (0x01, 0x02, 0x07, 0x08, 0x1B, 0x29, 0x2A, 0x30, 0x31, 0x36, 0x37, 0x3A, 0x3D)
JUMPS = (0x00, 0x33, 0x35)
STK_DATA = 0x34
LITERALS = (
    *ARITHMETIC, *COMPARISONS, *FUNCTIONS, *SIMPLE, *JUMPS, STK_DATA, END_CALC, FP_CALC_2, *range(0x80, 0x100)
)  # fmt: skip


@attrs.frozen
class Case:
    stream: bytes
    numbers: tuple[int, ...]  # the stack, then what lies past its end
    memory_area: bytes
    registers: dict[str, int]


def constant(rng):
    length = rng.randrange(4)
    exponent = [rng.randint(0x20, 0x34)] if rng.random() < 0.8 else [0, rng.getrandbits(8)]
    return bytes([length << 6 | exponent[0], *exponent[1:]]) + rng.randbytes(length + 1)


def with_arguments(rng, literal):
    if literal == STK_DATA:
        return bytes([literal]) + constant(rng)
    if literal in JUMPS:
        return bytes([literal, 2, 0x1B])  # over a negate
    if 0x80 <= literal < 0xA0:
        return bytes([literal]) + b"".join(constant(rng) for _ in range(literal & 0x1F or 256))
    return b"" if literal == END_CALC else bytes([literal])


def make_case(rng, literal):
    """`literal`, at times in a chain of others, on operands from `fp_cases`."""
    registers = {name: rng.getrandbits(16) for name in INPUTS}
    breg = rng.choice(COMPARISONS)
    if literal == FP_CALC_2:
        breg = rng.choice(ARITHMETIC + COMPARISONS + SIMPLE + FUNCTIONS)
    elif literal in JUMPS:
        breg = rng.randrange(3)
    registers["bc"] = breg << 8 | rng.getrandbits(8)
    stream = with_arguments(rng, literal)
    if stream and rng.random() < 0.2:
        stream += bytes(rng.choices(ARITHMETIC + SIMPLE, k=rng.randint(1, 3)))
    registers["sp"] = STACK + 30 + rng.randint(70, 150) if rng.random() < 0.03 else TOP  # near report 4
    numbers = (*(fp_cases.number(rng) for _ in range(4)), *fp_cases.pair(rng), rng.getrandbits(40))
    if literal not in ARITHMETIC + COMPARISONS and rng.random() < 0.5:
        numbers = (*numbers[:4], numbers[5], numbers[4], numbers[6])
    return Case(stream, numbers, rng.randbytes(160), registers)


class Bench:
    """A machine, not booted and with interrupts off, that runs one stream at a time."""

    def __init__(self, plugins=(), settings=None):
        self.machine = machine = zxplug.Machine.from_config("zx48", plugins=plugins, settings=settings)
        machine.bus.on_execute(range(CODE + 1, STACK), machine.stop)
        machine.bus.on_execute(ERROR_3, machine.stop)

    def start(self, case):
        memory = self.machine.memory
        memory[CODE:] = bytes([RST_28, *case.stream, END_CALC]).ljust(STACK - CODE, b"\0")
        memory[STACK:] = b"".join(number.to_bytes(5) for number in case.numbers).ljust(256, b"\0")
        memory[MEMBOT:] = case.memory_area
        memory.set_word(STKEND, STACK + 5 * (len(case.numbers) - 1))
        memory.set_word(MEM, MEMBOT)
        for name, value in {**case.registers, "iy": 0x5C3A, "pc": CODE}.items():
            setattr(self.machine.cpu, name, value)

    def run(self, case):
        """The registers and RAM afterwards, less the spent part of the machine stack."""
        self.start(case)
        self.machine.run(frames=500)
        assert self.machine.stopped
        cpu = self.machine.cpu
        spent = max(min(cpu.sp, case.registers["sp"]) - 128, STACK + 80)
        self.machine.memory[spent:] = bytes(max(0, cpu.sp - spent))
        ram = {name: bytes(bank.data) for name, bank in self.machine.bus.banks.items() if bank.writable}
        return {name: getattr(cpu, name) for name in REGISTERS} | ram


class Differential:
    def __init__(self):
        self.rom = Bench()
        self.native = Bench(["fp_accel"])
        self.endings = Counter()

    def check(self, case):
        want, got = self.rom.run(case), self.native.run(case)
        different = [name for name in want if want[name] != got[name]]
        assert not different, f"{different} differ after {case.stream.hex(' ')} on {case}"
        self.endings[f"report {(want['hl'] & 0xFF) + 1:X}" if want["pc"] == ERROR_3 else "end-calc"] += 1


def main():
    from tqdm import trange

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=1_000_000)
    parser.add_argument("--seed", type=int, default=1982)
    options = parser.parse_args()
    rng = random.Random(options.seed)
    differential = Differential()
    kinds = (ARITHMETIC, ARITHMETIC, COMPARISONS + FUNCTIONS, [n for n in LITERALS if n < 0x80], LITERALS)
    for _ in trange(options.cases, disable=None, file=sys.stderr):
        differential.check(make_case(rng, rng.choice(rng.choice(kinds))))
    endings = ", ".join(f"{count:,} by {ending}" for ending, count in sorted(differential.endings.items()))
    print(
        f"{options.cases:,} cases, {differential.native.machine.fp_accel.steps:,} native steps: no difference"
    )
    print(f"ended: {endings}")


if __name__ == "__main__":
    main()
