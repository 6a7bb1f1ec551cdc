"""The frontend's loop: read keys, run a frame, draw, wait."""

import time

import zxplug
from zxplug_cli import Job
from zxplug_keyboard import Keyboard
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
_LONGEST_CATCH_UP_SECONDS = 0.1


class Session:
    def __init__(self, job: Job, terminal: Terminal, scale: int | None, letters: bool) -> None:
        self._job = job
        self._machine = job.machine
        self._terminal = terminal
        self._scale = scale
        self._letters = letters
        self._screen = job.machine.device(Screen)
        self._keyboard = job.machine.device(Keyboard)
        self._ui = job.machine.devices.get("ui")
        self._tape = job.machine.devices.get("tape")
        self._decoder = Decoder()
        self._fingers = Fingers(self._keyboard)
        self._shown: list[str] = []
        self._size = (0, 0)
        self._pixels = b""
        self._lines: list[str] = []
        self._drawn_at = self._repainted_at = 0.0
        self._say("Ctrl+C quits, Esc is BREAK")

    def run(self) -> None:
        frame_seconds = self._machine.frame_tstates / self._machine.clock_hz
        due = time.monotonic()
        try:
            while self._take_input() and self._job.run_frame():
                if time.monotonic() - self._drawn_at >= _DRAW_SECONDS:
                    self._draw()
                now = time.monotonic()
                hurried = self._tape is not None and self._tape.flat_out
                due = now if hurried else max(due + frame_seconds, now - _LONGEST_CATCH_UP_SECONDS)
                time.sleep(max(0.0, due - now))
        finally:
            self._fingers.lift()

    def _take_input(self) -> bool:
        """False when the user leaves."""
        try:
            events = self._decoder.feed(self._terminal.read())
        except EOFError:
            return False
        for event in events:
            try:
                if isinstance(event, Paste):
                    self._keyboard.queue(event.text)
                elif event == _BREAK:
                    self._keyboard.cancel_typing()
                elif isinstance(event, Hotkey) and self._ui is not None and event.name in self._ui.hotkeys:
                    self._ui.press(event.name)
            except zxplug.Error as problem:
                self._say(zxplug.printable(str(problem)))
        self._fingers.next_frame([event for event in events if isinstance(event, Stroke)])
        return _QUIT not in events

    def _say(self, message: str) -> None:
        self._message, self._message_ends = message, time.monotonic() + _MESSAGE_SECONDS

    def _banner(self) -> str:
        indicators = ()
        if self._ui is not None:
            indicators = self._ui.indicators
            for message in self._ui.take_messages():
                self._say(message)
        messages = [self._message] if time.monotonic() < self._message_ends else []
        held = [zxplug.printable(self._job.held)] if self._job.held else []
        return "".join(f" {text} " for text in (*messages, *held, *indicators))

    def _draw(self) -> None:
        """Send the lines that have changed."""
        columns, rows = size = self._terminal.size()
        pixels, resized = self._screen.pixels.tobytes(), size != self._size
        if resized or pixels != self._pixels:
            scale = self._scale or finest_scale(columns, rows)
            self._lines = render(self._screen, columns, rows, scale, self._letters)
            self._pixels, self._size = pixels, size
        lines = list(self._lines)
        if banner := self._banner()[:columns]:
            lines[0] += f"\x1b[1;{columns - len(banner) + 1}H\x1b[0;7m{banner}"
        self._drawn_at = time.monotonic()
        if resized or self._drawn_at - self._repainted_at >= _REPAINT_SECONDS:
            self._shown, self._repainted_at = [""] * rows, self._drawn_at
        changed = (row for row in range(rows) if lines[row] != self._shown[row])
        self._terminal.write("".join(f"\x1b[{row + 1}H{lines[row]}" for row in changed))
        self._shown = lines
