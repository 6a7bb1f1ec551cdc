"""The kit for frontends, used with no frontend at all."""

import pytest

import zxplug
from support import with_code
from zxplug_playback import Playback, SoundQueue


class Watcher:
    ticks = 0
    hurry_until = 0

    @zxplug.hookimpl
    def zxplug_tick(self, playback):
        self.ticks += 1

    @zxplug.hookimpl
    def zxplug_flat_out(self, machine):
        return machine.frames < self.hurry_until


@pytest.fixture
def watcher():
    return Watcher()


@pytest.fixture
def machine(watcher, monkeypatch):
    monkeypatch.setattr("time.perf_counter", lambda: 0.0)  # so that no tick runs out of time
    return with_code("18FE", "zx48", plugins=[watcher])


def test_plugins_get_a_tick_while_paused_too(machine, watcher):
    with Playback(zxplug.Job(machine)) as playback:
        playback.tick()
        machine.ui.press("F5")
        playback.tick()
        playback.tick(waiting=True)
        assert (watcher.ticks, machine.frames, playback.badges) == (3, 1, ("PAUSED",))
    assert "F5" not in machine.ui.hotkeys


def test_a_plugin_can_hurry_the_machine(machine, watcher):
    watcher.hurry_until = 7
    with Playback(zxplug.Job(machine)) as playback:
        playback.tick()
        playback.tick()
    assert machine.frames == 8


def test_each_frames_sound_reaches_the_queue(machine):
    queue = SoundQueue()
    machine.memory[0x8000:] = bytes.fromhex("EE10 D3FE 10FE 18F8")  # a tone
    with Playback(zxplug.Job(machine), play=queue.push) as playback:
        playback.tick()
    assert queue.pull(queue.rate // 10).std() > 100


def test_a_machine_without_the_plugin_is_refused():
    with pytest.raises(zxplug.Error, match="needs the plugin 'playback'"):
        Playback(zxplug.Job(zxplug.Machine.from_config("bare")))
