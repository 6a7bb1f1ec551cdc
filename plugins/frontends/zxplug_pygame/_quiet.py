"""Keep the C libraries under SDL from writing to the terminal while they look for devices."""

import contextlib
import os
from collections.abc import Iterator

_STANDARD_ERROR = 2


@contextlib.contextmanager
def quietly() -> Iterator[None]:
    """Discard standard error in the block: ALSA and Wayland print a line for each thing that they miss."""
    try:
        saved = os.dup(_STANDARD_ERROR)
    except OSError:  # started with no console
        yield
        return
    try:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), _STANDARD_ERROR)
        yield
    finally:
        os.dup2(saved, _STANDARD_ERROR)
        os.close(saved)
