"""The mends for the ROM's arithmetic."""

import random
from fractions import Fraction

import pytest

import zxplug
from zxplug_number import Number

CASES = {
    "division": {"1/2-.5": ("2.3283064E-10", "0"), "1/10=.1 AND 1/1000=1E-3": ("1", "1")},
    "minus_65536": {
        "INT -65536": ("-1", "-65536"),
        "-65535-1": ("-1E-38", "-65536"),
        "INT -65535.5": ("-1E-38", "-65536"),
        "INT 65536.5;INT -65537": ("65536-65537", "65536-65537"),
    },
    "small_str": {'"2"+STR$ 0.5': ("0.5", "20.5"), "3+LEN STR$ -.25": ("5", "8")},
}


def printed(name, plugins, settings=None):
    machine = zxplug.Machine.from_config(name, ["rom_fixes", *plugins], settings)
    texts = [text for cases in CASES.values() for text in cases]
    machine.basic.load("\n".join(f"{n} PRINT {text}" for n, text in enumerate(texts, 1)))
    machine.run(frames=60)
    return dict(zip(texts, machine.screen.lines(), strict=False))


@pytest.mark.parametrize("plugins", [(), ("fp_accel",), ("basic_accel",)], ids=["rom", "fp_accel", "fast"])
@pytest.mark.parametrize("name", ["zx48", "zx128"])
def test_every_bug_is_mended(name, plugins):
    assert printed(name, plugins) == {
        text: good for cases in CASES.values() for text, (_, good) in cases.items()
    }


@pytest.mark.parametrize("kept", CASES)
def test_each_setting_keeps_one_bug(kept):
    expected = {text: results[bug != kept] for bug, cases in CASES.items() for text, results in cases.items()}
    assert printed("zx48", (), {f"rom_fixes.{kept}": False}) == expected


def operand(generator):
    if generator.random() < 0.25:
        return Number(generator.randint(1, 65535) * generator.choice((1, -1)))
    mantissa = generator.choice((generator.getrandbits(32), generator.getrandbits(8) << 24, 2**32 - 1, 1))
    mantissa = mantissa if generator.random() < 0.3 else generator.getrandbits(32)
    return Number.from_bytes(bytes([generator.randint(0x48, 0xB8)]) + mantissa.to_bytes(4))


def nearest_with_ties_away(exact):
    """By integers alone, so that this shares nothing with the code that it checks."""
    size = abs(exact)
    shift = 32 - (size.numerator.bit_length() - size.denominator.bit_length())
    shift -= size * Fraction(2) ** shift >= 2**32
    rounded = int(size * Fraction(2) ** shift + Fraction(1, 2)) / Fraction(2) ** shift
    return rounded if exact > 0 else -rounded


# For each pair of numbers from 0x8100 on: LD D,H; LD E,L; five INC DE; CALL division; move on ten bytes.
DIVIDE_ALL = "210081 01{count} c5 e5 545d 1313131313 cdaf31 e1 010a00 09 c1 0b 78 b1 20e8 c9"
BATCH = 2000


@pytest.mark.parametrize("cases", [BATCH, pytest.param(1_000_000, marks=pytest.mark.slow)])
def test_the_mended_division_gives_the_nearest_number(cases):
    machine, generator = zxplug.Machine.from_config("zx48", ["rom_fixes"]), random.Random(1982)
    machine.routines.boot()
    machine.memory[0x8000:] = bytes.fromhex(DIVIDE_ALL.format(count=BATCH.to_bytes(2, "little").hex()))
    changed = 0
    for _ in range(cases // BATCH):
        pairs = [(operand(generator), operand(generator)) for _ in range(BATCH)]
        machine.memory[0x8100:] = b"".join(bytes(a) + bytes(b) for a, b in pairs)
        machine.routines.call(0x8000, iff1=0)
        for address, (a, b) in zip(range(0x8100, 0x10000, 10), pairs, strict=False):
            quotient = Number.from_bytes(machine.memory[address : address + 5])
            assert quotient.as_fraction() == nearest_with_ties_away(a.as_fraction() / b.as_fraction()), (a, b)
            changed += bytes(quotient) != bytes(a / b)
    assert changed > cases // 10  # the unmended ROM gets about a quarter wrong
