"""Each step of the native arithmetic, alone, against the ROM's routine run on SkoolKit's Z80."""

import random
from itertools import product
from pathlib import Path

import pytest

import fp_cases
from zxplug_number import arithmetic
from zxplug_number.arithmetic import Operands

skoolkit = pytest.importorskip("skoolkit")
from skoolkit.simutils import REGISTERS  # noqa: E402

FIRST, SECOND, STACK, DONE = 0x9000, 0x9005, 0xF000, 0x8000
CARRY, ZERO, SIGN = 0x01, 0x40, 0x80
CASES = 3000


class Rom:
    """Calls a routine with HL and DE pointing at two numbers. A prime marks an alternate register."""

    def __init__(self):
        image = bytearray(Path(skoolkit.ROM48).read_bytes()) + bytes(0xC000)
        image[0x0008:0x000B] = b"\xc3" + DONE.to_bytes(2, "little")  # a report ends the call
        self.z80 = skoolkit.CSimulator(image)

    def call(self, address, first=0, second=0, *, pushed=0, **registers):
        self.z80.memory[FIRST : SECOND + 5] = first.to_bytes(5) + second.to_bytes(5)
        self.z80.memory[STACK : STACK + 2] = DONE.to_bytes(2, "little")
        self.z80.registers[REGISTERS["SP"]] = STACK - 2 * pushed
        for names, value in {"H L": FIRST, "D E": SECOND, "B' C'": 0, **registers}.items():
            for index, byte in zip(self._indexes(names), value.to_bytes(len(names.split())), strict=True):
                self.z80.registers[index] = byte
        self.z80.run(address, DONE)
        reported = self.z80.registers[REGISTERS["SP"]] != STACK + 2
        return arithmetic.too_big() if reported else self.number(FIRST)

    def number(self, address):
        return int.from_bytes(self.z80.memory[address : address + 5])

    def __getitem__(self, names):
        return int.from_bytes(bytes(self.z80.registers[index] for index in self._indexes(names)))

    @staticmethod
    def _indexes(names):
        return [REGISTERS["^" + name[0] if "'" in name else name] for name in names.split()]


@pytest.fixture(scope="module")
def rom():
    return Rom()


@pytest.fixture(scope="module")
def pairs():
    rng = random.Random(1982)
    return [*product(fp_cases.EDGES, repeat=2), *(fp_cases.pair(rng) for _ in range(CASES))]


@pytest.fixture(scope="module")
def numbers(pairs):
    return sorted({first for first, _ in pairs})


def test_ca_10a_c(rom):
    for a, c in product(range(256), (0, 1, 5, 9, 255)):
        rom.call(0x2F8B, A=a, C=c)
        assert arithmetic.ca_10a_c(a, c) == rom["C A"]


def test_prep_add(rom, numbers):
    for number in numbers:
        assert arithmetic.prep_add(number) == rom.call(0x2F9B, number)


def test_fetch_two(rom, pairs):
    for first, second in pairs:
        rom.call(0x2FBA, first, second)
        assert arithmetic.fetch_two(first, second) == (
            rom["H'"],
            rom["B' C' C B"],
            rom["L'"],
            rom["D' E' D E"],
        )


def test_shift_fp(rom, numbers):
    for number, places in product(fp_cases.EDGES + numbers[::20], [*range(35), 128, 254]):
        addend = arithmetic.prep_add(number)
        rom.call(0x2FDD, **{"A": places, "L' D' E' D E": addend})
        assert arithmetic.shift_fp(addend, places) == rom["L' D' E' D E"]


def test_add_back(rom, numbers):
    for mantissa in [0xFF, 0xFFFF, 0xFF_FFFF, 0xFFFF_FFFF, *(number & 0xFFFF_FFFF for number in numbers)]:
        rom.call(0x3004, **{"D' E' D E": mantissa})
        assert arithmetic.add_back(mantissa) == rom["D' E' D E"]
        assert (arithmetic.add_back(mantissa) == 0) == bool(rom["F"] & ZERO)


def test_normalise(rom, numbers):
    rng = random.Random(1)
    for number in numbers:
        exponent, sign = max(number >> 32, 1), number & 0x8000_0000
        mantissa = (number & 0xFFFF_FFFF) >> rng.choice((0, 0, 1, rng.randrange(33)))
        guard = rng.getrandbits(8) if mantissa else 0
        want = rom.call(0x316C, exponent << 32 | sign, pushed=2, **{"A": guard, "D' E' D E": mantissa})
        assert arithmetic.normalise(exponent, mantissa, guard, sign) == want


def test_divn_expt(rom):
    mantissas = (0x4000_0000, 0x7FFF_FFFF, 0x8000_0000, 0xFFFF_FFFF)
    for gap, mantissa, guard, sign in product(range(-254, 255), mantissas, (0, 0xC0), (0, 0x8000_0000)):
        flags = (CARRY if gap < 0 else 0) | gap & SIGN  # as division's subtraction of exponents leaves them
        registers = {"A": gap & 0xFF, "F": flags, "B'": guard, "D' E' D E": mantissa}
        want = rom.call(0x313D, sign, pushed=2, **registers)
        assert arithmetic.divn_expt(0x181 + gap, mantissa, guard, sign) == want


def test_int_fetch_and_int_store(rom, numbers):
    for number in numbers:
        rom.call(0x2D7F, number)
        size, sign = rom["D E"], rom["C"]
        assert arithmetic.int_fetch(number) == size
        assert arithmetic.int_store(size, sign) == rom.call(0x2D8E, **{"D E": size, "C": sign})


@pytest.mark.parametrize(
    ("name", "address"),
    [
        ("truncate", 0x3214),
        ("re_stack", 0x3297),
        ("absolute", 0x346A),
        ("negate", 0x346E),
        ("sgn", 0x3492),
        ("greater_0", 0x34F9),
    ],
)
def test_unary_operation(rom, numbers, name, address):
    for number in numbers:
        assert getattr(arithmetic, name)(number) == rom.call(address, number), f"{number:010X}"


@pytest.mark.parametrize(
    ("name", "address"),
    [("subtract", 0x300F), ("addition", 0x3014), ("multiply", 0x30CA), ("division", 0x31AF)],
)
def test_binary_operation_and_its_scraps(rom, pairs, name, address):
    reports = 0
    for first, second in pairs:
        operands = Operands(first, second)
        want = rom.call(address, first, second)
        assert getattr(operands, name)() == want, f"{first:010X} {second:010X}"
        if want == arithmetic.too_big():
            reports += 1
        else:
            assert (operands.second, operands.bc_alt) == (rom.number(SECOND), rom["B' C'"])
    assert 0 < reports < len(pairs) / 4
