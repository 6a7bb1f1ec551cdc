"""The table [plugins.pygame]."""

from typing import Literal

import attrs

import zxplug

Border = Literal["none", "small", "normal", "full"]

RANGES = {
    "scale": (0, 16),
    "volume": (0, 100),
    "speed": (10, 1000),
    "fast_forward": (2, 10_000),
    "rewind_seconds": (0, 600),
}


@attrs.frozen
class Settings:
    scale: int = 0  # 0: the largest that suits the desktop
    border: Border = "normal"  # how much of it is shown
    full_screen: bool = False  # start in full screen
    sound: bool = True  # false: never open the audio device
    volume: int = 70  # per cent
    fast_forward: int = 10  # times the true speed
    rewind_seconds: int = 40  # how far back rewinding reaches; 0 keeps no history
    joystick: Literal["kempston", "sinclair", "sinclair2", "cursor"] | None = None  # None: the first fitted
    arrows_joystick: bool = False  # start with the arrow keys and Tab as the joystick
    type_ahead: bool = True  # false: never hold a key back for the ROM
    muted: bool = False  # start with the sound off
    speed: int = 100  # per cent of the true speed
    spell_keywords: bool = False  # type 48 BASIC's keywords letter by letter

    def check(self) -> None:
        for key, (lowest, highest) in RANGES.items():
            if not lowest <= getattr(self, key) <= highest:
                raise zxplug.SettingError(
                    key, f"must be from {lowest} to {highest}, not {getattr(self, key)}"
                )
