"""The window on machines that meet the contracts and nothing more."""

from unittest import mock

import numpy as np
import pygame
import pytest
from PIL import Image

import zxplug
from window_driver import open_window


class IdleCpu:
    pc = 0

    def __init__(self, bus):
        self._bus = bus

    def run(self):
        self._bus.tstates = max(self._bus.tstates, self._bus.deadline)

    def mid_instruction(self):
        return False


class Picture:
    def __init__(self, height, width, colours):
        random = np.random.default_rng(1)
        self.pixels = random.integers(0, colours, (height, width), np.uint8)
        self.palette = random.integers(0, 256, (colours, 3)).tolist()

    def rgb(self, scale=1):
        return np.array(self.palette, np.uint8)[self.pixels].repeat(scale, 0).repeat(scale, 1)


class Teletype:
    typing = untyped = False
    received = ""

    def check(self, text):
        if not text.isascii():
            raise zxplug.Error("not ASCII")

    def queue(self, text):
        self.received += text


@pytest.fixture
def build(tmp_path):
    def build(**devices):
        class Board:
            provides = ("cpu", *devices)

            @zxplug.hookimpl
            def zxplug_attach(self, machine):
                for name, device in {"cpu": IdleCpu(machine.bus), **devices}.items():
                    machine.provide(name, device)

        (tmp_path / "board.toml").write_text('[plugins.ui]\nfolder = "shots"\n[plugins.pygame]\n')
        return zxplug.Machine.from_config(tmp_path / "board.toml", plugins=[Board])

    return build


@pytest.mark.parametrize(
    ("height", "width", "colours"), [(1, 1, 1), (33, 70, 256), (296, 352, 2), (400, 90, 5)]
)
def test_any_picture_is_shown_whole(build, height, width, colours):
    screen = Picture(height, width, colours)
    with open_window(build(screen=screen), scale=2, sound=True) as driver:
        driver.machine.ui.take_messages()
        driver.run(2)
        assert np.array_equal(driver.picture(), screen.rgb(2))


def test_the_palette_and_the_size_may_change(build):
    screen = Picture(40, 60, 4)
    with open_window(build(screen=screen), scale=2) as driver:
        driver.machine.ui.take_messages()
        driver.run()
        screen.palette[1] = (1, 2, 3)
        driver.run()
        assert np.array_equal(driver.picture(), screen.rgb(2))
        screen.pixels = Picture(80, 120, 4).pixels
        driver.run()
        assert np.array_equal(driver.picture(), screen.rgb())
        screen.pixels[:] = 200  # no such colour
        driver.run()
        assert not driver.picture().any()


def test_a_plain_keyboard_gets_the_text(build):
    with open_window(build(screen=Picture(8, 8, 2), keyboard=Teletype())) as driver:
        driver.type('Say "hi"\n')
        driver.tap("e", text="é")
        driver.tap("backspace")
        driver.tap("right ctrl", "c")
        driver.run()
        assert driver.machine.keyboard.received == 'Say "hi"\n\b\x03'


@pytest.mark.parametrize("keyboard", [{}, {"keyboard": Teletype()}])
def test_every_hotkey_works_or_says_why_not(build, keyboard, tmp_path, capsys):
    screen = Picture(100, 200, 3)
    with open_window(build(screen=screen, **keyboard)) as driver:
        for key in driver.machine.ui.hotkeys:
            with driver.window.playback.reporting():
                driver.machine.ui.press(key)
            driver.run()
            driver.tap("escape")
            driver.type("a")
            driver.tap("left shift", "insert")
            driver.run()
    assert capsys.readouterr().err == ""
    with Image.open(next(tmp_path.glob("shots/*.png"))) as shot:
        assert np.array_equal(np.array(shot), screen.rgb())


@pytest.mark.parametrize("way_out", ["hotkey", "menu", "pause", "focus"])
def test_a_click_captures_the_mouse_until_it_is_released(build, way_out):
    mouse = mock.Mock(spec=["move", "press", "release"])
    with open_window(build(screen=Picture(200, 200, 2), mouse=mouse), scale=2) as driver:
        driver.post(pygame.MOUSEMOTION, pos=(9, 9), rel=(9, 9))
        driver.post(pygame.MOUSEBUTTONDOWN, button=pygame.BUTTON_LEFT, pos=(9, 9))
        driver.run()
        assert driver.messages()[-1] == "The mouse is captured: press Alt+M to release it"
        assert not pygame.mouse.get_visible()
        for kind in (pygame.MOUSEBUTTONDOWN, pygame.MOUSEBUTTONUP):
            driver.post(kind, button=pygame.BUTTON_RIGHT, pos=(9, 9))
        for _ in range(4):
            driver.post(pygame.MOUSEMOTION, pos=(9, 9), rel=(1, 0))
            driver.run()
        move = mock.call.move(1, 0)  # half a pixel in each frame
        assert mouse.mock_calls == [mock.call.press("right"), move, move, mock.call.release("right")]
        if way_out == "focus":
            driver.post(pygame.WINDOWFOCUSLOST)
        else:
            driver.tap(*{"hotkey": ["left alt", "m"], "menu": ["left shift", "f1"], "pause": ["f5"]}[way_out])
        driver.post(pygame.MOUSEMOTION, pos=(9, 9), rel=(8, 8))
        driver.run(2)
        assert pygame.mouse.get_visible() and len(mouse.mock_calls) == 4


def test_a_plain_source_of_sound_is_played(build):
    stream = mock.Mock(spec=["read", "close", "rate"], **{"read.return_value": np.ones(960, np.int16)})
    audio = mock.Mock(spec=["stream"], **{"stream.return_value": stream})
    with open_window(build(screen=Picture(8, 8, 2), audio=audio), sound=True) as driver:
        driver.run(3)
    assert (stream.read.call_count, stream.close.call_count) == (3, 1)


@pytest.mark.parametrize("name", ["screen", "keyboard", "audio", "mouse"])
def test_a_device_that_falls_short_of_its_contract_is_refused_in_one_line(build, name):
    machine = build(**{"screen": Picture(8, 8, 2), name: object()})
    with pytest.raises(zxplug.Error, match=f"a window cannot use the device '{name}', which has no"):
        machine.plugins["pygame"].zxplug_frontend(machine, zxplug.Job(machine))


def test_only_what_the_machine_can_do_is_offered(build):
    with open_window(build(screen=Picture(32, 32, 2)), scale=15, sound=True) as driver:
        assert driver.machine.ui.hotkeys.keys().isdisjoint({"F2", "F3", "F4", "F10", "PageUp", "PageDown"})
        driver.choose()
        assert driver.labels() == ["Save", "Machine", "Speed", "Size", "Watch the ROM", "Help...", "Quit"]


def test_one_enter_too_many_keeps_a_machine_of_the_users_own(build):
    with open_window(build(screen=Picture(32, 32, 2)), scale=15) as driver:
        driver.machine.ui.take_messages()
        driver.choose("Machine")
        driver.tap("return")
        driver.run()
        assert (driver.ticked(), driver.dialog.selected, driver.messages()) == (["board"], 0, [])


def test_a_tiny_picture_is_offered_only_sizes_in_which_the_menu_can_be_read(build):
    with open_window(build(screen=Picture(32, 32, 2)), scale=0) as driver:
        driver.choose("Size")
        side = pygame.display.get_window_size()[0]
        assert side > 16 * 32
        assert driver.ticked() == [f"{side // 32}x  ({side} x {side})"]
        assert driver.labels()[:2] == ["8x  (256 x 256)", "16x  (512 x 512)"]
