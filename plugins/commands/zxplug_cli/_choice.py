"""The machine that is chosen for a file when the user names none."""

from collections.abc import Mapping
from typing import Any

import attrs


@attrs.frozen(kw_only=True)
class MachineChoice:
    """What `zxplug_choose_machine` is given, and what it returns."""

    machine: str | None = None  # a built-in machine's name, or None if the file has no preference
    settings: Mapping[str, Any] = attrs.Factory(
        dict
    )  # to change in it; the user's own settings override these
    explanation: str = ""  # for the user, such as "using zx128, as its BASIC uses PLAY"
    required: bool = True  # if false, a machine that the user picked in the window is kept
