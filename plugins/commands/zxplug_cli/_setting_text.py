"""The value in `--set PLUGIN.KEY=VALUE`."""

import tomllib
from typing import Any


class SettingText(str):
    """A value from the command line: text, unless the setting wants something else."""

    origin = "--set"  # for messages

    def readings(self) -> list[Any]:
        """What the text may mean, the likeliest first: a TOML value, itself, or a list with commas."""
        try:
            value = tomllib.loads(f"value = {self}")["value"]
        except (ValueError, RecursionError):
            value = {"true": True, "false": False}.get(self.lower(), str(self))
        return [value, str(self), [SettingText(item.strip()) for item in self.split(",")]]
