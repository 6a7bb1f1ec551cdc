"""Taking the terminal over, and giving it back however the run ends."""

import codecs
import contextlib
import io
import os
import select
import signal
import sys
import termios
import tty
from collections.abc import Iterator
from typing import Any

# The alternate screen, no cursor, no wrapping, and pasted text in brackets; then the reverse.
_ENTER = "\x1b[?1049h\x1b[?25l\x1b[?7l\x1b[?2004h"
_LEAVE = "\x1b[0m\x1b[?2004l\x1b[?7h\x1b[?25h\x1b[?1049l"
_FATAL_SIGNALS = (signal.SIGHUP, signal.SIGQUIT, signal.SIGTERM)
_USUAL_SIZE = (80, 24)


class Terminal:
    def __init__(self) -> None:
        self._input = sys.stdin.fileno()
        self._output = sys.stdout.fileno()
        self._decoder = codecs.getincrementaldecoder("utf-8")(errors="ignore")

    def size(self) -> tuple[int, int]:
        """Columns and rows."""
        columns, rows = os.get_terminal_size(self._output)
        return (columns, rows) if columns and rows else _USUAL_SIZE

    def read(self) -> str:
        """What has been typed since the last call, without waiting. EOFError if the terminal has gone."""
        if not select.select([self._input], [], [], 0)[0]:
            return ""
        data = os.read(self._input, 0x10000)
        if not data:
            raise EOFError
        return self._decoder.decode(data)

    def write(self, text: str) -> None:
        data = text.encode()
        while data:
            data = data[os.write(self._output, data) :]


@contextlib.contextmanager
def full_screen() -> Iterator[Terminal]:
    terminal = Terminal()
    with contextlib.ExitStack() as undo:
        # By default these signals end the process at once, with nothing undone.
        for number in _FATAL_SIGNALS:
            undo.callback(signal.signal, number, signal.signal(number, _exit))
        if sys.stderr.isatty():  # a traceback would be drawn over, so it waits for the ordinary screen
            errors = io.StringIO()
            undo.callback(_print_errors, errors)
            undo.enter_context(contextlib.redirect_stderr(errors))
        undo.callback(_give_back, terminal, termios.tcgetattr(sys.stdin))
        tty.setraw(sys.stdin)
        terminal.write(_ENTER)
        yield terminal


def _exit(number: int, frame: object) -> None:
    raise SystemExit(128 + number)


def _print_errors(errors: io.StringIO) -> None:
    with contextlib.suppress(OSError):  # the terminal may have hung up
        print(errors.getvalue(), end="", file=sys.stderr, flush=True)


def _give_back(terminal: Terminal, modes: list[Any]) -> None:
    with contextlib.suppress(OSError, termios.error):  # it may have hung up
        terminal.write(_LEAVE)
        termios.tcsetattr(sys.stdin, termios.TCSAFLUSH, modes)
