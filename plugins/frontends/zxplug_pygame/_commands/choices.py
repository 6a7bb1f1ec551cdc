"""The choices that are remembered: each takes effect at once, and is noted for the next window."""

import functools
from typing import get_args

import attrs

import zxplug
from zxplug import discovery
from zxplug_cli import Job
from zxplug_playback import Playback
from zxplug_pygame._drawing.display import Display
from zxplug_pygame._input.controls import Controls
from zxplug_pygame._preferences import Preferences
from zxplug_pygame._settings import RANGES, Border
from zxplug_pygame._speaker import Speaker


@functools.cache
def machines() -> dict[str, str]:
    """The description of each built-in machine that has a window, by name."""
    described = discovery.machines()
    names = [name for name in described if "pygame" in zxplug.Plan(name).plugins]
    return {name: described[name] for name in sorted(names, key=lambda name: (len(name), name))}


@attrs.frozen
class Choices:
    _job: Job
    _preferences: Preferences
    _playback: Playback
    _speaker: Speaker | None
    _display: Display
    _controls: Controls

    def set_machine(self, name: str) -> None:
        if name != self._job.machine.name and not self._job.switch(name):
            raise zxplug.Error("The machine cannot change while a flag such as --frames or --wav is at work")
        self._preferences.choose(machine=name)

    def set_joystick(self, kind: str) -> None:
        self._controls.use_joystick(kind)
        self._preferences.choose(joystick=kind)

    def set_arrows_joystick(self, on: bool) -> None:
        if self._controls.joystick_kind is None:
            raise zxplug.Error("No joystick is fitted; choose one in the menu")
        self._controls.arrows_joystick = on
        self._preferences.choose(arrows_joystick=on)

    def set_spell_keywords(self, on: bool) -> None:
        self._job.machine.keyboard.spell_keywords = on
        self._preferences.choose(spell_keywords=on)

    def set_speed(self, percent: int) -> None:
        self._playback.speed = percent
        self._preferences.choose(speed=percent)

    def set_scale(self, scale: int) -> None:
        self._display.set_scale(scale)
        self._preferences.choose(full_screen=False)
        self.note_scale()

    def note_scale(self) -> None:
        if self._display.has_border:  # a scale for another machine's picture would not suit a Spectrum's
            self._preferences.choose(scale=min(RANGES["scale"][1], self._display.windowed_scale))

    def toggle_full_screen(self) -> None:
        self._display.toggle_full_screen()
        self._preferences.choose(full_screen=self._display.full_screen)

    def set_border(self, border: Border) -> None:
        self._display.set_border(border)
        self._preferences.choose(border=border)

    def next_border(self) -> None:
        names = get_args(Border)
        self.set_border(names[(names.index(self._display.border) + 1) % len(names)])
        self._job.machine.ui.show(f"Border: {self._display.border}")

    def _require_speaker(self) -> Speaker:
        if self._speaker is None:
            raise zxplug.Error("There is no sound: no audio device, or it is switched off in the settings")
        return self._speaker

    def toggle_mute(self) -> None:
        self._require_speaker()
        self._playback.muted = not self._playback.muted
        self._preferences.choose(muted=self._playback.muted)
        self._job.machine.ui.show("Sound off" if self._playback.muted else "Sound on")

    def set_volume(self, percent: int) -> None:
        self._require_speaker().volume = percent
        self._playback.muted = False
        self._preferences.choose(volume=percent, muted=False)

    def change_volume(self, step: int) -> None:
        self.set_volume(max(0, min(100, self._require_speaker().volume + step)))
        self._job.machine.ui.show(f"Volume {self._require_speaker().volume}%")
