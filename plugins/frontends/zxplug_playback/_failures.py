"""Describing an exception to the author of the plugin that raised it, and noticing when it repeats."""

import contextlib
import functools
import os
import sysconfig
import traceback
from collections.abc import Iterator
from importlib import metadata
from types import FrameType

import zxplug

_LONGEST_MESSAGE = 200
_REPEAT_FRAMES = 25  # a failure that comes back within these is still the one that the user has seen


@functools.cache
def _our_packages() -> frozenset[str]:
    """zxplug's own packages, and those through which it calls a plugin."""
    ours = (metadata.distribution("zxplug").read_text("top_level.txt") or "").split()
    return frozenset((*ours, "zxplug", "pluggy", "contextlib", "importlib", "_frozen_importlib"))


def _is_ours(frame: FrameType) -> bool:
    return str(frame.f_globals.get("__name__")).partition(".")[0] in _our_packages()


def _chain(problem: BaseException | None) -> Iterator[BaseException]:
    """The exception, and then each one that led to it."""
    seen = set()
    while problem is not None and id(problem) not in seen:
        seen.add(id(problem))
        yield problem
        problem = problem.__cause__ or (None if problem.__suppress_context__ else problem.__context__)


def place_of(problem: BaseException) -> str:
    """The file and line in the user's own code at which it was raised, or "" if there is none."""
    libraries = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
    for each in _chain(problem):
        if isinstance(each, SyntaxError) and each.filename:
            return f"{os.path.basename(each.filename)}, line {each.lineno}"
        # The machine notes the place if it can tell which plugin is at fault.
        places: list[str] = [
            note[3:] for note in getattr(each, "__notes__", ()) if note.startswith("at ")
        ] or [
            f"{frame.f_code.co_filename}, line {line}"
            for frame, line in traceback.walk_tb(each.__traceback__)
            if not _is_ours(frame) and not frame.f_code.co_filename.startswith(libraries)
        ]
        if places:
            return os.path.basename(places[-1])
    return ""


def describe(problem: BaseException) -> str:
    """One line with the file, the line and the message."""
    text = problem.msg if isinstance(problem, SyntaxError) else str(problem)
    if not isinstance(problem, zxplug.Error):
        text = f"{type(problem).__name__}: {text}".removesuffix(": ")
    text = text if len(text) <= _LONGEST_MESSAGE else f"{text[:_LONGEST_MESSAGE]}..."
    place = place_of(problem)
    return zxplug.printable(f"{place}: {text}" if place and place not in text else text)


def print_traceback(problem: BaseException) -> None:
    """Print the user's own frames. If there are none, the fault is ours, and all the frames are printed."""
    summary = traceback.TracebackException.from_exception(problem)
    if place_of(problem):
        part: traceback.TracebackException | None = summary
        for each in _chain(problem):
            if part is not None:
                frames = zip(part.stack, traceback.walk_tb(each.__traceback__), strict=False)
                part.stack[:] = [shown for shown, (frame, _) in frames if not _is_ours(frame)]
                part = part.__cause__ or part.__context__
    elif isinstance(problem, zxplug.Error):
        return  # its message says it all
    with contextlib.suppress(OSError):  # the terminal may have gone
        summary.print()


class Repeats:
    """Recognises the failure that the user has just seen.

    Without this, a hook that raises in every frame would pause the machine again as soon as it carried on.
    """

    def __init__(self, machine: zxplug.Machine) -> None:
        self._machine = machine
        self._latest: object = None  # the exception's type and place
        self._frame = 0  # in which it was last raised

    @property
    def recent(self) -> bool:
        """Whether the last failure has been raised in the last few frames."""
        return self._latest is not None and 0 <= self._machine.frames - self._frame <= _REPEAT_FRAMES

    def is_repeat(self, problem: BaseException) -> bool:
        """Note a failure, and say whether it is the last one again."""
        failure = type(problem), place_of(problem)
        repeat = self.recent and failure == self._latest
        self._latest, self._frame = failure, self._machine.frames
        return repeat

    def forget(self) -> None:
        self._latest = None
