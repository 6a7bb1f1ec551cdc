"""Work a window that is not on any display, a frame at a time, by posting the events that SDL would."""

import contextlib
import os
import sys
import time
from unittest import mock

import pygame

import zxplug
from zxplug_pygame._preferences import Preferences
from zxplug_pygame._settings import Settings
from zxplug_pygame._window import Window

_SELECT, _LONG_TONE = b"\x28\x0d\x00\x02\x01\x00\x03One\x02\x00\x03Two", b"\x12\x78\x08\xff\xff"
TAPE_WITH_A_CHOICE = b"ZXTape!\x1a\x01\x14" + _SELECT + 2 * _LONG_TONE

_MODIFIERS = {
    pygame.K_LSHIFT: pygame.KMOD_LSHIFT,
    pygame.K_LCTRL: pygame.KMOD_LCTRL,
    pygame.K_RCTRL: pygame.KMOD_RCTRL,
    pygame.K_LALT: pygame.KMOD_LALT,
}
_US_SHIFTED = dict(zip('!@#$%^&*()_+{}|:"<>?~', "1234567890-=[]\\;',./`", strict=True))
_FIRST_SPARE_SCANCODE = 1000


class Clock:
    """The window's `time`. Messages expire and ticks overrun by it, whatever the speed of the real host."""

    def __init__(self):
        self.seconds_per_reading = 0.0005
        self._now = 0.0

    def monotonic(self):
        self._now += self.seconds_per_reading
        return self._now

    perf_counter = monotonic

    def sleep(self, seconds):
        self._now += seconds


class Driver:
    def __init__(self, machine, window, clock):
        self.machine = machine
        self.window = window
        self.clock = clock
        self._modifiers = 0
        self._scancodes = {}

    def post(self, kind, **attributes):
        pygame.event.post(pygame.event.Event(kind, attributes))

    def _key_event(self, kind, name):
        key = pygame.key.key_code(name)
        self._modifiers &= ~_MODIFIERS.get(key, 0)
        self._modifiers |= _MODIFIERS.get(key, 0) * (kind == pygame.KEYDOWN)
        scancode = self._scancodes.setdefault(key, _FIRST_SPARE_SCANCODE + len(self._scancodes))
        self.post(kind, key=key, scancode=scancode, mod=self._modifiers)

    def down(self, name, text=""):
        self._key_event(pygame.KEYDOWN, name)
        if text:
            self.post(pygame.TEXTINPUT, text=text)

    def up(self, name):
        self._key_event(pygame.KEYUP, name)

    def tap(self, *names, text=""):
        """Press the keys in turn and let go of them, all between two frames."""
        for name in names:
            self.down(name, text if name == names[-1] else "")
        for name in reversed(names):
            self.up(name)

    def type(self, text):
        """As on a US keyboard."""
        for character in text:
            if character == "\n":
                self.tap("return")
            elif character in _US_SHIFTED or character.isupper():
                self.tap("left shift", _US_SHIFTED.get(character, character.lower()), text=character)
            else:
                self.tap("space" if character == " " else character, text=character)

    def run(self, ticks=1):
        for _ in range(ticks):
            assert self.window.tick()
            self.window.playback.wait()

    @property
    def dialog(self):
        return self.window.overlays.dialog

    def labels(self):
        return [item.label for item in self.dialog.items]

    def ticked(self):
        return [item.label for item in self.dialog.items if item.ticked]

    def position_of(self, target):
        width, height = pygame.display.get_surface().get_size()
        points = ((x, y) for y in range(0, height, 4) for x in range(0, width, 12))
        return next(point for point in points if self.window.overlays.target_at(point) == target)

    def click(self, target):
        """On a row, by its number, or on the button for a key."""
        position = self.position_of(target)
        for stop in ((-9, -9), position):
            self.post(pygame.MOUSEMOTION, pos=stop, rel=(1, 1))
        self.post(pygame.MOUSEBUTTONDOWN, button=pygame.BUTTON_LEFT, pos=position)
        return self.window.tick()

    def choose(self, *labels):
        """Go down through the menu with the mouse; False if that closed the window."""
        if self.dialog is None:
            self.post(pygame.MOUSEBUTTONDOWN, button=pygame.BUTTON_RIGHT, pos=(0, 0))
            self.run()
        for label in labels:
            row = next(row for row, text in enumerate(self.labels()) if text.startswith(label))
            self.post(pygame.MOUSEWHEEL, y=99)
            self.run()
            while self.dialog.selected != row:  # which scrolls to it
                self.tap("down")
                self.run()
            alive = self.click(row)
        return alive if labels else True

    def messages(self):
        return [message.text for message in self.window.overlays.messages()]

    def picture(self):
        """The window's contents, as rows of RGB."""
        return pygame.surfarray.array3d(pygame.display.get_surface()).swapaxes(0, 1)


@contextlib.contextmanager
def open_window(machine, job=None, welcomed=True, **settings):
    """`settings` count as given on the command line, and so win over what is remembered."""
    settings = {"scale": 1, "sound": False, **settings}
    preferences = Preferences(Settings(**settings), fixed=settings)
    if welcomed:
        preferences.choose(welcomed=True)
    if job is None:
        job = zxplug.Job(machine)
        job.begin(headless=False)
    with contextlib.ExitStack() as stack:
        stack.enter_context(mock.patch.dict(os.environ, SDL_VIDEODRIVER="dummy", SDL_AUDIODRIVER="dummy"))
        clock = Clock()
        for name, module in list(sys.modules.items()):
            if name.startswith(("zxplug_pygame.", "zxplug_playback.")) and vars(module).get("time") is time:
                stack.enter_context(mock.patch.object(module, "time", clock))
        yield Driver(machine, stack.enter_context(Window(job, preferences)), clock)
