"""The picture as rows of terminal cells. A cell is two pixels: the upper half-block on a background."""

import itertools

import numpy as np
from numpy.typing import NDArray

from zxplug_ula import Screen

_PAPER_WIDTH, _PAPER_HEIGHT, _PAPER_ORIGIN = 256, 192, 48
_WIDEST_BORDER = 32
_SCALES = (1, 2, 4)
_UPPER_HALF = "▀"
_ERASE_REST = "\x1b[0m\x1b[K"
_OTHER_LETTERS = "↑£©"

# Colours 16-231 of a terminal are a cube with these levels, which has the Spectrum's 215 and 255 exactly.
_CUBE_START = 16
_CUBE_LEVELS = np.array([0, 95, 135, 175, 215, 255])
_NEAREST_LEVEL = np.abs(np.arange(256)[:, None] - _CUBE_LEVELS).argmin(axis=1)

_Cell = tuple[str, int, int]  # character, foreground, background


def finest_scale(columns: int, rows: int) -> int:
    """The scale that shows the most detail with all of the paper in view; failing that, the coarsest."""
    fitting = (s for s in _SCALES if columns * s >= _PAPER_WIDTH and rows * 2 * s >= _PAPER_HEIGHT)
    return next(fitting, _SCALES[-1])


def render(screen: Screen, columns: int, rows: int, scale: int, letters: bool) -> list[str]:
    """`rows` lines that each repaint a whole row, with as much border as there is room for."""
    left = max(0, min(_WIDEST_BORDER // scale, (columns - _PAPER_WIDTH // scale) // 2))
    top = max(0, min(_WIDEST_BORDER // scale // 2, (rows - _PAPER_HEIGHT // scale // 2) // 2))
    x, y = _PAPER_ORIGIN - left * scale, _PAPER_ORIGIN - top * 2 * scale
    pixels, palette = screen.pixels, np.array(screen.palette, np.uint16)
    rgb = palette[pixels[y : 2 * _PAPER_ORIGIN + _PAPER_HEIGHT - y, x:-x]]
    colours = _cube_colours(_shrink(rgb, scale)).tolist()
    cells: list[list[_Cell]] = [
        [(_UPPER_HALF, upper, lower) for upper, lower in zip(*pair, strict=True)]
        for pair in zip(colours[::2], colours[1::2], strict=True)
    ]
    if letters and scale > 1:
        paper = _cube_colours(palette)[pixels[_PAPER_ORIGIN:, _PAPER_ORIGIN:]]
        _write_letters(cells, screen.lines(), paper, left, top, scale)
    lines = [_encode(row[:columns]) + (_ERASE_REST if len(row) < columns else "") for row in cells[:rows]]
    return lines + [_ERASE_REST] * (rows - len(lines))


def _shrink(rgb: NDArray[np.uint16], scale: int) -> NDArray[np.uint16]:
    """The mean of each square of pixels, so that thin lines fade and do not vanish."""
    total = np.zeros_like(rgb[::scale, ::scale])
    for y, x in itertools.product(range(scale), repeat=2):
        total += rgb[y::scale, x::scale]
    total //= scale * scale
    return total


def _cube_colours(rgb: NDArray[np.uint16]) -> NDArray[np.intp]:
    return np.asarray(_CUBE_START + _NEAREST_LEVEL[rgb] @ (36, 6, 1))


def _write_letters(
    cells: list[list[_Cell]], lines: list[str], paper: NDArray[np.intp], left: int, top: int, scale: int
) -> None:
    width, height = 8 // scale, 4 // scale
    for row, line in enumerate(lines):
        for column, letter in enumerate(line):
            if not ("!" <= letter <= "~" or letter in _OTHER_LETTERS):
                continue
            shape = paper[row * 8 : row * 8 + 8, column * 8 : column * 8 + 8].ravel().tolist()
            background = shape[0]  # no letter of the ROM's touches its top left corner
            ink = next((colour for colour in shape if colour != background), background)
            x, y = left + column * width, top + row * height
            for cell_row in cells[y : y + height]:
                cell_row[x : x + width] = [(" ", ink, background)] * width
            cells[y][x] = (letter, ink, background)


def _encode(row: list[_Cell]) -> str:
    runs = itertools.groupby(row, key=lambda cell: cell[1:])
    return "".join(
        f"\x1b[38;5;{ink};48;5;{paper}m" + "".join(_plain(cell) for cell in run) for (ink, paper), run in runs
    )


def _plain(cell: _Cell) -> str:
    # Many fonts leave a seam round a block, which a space does not have.
    character, foreground, background = cell
    return " " if foreground == background else character
