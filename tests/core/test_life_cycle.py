"""A machine that is never closed, used after closing, or shared by threads loses nothing."""

import gc
import subprocess
import sys
import threading
import weakref

import pytest

import zxplug

FORGETFUL = """
import os, zxplug

mine = os.path.abspath("mine.txt")

class Mine:
    @zxplug.hookimpl
    def zxplug_close(self):
        zxplug.write_file(mine, b"closed")

def forget(plugins=(), **settings):
    settings = {key.replace("_", "."): value for key, value in settings.items()}
    machine = zxplug.Machine.from_config("zx48", plugins, settings)
    machine.run(frames=1)
    return machine

forget(gif_file="set.gif")
forget(profiler_file="profile.json", profiler_rows=0)
forget(trace_file="trace.txt", trace_last=5)
forget([Mine])
kept = forget()
kept.rzx.start("game.rzx")
kept.gif.start("game.gif")
kept.run(frames=2)
import gc; gc.collect()
os.chdir("..")
"""


def test_a_script_that_never_closes_its_machines_gets_every_output(tmp_path):
    command = [sys.executable, "-X", "dev", "-c", FORGETFUL]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stderr) == (0, "")
    written = sorted(path.name for path in tmp_path.iterdir() if path.stat().st_size)
    assert written == ["game.gif", "game.rzx", "mine.txt", "profile.json", "set.gif", "trace.txt"]


@pytest.mark.parametrize("device", ["rzx", "gif"])
def test_a_recording_begun_on_a_closed_machine_is_written(device, tmp_path):
    machine = zxplug.Machine.from_config("zx48")
    machine.close()
    with machine:
        machine.devices[device].start(tmp_path / f"late.{device}")
        machine.run(frames=2)
    assert (tmp_path / f"late.{device}").stat().st_size


def test_a_callback_for_closing_is_called_once_unless_it_is_removed():
    machine, calls = zxplug.Machine.from_config("bare"), []
    machine.on_close(lambda: calls.append("kept"))
    machine.on_close(lambda: calls.append("removed")).remove()
    machine.close()
    machine.close()
    assert calls == ["kept"]


@pytest.mark.parametrize("name", ["zx48", "zx128", "bare"])
def test_a_machine_with_nothing_to_finish_is_not_kept_in_memory(name):
    machine = weakref.ref(zxplug.Machine.from_config(name))
    gc.collect()
    assert machine() is None


@pytest.mark.parametrize("limit", [{"frames": 1}, {"tstates": 70_000}])
def test_threads_that_run_one_machine_each_get_all_their_time(limit):
    machine = zxplug.Machine.from_config("bare")
    threads = [threading.Thread(target=machine.run, kwargs=limit) for _ in range(3)]
    with machine.lock:  # so that all three have asked before any has run
        for thread in threads:
            thread.start()
            thread.join(0.02)
    for thread in threads:
        thread.join()
    assert machine.frames == 3
