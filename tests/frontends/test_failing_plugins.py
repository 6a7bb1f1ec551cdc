"""An exception in a plugin pauses the machine, and the user can carry on."""

import pytest

import zxplug
from support import with_code
from window_driver import open_window
from zxplug_playback import Playback

HEAD = "import zxplug\nfrom zxplug_routines import hook\ndef slip(*_): {}['count']\n"
ATTACH = "@zxplug.hookimpl\ndef zxplug_attach(machine): machine."
MISTAKES = {
    "routine hook": "@hook(0x8000)\ndef f(call): slip()",
    "frame hook": "@zxplug.hookimpl\ndef zxplug_frame_end(): slip()",
    "port": f"{ATTACH}bus.on_out(0xFF, 0x3B, slip)",
    "tick": "@zxplug.hookimpl\ndef zxplug_tick(): slip()",
    "progress": f"{ATTACH}ui.add_progress(slip)",
}


@pytest.fixture
def build(tmp_path):
    def build(code, *plugins):
        (tmp_path / "mine.py").write_text(HEAD + code)
        # OUT (3B),A; a delay of about half a frame; and again
        return with_code("D33B 010005 0B 78 B1 20FB 18F4", "zx48", plugins=[tmp_path / "mine.py", *plugins])

    return build


@pytest.mark.parametrize("mistake", MISTAKES)
def test_it_pauses_says_where_and_lets_the_user_go_on(build, mistake, capsys):
    with open_window(build(MISTAKES[mistake])) as driver:
        driver.run(2)
        frames, shown = driver.machine.frames, "mine.py, line 3: KeyError: 'count'  (F5 carries on)"
        driver.clock.sleep(60)
        driver.run(2)
        assert (driver.messages(), driver.machine.frames) == ([shown], frames)
        printed = capsys.readouterr().err
        files = [line for line in printed.splitlines() if line.startswith("  File")]
        assert printed.count("Traceback") == 1 and files and all("mine.py" in line for line in files)
        driver.tap("f5")
        driver.run(5)  # it raises again in each of these
        assert (driver.messages(), driver.machine.frames) == ([], frames + 5)
        assert "PLUGIN STILL FAILING" in driver.window.playback.badges
    assert len(driver.window.playback.work.kept) == 1


def test_the_same_mistake_pauses_again_after_a_while(build):
    machine = build("@zxplug.hookimpl\ndef zxplug_frame_end(machine): machine.frames % 40 == 1 and slip()")
    with Playback(zxplug.Job(machine)) as playback:
        playback.tick()
        machine.ui.press("F5")
        for _ in range(50):
            playback.tick()
        assert (playback.paused, machine.frames) == (True, 41)


def test_a_plugin_that_spoils_every_snapshot_pauses_again_and_the_work_is_still_kept(build):
    machine = build("@zxplug.hookimpl\ndef zxplug_snapshot(): slip()")
    with Playback(zxplug.Job(machine)) as playback:
        playback.tick()
        machine.ui.press("F5")
        for _ in range(3):
            playback.tick()
        assert playback.paused and "mine.py, line 3" in playback.error
    assert len(playback.work.kept) == 1


def test_queued_typing_stops(build):
    machine = build(MISTAKES["frame hook"])
    machine.keyboard.queue("NEW\n")
    with Playback(zxplug.Job(machine)) as playback:
        playback.tick()
        assert (playback.paused, machine.keyboard.typing) == (True, False)


def test_plugins_hear_of_it_and_can_carry_on(build):
    class Mender:
        @zxplug.hookimpl
        def zxplug_failed(self, playback, problem, running):
            heard.append((type(problem), running, playback.paused, bool(playback.error)))
            playback.carry_on()

    heard = []
    with Playback(zxplug.Job(build(MISTAKES["frame hook"], Mender))) as playback:
        playback.tick()
        assert (heard, playback.paused, playback.error) == ([(KeyError, True, True, True)], False, "")


def test_a_syntax_error_is_shown_with_its_own_place_and_no_pause(build):
    with Playback(zxplug.Job(build(""))) as playback:
        with pytest.raises(SyntaxError) as raised:
            compile("\nif", "folder/other.py", "exec")
        playback.show_error(raised.value)
        assert (playback.error, playback.paused) == ("other.py, line 2: SyntaxError: invalid syntax", False)


def test_a_job_with_a_limit_still_fails(build):
    with pytest.raises(KeyError), Playback(zxplug.Job(build(MISTAKES["port"]), frames=5)) as playback:
        playback.tick()
