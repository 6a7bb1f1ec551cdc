"""The table `[plugins.tape]` of a machine file."""

from pathlib import Path

import attrs

import zxplug
from zxplug_tape._formats import ENCODERS

_SPEEDS = range(50, 201)


@attrs.frozen
class Settings:
    fast: bool = True  # false for the authentic speed, with stripes and sound
    autoload: bool = True  # loading a tape resets the machine and types LOAD ""
    autoplay: bool = True  # the tape starts and stops as loaders come and go
    motor_speed: int = 100  # per cent, for a tape that was recorded or measured too fast or too slow
    record: Path | None = None  # a .tap or .tzx file, to which SAVE adds each file
    usr0: bool = False  # a 128K loads the tape from 48 BASIC with paging left on, as after USR 0
    run: bool = False  # RUN a program that was saved with no starting line
    choice: int | None = None  # from 1: the answer to the menus of a TZX

    def __attrs_post_init__(self) -> None:
        if self.motor_speed not in _SPEEDS:
            raise zxplug.SettingError("motor_speed", f"must be from {_SPEEDS[0]} to {_SPEEDS[-1]} per cent")
        if self.choice is not None and self.choice < 1:
            raise zxplug.SettingError("choice", "counts from 1")
        if self.record is not None and self.record.suffix.lower() not in ENCODERS:
            raise zxplug.SettingError("record", "must be a .tap or .tzx file")
