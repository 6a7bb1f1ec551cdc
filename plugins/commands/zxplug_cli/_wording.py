"""Failures as the command line shows them."""

import contextlib
import sys

import zxplug


def one_line(problem: BaseException) -> str:
    """An exception as one line that is safe to print, with the plugin and the place that it came from."""
    text = str(problem) if isinstance(problem, zxplug.Error) else f"{type(problem).__name__}: {problem}"
    # An Error's own words are enough, unless there is a line in a user's file to point at.
    brief = isinstance(problem, zxplug.Error)
    notes = getattr(problem, "__notes__", ())
    if brief and not any(note.startswith("at ") and note[3:] not in text for note in notes):
        notes = ()
    return zxplug.printable(f"{text} ({' '.join(notes)})" if notes else text)


def say(message: str) -> None:
    with contextlib.suppress(OSError):  # after SIGHUP there is no terminal
        print(f"zxplug: {zxplug.printable(message)}", file=sys.stderr, flush=True)
