"""Opening and closing the window, and its loop: take events, run a frame, draw, wait."""

import contextlib
import inspect
import os
import time
from collections.abc import Callable
from typing import Any

import pygame

import zxplug
from zxplug_cli import Job
from zxplug_playback import Playback
from zxplug_pygame._commands.choices import Choices, machines
from zxplug_pygame._commands.files import Files
from zxplug_pygame._commands.hotkeys import Commands
from zxplug_pygame._commands.parts import Parts
from zxplug_pygame._drawing import canvas
from zxplug_pygame._drawing.display import Display
from zxplug_pygame._drawing.overlays import Overlays
from zxplug_pygame._input.controls import ADDED_JOYSTICKS, Controls
from zxplug_pygame._input.gamepads import Gamepads
from zxplug_pygame._input.matrix_keyboard import MatrixKeys
from zxplug_pygame._input.router import Input
from zxplug_pygame._inspector.inspector import Host, Inspector
from zxplug_pygame._preferences import Preferences
from zxplug_pygame._quiet import quietly
from zxplug_pygame._settings import Settings
from zxplug_pygame._speaker import Speaker

_NAME = "pygame"
_INVISIBLE_DRIVERS = ("dummy", "offscreen")  # SDL falls back on these without a word
_REDRAW_EVENTS = (pygame.WINDOWEXPOSED, pygame.WINDOWSIZECHANGED, pygame.WINDOWRESTORED)
_LAG_SECONDS = 2
_UNCOMPILED_ADVICE = (
    "This zxplug is uncompiled, and too slow for real time. Install a C compiler and Python's headers, "
    "then install zxplug again, with ZXPLUG_UNCOMPILED unset; or install a compiled wheel."
)


class NoDisplay(Exception):
    """No window can be opened here."""


def show(job: Job, settings: Settings, opened: Callable[[Controls], object]) -> None:
    """Show the machine until the user leaves, the job is done, or another machine takes its place."""
    _start_display()
    preferences = job.carried.get(_NAME)
    if preferences is None:
        fixed = set(job.machine.plugins.chosen(_NAME))
        if not job.machine.devices.keys().isdisjoint(ADDED_JOYSTICKS):
            fixed.add("joystick")
        preferences = job.carried[_NAME] = Preferences(settings, fixed)
        if _switch_to_remembered_machine(job, preferences):
            return
    with Window(job, preferences) as window:
        opened(window._controls)
        window.run()


def _switch_to_remembered_machine(job: Job, preferences: Preferences) -> bool:
    """Switch to the last-used machine, unless a flag or the file chose one."""
    name = preferences.machine
    if job.file or job.named_machine or name in (None, job.machine.name) or name not in machines():
        return False
    try:
        return job.switch(name)
    except zxplug.Error as problem:  # it may not suit this command's plugins and settings
        preferences.warn(f"cannot start as {name}: {problem}")
        return False


def _start_display() -> None:
    """Raise NoDisplay if there is none. The run is then headless, and must not read remembered choices."""
    try:
        with quietly():
            pygame.display.init()
    except pygame.error as problem:
        raise NoDisplay(f"cannot open a window: {problem}") from None
    if pygame.display.get_driver() in _INVISIBLE_DRIVERS and not os.environ.get("SDL_VIDEODRIVER"):
        pygame.quit()
        raise NoDisplay("there is no display to open a window on")
    if pygame.display.get_driver() == "x11":
        # Shared memory sends only what changed; OpenGL redraws it all, and slowly if there is no GPU.
        os.environ.setdefault("SDL_FRAMEBUFFER_ACCELERATION", "0")


def _open_display(machine: zxplug.Machine, settings: Settings, scale_is_fixed: bool) -> Display:
    _start_display()
    try:
        pygame.font.init()
        pygame.display.set_icon(canvas.icon())
        return Display(machine.screen, settings, scale_is_fixed)
    except pygame.error as problem:
        raise NoDisplay(f"cannot open a window: {problem}") from None


class Window:
    """It opens as it is made. A `with` block closes it, and undoes what it added to the machine."""

    def __init__(self, job: Job, preferences: Preferences) -> None:
        machine, settings = job.machine, preferences.settings
        self._machine = machine
        self._job = job
        self._preferences = preferences
        self._gamepad_switches: set[str] = set()
        self._advice_due = inspect.isfunction(zxplug.Bus.peek)  # true only if zxplug is uncompiled
        self._kept_up_at = time.perf_counter()
        self.overlays = Overlays(machine)
        with contextlib.ExitStack() as cleanup:
            cleanup.callback(pygame.quit)
            cleanup.callback(canvas.forget_fonts)
            self._display = _open_display(machine, settings, "scale" in preferences.fixed)
            self._opening_scale = self._display.windowed_scale
            self._gamepads = cleanup.enter_context(contextlib.closing(Gamepads()))
            self._controls = cleanup.enter_context(contextlib.closing(Controls(machine, settings)))
            self.speaker = self._open_speaker(cleanup)
            self.playback = playback = Playback(
                job,
                before_frame=self._give_input,
                play=self.speaker.play if self.speaker else None,
                fast_forward=settings.fast_forward,
                rewind_seconds=settings.rewind_seconds,
            )
            cleanup.enter_context(playback)
            playback.speed, playback.muted = settings.speed, settings.muted
            playback.work.on_new_program(self._controls.keys.forget)
            cleanup.enter_context(machine.on_jump(lambda: None, self._controls.note_jump))
            self._files = Files(machine, playback.work, self.overlays, preferences)
            self._choices = Choices(job, preferences, playback, self.speaker, self._display, self._controls)
            self.inspector = Inspector(
                Host(
                    machine,
                    playback,
                    self._display.make_room_for_panel,
                    self._give_input,
                    self.overlays.open,
                    self._files.ask_name,
                )
            )
            cleanup.callback(self.inspector.close)
            parts = Parts(
                job,
                preferences,
                playback,
                self.speaker,
                self._display,
                self.overlays,
                self._controls,
                self.inspector,
                self._files,
                self._choices,
            )
            self._commands = Commands(parts)
            cleanup.callback(self._commands.unbind)
            self._input = Input(parts, self._gamepads, self._commands.toggle_menu)
            self._start_spelling_keywords(cleanup)
            self._commands.add_plugins_menus()
            with self.playback.reporting():
                self._commands.greet()
            self._cleanup = cleanup.pop_all()

    def _open_speaker(self, cleanup: contextlib.ExitStack) -> Speaker | None:
        settings = self._preferences.settings
        speaker = cleanup.enter_context(contextlib.closing(Speaker(settings.volume)))
        return speaker if settings.sound and "audio" in self._machine.devices and speaker.open() else None

    def _start_spelling_keywords(self, cleanup: contextlib.ExitStack) -> None:
        """Turn on the keyboard's `spell_keywords` while the window is open, if it has that."""
        keyboard: Any = self._machine.devices.get("keyboard")
        with contextlib.suppress(AttributeError, zxplug.Error):  # it was chosen for another machine
            cleanup.callback(setattr, keyboard, "spell_keywords", keyboard.spell_keywords)
            keyboard.spell_keywords |= self._preferences.settings.spell_keywords

    def __enter__(self) -> "Window":
        return self

    def __exit__(self, *exception: object) -> None:
        with self._cleanup:
            if self._display.windowed_scale != self._opening_scale:  # perhaps by dragging its corner
                self._choices.note_scale()

    def run(self) -> None:
        while self.tick():
            self.playback.wait()

    def tick(self) -> bool:
        """Make one turn of the loop. False when the user leaves or the job is done."""
        events = pygame.event.get()
        if any(event.type == pygame.QUIT for event in events):
            return False
        for event in events:
            if event.type in _REDRAW_EVENTS:
                self._display.invalidate()
            elif event.type == pygame.WINDOWMOVED and not self._display.full_screen:
                self._display.left = event.x
        self._input.handle(events)
        if self._job.done or self._commands.quitting:
            # The next machine's window shows what this one had no time to.
            self._preferences.problems += (note.text for note in self.overlays.messages() if note.problem)
            return False
        dialog = self.overlays.dialog
        switches = self._gamepads.next_frame()
        self._gamepad_switches = switches if dialog is None else set()
        waiting = dialog is not None and dialog.pauses
        running = self.playback.tick(waiting=waiting)
        with self.playback.reporting():
            self.inspector.tick(waiting)
        self._advise()
        with self.playback.reporting():
            self.overlays.refresh()
        self.overlays.keep_in_view(self.playback.error)
        self._draw()
        return running

    def _draw(self) -> None:
        screen, playback, display = self._machine.screen, self.playback, self._display
        pointing = self._input.pointing
        layers = self.overlays.layers(display.size, self._badges(), pointing, self.inspector.layers())
        # Between instructions the beam stands still, and would never show what is written to the screen.
        still = (playback.hold or playback.stepped) and hasattr(type(screen), "still")
        display.show_pointer(pointing or self.overlays.dialog is not None, self._controls.mouse_captured)
        display.show(screen.still if still else screen.pixels, layers)
        display.set_title(self._title())

    def _give_input(self) -> None:
        self._controls.before_frame(self._gamepad_switches)

    def _advise(self) -> None:
        if self._advice_due:
            now = time.perf_counter()
            if self.playback.measured_speed >= 0.9 * min(100, self.playback.speed):
                self._kept_up_at = now
            elif now - self._kept_up_at > _LAG_SECONDS:
                self._advice_due = False
                self._preferences.warn(_UNCOMPILED_ADVICE)
        while self._preferences.problems:
            self._machine.ui.show(self._preferences.problems.pop(0), error=True)

    def _badges(self) -> tuple[str, ...]:
        badges = {
            # Other keyboards take every key as text, so this would show all the time.
            "TYPING": isinstance(self._controls.keys, MatrixKeys) and self._machine.keyboard.typing,
            "JOYSTICK": self._controls.arrows_joystick,
        }
        if mouse := self._controls.mouse:
            badges[f"{mouse.hotkey.key} frees the mouse"] = mouse.captured
        return *self.playback.badges, *(text for text, shown in badges.items() if shown)

    def _title(self) -> str:
        file = self.playback.work.file
        name = file.name if file else self._machine.description or self._machine.name
        title = f"{zxplug.printable(name)} - zxplug"
        if self.playback.paused or self.playback.hold:
            return f"{title} (paused)"
        percent = self.playback.measured_speed
        return title if percent == 100 else f"{title} ({percent}%)"
