"""Reading the screen's cells as characters."""

import functools

from zxplug_charset import BLOCKS, CHARACTERS
from zxplug_ula._timing import pixel_row

UNKNOWN = "\ufffd"
_INVERT = bytes(range(255, -1, -1))


def read_lines(screen: bytes, fonts: tuple[bytes, ...]) -> list[str]:
    """24 lines of 32 characters. The earlier of `fonts` wins where they share a shape."""
    shapes = _shapes(fonts)
    starts = (pixel_row(row * 8) for row in range(24))
    return [
        "".join(shapes.get(screen[cell : cell + 0x800 : 0x100], UNKNOWN) for cell in range(start, start + 32))
        for start in starts
    ]


@functools.lru_cache(maxsize=8)
def _shapes(fonts: tuple[bytes, ...]) -> dict[bytes, str]:
    halves = (0x00, 0x0F, 0xF0, 0xFF)
    shapes = {bytes([halves[n & 3]] * 4 + [halves[n >> 2]] * 4): sign for n, sign in enumerate(BLOCKS)}
    shapes[b"\xff" * 8] = " "  # a space in inverse video
    for font in fonts:
        glyphs = [font[index * 8 : index * 8 + 8] for index in range(96)]
        for variants in (glyphs, [glyph.translate(_INVERT) for glyph in glyphs]):
            for glyph, character in zip(variants, CHARACTERS[:96], strict=True):
                shapes.setdefault(glyph, character)
    return shapes
