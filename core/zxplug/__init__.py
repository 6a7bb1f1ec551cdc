"""An emulation framework: a scheduler and a bus, and plugins for everything else."""

from zxplug import _uncompiled  # noqa: F401  # first, since it decides how the rest are imported
from zxplug._errors import Error, LimitReached, MissingDeviceError, SettingError, require_int, suggest
from zxplug._files import decode_text, printable, read_file, write_file, writing
from zxplug._formats import FileFormat, FileWarning, Fit, Formats, MediaFile
from zxplug._job import Job
from zxplug._machine import Machine, State
from zxplug._memory import Memory
from zxplug._plugins import hookimpl
from zxplug._scheduler import Scheduler, Timer
from zxplug._version import __version__
from zxplug._wiring import Bank, Handle, Location, Processor
from zxplug.bus import Bus
from zxplug.log import Log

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
    "Processor",
    "Scheduler",
    "SettingError",
    "State",
    "Timer",
    "__version__",
    "decode_text",
    "hookimpl",
    "printable",
    "read_file",
    "require_int",
    "suggest",
    "write_file",
    "writing",
]
