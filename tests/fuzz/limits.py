"""What one input may cost, and where it may reach. These hold for the rest of the process."""

import faulthandler
import os
import resource
import signal
import sys
from pathlib import Path
from typing import Any

CPU_SECONDS = 10
MEMORY_BYTES = 2 << 30
_SANITIZED_SLOWDOWN = 6

_WRITING = os.O_WRONLY | os.O_RDWR
_CHANGES = {"os.remove": 1, "os.rmdir": 1, "os.mkdir": 1, "os.chmod": 1, "os.truncate": 1, "os.rename": 2}
_OUTWARD = ("socket.", "subprocess.", "os.system", "os.exec", "os.posix_spawn", "os.link", "os.symlink")
SANITIZED = "asan" in os.environ.get("LD_PRELOAD", "")


class Escape(BaseException):
    """Not an Exception, so that nothing in zxplug turns it into a refusal."""


def cap_costs() -> None:
    if not SANITIZED:  # AddressSanitizer reserves terabytes of addresses
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    faulthandler.register(signal.SIGPROF, chain=True)


def restart_clock() -> None:
    """The process dies with a traceback, even in compiled code, unless this is called again in time."""
    signal.setitimer(signal.ITIMER_PROF, CPU_SECONDS * (_SANITIZED_SLOWDOWN if SANITIZED else 1))


def confine(folder: Path) -> None:
    """Stop any write outside `folder`, any socket and any new process, before it happens."""
    inside = os.path.realpath(folder) + os.sep

    def audit(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open":
            paths = arguments[:1] if arguments[2] & _WRITING else ()
        elif event in _CHANGES:
            paths = arguments[: _CHANGES[event]]
        elif event.startswith(_OUTWARD):
            raise Escape(event)
        else:
            return
        for path in paths:
            if not isinstance(path, int) and not os.path.realpath(os.fsdecode(path)).startswith(inside):
                raise Escape(f"{event}: {path!r}")

    sys.addaudithook(audit)
