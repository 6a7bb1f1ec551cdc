"""Comparing the screen with a reference picture."""

import io
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

import zxplug

_MARK = (255, 0, 96)  # no Spectrum colour
_GAP = 8


def of_screen(screen: Any, beam: bool = False) -> Image.Image:
    """The screen in RGB: screen memory as it stands if the device offers that, or else what the beam drew."""
    pixels = None if beam else getattr(screen, "still", None)
    colours = np.array(screen.palette, np.uint8)
    return Image.fromarray(colours.take(screen.pixels if pixels is None else pixels, axis=0, mode="clip"))


def read(path: Path) -> Image.Image:
    data = zxplug.read_file(path)
    try:
        return Image.open(io.BytesIO(data)).convert("RGB")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise zxplug.Error(f"{path}: not a picture that can be read") from None


def file_matches(path: Path, picture: Image.Image) -> bool:
    try:
        return difference(read(path), picture) is None
    except zxplug.Error:
        return False


def write(path: Path, picture: Image.Image) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise zxplug.Error(f"{path}: cannot write: {error.strerror}") from None
    with zxplug.writing(path) as file:
        picture.save(file, "PNG")


def difference(expected: Image.Image, actual: Image.Image) -> tuple[str, Image.Image] | None:
    """None if two RGB pictures are the same; else how they differ, in words and as a picture."""
    if expected.size != actual.size:
        sizes = "the reference is {} x {} pixels and the screen {} x {}".format(*expected.size, *actual.size)
        return sizes, _side_by_side(expected, actual)
    differs = (np.asarray(expected) != np.asarray(actual)).any(axis=2)
    rows, columns = differs.nonzero()
    if not len(rows):
        return None
    faded = np.asarray(actual.convert("L").convert("RGB")) // 4 + 176
    faded[differs] = _MARK
    count = "1 pixel differs" if len(rows) == 1 else f"{len(rows):,} pixels differ"
    where = f"x {columns.min()}-{columns.max()}, y {rows.min()}-{rows.max()}"
    return f"{count}, within {where}", _side_by_side(expected, actual, Image.fromarray(faded))


def _side_by_side(*pictures: Image.Image) -> Image.Image:
    width = sum(picture.width + _GAP for picture in pictures) - _GAP
    sheet = Image.new("RGB", (width, max(picture.height for picture in pictures)), "dimgrey")
    left = 0
    for picture in pictures:
        sheet.paste(picture, (left, 0))
        left += picture.width + _GAP
    return sheet
