"""Turning colour numbers into red, green and blue. NumPy's indexing takes several times as long."""

import functools

import numpy as np
from numpy.typing import NDArray

from zxplug_ula._palette import Palette


def as_rgb(pixels: NDArray[np.uint8], palette: Palette, rows: range, columns: range) -> NDArray[np.uint8]:
    """Those rows and columns of the picture, which must be a multiple of four wide."""
    words = np.empty(len(rows) * len(columns) * 3 // 4, np.uint32)
    width = pixels.shape[1]
    start = rows.start * width + columns.start
    _paint(words.data, pixels.reshape(-1).data, _packed(palette), start, len(rows), len(columns), width)
    return words.view(np.uint8).reshape(len(rows), len(columns), 3)


@functools.lru_cache(maxsize=4)
def _packed(palette: Palette) -> memoryview:
    colours = np.zeros(256, np.uint32)
    colours[: len(palette)] = [red | green << 8 | blue << 16 for red, green, blue in palette]
    return colours.data


def _paint(
    out: memoryview, pixels: memoryview, colours: memoryview, start: int, rows: int, columns: int, width: int
) -> None:
    """Four pixels at a time, since they fill exactly three 32-bit words."""
    word = 0
    for row in range(rows):
        at = start + row * width
        for _ in range(columns >> 2):
            first, second = colours[pixels[at]], colours[pixels[at + 1]]
            third, fourth = colours[pixels[at + 2]], colours[pixels[at + 3]]
            out[word] = first | (second & 0xFF) << 24
            out[word + 1] = second >> 8 | (third & 0xFFFF) << 16
            out[word + 2] = third >> 16 | fourth << 8
            at += 4
            word += 3
