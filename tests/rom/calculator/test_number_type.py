import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import zxplug
from zxplug_number import Number, NumberTooBig

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)
full_forms = st.integers(1 << 32, (1 << 40) - 1).map(lambda packed: Number.from_bytes(packed.to_bytes(5)))


@pytest.mark.parametrize(
    ("value", "stored", "text"),
    [
        (0, "00 00 00 00 00", "0"),
        (-0.0, "00 00 00 00 00", "0"),
        (10.0, "00 00 0A 00 00", "10"),
        (-1, "00 FF FF FF 00", "-1"),
        (np.int16(-32768), "00 FF 00 80 00", "-32768"),
        (65535, "00 00 FF FF 00", "65535"),
        (-65536, "91 80 00 00 00", "-65536"),
        (0.5, "80 00 00 00 00", "0.5"),
        (0.1, "7D 4C CC CC CD", "0.1"),
        (Fraction(-1, 3), "7F AA AA AA AB", "-0.3333333334"),
        (2**32 + 1, "A1 00 00 00 00", "4294967296"),  # a tie goes to the even mantissa
        (2**33 - 1, "A2 00 00 00 00", "8589934592"),
        (2.0**-129, "01 00 00 00 00", "2.938735877e-39"),
        (2.0**-130, "00 00 00 00 00", "0"),
        (2**127 - 2**95, "FF 7F FF FF FF", "1.7014118342e+38"),
    ],
)
def test_encoding(value, stored, text):
    assert (Number(value).hex(), str(Number(value))) == (stored, text)


@seeded
@given(full_forms)
def test_conversions_lose_nothing(number):
    for value in (number.as_fraction(), float(number), Fraction(str(number))):
        assert bytes(Number(value).full_form()) == bytes(number)
    assert int(number) == int(float(number))
    assert bytes(pickle.loads(pickle.dumps(number))) == bytes(number)


@seeded
@given(st.fractions(Fraction(1, 10**30), 10**30))
def test_encoding_is_within_half_a_bit(value):
    assert abs(Number(value).as_fraction() - value) <= value / 2**32


def test_operators_have_the_roms_bugs():
    assert (Number(1) / 10).hex() == (1 / Number(10)).hex() == "7D 4C CC CC CC"
    wrong = Number(-65535) - 1
    assert (wrong.hex(), int(wrong), wrong.full_form(), -wrong) == ("00 FF 00 00 00", -65536, 0, 0)


def test_operators():
    assert (Number(7) + 2, 7 - Number(2), Number(7) * 2, 2 + Number(0.5), 3 * Number(3)) == (9, 5, 14, 2.5, 9)
    assert (abs(Number(-1.5)), -Number(3), f"{Number(0.1):.3f}", bool(Number(0))) == (1.5, -3, "0.100", False)


def test_the_two_forms_are_equal_and_ordered_by_value():
    one = Number(1)
    assert one.is_short and not one.full_form().is_short
    assert len({one, one.full_form(), 1}) == 1
    assert Number(-2) < one <= 1 and Number(1.5) > one >= Fraction(1) and one != "1"


@pytest.mark.parametrize(
    "make",
    [lambda: Number(2**127), lambda: Number(float("inf")), lambda: Number(1) / 0, lambda: Number(1e38) * 2],
)
def test_too_big(make):
    with pytest.raises(NumberTooBig, match="6 Number too big"):
        make()


@pytest.mark.parametrize(
    "make", [lambda: Number(float("nan")), lambda: Number(None), lambda: Number.from_bytes(b"1234")]
)
def test_what_is_not_a_number(make):
    with pytest.raises(zxplug.Error, match="number"):
        make()


def test_python_s_own_conversions():
    number = Number(-2.75)
    assert Fraction(number) == Fraction(-11, 4)
    assert (round(number), round(number, 1), math.trunc(number), +number) == (-3, -2.8, -2, number)
    assert (Fraction(1) / Number(10)).hex() == "7D 4C CC CC CC"  # still the ROM's arithmetic
