"""What a screen, a keyboard, a pointer and a sound device must offer to frontends and tools.

A device meets a contract by having its members; it need not inherit from it. These names are also in
`zxplug.contracts`, beside `Processor`.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

__all__ = ["Keyboard", "Pointer", "Screen", "SoundSource", "SoundStream"]


class Screen(Protocol):
    """The device named "screen". It may also have `text() -> str`, which `--text` prints."""

    @property
    def pixels(self) -> "NDArray[np.uint8]":
        """The picture now, as rows of indices into `palette`. It may have any size."""

    @property
    def palette(self) -> Sequence[tuple[int, int, int]]:
        """Red, green and blue, from 0 to 255, for each of up to 256 colours."""


class Keyboard(Protocol):
    """The device named "keyboard"."""

    def check(self, text: str) -> None:
        """Raise `zxplug.Error` if `text` holds a character that no key gives."""

    def queue(self, text: str) -> None:
        """Return at once, and type `text` as the machine is run. "\\n" is the key that ends a line."""

    @property
    def untyped(self) -> bool:
        """Whether any key of the queued text is still to be pressed."""

    @property
    def typing(self) -> bool:
        """Whether any key of the queued text is still to be pressed or let go."""


class Pointer(Protocol):
    """The device named "mouse". A button is "left", "right" or "middle"."""

    def move(self, dx: int, dy: int) -> None:
        """Move right by `dx` and down by `dy`, in the screen's pixels."""

    def press(self, button: str) -> None: ...
    def release(self, button: str) -> None: ...


class SoundSource(Protocol):
    """The device named "audio"."""

    def stream(self, rate: float | None = None) -> "SoundStream":
        """Start listening, at `rate` samples an emulated second, or at the device's usual rate."""


class SoundStream(Protocol):
    """One listener's sound."""

    @property
    def rate(self) -> float:
        """Samples an emulated second. A frontend assigns to it, to follow a sound card."""

    @rate.setter
    def rate(self, rate: float) -> None: ...

    def read(self) -> "NDArray[np.int16]":
        """The mono samples since the last read."""

    def close(self) -> None:
        """Stop listening."""
