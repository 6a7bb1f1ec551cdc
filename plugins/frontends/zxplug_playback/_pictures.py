"""Saving the picture of any screen that meets the contract."""

from pathlib import Path

import zxplug
from zxplug.contracts import Screen


def save_picture(screen: Screen, path: Path) -> None:
    """Write what the screen shows as a PNG."""
    if save := getattr(screen, "save", None):
        save(path)
        return
    from PIL import Image

    image = Image.fromarray(screen.pixels)
    image.putpalette([int(level) for colour in screen.palette[:256] for level in colour])
    with zxplug.writing(path) as file:
        image.convert("RGB").save(file, "PNG")
