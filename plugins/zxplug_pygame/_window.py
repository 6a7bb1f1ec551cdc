"""The window's life and its loop: events, a frame, the picture, a rest."""

import contextlib
import os

import attrs
import pygame

import zxplug
from zxplug_pygame._commands import Commands
from zxplug_pygame._drawing import canvas
from zxplug_pygame._drawing.display import Display
from zxplug_pygame._drawing.overlays import Overlays
from zxplug_pygame._files import Files
from zxplug_pygame._input.controls import Controls
from zxplug_pygame._input.gamepads import Gamepads
from zxplug_pygame._input.matrix_keyboard import MatrixKeys
from zxplug_pygame._input.router import Input
from zxplug_pygame._playback.transport import Transport
from zxplug_pygame._quiet import quietly
from zxplug_pygame._settings import Settings

_INVISIBLE_DRIVERS = ("dummy", "offscreen")  # SDL falls back on these without a word
_REDRAW_EVENTS = (pygame.WINDOWEXPOSED, pygame.WINDOWSIZECHANGED, pygame.WINDOWRESTORED)


class NoDisplay(Exception):
    """No window can be opened here."""


@attrs.frozen
class _Legacy:
    """What the user had chosen, or has yet to read, when a window gave way to another machine's."""

    settings: Settings
    muted: bool
    problems: tuple[str, ...]


_legacies: list[_Legacy] = []  # none or one; pygame's window, too, belongs to the process


def _open_display(machine: zxplug.Machine, settings: Settings) -> Display:
    try:
        with quietly():
            pygame.display.init()
        if pygame.display.get_driver() in _INVISIBLE_DRIVERS and not os.environ.get("SDL_VIDEODRIVER"):
            raise NoDisplay("there is no display to open a window on")
        if pygame.display.get_driver() == "x11":
            # Shared memory sends only what changed; OpenGL redraws it all, and slowly if there is no GPU.
            os.environ.setdefault("SDL_FRAMEBUFFER_ACCELERATION", "0")
        pygame.font.init()
        pygame.display.set_icon(canvas.icon())
        return Display(machine.screen, settings.border, settings.scale, settings.full_screen)
    except pygame.error as problem:
        raise NoDisplay(f"cannot open a window: {problem}") from None


class Window:
    """Opens as it is made; a `with` block closes it and leaves the machine as a headless one."""

    def __init__(self, machine: zxplug.Machine, job: zxplug.Job, settings: Settings) -> None:
        legacy = _legacies.pop() if _legacies else _Legacy(settings, muted=False, problems=())
        settings = self._settings = legacy.settings
        self._machine = machine
        self._job = job
        self._controls = Controls(machine, settings)
        self._files = Files(job)
        self._gamepads = Gamepads()
        self._gamepad_switches: set[str] = set()
        self.overlays = Overlays(machine)
        for problem in legacy.problems:
            self.overlays.complain(problem)
        with contextlib.ExitStack() as cleanup:
            cleanup.callback(pygame.quit)
            cleanup.callback(canvas.forget_fonts)
            self._display = _open_display(machine, settings)
            self._gamepads.open()
            cleanup.callback(self._gamepads.close)
            self.transport = Transport(machine, settings, self._run_frame)
            self.transport.muted = legacy.muted
            cleanup.callback(self.transport.close)
            cleanup.callback(self._controls.close)
            cleanup.callback(machine.on_jump(lambda: None, self._controls.note_jump).remove)
            commands = Commands(
                machine, self.transport, self._display, self.overlays, self._controls, self._files
            )
            for hotkey in commands.bind():
                cleanup.callback(hotkey.remove)
            self._input = Input(machine, self._controls, self._gamepads, self.overlays, commands.open_file)
            self._cleanup = cleanup.pop_all()

    def __enter__(self) -> "Window":
        return self

    def __exit__(self, *exception: object) -> None:
        self._cleanup.close()

    def run(self) -> None:
        while self.tick():
            self.transport.wait()

    def tick(self) -> bool:
        """False when the user leaves or the job is done."""
        events = pygame.event.get()
        if any(event.type == pygame.QUIT for event in events):
            return False
        if any(event.type in _REDRAW_EVENTS for event in events):
            self._display.invalidate()
        self._input.handle(events)
        if self._files.handed_over:
            _legacies.append(self._legacy())
            return False
        self._gamepad_switches = self._gamepads.next_frame()
        dialog = self.overlays.dialog
        running = self.transport.tick(held=dialog is not None and dialog.pauses)
        self._display.show_pointer(dialog is not None)
        self._display.show(
            self._machine.screen.pixels, self.overlays.layers(self._display.size, self._badges())
        )
        self._display.set_title(self._title())
        return running

    def _legacy(self) -> _Legacy:
        display, speaker = self._display, self.transport.speaker
        settings = attrs.evolve(
            self._settings,
            scale=display.windowed_scale,
            border=display.border,
            full_screen=display.full_screen,
            volume=self._settings.volume if speaker is None else speaker.volume,
            arrows_joystick=self._controls.arrows_joystick,
        )
        problems = tuple(message.text for message in self.overlays.messages() if message.problem)
        return _Legacy(settings, self.transport.muted, problems)

    def _run_frame(self) -> bool:
        self._controls.before_frame(self._gamepad_switches)
        try:
            return self._job.run_frame()
        except zxplug.Error as problem:
            if self._job.done or self._job.frames is not None or self._job.until is not None:
                raise  # a script is waiting for the outcome
            self.overlays.complain(str(problem))
            self.transport.paused = True
            return True

    def _badges(self) -> tuple[str, ...]:
        transport = self.transport
        badges = {
            f"REWIND  {transport.history.seconds:.0f} s": transport.rewinding,
            "PAUSED": transport.paused and not transport.rewinding,
            "FAST-FORWARD": transport.hurrying and not transport.paused,
            "TYPING": self._typing,
            "JOYSTICK": self._controls.arrows_joystick,
            "MUTED": transport.muted,
        }
        return tuple(text for text, shown in badges.items() if shown)

    @property
    def _typing(self) -> bool:
        """Whether a paste is going in. Other keyboards take every key as text, so it would always show."""
        return isinstance(self._controls.keys, MatrixKeys) and bool(self._machine.keyboard.typing)

    def _title(self) -> str:
        file = self._files.current
        name = file.name if file else self._machine.description or self._machine.name
        title = f"{zxplug.printable(name)} - zxplug"
        if self.transport.paused:
            return f"{title} (paused)"
        percent = self.transport.speedometer.percent
        return title if percent == 100 else f"{title} ({percent}%)"
