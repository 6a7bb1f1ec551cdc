"""An emulation framework: a scheduler and a bus, and plugins for everything else."""

from zxplug._errors import Error, LimitReached, MissingDeviceError, SettingError, require_int, suggest
from zxplug._files import decode_text, printable, read_file, write_file, writing

__all__ = [
    "Error",
    "LimitReached",
    "MissingDeviceError",
    "SettingError",
    "decode_text",
    "printable",
    "read_file",
    "require_int",
    "suggest",
    "write_file",
    "writing",
]
