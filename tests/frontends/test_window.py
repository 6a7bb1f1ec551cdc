"""The window's picture, hotkeys, dialogs and files, with no display."""

import os
import re
import sys

import numpy as np
import pygame
import pytest
from PIL import Image

import zxplug
import zxplug_tape
from support import ROOT, booted, needs_compiled, with_code, zxplug_process
from window_driver import open_window
from zxplug_keyboard import LEGENDS
from zxplug_pygame._dialogs.help import keyboard_rows
from zxplug_pygame._drawing.canvas import Layer
from zxplug_pygame._drawing.display import BORDERS

# Counts frames into the top left of the screen, and into the border.
COUNTER = "21 0040  FB 76  34  7E D3FE  18F8"


@pytest.fixture
def machine(tmp_path):
    machine = with_code(COUNTER, "zx48", settings={"ui.folder": tmp_path / "captures"})
    machine.cpu.iy, machine.cpu.im = 0x5C3A, 1
    machine.memory[0x5800:0x5B00] = bytes(range(128)) * 6
    return machine


@pytest.fixture
def driver(machine):
    with open_window(machine) as driver:
        machine.ui.take_messages()
        yield driver


def expected_picture(machine, border, scale):
    crop = BORDERS[border]
    pixels = machine.screen.pixels[crop.top : crop.bottom, crop.left : crop.right]
    return np.array(machine.screen.palette, np.uint8)[pixels].repeat(scale, 0).repeat(scale, 1)


def write_tape(path):
    path.write_bytes(zxplug_tape.encode_tap(zxplug_tape.file_blocks(3, "code", bytes(300))))
    return path


def title():
    return pygame.display.get_caption()[0]


@pytest.mark.parametrize(("border", "scale"), [("none", 3), ("small", 1), ("normal", 2), ("full", 2)])
def test_the_picture_is_exact_at_each_frame(machine, border, scale):
    with open_window(machine, border=border, scale=scale) as driver:
        machine.ui.take_messages()
        for _ in range(4):
            driver.run()
            assert np.array_equal(driver.picture(), expected_picture(machine, border, scale))


@pytest.mark.parametrize("size", [(900, 700), (700, 601), (1000, 400), (200, 150)])
def test_the_picture_fills_a_resized_window_and_keeps_its_shape(driver, size):
    driver.run()
    pygame.display.set_mode(size)
    for _ in range(3):
        driver.run()
        screen, scale = driver.machine.screen, min(size[0] / 320, size[1] / 240)
        x, y = (np.arange(length) + 0.5 - length / 2 for length in size)
        columns, rows = (
            np.clip(176 + x / scale, 0, 351).astype(int),
            np.clip(144 + y / scale, 0, 295).astype(int),
        )
        assert np.array_equal(driver.picture(), np.array(screen.palette)[screen.pixels[rows][:, columns]])


def test_with_no_border_the_paper_is_centred_on_black(machine):
    with open_window(machine, border="none") as driver:
        machine.ui.take_messages()
        pygame.display.set_mode((600, 384))
        driver.run()
        picture = driver.picture()
        assert np.array_equal(picture[:, 44:556], expected_picture(machine, "none", 2))
        assert not picture[:, :44].any() and not picture[:, 556:].any()


def test_the_picture_follows_ulaplus_in_and_out():
    machine = with_code("18FE", "zx48", plugins=["ulaplus"])
    with open_window(machine) as driver:
        machine.ui.take_messages()
        seen = set()
        for register, value in ((0x40, 1), (8, 0x1C), (8, 0xE3), (0x40, 0)):  # 8 is paper 0's colour
            machine.bus.port_out(0xBF3B, register)
            machine.bus.port_out(0xFF3B, value)
            driver.run(2)
            assert np.array_equal(driver.picture(), expected_picture(machine, "normal", 1))
            seen.add(tuple(driver.picture()[120, 160]))
        assert len(seen) == 3


def test_a_window_smaller_than_the_picture_still_works(driver):
    pygame.display.set_mode((9, 5))
    for key in ("f1", "f3", "f8", "f5", "f10"):
        driver.tap(key)
        driver.run()
    assert driver.picture().shape == (5, 9, 3)


def test_border_and_full_screen(driver):
    driver.tap("left shift", "f11")
    driver.run()
    assert pygame.display.get_window_size() == (352, 296)
    driver.tap("f11")
    driver.run()
    assert pygame.display.get_window_size() == pygame.display.get_desktop_sizes()[0]
    driver.tap("f11")
    driver.run()
    assert pygame.display.get_window_size() == (352, 296)


@pytest.mark.parametrize("key", ["f1", "f3", "f8"])
def test_a_dialog_leaves_no_trace(driver, key):
    driver.tap(key)
    driver.run()
    assert not np.array_equal(driver.picture(), expected_picture(driver.machine, "normal", 1))
    driver.tap("escape")
    driver.run()
    assert np.array_equal(driver.picture(), expected_picture(driver.machine, "normal", 1))
    assert not driver.machine.keyboard.held


def test_help_shows_every_legend_and_hotkey(driver, monkeypatch):
    drawn, draw_text = [], Layer.text
    monkeypatch.setattr(
        Layer, "text", lambda *args, **more: drawn.append(args[3]) or draw_text(*args, **more)
    )
    driver.machine.ui.add_hotkey("Alt+L", "Lives", print)
    pygame.display.set_mode((512, 384))
    driver.tap("f1")
    driver.run()
    legends = {getattr(key, mode) for key in LEGENDS.values() for mode in key.__match_args__}
    arrows = {"LEFT", "RIGHT", "UP", "DOWN", "↑"}  # drawn as shapes
    assert legends - arrows - {""} <= set(drawn)
    assert {"Lives", *driver.machine.ui.hotkeys} <= set(drawn)
    assert keyboard_rows()[1] == tuple("QWERTYUIOP")
    assert driver.machine.frames == 0


def test_in_a_small_window_help_is_a_list(driver):
    driver.tap("f1")
    driver.run()
    assert {item.detail for item in driver.dialog.items} >= driver.machine.ui.hotkeys.keys()
    driver.choose("Keywords")
    assert {("BEEP", "Tab, Ctrl+Z"), ("PRINT", "P")} <= {(i.label, i.detail) for i in driver.dialog.items}
    driver.choose("ABS")
    assert driver.machine.keyboard.typing


@needs_compiled
def test_clicking_a_keyword_types_it():
    with open_window(booted(), scale=2) as driver:
        driver.tap("f1")
        driver.run()
        driver.post(pygame.MOUSEBUTTONDOWN, button=pygame.BUTTON_LEFT, pos=(100, 271))
        driver.run(20)
        assert driver.machine.screen.lines()[23].startswith("BEEP ")


def test_pause_and_reset(driver):
    driver.run(3)
    driver.tap("f5")
    driver.run(3)
    assert driver.machine.frames == 3
    assert title() == "ZX Spectrum 48K - zxplug (paused)"
    driver.tap("left shift", "f5")
    driver.run()
    assert driver.machine.frames == 1
    assert driver.machine.cpu.pc < 0x4000


def test_fast_forward_lasts_while_held(driver):
    driver.down("f7")
    driver.run(2)
    driver.up("f7")
    driver.run()
    assert driver.machine.frames == 21


@needs_compiled
def test_rewind_goes_back_thirty_seconds_to_the_same_state(driver):
    machine, playback = driver.machine, driver.window.playback
    states = {}
    for _ in range(1600):
        if machine.frames < 100:
            states[machine.frames] = machine.snapshot()
        playback.tick()
    driver.down("f6")
    driver.run()
    while machine.frames > 1600 - 1503:
        playback.tick()
        assert playback._history.seconds > 0
    assert machine.snapshot() == states[machine.frames]


def test_quick_save_and_load(driver, home):
    driver.tap("f4")
    driver.run(5)
    assert driver.messages() == ["There is no quick save for untitled yet"]
    driver.tap("f5")
    driver.tap("f2")
    driver.run()
    saved = driver.machine.memory[0x4000:]
    driver.machine.run(frames=3)
    driver.tap("f4")
    driver.run()
    assert driver.machine.memory[0x4000:] == saved
    assert (home / "data/zxplug/saves/zx48/untitled.szx").exists()


def test_screenshots_never_overwrite_and_gifs_record(driver, tmp_path):
    driver.tap("f12")
    driver.tap("f12")
    driver.tap("left shift", "f12")
    driver.run(4)
    driver.tap("left shift", "f12")
    driver.run()
    assert len(list(tmp_path.glob("captures/*.png"))) == 2
    with Image.open(next(tmp_path.glob("captures/*.gif"))) as gif:
        assert gif.n_frames == 4


def test_dropping_a_file(driver, tmp_path):
    with_code("3E 2A 18FE", "zx48").save(tmp_path / "other.z80")
    driver.post(pygame.DROPFILE, file=str(tmp_path / "other.z80"))
    driver.run()
    assert driver.machine.cpu.a == 42
    assert title().startswith("other.z80 - zxplug")


@pytest.mark.parametrize("content", [b"", b"\x01" * 40, None])
def test_a_bad_file_shows_a_message_and_the_program_carries_on(driver, tmp_path, content):
    if content is not None:
        (tmp_path / "bad.z80").write_bytes(content)
    driver.run(2)
    count = driver.machine.memory[0x4000]
    driver.post(pygame.DROPFILE, file=str(tmp_path / "bad.z80"))
    driver.run(2)
    assert ["bad.z80: " in message for message in driver.messages()] == [True]
    assert driver.machine.memory[0x4000] == count + 2
    assert "bad" not in title()


DROPPER = """
import pygame, zxplug

@zxplug.hookimpl
def zxplug_frame_end(machine):
    if machine.name == "zx48" and machine.frames in (1, 3):
        name = "cut.z80" if machine.frames == 1 else "big.z80"
        pygame.event.post(pygame.event.Event(pygame.DROPFILE, file=name))
    if machine.name == "zx48" and machine.frames == 2:
        machine.ui.press("Shift+F11")
    if machine.cpu.a == 42 or machine.frames == 6:
        print(machine.name, machine.cpu.a == 42, "kempston" in machine.devices)
        assert pygame.display.get_surface().get_width() % 352 == 0  # the full border
        machine.stop()
"""


@pytest.mark.parametrize(
    ("options", "expected"), [((), "zx128 True True"), (("--machine", "zx48"), "zx48 False True")]
)
def test_a_128k_file_changes_the_machine_unless_one_was_named(tmp_path, monkeypatch, options, expected):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")
    with_code("3E 2A 18FE", "zx128").save("big.z80")
    (tmp_path / "cut.z80").write_bytes((tmp_path / "big.z80").read_bytes()[:200])
    (tmp_path / "dropper.py").write_text(DROPPER)
    plugins = ("--plugin", "dropper.py", "--plugin", "kempston", "--set", "pygame.sound=false")
    result = zxplug_process("run", *plugins, *options)
    assert (result.returncode, result.stdout.splitlines()[-1]) == (0, expected)


@needs_compiled
@pytest.mark.slow
def test_a_dropped_tape_gets_the_machine_that_run_gives_it(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")
    author = booted()
    author.basic.load("10 POKE 23388,17: OUT 32765,17: PAUSE 0", run=False)
    author.save("paging.tap")
    (tmp_path / "drop.py").write_text(
        "import pygame, zxplug\n@zxplug.hookimpl\ndef zxplug_job(machine, job):\n"
        "    if job.file: print(machine.name); job.done = True\n"
        "@zxplug.hookimpl\ndef zxplug_frame_end(machine):\n"
        "    drop = pygame.event.Event(pygame.DROPFILE, file='paging.tap')\n"
        "    if machine.frames == 1: pygame.event.post(drop)\n"
        "    if machine.frames == 9: machine.stop()\n"
    )
    by_run = cli("run", "paging.tap", "--headless", "--frames", 1, "--plugin", "drop.py")[1]
    by_window = cli("run", "--plugin", "drop.py", "--set", "pygame.sound=false")[1]
    assert by_window == by_run == "zx128\n"


def test_the_picker(driver, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "games").mkdir()
    for name in ("games/Alpha.z80", "games/Beta.Z80"):
        driver.machine.save(tmp_path / name)
    for name in ("games/notes.doc", "games/.hidden.z80"):
        (tmp_path / name).touch()
    driver.tap("f3")
    driver.type("gam\n")
    driver.run()
    assert [entry.name for entry in driver.window.overlays.dialog.shown] == ["..", "Alpha.z80", "Beta.Z80"]
    driver.tap("backspace")
    driver.tap("return")  # the folder that it came from is selected
    driver.tap("down")
    driver.tap("return")
    driver.run()
    assert title().startswith("Beta.Z80")
    assert not driver.machine.keyboard.held


def test_the_deck(driver, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_tape(tmp_path / "side_b.tap")
    deck = driver.machine.tape
    for key in ("f8", "i", "return", "down", "return"):
        driver.tap(key)
        driver.run()
    assert (deck.name, deck.block, driver.machine.cpu.pc >> 8) == ("side_b.tap", 1, 0x80)
    driver.tap("r")
    driver.tap("space")
    driver.tap("escape")
    driver.run()
    assert (deck.block, deck.playing) == (0, True)
    differs = (driver.picture() != expected_picture(driver.machine, "normal", 1)).any(axis=(1, 2))
    assert differs[-20:].any()  # the progress bar
    driver.tap("left shift", "f8")
    driver.run()
    assert not deck.playing


def test_a_plugins_hotkey_and_its_failure(driver, capsys):
    ui = driver.machine.ui
    ui.add_hotkey("Alt+L", "Lives", lambda: ui.show("255 lives"))
    ui.add_hotkey("Shift+F9", "Broken", lambda: 1 / 0)
    driver.tap("left alt", "l", text="l")
    driver.run()
    assert not driver.machine.keyboard.held
    driver.tap("left shift", "f9")
    driver.run()
    first, second = driver.messages()
    assert first == "255 lives"
    assert re.match(r"test_window.py, line \d+: ZeroDivisionError: division by zero", second)
    assert driver.window.playback.paused
    assert "Traceback" in capsys.readouterr().err


@needs_compiled
def test_f9_switches_fp_accel_while_a_program_draws():
    machine = zxplug.Machine.from_config("zx48", plugins=["fp_accel"])
    machine.load(ROOT / "examples/programs/cardioid.bas")
    machine.run(until="DRAW", frames=3000)
    native_steps = []
    with open_window(machine) as driver:
        for _ in range(3):
            before = machine.fp_accel.steps
            driver.run(10)
            native_steps.append(machine.fp_accel.steps > before)
            driver.tap("f9")
        assert len(driver.messages()) > 1
    assert native_steps == [True, False, True]


def test_sound_volume_and_mute(machine):
    with open_window(machine, sound=True) as driver:
        speaker, played = driver.window.speaker, []
        push = speaker._queue.push
        speaker._queue.push = lambda samples: played.append(samples) or push(samples)
        machine.memory[0x8000:] = bytes.fromhex("EE10 D3FE 10FE 18F8")  # a tone
        driver.run(5)
        driver.tap("page down")
        driver.run(2)
        assert played[6].std() / played[4].std() == pytest.approx((60 / 70) ** 2, rel=0.05)
        assert sum(map(len, played)) == pytest.approx(7 * 48000 / 50.08, abs=40)
        driver.tap("f10")
        driver.run(2)
        assert len(played) == 7


def test_no_audio_device_means_silence(machine, monkeypatch):
    def refuse(*arguments, **options):
        raise pygame.error("no such device")

    monkeypatch.setattr(pygame.mixer, "init", refuse)
    with open_window(machine, sound=True) as driver:
        driver.tap("page up")
        driver.run(2)
        assert machine.frames == 2
        assert any("no audio device" in message for message in driver.messages())


@needs_compiled
@pytest.mark.parametrize("name", ["zx48", "zx128"])
def test_the_program_cannot_tell_the_window_from_headless(name):
    shown, headless = booted(name), booted(name)
    options = {"text": "\nBEEP .1,9\n" if name == "zx48" else "\n", "frames": 20}
    zxplug.Job(headless, **options).run()
    with open_window(shown, zxplug.Job(shown, **options), sound=True) as driver:
        while driver.window.tick():
            pass
    assert shown.snapshot() == headless.snapshot()
    assert shown.ui.hotkeys.keys() == headless.ui.hotkeys.keys()


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere there is always a display")
def test_with_no_display_the_run_goes_on_headless():
    unset = ("DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER", "XDG_RUNTIME_DIR")
    environment = {name: value for name, value in os.environ.items() if name not in unset}
    result = zxplug_process("run", "--frames", 90, env=environment)
    assert result.stderr == "zxplug: there is no display to open a window on; running headless\n"
    assert "1982 Sinclair Research" in result.stdout
    assert result.returncode == 0


def test_bad_settings_are_refused():
    with pytest.raises(zxplug.Error, match=r"volume.* from 0 to 100"):
        zxplug.Machine.from_config("zx48", settings={"pygame.volume": 101})
