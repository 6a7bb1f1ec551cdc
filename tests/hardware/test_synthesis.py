"""Band-limited synthesis, with no machine."""

from itertools import pairwise

import numpy as np
import pytest

import zxplug
from zxplug_audio._synthesis import Resampler, Steps, Track

CLOCK = 3_500_000
RATE = 44_100


def heard_track():
    steps = Steps()
    steps.wanted = True
    return steps, Track(steps)


def render(tstates, levels, cuts, rate=RATE):
    steps, track = heard_track()
    track.set_levels(tstates, levels)
    resampler = Resampler(CLOCK, rate)
    data = b""
    for start, end in pairwise([0, *cuts]):
        data += resampler.render(steps, start, end)
        steps.drop_before(end)
    return np.frombuffer(data, np.int16).astype(float)


def square(half_period, end=CLOCK // 5):
    tstates = np.arange(0, end, half_period)
    return tstates, np.where(np.arange(len(tstates)) % 2, -0.25, 0.25)


def amplitudes(samples):
    """Of each frequency, as a fraction of full scale, once the high-pass filter has settled."""
    tail = samples[RATE // 10 :]
    window = np.kaiser(len(tail), 14)
    spectrum = np.abs(np.fft.rfft(tail * window, 8 * len(tail))) * 2 / window.sum() / 32767
    return np.fft.rfftfreq(8 * len(tail), 1 / RATE), spectrum


@pytest.mark.parametrize("rate", [8000, 22050, 44100, 48000, 192000])
def test_a_second_holds_exactly_the_rate(rate):
    assert len(render([], [], [CLOCK], rate)) == rate


def test_a_square_wave_has_its_harmonics_and_no_aliases():
    hertz, spectrum = amplitudes(render(*square(401), [CLOCK // 5]))
    pitch = CLOCK / 802
    stray = np.ones(len(hertz), bool)
    for harmonic in (1, 3, 5):
        stray &= abs(hertz - harmonic * pitch) > 100
    assert spectrum[abs(hertz - pitch) < 100].max() == pytest.approx(0.25 * 4 / np.pi, rel=0.03)
    assert spectrum[stray].max() < spectrum.max() / 1000


@pytest.mark.parametrize("half_period", [23, 40, 71])
def test_an_ultrasonic_carrier_is_silent(half_period):
    _, spectrum = amplitudes(render(*square(half_period), [CLOCK // 5]))
    assert spectrum.max() < 0.25 / 500


def test_a_pulse_shorter_than_a_sample_is_heard_wherever_it_falls():
    energies = [(render([at, at + 11], [0.5, 0], [8000]) ** 2).sum() for at in range(1000, 1080, 7)]
    area = 0.5 * 32767 * 11 * RATE / CLOCK
    assert 0.6 * area**2 < min(energies) <= max(energies) < 1.03 * min(energies)


def test_a_steady_level_dies_away_to_exact_silence():
    for level in (0.5, -0.5):
        samples = render([0], [level], [CLOCK // 4])
        assert abs(samples).max() > 16000
        assert not samples[RATE // 8 :].any()


def test_the_samples_do_not_depend_on_how_time_is_cut():
    random = np.random.default_rng(1)
    tstates = np.sort(random.integers(0, 100_000, 500))
    levels = random.uniform(-0.4, 0.4, 500)
    cuts = sorted([*random.integers(0, 100_000, 200).tolist(), *tstates[:20].tolist(), 5, 5, 100_000])
    assert np.array_equal(render(tstates, levels, cuts), render(tstates, levels, [100_000]))


def test_overload_clips_instead_of_wrapping():
    samples = render([0, 350_000], [-1.0, 1.0], [360_000])
    assert samples[4440:4500].min() > 25000
    assert (samples.min(), samples.max()) == (-32767, 32767)


def test_a_track_that_nobody_hears_keeps_nothing():
    steps = Steps()
    Track(steps).set_levels(*square(100))
    assert steps.count == 0


@pytest.mark.parametrize("level", [1.5, -2, float("nan")])
def test_a_level_out_of_range_is_refused(level):
    with pytest.raises(zxplug.Error, match="sound level"):
        heard_track()[1].set_level(0, level)


def test_times_and_levels_must_pair_up():
    with pytest.raises(zxplug.Error, match="2 times were given for 1"):
        heard_track()[1].set_levels([1, 2], [0.5])
