"""What the user chose in the window, kept in their config folder for the next one."""

import json
import os
import sys
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any, get_args

import attrs
import platformdirs

import zxplug
from zxplug_joystick import KINDS
from zxplug_pygame._settings import RANGES, Border, Settings

MOST_RECENT_FILES = 10
_MOST_BYTES = 1 << 20


def _is_name(value: object) -> bool:
    return isinstance(value, str) and 0 < len(value) < 5000 and "\0" not in value


def _is_in_range(key: str) -> Callable[[object], bool]:
    return lambda value: type(value) is int and RANGES[key][0] <= value <= RANGES[key][1]


_CHECKS: dict[str, Callable[[Any], bool]] = {
    **{key: _is_in_range(key) for key in ("scale", "volume", "speed")},
    **dict.fromkeys(
        ("full_screen", "muted", "arrows_joystick", "spell_keywords", "welcomed"),
        lambda value: isinstance(value, bool),
    ),
    "border": lambda value: value in get_args(Border),
    "joystick": lambda value: value in KINDS,
    "machine": _is_name,
    "recent": lambda value: isinstance(value, list) and all(map(_is_name, value)),
}


def _read(path: Path) -> tuple[dict[str, Any], str]:
    """The usable choices in the file, and a message about any others. Unknown keys are kept."""
    if not os.path.exists(path):
        return {}, ""
    try:
        values = json.loads(zxplug.decode_text(zxplug.read_file(path, _MOST_BYTES)))
    except zxplug.Error as problem:
        return {}, f"{problem}; using the default choices"
    except (ValueError, RecursionError):
        values = None
    if not isinstance(values, dict):
        return {}, f"{path} is damaged; using the default choices"
    bad = [key for key, check in _CHECKS.items() if key in values and not check(values[key])]
    good = {key: value for key, value in values.items() if key not in bad}
    return good, f"{path} is damaged; using the default for {', '.join(bad)}" if bad else ""


class Preferences:
    """The remembered choices. One object lasts for a whole command, through any change of machine.

    `settings` has the remembered choices in place of the defaults, except for the keys that the user `fixed`.
    """

    def __init__(self, settings: Settings, fixed: Collection[str]) -> None:
        self._path = platformdirs.user_config_path("zxplug", appauthor=False) / "window.json"
        self._values, problem = _read(self._path)
        self._can_write = True
        self.problems: list[str] = []  # for a window to show
        self.settings = settings
        self.fixed = fixed
        self._adopt({key: value for key, value in self._values.items() if key not in fixed})
        if problem:
            self.warn(problem)

    @property
    def machine(self) -> str | None:
        return self._values.get("machine")

    @property
    def welcomed(self) -> bool:
        return bool(self._values.get("welcomed"))

    @property
    def recent(self) -> list[Path]:
        return [Path(name) for name in self._values.get("recent", ())[:MOST_RECENT_FILES]]

    def choose(self, **choices: object) -> None:
        self._adopt(choices)
        self._values |= choices
        if self._can_write:
            try:
                self._path.parent.mkdir(parents=True, exist_ok=True)
                # Read again: another window may have written its own choices since.
                text = json.dumps(_read(self._path)[0] | choices, indent=2)
                zxplug.write_file(self._path, f"{text}\n".encode())
            except (OSError, zxplug.Error) as problem:
                self._can_write = False
                self.warn(f"choices will not be remembered: {problem}")

    def note_file(self, path: Path) -> None:
        name = os.path.abspath(path)
        known = _read(self._path)[0].get("recent") or self._values.get("recent", ())
        self.choose(recent=[name, *(other for other in known if other != name)][:MOST_RECENT_FILES])

    def warn(self, problem: str) -> None:
        """Show a problem in the window, and in the terminal too, where it stays to be read."""
        print(f"zxplug: warning: {zxplug.printable(problem)}", file=sys.stderr)
        self.problems.append(problem)

    def _adopt(self, values: dict[str, Any]) -> None:
        keys = values.keys() & _CHECKS.keys() & attrs.fields_dict(Settings).keys()
        self.settings = attrs.evolve(self.settings, **{key: values[key] for key in keys})
