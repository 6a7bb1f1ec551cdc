"""The table [plugins.pygame]."""

from typing import Literal

import attrs

import zxplug

Border = Literal["none", "small", "normal", "full"]

_RANGES = {"scale": (0, 16), "volume": (0, 100), "fast_forward": (2, 10_000), "rewind_seconds": (0, 600)}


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

    def check(self) -> None:
        for key, (lowest, highest) in _RANGES.items():
            if not lowest <= getattr(self, key) <= highest:
                raise zxplug.SettingError(
                    key, f"must be from {lowest} to {highest}, not {getattr(self, key)}"
                )
