"""Work a window that is not on any display, a frame at a time, by posting the events that SDL would."""

import contextlib
import os
from unittest import mock

import pygame

import zxplug
from zxplug_pygame._settings import Settings
from zxplug_pygame._window import Window

_MODIFIERS = {
    pygame.K_LSHIFT: pygame.KMOD_LSHIFT,
    pygame.K_LCTRL: pygame.KMOD_LCTRL,
    pygame.K_RCTRL: pygame.KMOD_RCTRL,
    pygame.K_LALT: pygame.KMOD_LALT,
}
_US_SHIFTED = dict(zip('!@#$%^&*()_+{}|:"<>?~', "1234567890-=[]\\;',./`", strict=True))
_FIRST_SPARE_SCANCODE = 1000


class Driver:
    def __init__(self, machine, window):
        self.machine = machine
        self.window = window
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

    def messages(self):
        return [message.text for message in self.window.overlays.messages()]

    def picture(self):
        """The window's contents, as rows of RGB."""
        return pygame.surfarray.array3d(pygame.display.get_surface()).swapaxes(0, 1)


@contextlib.contextmanager
def open_window(machine, job=None, **settings):
    with (
        mock.patch.dict(os.environ, SDL_VIDEODRIVER="dummy", SDL_AUDIODRIVER="dummy"),
        Window(
            machine, job or zxplug.Job(machine), Settings(**{"scale": 1, "sound": False, **settings})
        ) as window,
    ):
        yield Driver(machine, window)
