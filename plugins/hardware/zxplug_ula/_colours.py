"""Letting another device choose the colours of the picture that the ULA draws."""

import functools
from collections.abc import Sequence
from typing import TYPE_CHECKING, Protocol

from zxplug_ula._picture import HEIGHT, WIDTH
from zxplug_ula._timing import BORDER_LINES, LEFT_BORDER_TSTATES, Timing

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class Colours(Protocol):
    """What `screen.use_colours` takes.

    The ULA gives each pixel an entry from 0 to 63: 16 times its attribute's top two bits, plus its ink, or
    plus 8 and its paper. The border counts as paper with those bits clear, and nothing flashes.
    """

    def palette_since(self, tstates: int) -> Sequence[tuple[int, int, int]] | None:
        """Up to 256 colours, or None if the ULA's own have been in use all the time since `tstates`."""

    def colour(self, entries: "NDArray[np.uint8]", times: "NDArray[np.int64]") -> "NDArray[np.int16]":
        """For each pixel's entry at the T-state when it was drawn, an index in that palette.

        An index of -1 keeps the ULA's own colour, as nearly as the palette can show it.
        """


def beam_times(timing: Timing, now: int) -> "NDArray[np.int64]":
    """The T-state at which the beam last drew each pixel."""
    import numpy as np

    times = _times_in_frame(timing) + (now - now % timing.frame)
    return np.where(times > now, times - timing.frame, times)


@functools.cache
def _times_in_frame(timing: Timing) -> "NDArray[np.int64]":
    import numpy as np

    rows, columns = np.indices((HEIGHT, WIDTH), np.int64)
    times = timing.paper + (rows - BORDER_LINES) * timing.line + columns // 2 - LEFT_BORDER_TSTATES
    return np.asarray(times, np.int64)


def nearest(wanted: Sequence[Sequence[int]], palette: Sequence[Sequence[int]]) -> "NDArray[np.int64]":
    """For each wanted colour, the index of the one in `palette` that is most like it."""
    import numpy as np

    distances = ((np.array(wanted)[:, None] - np.array(palette)) ** 2).sum(axis=2)
    return np.asarray(distances.argmin(axis=1), np.int64)
