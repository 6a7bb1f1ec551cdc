"""The frontend's loop: read keys, run a frame, draw, wait."""

import time
from collections.abc import Callable

from zxplug_cli import Job
from zxplug_keyboard import Keyboard
from zxplug_playback import Playback
from zxplug_terminal._fingers import Fingers
from zxplug_terminal._input import Decoder, Hotkey, Paste, Stroke
from zxplug_terminal._picture import finest_scale, render
from zxplug_terminal._tty import Terminal
from zxplug_ula import Screen

_QUIT = Hotkey("Ctrl+C")
_BREAK = Stroke((("CAPS SHIFT", "SPACE"),))
_DRAW_SECONDS = 0.035  # every second frame
_REPAINT_SECONDS = 1.0  # mends whatever a plugin has printed over the picture
_MESSAGE_SECONDS = 3.0
_FIRST_REPEAT_SECONDS, _REPEAT_SECONDS = 0.5, 0.15  # a key that has not repeated by then has come up


class Session:
    def __init__(self, job: Job, terminal: Terminal, scale: int | None, letters: bool) -> None:
        self._machine = job.machine
        self._terminal = terminal
        self._scale = scale
        self._letters = letters
        self._screen = job.machine.device(Screen)
        self._keyboard = job.machine.device(Keyboard)
        self._ui = job.machine.ui
        self._strokes: list[Stroke] = []  # for the next frame
        self._held: dict[Callable[[], object], float] = {}  # when to call each held hotkey's `release`
        self._decoder = Decoder()
        self._fingers = Fingers(self._keyboard)
        self._shown: list[str] = []
        self._size = (0, 0)
        self._pixels = b""
        self._lines: list[str] = []
        self._drawn_at = self._repainted_at = 0.0
        self._messages: dict[str, float] = {}  # when each leaves the screen
        self._ui.show("Ctrl+C quits, Esc is BREAK")
        self._playback = Playback(job, before_frame=self._press_keys)

    def run(self) -> None:
        with self._playback as playback:
            try:
                while self._take_input() and playback.tick():
                    if time.monotonic() - self._drawn_at >= _DRAW_SECONDS:
                        self._draw()
                    playback.wait()
            finally:
                self._fingers.lift()

    def _take_input(self) -> bool:
        """False when the user leaves."""
        try:
            events = self._decoder.feed(self._terminal.read())
        except EOFError:
            return False
        for event in events:
            with self._playback.reporting():
                if isinstance(event, Paste):
                    if not self._machine.plugins.hook.zxplug_paste(machine=self._machine, text=event.text):
                        self._keyboard.queue(event.text)
                elif isinstance(event, Hotkey):
                    self._press_hotkey(event.name)
                else:
                    self._strokes.append(event)
                    if event == _BREAK:
                        self._keyboard.cancel_typing()
        for release in [release for release, due in self._held.items() if time.monotonic() >= due]:
            del self._held[release]
            with self._playback.reporting():
                release()
        return _QUIT not in events

    def _press_hotkey(self, name: str) -> None:
        """A hotkey that can be held, such as rewind, stays down for as long as the key repeats."""
        if (hotkey := self._ui.hotkeys.get(name)) is None:
            return
        repeat = hotkey.release in self._held
        if hotkey.release is not None:
            self._held[hotkey.release] = time.monotonic() + (
                _REPEAT_SECONDS if repeat else _FIRST_REPEAT_SECONDS
            )
        if not repeat:
            hotkey.action()

    def _press_keys(self) -> None:
        strokes, self._strokes = self._strokes, []
        self._fingers.next_frame(strokes)

    def _banners(self) -> list[str]:
        """The lines to show over the top right of the picture: badges, then errors and messages."""
        now = time.monotonic()
        for message in self._ui.take_messages():
            self._messages[f"Error: {message}" if message.error else message] = now + _MESSAGE_SECONDS
        if self._playback.error:
            self._messages[f"Error: {self._playback.error}"] = now + _DRAW_SECONDS
        self._messages = {text: ends for text, ends in self._messages.items() if ends > now}
        badges = "  ".join((*self._playback.badges, *self._ui.indicators))
        return [f" {text} " for text in (badges, *self._messages) if text]

    def _draw(self) -> None:
        """Send the lines that have changed."""
        columns, rows = size = self._terminal.size()
        pixels, resized = self._screen.pixels.tobytes(), size != self._size
        if resized or pixels != self._pixels:
            scale = self._scale or finest_scale(columns, rows)
            self._lines = render(self._screen, columns, rows, scale, self._letters)
            self._pixels, self._size = pixels, size
        lines = list(self._lines)
        for row, banner in enumerate(self._banners()[:rows]):
            lines[row] += f"\x1b[{row + 1};{max(1, columns - len(banner) + 1)}H\x1b[0;7m{banner[:columns]}"
        self._drawn_at = time.monotonic()
        if resized or self._drawn_at - self._repainted_at >= _REPAINT_SECONDS:
            self._shown, self._repainted_at = [""] * rows, self._drawn_at
        changed = (row for row in range(rows) if lines[row] != self._shown[row])
        self._terminal.write("".join(f"\x1b[{row + 1}H{lines[row]}" for row in changed))
        self._shown = lines
