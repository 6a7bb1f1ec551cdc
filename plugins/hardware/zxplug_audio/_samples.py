"""Captured sound, as an array that a notebook shows as a player."""

from typing import Any

import numpy as np

from zxplug_display import html_audio


class Samples(np.ndarray[Any, np.dtype[np.int16]]):
    """Samples that a notebook shows as a player.

    A slice is also shown as a player. Arithmetic on it gives ordinary arrays and numbers.
    """

    rate: float

    def __array_finalize__(self, source: Any) -> None:
        self.rate = getattr(source, "rate", 0)

    def __array_wrap__(self, result: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return np.asarray(result)[()]

    def __repr__(self) -> str:
        return repr(np.asarray(self))

    def _repr_html_(self) -> str | None:
        is_sound = self.rate and self.dtype == np.int16 and self.ndim == 1
        return html_audio(self.tobytes(), self.rate) if is_sound else None
