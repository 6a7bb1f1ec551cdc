import numpy as np
import pytest

from sound_card_model import FRAME_SECONDS, simulate
from zxplug_playback._pacing import Pacer, Speedometer
from zxplug_playback._rewind import History
from zxplug_playback._sound_queue import SAMPLE_RATE, SoundQueue


class DeafPacer(Pacer):
    def follow(self, queued_seconds, now):
        pass


@pytest.mark.parametrize("card_error", [-0.001, 0.001])
def test_frames_follow_the_sound_card(card_error):
    outcome = simulate(90, card_error)
    assert (outcome.underruns, outcome.dropped_samples) == (0, 0)
    assert outcome.worst_latency_seconds < 0.080
    assert outcome.frames_per_second * FRAME_SECONDS == pytest.approx(1 + card_error, abs=0.0002)


def test_without_following_the_same_cards_starve_or_flood():
    assert simulate(45, 0.001, DeafPacer).underruns > 0
    assert simulate(45, -0.001, DeafPacer).dropped_samples > 0


def test_a_broken_card_does_not_set_the_speed():
    assert simulate(10, 0.2).frames_per_second * FRAME_SECONDS < 1.06
    assert simulate(10, -0.2).frames_per_second * FRAME_SECONDS > 0.98


def test_oversleeping_does_not_add_up():
    pacer, now = Pacer(FRAME_SECONDS, 0.0), 0.0
    for _ in range(5008):
        now += pacer.wait_seconds(now) + 0.003
    assert now == pytest.approx(100, abs=0.01)


def test_a_long_stall_is_not_made_up_for():
    pacer = Pacer(FRAME_SECONDS, 0.0)
    assert pacer.wait_seconds(60.0) == 0
    assert pacer.wait_seconds(60.0) == pytest.approx(FRAME_SECONDS)


def test_sound_starts_and_stops_without_a_step():
    queue = SoundQueue()
    queue.push(np.full(900, 12000, np.int16))
    played = np.concatenate([[0], *(queue.pull(512) for _ in range(8))])
    assert np.count_nonzero(played == 12000) >= 900
    assert played[-1] == 0
    assert np.abs(np.diff(played)).max() < 500
    assert queue.underruns == 1


def test_a_card_that_stops_asking_does_not_fill_memory():
    queue = SoundQueue()
    assert max(queue.push(np.zeros(SAMPLE_RATE // 50, np.int16)) for _ in range(100)) < 0.07


@pytest.mark.parametrize(("speed", "percent"), [(1.0, 100), (0.98, 100), (0.5, 50), (12.0, 1200)])
def test_speedometer(speed, percent):
    meter = Speedometer()
    for tick in range(200):
        meter.record(tick * 0.02, 0.02 * (speed if tick > 100 else 3))
    assert meter.percent == percent


def test_history_is_bounded_and_reaches_back_as_far_as_asked():
    frame = 0
    history = History(30, FRAME_SECONDS, lambda: frame)
    for frame in range(10_000):  # noqa: B007
        history.record()
    states = [state for _ in range(1000) if (state := history.step_back()) is not None]
    assert states == sorted(states, reverse=True)
    assert 30 <= (frame - states[-1]) * FRAME_SECONDS < 31
    assert states[-1] == states[-2]  # it stays at the oldest


def test_a_history_of_no_seconds_captures_nothing():
    history = History(0, FRAME_SECONDS, lambda: pytest.fail("captured"))
    history.record()
    assert history.step_back() is None
