"""The user's work is kept whenever the machine is discarded, and each program has its own quick save."""

import shutil
import zipfile
from pathlib import Path

import pytest

import zxplug
from support import booted, needs_compiled, with_code
from window_driver import open_window
from zxplug_playback import Playback
from zxplug_tape import encode_tap

pytestmark = needs_compiled


@pytest.fixture
def machine(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return booted()


@pytest.fixture
def playback(machine):
    with Playback(zxplug.Job(machine)) as playback:
        yield playback


@pytest.fixture
def work(playback):
    return playback.work


def program_file(name, remark):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(f"10 REM {remark}\n")
    return Path(name)


def remark(machine):
    return machine.basic.listing().strip().removeprefix("10 REM ")


def run(playback, ticks):
    for _ in range(ticks):
        playback.tick()


def command(playback, machine, text):
    machine.keyboard.queue(text)
    while machine.keyboard.typing:
        playback.tick()
    run(playback, 90)


@pytest.mark.parametrize("way", ["close", "interrupt", "reset", "open", "quick load"])
def test_a_discarded_machine_can_be_resumed_at_the_next_start(machine, way):
    with pytest.raises(KeyboardInterrupt), Playback(zxplug.Job(machine)) as playback:
        playback.work.quick_save()
        machine.keyboard.type("10 REM precious\n")
        machine.run(frames=5)
        {
            "close": playback.close,
            "interrupt": list,
            "reset": playback.work.reset,
            "open": lambda: playback.work.open(program_file("game.bas", "game")),
            "quick load": playback.work.quick_load,
        }[way]()
        raise KeyboardInterrupt
    later = booted()
    with Playback(zxplug.Job(later)) as playback:
        assert later.ui.take_messages() == ["Your earlier work was kept: press Alt+R to resume it"]
        playback.work.resume(playback.work.kept[-1])
        assert remark(later) == "precious"


def test_a_plugins_own_load_keeps_the_work_and_changes_the_quick_save(machine, playback, work):
    work.open(program_file("first.bas", "first"))
    run(playback, 5)
    work.quick_save()
    handle = machine.on_frame_end(lambda: (handle.remove(), machine.load(program_file("next.bas", "next"))))
    run(playback, 5)
    work.quick_save()
    assert (work.file, [state.name for state in work.kept]) == (Path("next.bas"), ["first.bas"])
    work.open(Path("first.bas"))
    work.quick_load()
    assert remark(machine) == "first"


def test_a_plugins_own_reset_keeps_the_work(machine, work):
    machine.keyboard.type("10 REM precious\n")
    machine.run(frames=5)
    machine.reset()
    work.resume(work.kept[0])
    assert remark(machine) == "precious"


def test_what_a_plugin_does_short_of_discarding_the_program_keeps_nothing(machine, work):
    work.open(program_file("game.bas", "game"))
    before = machine.snapshot()
    machine.run(frames=2)
    machine.restore(before)
    machine.load(zxplug.MediaFile("title.scr", bytes(6912)))
    with pytest.raises(zxplug.Error):
        machine.load(zxplug.MediaFile("bad.bas", b"10 prnt"))
    assert (work.file, work.kept) == (Path("game.bas"), [])


def test_a_plugin_that_loads_one_game_again_and_again_pushes_nothing_out(machine, work):
    machine.keyboard.type("10 REM precious\n")
    for _ in range(4):
        machine.run(frames=5)
        machine.load(program_file("game.bas", "game"))
    assert [state.name for state in work.kept] == ["game.bas", "Untitled"]


@pytest.mark.parametrize("hook", ["zxplug_loading", "zxplug_szx_blocks", "zxplug_snapshot"])
def test_work_is_kept_though_a_hook_that_saving_or_pausing_needs_is_failing(hook):
    broken = []
    plugin = type("Broken", (), {hook: zxplug.hookimpl(specname=hook)(lambda self: broken and 1 / 0)})
    machine = zxplug.Machine.from_config("zx48", [plugin])
    machine.basic.load("10 REM precious", run=False)
    with Playback(zxplug.Job(machine)) as playback:
        broken.append(True)
        run(playback, 2)
    with Playback(zxplug.Job(fresh := booted())) as playback:
        playback.work.resume(playback.work.kept[0])
        assert remark(fresh) == "precious"


def test_work_is_resumed_though_a_plugin_no_longer_takes_its_state():
    class Counter:
        state = 3

        @zxplug.hookimpl
        def zxplug_snapshot(self):
            return self.state

        @zxplug.hookimpl
        def zxplug_restore(self, state):
            self.state += state[:0] if isinstance(self.state, list) else 0

    machine = zxplug.Machine.from_config("zx48", [counter := Counter()])
    machine.basic.load("10 REM precious", run=False)
    with Playback(zxplug.Job(machine)) as playback:
        playback.work.reset()
        counter.state = []
        playback.work.resume(playback.work.kept[0])
        assert remark(machine) == "precious"
        assert any("The plugins start afresh" in message for message in machine.ui.take_messages())


@pytest.mark.parametrize("name", ["zx16", "zx48", "zx128"])
def test_an_untouched_machine_is_not_kept_but_one_key_is(name):
    machine = zxplug.Machine.from_config(name)
    with Playback(zxplug.Job(machine)) as playback:
        for _ in range(40):
            machine.run(frames=3)
            playback.tick()
            playback.work.keep()
        assert playback.work.kept == []
        machine.keyboard.type("1")
        playback.work.keep()
        assert len(playback.work.kept) == 1


def test_the_last_ten_stay_each_with_a_picture(machine, work, home):
    for number in range(12):
        machine.memory[0x8000] = number + 1
        work.keep()
    assert (len(work.kept), len(list(home.glob("data/zxplug/kept/*")))) == (10, 30)
    assert all(state.picture.read_bytes().startswith(b"\x89PNG") for state in work.kept)
    work.resume(work.kept[-1])  # which keeping the present machine pushes out
    assert machine.memory[0x8000] == 3


def test_two_frontends_keep_their_own(machine, work):
    other = booted()
    with Playback(zxplug.Job(other)):
        machine.memory[0x8000], other.memory[0x8000] = 1, 2
        work.keep()
    second, first = work.kept
    for state, value in ((second, 2), (first, 1)):
        work.resume(state)
        assert machine.memory[0x8000] == value


def test_failed_opens_and_repeated_quick_loads_push_nothing_out(machine, work):
    work.open(program_file("game.bas", "game"))
    work.quick_save()
    Path("bad.szx").write_text("ZXST")
    for _ in range(3):
        work.quick_load()
        with pytest.raises(zxplug.Error):
            work.open(Path("bad.szx"))
    assert len(work.kept) == 1


def test_edits_outlast_a_quick_load_that_is_pressed_twice(machine, work):
    work.open(program_file("game.bas", "game"))
    work.quick_save()
    machine.run(frames=5)
    machine.keyboard.type("10 REM edited\n")
    machine.run(frames=5)
    work.quick_load()
    work.quick_load()
    work.resume(work.kept[-1])
    assert remark(machine) == "edited"


@pytest.mark.parametrize("note", ["", "[]", '{"file": 7}'])
def test_a_state_is_resumed_without_its_note_and_picture(machine, work, note):
    work.open(program_file("game.bas", "game"))
    work.reset()
    (state,) = work.kept
    assert state.name == "game.bas"
    state.snapshot.with_suffix(".json").write_text(note)
    state.picture.unlink()
    work.resume(state)
    assert (state.name, remark(machine)) == ("Untitled", "game")


def test_a_folder_that_cannot_be_written_is_shown_as_an_error(machine, work, home):
    (home / "data").write_text("a file in its place")
    machine.memory[0x8000] = 1
    work.reset()
    (message,) = machine.ui.take_messages()
    assert message.error and "could not be kept" in message


def test_the_menu_lists_them(tmp_path):
    with open_window(with_code("3E2A 18FE", "zx48"), scale=2) as driver:
        driver.run()
        driver.tap("left shift", "f5")
        driver.run()
        driver.choose("Resume earlier work")
        (item,) = driver.dialog.items
        assert item.detail.startswith("Today ") and item.picture.exists()
        driver.choose("Untitled")
        assert (driver.machine.cpu.a, driver.machine.cpu.pc) == (42, 0x8002)


def test_a_quick_save_follows_the_programs_contents_and_not_its_name(machine, work):
    for path in (program_file("a/game.bas", "first"), program_file("b/game.bas", "second")):
        work.open(path)
        machine.memory[0x8000] = len(remark(machine))
        work.quick_save()
    work.open(Path(shutil.move("a/game.bas", "renamed.bas")))
    work.quick_load()
    assert (remark(machine), machine.memory[0x8000]) == ("first", 5)


@pytest.mark.parametrize("way", ["reset", "rewind", "NEW", "RANDOMIZE USR 0", 'LOAD ""'])
def test_the_next_program_does_not_take_a_games_quick_save(machine, playback, work, way):
    machine.basic.load("10 REM homework", run=False)
    machine.tape.insert(zxplug.MediaFile("other.tap", encode_tap(machine.basic.tape_blocks("other"))))
    run(playback, 1)
    work.open(game := program_file("game.bas", "level nine"))
    run(playback, 20)
    work.quick_save()
    if way == "reset":
        work.reset()
    elif way == "rewind":
        playback.rewinding = True
        run(playback, 20)
    else:
        command(playback, machine, f"{way}\n")
    assert remark(machine) != "level nine"
    work.quick_save()
    work.open(game)
    work.quick_load()
    assert remark(machine) == "level nine"


def test_a_tape_is_one_program_from_its_loading_on(machine, playback, work):
    machine.basic.load("10 REM game", run=False)
    Path("game.tap").write_bytes(encode_tap(machine.basic.tape_blocks("game")))
    work.open(Path("game.tap"))
    run(playback, 200)
    assert (remark(machine), work.file) == ("game", Path("game.tap"))


def test_typed_programs_have_a_quick_save_each_and_the_newest_is_found_again(machine, work, home):
    for text in ("one", "two"):
        work.reset()
        machine.basic.load(f"10 REM {text}", run=False)
        work.quick_save()
        work.quick_save()
    assert sorted(path.name for path in home.glob("data/*/saves/zx48/*")) == [
        "untitled-2.szx",
        "untitled.szx",
    ]
    later = booted()
    with Playback(zxplug.Job(later)) as playback:
        playback.work.quick_load()
    assert remark(later) == "two"


def test_after_a_reset_quick_load_brings_the_game_back(machine, work):
    work.open(program_file("game.bas", "game"))
    work.quick_save()
    work.reset()
    work.quick_load()
    assert (remark(machine), work.file) == ("game", Path("game.bas"))


@pytest.mark.parametrize("name", ["game.bas", "game.zip", "game.zip/inner.bas"])
def test_a_quick_save_named_after_its_file_is_found_and_left_alone(machine, work, home, name):
    old = home / "data/zxplug/saves/zx48/game.szx"
    old.parent.mkdir(parents=True)
    machine.basic.load("10 REM level five", run=False)
    machine.save(old)
    data = old.read_bytes()
    with zipfile.ZipFile("game.zip", "w") as archive:
        archive.write(program_file("game.bas", "level one"), "inner.bas")
    work.open(Path(name))
    work.quick_load()
    assert remark(machine) == "level five"
    machine.run(frames=1)
    work.quick_save()
    assert old.read_bytes() == data
