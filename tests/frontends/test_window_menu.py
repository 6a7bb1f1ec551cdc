"""The menu and what it leads to, by mouse, keyboard and gamepad, with no display."""

import json
import re
import zipfile

import numpy as np
import pygame
import pytest
from PIL import Image

import zxplug
import zxplug_tape
from support import ROOT, booted, needs_compiled, with_code
from window_driver import TAPE_WITH_A_CHOICE, open_window
from zxplug_cli import Job
from zxplug_ui import FilePrompt, Item, Menu

POK = "NLives\nZ 8 36864 5 0\nNA note\nNAmmo\nM 8 36865 256 0\nZ 8 36866 256 0\nY\n"


@pytest.fixture
def machine(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return with_code("DB1F 18FC", "zx48", settings={"ui.folder": tmp_path / "captures"})  # reads Kempston


@pytest.fixture
def driver(machine):
    with open_window(machine, scale=2) as driver:
        machine.ui.take_messages()
        yield driver


def pad(driver, *buttons):
    for name in buttons:
        for kind in (pygame.CONTROLLERBUTTONDOWN, pygame.CONTROLLERBUTTONUP):
            driver.post(kind, instance_id=1, button=getattr(pygame, f"CONTROLLER_BUTTON_{name}"))
        driver.run()


def pages(page):
    yield page
    for item in page.items():
        if item.submenu:
            yield from pages(item.submenu)


def test_the_menu_shows_every_hotkey(machine):
    machine.ui.add_hotkey("Alt+L", "Lives", print)
    with open_window(machine, sound=True) as driver:
        driver.choose()
        shown = " ".join(
            f"{page.note} {[i.detail for i in page.items()]}" for page in pages(driver.dialog.page)
        )
        missing = {key for key in machine.ui.hotkeys if f"'{key}'" not in shown and f" {key} " not in shown}
    assert missing == {"Shift+F1", "Shift+F8", "Alt+R"}  # the menu's own, and two with nothing to work on


def test_ways_in_and_out(driver):
    driver.post(pygame.MOUSEMOTION, pos=(5, 5), rel=(1, 1))
    driver.run()
    driver.click("menu")
    frames = driver.machine.frames
    driver.choose("Speed")
    driver.click("escape")
    assert (driver.dialog.page.title, driver.machine.frames) == ("Menu", frames)
    driver.post(pygame.MOUSEBUTTONDOWN, button=pygame.BUTTON_LEFT, pos=(1, 1))
    driver.run()
    assert driver.dialog is None
    driver.tap("left shift", "f1")
    driver.type("q")
    driver.run()
    driver.tap("return")
    assert not driver.window.tick()


def test_a_double_click_chooses_once(driver):
    driver.choose()
    position = driver.position_of(driver.labels().index("Spell keywords out"))
    for _ in range(2):
        driver.post(pygame.MOUSEBUTTONDOWN, button=pygame.BUTTON_LEFT, pos=position)
        driver.run()
    assert driver.ticked() == ["Spell keywords out"]


def test_a_plugins_entries(driver):
    ui, state = driver.machine.ui, {"on": False, "calls": 0}
    ui.add_switch(None, "Turbo", lambda: state["on"], lambda on: state.update(on=on))
    ui.add_hotkey("Alt+L", "Lives", lambda: state.update(calls=1))
    driver.choose("Turbo")
    assert driver.ticked() == ["Turbo"]
    driver.choose("Lives")
    assert (state, driver.dialog) == ({"on": True, "calls": 1}, None)


class Drive:
    """A third party's disk drive, which the window has never heard of."""

    disk = None

    @zxplug.hookimpl
    def zxplug_menus(self, ui):
        def items():
            prompt = FilePrompt("Insert a disk", (".img",), lambda path: setattr(self, "disk", path.name))
            eject = self.disk and (lambda: setattr(self, "disk", None))
            return [Item("Insert...", lambda: ui.open(prompt)), Item("Eject", eject, self.disk or "")]

        yield ui.add_entry("Alt+D", "Disk...", lambda: ui.open(Menu("Disk", items)), with_files=True)


def test_a_plugin_brings_a_menu_and_a_file_picker(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "side-a.img").touch()
    machine = with_code("18FE", "zx48", plugins=[drive := Drive()])
    with open_window(machine, scale=2) as driver:
        driver.choose("Disk...", "Insert")
        driver.type("side\n")
        driver.run()
        assert (drive.disk, driver.dialog) == ("side-a.img", None)
        driver.choose("Disk...", "Eject")
        assert drive.disk is None
        for expected in ("Disk", None):
            driver.tap("left alt", "d")
            driver.run()
            assert (driver.dialog and driver.dialog.title) == expected
    assert machine.ui.entries == ()


def test_the_window_names_no_plugin_that_brings_a_menu():
    sources = (ROOT / "plugins/frontends/zxplug_pygame").rglob("*.py")
    named = re.compile(r"""[."_](cheats|fp_accel|basic_accel)\b""")
    assert [path.name for path in sources if named.search(path.read_text())] == []


def test_a_gamepad_plugs_a_kempston_into_the_running_game(driver):
    pad(driver, "START", *["DPAD_DOWN"] * 6, "A", "DPAD_UP", "A")
    assert driver.ticked() == ["Kempston"]
    pad(driver, "B")
    driver.post(pygame.CONTROLLERBUTTONDOWN, instance_id=1, button=pygame.CONTROLLER_BUTTON_B)
    driver.run(2)
    assert (driver.dialog, driver.machine.cpu.a) == (None, 0)  # the button that closed it does not fire
    driver.post(pygame.CONTROLLERBUTTONDOWN, instance_id=1, button=pygame.CONTROLLER_BUTTON_DPAD_LEFT)
    driver.run()
    assert driver.machine.cpu.a == 2
    driver.choose("Joystick", "Cursor")
    driver.tap("left shift", "f1")
    driver.run()
    assert driver.machine.cpu.a == 0xFF


def test_a_gamepad_reaches_the_decks_buttons(driver):
    driver.tap("f8")
    pad(driver, "DPAD_LEFT", "DPAD_LEFT", "A")
    assert type(driver.dialog).__name__ == "Picker"


@pytest.mark.parametrize(("label", "frames"), [("25%", 2), ("400%", 32)])
def test_speed(driver, label, frames):
    driver.choose("Speed", label)
    driver.tap("left shift", "f1")
    driver.run(8)
    assert driver.machine.frames == frames


def test_size_and_border(driver):
    driver.choose("Size", "1x")
    driver.tap("left")
    driver.run()
    driver.choose("Border", "None")
    assert pygame.display.get_window_size() == (256, 192)
    driver.tap("left")
    driver.run()
    assert not driver.choose("Quit")  # the last row can be reached in the smallest window


def test_saving_under_a_name(driver, tmp_path):
    driver.choose("Save", "Snapshot as")
    driver.type("level 2\n")
    driver.run()
    driver.choose("Save", "Screenshot as")
    driver.click(0)
    with Image.open(tmp_path / "level 2.png") as picture:
        assert picture.size == (352, 296)
    driver.machine.cpu.pc = 0
    driver.choose("Recent", "level 2.szx")
    assert driver.machine.cpu.pc >> 8 == 0x80


def test_a_file_is_replaced_only_on_request(driver, tmp_path):
    (tmp_path / "old.z80").write_bytes(b"precious")
    driver.choose("Save", "Snapshot as")
    driver.type("old.z80\n\n")
    driver.run()
    assert (tmp_path / "old.z80").read_bytes() == b"precious"
    driver.type("\n")
    driver.run()
    driver.choose("Yes")
    driver.machine.load("old.z80")


def test_a_save_that_fails_keeps_the_name(driver):
    driver.choose("Save", "Snapshot as")
    driver.type("no/where\n")
    driver.run()
    assert "cannot write" in driver.messages()[-1]
    assert driver.dialog.shown[0].name == "no/where.szx"


@needs_compiled
def test_spelling_a_program_out_and_saving_its_listing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with open_window(booted()) as driver:
        driver.tap("left alt", "k", text="k")
        driver.run(2)
        driver.type("10 print 1/3*pi\nrun\n")
        driver.run(120)
        assert driver.machine.screen.lines()[0] == "1.0471976"
        driver.choose("Save", "BASIC listing")
        driver.click(0)
    assert (tmp_path / "untitled.bas").read_text().strip() == "10 PRINT 1/3*PI"
    assert not driver.machine.keyboard.spell_keywords


@pytest.fixture
def two_games(machine):
    with zipfile.ZipFile("games.zip", "w") as archive:
        for number in (1, 2):
            with_code(f"3E0{number} 18FE", "zx48").save("game.z80")
            archive.write("game.z80", f"Game {number}.z80")


def test_a_zip_of_several_programs_shows_a_list(driver, two_games):
    driver.post(pygame.DROPFILE, file="games.zip")
    driver.run()
    assert (driver.labels(), driver.messages()) == (["Game 1.z80", "Game 2.z80"], [])
    driver.choose("Game 2")
    assert (driver.machine.cpu.a, driver.messages()) == (2, ["Opened Game 2.z80"])
    driver.choose("Recent")
    assert driver.labels() == ["Game 2.z80"]


@pytest.mark.filterwarnings("ignore::zxplug.FileWarning")
def test_a_zip_on_the_command_line_shows_it_too(machine, two_games):
    job = Job(machine, file="games.zip")
    job.hand_over(zxplug.MediaFile.read("games.zip"))
    with open_window(machine, job, scale=2) as driver:
        driver.run()
        driver.choose("Game 2")
        assert machine.cpu.a == 2


def test_the_deck_takes_either_side_from_a_zip(driver):
    with zipfile.ZipFile("game.zip", "w") as archive:
        for side in "AB":
            archive.writestr(
                f"Side {side}.tap", zxplug_tape.encode_tap(zxplug_tape.file_blocks(3, side, b"x"))
            )
    for key in ("f8", "i", "return", "down", "return"):
        driver.tap(key)
        driver.run()
    assert driver.dialog.title == "Tape: Side B.tap"


def test_cheats_beside_a_game(driver, tmp_path):
    driver.machine.save("game.z80")
    driver.machine.save("other.z80")
    (tmp_path / "GAME.POK").write_text(POK)
    driver.post(pygame.DROPFILE, file="game.z80")
    driver.run()
    assert "GAME.POK has cheats for this game: press Shift+F3" in driver.messages()
    driver.choose("Cheats", "Lives", "A note", "Ammo")
    driver.type("300\n")
    for key in ("backspace", "return", "up", "return"):
        driver.tap(key)
    driver.run()
    assert (driver.ticked(), list(driver.machine.memory[36864:36867])) == (["Lives", "Ammo"], [5, 30, 31])
    driver.choose("Lives")
    assert (driver.ticked(), driver.machine.memory[36864]) == (["Ammo"], 0)
    driver.post(pygame.DROPFILE, file="other.z80")
    driver.run()
    assert driver.machine.cheats.trainers == ()
    driver.post(pygame.DROPFILE, file="GAME.POK")
    driver.run()
    assert driver.labels()[:3] == ["Lives", "A note", "Ammo"]


@pytest.mark.parametrize(("keys", "block"), [(("down", "return"), 2), (("escape",), 1)])
def test_a_tapes_select_block(driver, keys, block):
    deck = driver.machine.tape
    deck.insert(zxplug.MediaFile("levels.tzx", TAPE_WITH_A_CHOICE))
    driver.run(3)
    assert driver.labels() == ["One", "Two"]
    for key in keys:
        driver.tap(key)
    driver.run(2)
    assert (driver.dialog, deck.block) == (None, block)


@needs_compiled
def test_the_chosen_part_of_a_tape_is_the_one_that_loads(driver, tmp_path):
    select = b"\x28\x0d\x00\x02\x01\x00\x03One\x03\x00\x03Two"
    blocks = [block for byte in (1, 2) for block in zxplug_tape.file_blocks(3, "part", bytes([byte]), 36864)]
    standard = b"".join(b"\x10\xe8\x03" + len(block).to_bytes(2, "little") + block for block in blocks)
    (tmp_path / "parts.tzx").write_bytes(b"ZXTape!\x1a\x01\x14" + select + standard)
    driver.post(pygame.DROPFILE, file="parts.tzx")
    driver.run(3)
    driver.choose("Two")
    driver.run(200)
    assert driver.machine.memory[36864] == 2


def test_a_hold_keeps_the_window_alive_and_shows_the_screen_as_it_stands(machine):
    job, polls = Job(machine), []
    with open_window(machine, job, sound=True) as driver:
        driver.run()
        with job.hold("DeZog", polls.append):
            machine.screen.border = 2
            driver.tap("f5")
            driver.tap("left shift", "f7")
            driver.run(3)
            assert (len(polls), machine.frames) == (3, 1)
            assert "PAUSED: DeZog" in driver.window._badges()
            assert driver.window.playback._stream is None
            assert np.array_equal(driver.picture()[-1, 0], machine.screen.palette[2])
        driver.tap("f5")
        driver.run()
        assert machine.frames == 2


def test_an_uncompiled_install_that_lags_says_why_once(machine, monkeypatch, capsys):
    monkeypatch.setattr("inspect.isfunction", lambda _: True)
    with open_window(machine) as driver:
        driver.clock.seconds_per_reading = 0.01
        driver.run(60)
        assert any("C compiler" in message for message in driver.messages())
    assert capsys.readouterr().err.count("uncompiled") == 1


@pytest.fixture
def choices(home):
    (home / "config/zxplug").mkdir(parents=True, exist_ok=True)
    return home / "config/zxplug/window.json"


REPORTER = """
import pygame, zxplug

@zxplug.hookimpl
def zxplug_frame_end(machine):
    size = pygame.display.get_init() and pygame.display.get_window_size()
    print(machine.name, size, machine.keyboard.spell_keywords)
    machine.stop()
"""


@pytest.fixture
def start(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")
    (tmp_path / "reporter.py").write_text(REPORTER)
    return lambda *flags: cli("run", "--plugin", "reporter.py", "--set", "pygame.sound=false", *flags)


def test_choices_are_remembered(driver, choices):
    driver.choose("Size", "1x")
    driver.tap("left shift", "f11")
    driver.tap("left alt", "k", text="k")
    driver.run()
    kept = json.loads(choices.read_text())
    assert (kept["scale"], kept["border"], kept["spell_keywords"]) == (1, "full", True)


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ((), "zx128 (256, 192) True"),
        (("--machine", "zx48", "--set", "pygame.border=normal"), "zx48 (320, 240) True"),
        (("--machine", "mine.toml"), "mine (512, 384) False"),
        (("--type", "a"), "zx48 (256, 192) True"),
        (("game.z80",), "zx48 (256, 192) True"),
        (("--headless", "--frames", 1), "zx48 False False"),
    ],
)
def test_flags_and_machine_files_win(start, choices, tmp_path, flags, expected):
    choices.write_text('{"machine": "zx128", "scale": 1, "border": "none", "spell_keywords": true}')
    (tmp_path / "mine.toml").write_text(
        'extends = "zx48"\n[plugins.pygame]\nscale = 2\nspell_keywords = false'
    )
    with_code("18FE", "zx48").save("game.z80")
    assert start(*flags) == (0, f"{expected}\n", "")


@pytest.mark.parametrize(
    "content", ["", "{", "[1]", "[" * 9999, '{"scale": 99}', '{"border": [], "recent": [1]}'], ids=len
)
def test_a_damaged_file_costs_a_warning(start, choices, content):
    choices.write_text(content)
    status, output, errors = start()
    assert (status, output[:4], errors.count("\n")) == (0, "zx48", 1)
    assert "window.json is damaged" in errors
    assert start("--headless", "--frames", 1)[2] == ""


@pytest.mark.parametrize(("flags", "kind"), [((), "cursor"), (("--plugin", "kempston"), "kempston")])
def test_a_joysticks_plugin_wins_over_the_remembered_one(start, choices, monkeypatch, flags, kind):
    used = []
    monkeypatch.setattr(
        "zxplug_pygame._input.controls.Controls.use_joystick", lambda _, kind: used.append(kind)
    )
    choices.write_text('{"joystick": "cursor"}')
    assert (start(*flags)[0], used[0]) == (0, kind)


ACCELERATORS = """
import zxplug

@zxplug.hookimpl
def zxplug_frame_end(machine):
    for _ in range(2):
        print(*(name for name in ("fp_accel", "basic_accel") if machine.devices[name].active), end=";")
        machine.ui.press("F9")
"""


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ((), ";fp_accel basic_accel;"),
        (("--fast",), "fp_accel basic_accel;;"),
        (("--plugin", "fp_accel"), "fp_accel;;"),
    ],
)
def test_f9_needs_no_flag_and_starts_off_unless_one_is_given(start, tmp_path, flags, expected):
    (tmp_path / "f9.py").write_text(ACCELERATORS)
    assert start("--plugin", "f9.py", *flags)[1].splitlines()[-1] == expected


def test_a_size_given_by_dragging_is_remembered(machine, choices):
    with open_window(machine) as driver:
        pygame.display.set_mode((700, 500))
        driver.tap("f11")
        driver.run()
    assert json.loads(choices.read_text())["scale"] == 2


def test_a_folder_that_cannot_be_written_costs_one_warning(machine, home, capsys):
    (home / "config").write_text("a file in its place")
    with open_window(machine) as driver:
        driver.tap("left shift", "f11")
        driver.run()
        assert pygame.display.get_window_size() == (352, 296)
    assert capsys.readouterr().err.count("will not be remembered") == 1


def test_only_the_first_start_explains_the_keyboard(machine):
    for first in (True, False):
        with open_window(machine, welcomed=False) as driver:
            message = driver.messages()[-1]
            assert "Shift+F1 for the menu" in message
            assert ("letter by letter" in message) == first


def test_an_interrupt_closes_the_window(machine):
    def interrupt():
        raise KeyboardInterrupt

    hotkeys = machine.ui.hotkeys
    with pytest.raises(KeyboardInterrupt), open_window(machine) as driver:
        machine.on_frame_end(interrupt)
        driver.run(2)
    assert (pygame.display.get_init(), machine.ui.hotkeys) == (False, hotkeys)
