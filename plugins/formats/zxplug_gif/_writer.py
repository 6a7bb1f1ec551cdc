"""Write an animated GIF a frame at a time, so that a recording of any length takes the same memory."""

import struct
from collections.abc import Sequence
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray
from PIL import GifImagePlugin, Image

# GIF counts in hundredths of a second, and viewers slow down anything under two: 50 Hz is its best rate.
_TICKS_PER_FRAME = 2
_MS_PER_TICK = 10
_LONGEST_TICKS = 0xFFFF
_HAS_COLOUR_TABLE = 0x80
_EIGHT_BITS_A_PRIMARY = 0x70
_KEEP_PREVIOUS_IMAGE = 1
_LOOP_FOR_EVER = b"\x21\xff\x0bNETSCAPE2.0\x03\x01\x00\x00\x00"
_TRAILER = b"\x3b"

Palette = Sequence[Sequence[int]]


class GifWriter:
    """Stores only the rectangle that changed; a frame like the last just lengthens it."""

    def __init__(self, file: BinaryIO, first: NDArray[np.uint8], palette: Palette) -> None:
        self._file = file
        self._picture = first.astype(np.uint8)
        self._colours = self._first_colours = _packed(palette)
        height, width = first.shape
        self._unwritten = (slice(0, height), slice(0, width))  # its duration is not known yet
        self._ticks = _TICKS_PER_FRAME

        bits = max(1, (len(palette) - 1).bit_length())
        flags = _HAS_COLOUR_TABLE | _EIGHT_BITS_A_PRIMARY | (bits - 1)
        colours = self._colours.ljust(3 << bits, b"\0")
        file.write(b"GIF89a" + struct.pack("<HHBxx", width, height, flags) + colours + _LOOP_FOR_EVER)

    def add(self, pixels: NDArray[np.uint8], palette: Palette) -> None:
        if pixels.shape != self._picture.shape:  # a GIF has one size
            image = Image.fromarray(pixels.astype(np.uint8))
            pixels = np.asarray(image.resize(self._picture.shape[::-1], Image.Resampling.NEAREST))
        colours = _packed(palette)
        if colours == self._colours:
            changed = pixels != self._picture
        else:
            changed = _rgb(colours)[pixels] != _rgb(self._colours)[self._picture]
        rows = np.flatnonzero(changed.any(axis=1))
        if rows.size:
            columns = np.flatnonzero(changed.any(axis=0))
            self._start_image(slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1))
        elif self._ticks + _TICKS_PER_FRAME > _LONGEST_TICKS:
            self._start_image(slice(0, 1), slice(0, 1))
        if rows.size or colours != self._colours:
            self._picture[:], self._colours = pixels, colours
        self._ticks += _TICKS_PER_FRAME

    def finish(self) -> None:
        self._write_image()
        self._file.write(_TRAILER)

    def _start_image(self, rows: slice, columns: slice) -> None:
        self._write_image()
        self._unwritten = (rows, columns)
        self._ticks = 0

    def _write_image(self) -> None:
        rows, columns = self._unwritten
        image = Image.fromarray(self._picture[rows, columns])
        if own_colours := self._colours != self._first_colours:
            image.putpalette(self._colours)
        parts = GifImagePlugin.getdata(
            image,
            (int(columns.start), int(rows.start)),
            duration=self._ticks * _MS_PER_TICK,
            disposal=_KEEP_PREVIOUS_IMAGE,
            include_color_table=own_colours,
        )
        self._file.write(b"".join(parts))
        parts.clear()  # or Pillow would keep the bytes until the garbage collector runs


def _packed(palette: Palette) -> bytes:
    return np.asarray(palette, np.uint8).tobytes()


def _rgb(colours: bytes) -> NDArray[np.int64]:
    """Each of 256 colours as one number, so that two pictures can be compared whatever their palettes."""
    triples = np.frombuffer(colours.ljust(3 * 256, b"\0"), np.uint8).reshape(-1, 3)
    return np.asarray(triples @ np.array([65536, 256, 1]), np.int64)
