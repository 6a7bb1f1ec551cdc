"""The AY-3-8912 against its data sheet, with no machine. Here a T-state is one tick of its counters."""

import random
from itertools import pairwise

import pytest

from zxplug_ay._chip import Chip

MIXER, VOLUME_A, ENVELOPE_PERIOD, SHAPE = 7, 8, 11, 13
ALL_OFF = 0x3F


def chip_with(registers):
    chip = Chip(1, 1.0)
    for register, value in registers.items():
        chip.write(0, register, value)
    return chip


def levels(chip, ticks, start=0):
    """The output during each tick."""
    changes = {}
    chip.connect(start, changes.__setitem__)
    chip.run_to(start + ticks)
    result = [changes[start]]
    for tick in range(start + 1, start + ticks):
        result.append(changes.get(tick, result[-1]))
    return result


def edges(values):
    return [tick for tick, (old, new) in enumerate(pairwise(values), 1) if old != new]


VOLUMES = [levels(chip_with({MIXER: ALL_OFF, VOLUME_A: volume}), 1)[0] for volume in range(16)]


def test_volumes_rise_by_about_3_db_a_step():
    assert (VOLUMES[0], VOLUMES[15]) == (0, 1)
    assert all(1.15 < louder / softer < 1.7 for softer, louder in pairwise(VOLUMES[1:]))


@pytest.mark.parametrize("channel", range(3))
@pytest.mark.parametrize(("period", "ticks"), [(0, 1), (1, 1), (100, 100), (0x123, 0x123), (0xF001, 1)])
def test_a_tone_turns_over_once_a_period(channel, period, ticks):
    tone = {2 * channel: period & 0xFF, 2 * channel + 1: period >> 8}
    chip = chip_with({**tone, MIXER: ALL_OFF ^ 1 << channel, VOLUME_A + channel: 15})
    assert edges(levels(chip, 3 * ticks + 1)) == [ticks, 2 * ticks, 3 * ticks]


@pytest.mark.parametrize(("period", "expected"), [(20, [51, 71, 91]), (60, [60])])
def test_a_new_period_does_not_restart_the_count(period, expected):
    chip = chip_with({0: 100, MIXER: ALL_OFF ^ 1, VOLUME_A: 15})
    chip.write(50, 0, period)
    assert [50 + edge for edge in edges(levels(chip, 50, start=50))] == expected


@pytest.mark.parametrize(("period", "ticks"), [(0, 2), (1, 2), (31, 62)])
def test_noise_is_a_17_bit_shift_register(period, ticks):
    output = levels(chip_with({6: period, MIXER: ALL_OFF ^ 8, VOLUME_A: 15}), 200 * ticks)
    assert all(edge % ticks == 0 for edge in edges(output))
    bits = [int(level) for level in output[::ticks]]
    assert sum(bits) > 20
    assert all(bits[n + 17] == bits[n] ^ bits[n + 3] for n in range(180))


def test_tone_and_noise_are_anded():
    def output(enabled):
        return levels(chip_with({0: 7, 6: 1, MIXER: ALL_OFF ^ enabled, VOLUME_A: 15}), 500)

    assert output(9) == [tone * noise for tone, noise in zip(output(1), output(8), strict=True)]
    assert any(output(9))


def test_channels_add_up():
    assert levels(chip_with({MIXER: ALL_OFF, 8: 15, 9: 15, 10: 7}), 1) == [2 + VOLUMES[7]]


RAMPS = {"d": range(15, -1, -1), "u": range(16), "_": [0] * 16, "^": [15] * 16}
SHAPES = ["d___"] * 4 + ["u___"] * 4 + ["dddd", "d___", "dudu", "d^^^", "uuuu", "u^^^", "udud", "u___"]


@pytest.mark.parametrize("shape", range(16))
def test_every_envelope_shape(shape):
    chip = chip_with({MIXER: ALL_OFF, VOLUME_A: 0x10, ENVELOPE_PERIOD: 3, SHAPE: shape})
    expected = [VOLUMES[volume] for ramp in SHAPES[shape] for volume in RAMPS[ramp] for _ in range(6)]
    assert levels(chip, 64 * 6) == expected


def test_the_envelope_period_has_16_bits():
    chip = chip_with({MIXER: ALL_OFF, VOLUME_A: 0x10, 11: 0x01, 12: 0x10, SHAPE: 0})
    assert edges(levels(chip, 0x2100)) == [2 * 0x1001]


def test_writing_the_same_shape_restarts_the_envelope():
    chip = chip_with({MIXER: ALL_OFF, VOLUME_A: 0x10, ENVELOPE_PERIOD: 3, SHAPE: 0})
    first = levels(chip, 200)
    chip.write(1001, SHAPE, 0)
    assert levels(chip, 200, start=1001) == first


def read(chip, register):
    chip.selected = register
    return chip.read()


def test_unused_bits_read_back_as_zero():
    chip = chip_with(dict.fromkeys(range(14), 0xFF))
    widths = [read(chip, register).bit_length() for register in range(14)]
    assert widths == [8, 4, 8, 4, 8, 4, 5, 8, 5, 5, 5, 8, 8, 4]


@pytest.mark.parametrize(
    ("mixer", "expected"), [(0, [0xBF, 0xFF]), (0x40, [0x15, 0xFF]), (0x80, [0xBF, 0x55])]
)
def test_an_io_port_reads_its_pins(mixer, expected):
    chip = chip_with({MIXER: mixer, 14: 0x55, 15: 0x55})
    assert [read(chip, 14), read(chip, 15)] == expected


def test_an_address_above_15_deselects_the_chip():
    chip = chip_with({0x10: 0x55})
    assert (read(chip, 0x10), chip.registers()) == (0xFF, bytes(16))


@pytest.mark.parametrize("seed", range(5))
def test_the_state_is_the_same_heard_or_not(seed):
    choose = random.Random(seed)
    heard, unheard = Chip(16, 0.3), Chip(16, 0.3)
    heard.connect(0, lambda tstate, level: None)
    tstate = 0
    for _ in range(200):
        tstate += choose.randrange(2000)
        write = tstate, choose.randrange(14), choose.choice([0, 0, 1, 16, choose.randrange(256)])
        heard.write(*write)
        unheard.write(*write)
        assert heard.snapshot(tstate) == unheard.snapshot(tstate)


def test_a_restored_chip_goes_on_with_the_same_sound():
    chip = chip_with({0: 9, 6: 2, MIXER: ALL_OFF ^ 9, VOLUME_A: 0x10, ENVELOPE_PERIOD: 5, SHAPE: 10})
    copy = Chip(1, 1.0)
    copy.restore(chip.snapshot(12345))
    assert levels(copy, 500, start=12345) == levels(chip, 500, start=12345)
