"""An emulation framework: a scheduler and a bus, and plugins for everything else."""

from typing import TYPE_CHECKING

from zxplug import _uncompiled  # noqa: F401  # first, since it decides how the rest are imported
from zxplug._assembly.marks import hookimpl, hookspec
from zxplug._assembly.plan import Plan
from zxplug._assembly.plugins import Plugins
from zxplug._bus.overlay import Overlay
from zxplug._errors import (
    Error,
    LimitReached,
    MissingDeviceError,
    OutputError,
    SettingError,
    parse_address,
    require_callable,
    require_int,
    suggest,
)
from zxplug._files import decode_text, printable, read_file, require_path
from zxplug._lazy import lazy_imports
from zxplug._machine import Machine
from zxplug._machine.state import State
from zxplug._memory import Memory
from zxplug._scheduler import Scheduler, Timer
from zxplug._version import __version__
from zxplug._wiring import Bank, Handle, Location
from zxplug.bus import Bus
from zxplug.contracts import Processor
from zxplug.log import Log

if TYPE_CHECKING:
    from zxplug_cli import Job, SettingText
    from zxplug_files import (
        FileFormat,
        FileWarning,
        Fit,
        Formats,
        MediaFile,
        require_writable,
        write_file,
        writing,
    )
else:
    _OF_FILES = ["FileFormat", "FileWarning", "Fit", "Formats", "MediaFile"]
    _OF_FILES += ["require_writable", "write_file", "writing"]
    __getattr__ = lazy_imports(__name__, {"zxplug_cli": ["Job", "SettingText"], "zxplug_files": _OF_FILES})

__all__ = [
    "Bank",
    "Bus",
    "Error",
    "FileFormat",
    "FileWarning",
    "Fit",
    "Formats",
    "Handle",
    "Job",
    "LimitReached",
    "Location",
    "Log",
    "Machine",
    "MediaFile",
    "Memory",
    "MissingDeviceError",
    "OutputError",
    "Overlay",
    "Plan",
    "Plugins",
    "Processor",
    "Scheduler",
    "SettingError",
    "SettingText",
    "State",
    "Timer",
    "__version__",
    "decode_text",
    "hookimpl",
    "hookspec",
    "lazy_imports",
    "parse_address",
    "printable",
    "read_file",
    "require_callable",
    "require_int",
    "require_path",
    "require_writable",
    "suggest",
    "write_file",
    "writing",
]
