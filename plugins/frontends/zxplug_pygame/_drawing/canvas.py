"""Drawing for the overlays. They are laid out on a page of 640 x 480 units, which is fitted to the window.

In a small window the page has fewer units, down to 320 x 240, so that text stays large enough to read.
"""

import functools
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import pygame

import zxplug

PAGE_WIDTH, PAGE_HEIGHT = 640, 480
SIDE_WIDTH = 250
HEADING_HEIGHT = 32  # of a panel
_LEGIBLE_UNIT = 0.8

Colour = tuple[int, int, int] | tuple[int, int, int, int]
Box = tuple[float, float, float, float]  # left, top, width, height
Size = tuple[int, int]

PANEL = (22, 24, 30)
SHADE = (0, 0, 0, 170)
RAISED = (52, 57, 70)
TEXT = (238, 240, 244)
DIM = (150, 157, 172)
ACCENT = (80, 200, 240)
SELECTED = (30, 86, 122)
RED = (255, 112, 104)
GREEN = (104, 222, 128)
YELLOW = (250, 210, 70)

_STRIPES = ((226, 58, 52), YELLOW, (64, 186, 90), (58, 170, 226))
_FONT_SIZE_PER_UNIT = 1.45  # pygame shrinks its built-in font by this much
_OVERSAMPLING = 4
_TEXT_OVERSAMPLING = 3  # hinting at small sizes spaces letters unevenly and fills the gap in an i
_ELLIPSIS = "..."
_SLASH = [(0, 0.88), (0.88, 0), (1, 0.12), (0.12, 1)]


@functools.lru_cache(maxsize=64)
def _font(size: int) -> pygame.font.Font:
    return pygame.font.Font(None, size)


def forget_fonts() -> None:
    """Empty the caches, since a font must not be used after pygame has shut down."""
    _font.cache_clear()
    _render.cache_clear()


def unit_of(window: Size) -> float:
    """Pixels to a unit."""
    fitting = min(window[0] / PAGE_WIDTH, window[1] / PAGE_HEIGHT)
    return max(fitting, min(_LEGIBLE_UNIT, 2 * fitting))


def page_of(window: Size) -> tuple[float, float]:
    """The page's width and height in units."""
    unit = unit_of(window)
    return min(PAGE_WIDTH, window[0] / unit), min(PAGE_HEIGHT, window[1] / unit)


def text_width(window: Size, text: str, size: float) -> float:
    unit = unit_of(window)
    return _font_for(size, unit).size(zxplug.printable(text))[0] / unit / _TEXT_OVERSAMPLING


def _font_for(size: float, unit: float) -> pygame.font.Font:
    return _font(max(4, round(size * unit * _FONT_SIZE_PER_UNIT * _TEXT_OVERSAMPLING)))


def shorten(window: Size, text: str, size: float, width: float, keep_end: bool = False) -> str:
    """`text`, cut with an ellipsis if it is wider than `width`."""
    text = zxplug.printable(text)  # a file's name may hold bytes that the font refuses
    width = max(1, width)
    text = text[-int(width) :] if keep_end else text[: int(width)]  # no letter is narrower than a unit
    shown = text
    while text and text_width(window, shown, size) > width:
        text = text[1:] if keep_end else text[:-1]
        shown = _ELLIPSIS + text if keep_end else text + _ELLIPSIS
    return shown


def wrap(window: Size, text: str, size: float, width: float, most_lines: int) -> list[str]:
    lines: list[str] = []
    for word in text.split():
        if lines and text_width(window, f"{lines[-1]} {word}", size) <= width:
            lines[-1] += f" {word}"
        elif len(lines) == most_lines:
            lines[-1] += " ..."
            break
        else:
            lines.append(word)
    return [shorten(window, line, size, width, keep_end=True) for line in lines]


@functools.lru_cache(maxsize=256)  # a menu is drawn again whenever the mouse crosses a row
def _render(window: Size, text: str, size: float, colour: Colour, width: float) -> pygame.Surface:
    font = _font_for(size, unit_of(window))
    text = shorten(window, text, size, width)
    wide, tall = font.size(text)
    columns, rows = math.ceil(wide / _TEXT_OVERSAMPLING), math.ceil(tall / _TEXT_OVERSAMPLING)
    large = _clear_sheet(columns * _TEXT_OVERSAMPLING, rows * _TEXT_OVERSAMPLING, colour)
    if not wide:
        return large
    large.blit(font.render(text, True, colour), (0, 0))
    return pygame.transform.smoothscale(large, (columns, rows))


class Layer:
    """A transparent sheet over part of the window, with its own origin.

    In a window that is taller than the page, `anchor` says where the page lies.
    """

    def __init__(self, window: Size, box: Box, anchor: Literal["top", "middle", "foot"] = "middle") -> None:
        self.window = window
        self._unit = unit_of(window)
        page_width, page_height = page_of(window)
        self.rect = self._pixels(box).move(
            round((window[0] - page_width * self._unit) / 2),
            round((window[1] - page_height * self._unit) * {"top": 0, "middle": 0.5, "foot": 1}[anchor]),
        )
        self.surface = pygame.Surface(self.rect.size, pygame.SRCALPHA)
        self._targets: list[tuple[pygame.Rect, object]] = []

    def _pixels(self, box: Box) -> pygame.Rect:
        left, top, width, height = (length * self._unit for length in box)
        x, y = round(left), round(top)  # edges are rounded, not sizes, so that neighbours meet
        return pygame.Rect(x, y, max(1, round(left + width) - x), max(1, round(top + height) - y))

    def fill(self, box: Box, colour: Colour, radius: float = 0) -> None:
        rect = self._pixels(box)
        corner = min(round(radius * self._unit), rect.width // 2, rect.height // 2)
        self.surface.fill(colour, rect.inflate(-2 * corner, 0))
        if corner:
            self.surface.fill(colour, rect.inflate(0, -2 * corner))
            large = _clear_sheet(2 * corner * _OVERSAMPLING, 2 * corner * _OVERSAMPLING, colour)
            pygame.draw.ellipse(large, colour, large.get_rect())
            disc = pygame.transform.smoothscale(large, (2 * corner, 2 * corner))
            for x, disc_x in ((rect.left, 0), (rect.right - corner, corner)):
                for y, disc_y in ((rect.top, 0), (rect.bottom - corner, corner)):
                    self.surface.blit(disc, (x, y), (disc_x, disc_y, corner, corner))

    def shape(self, box: Box, colour: Colour, corners: Sequence[tuple[float, float]]) -> None:
        """A smooth polygon; its corners run from 0 to 1 across `box`."""
        rect = self._pixels(box)
        width, height = rect.width * _OVERSAMPLING, rect.height * _OVERSAMPLING
        large = _clear_sheet(width, height, colour)
        pygame.draw.polygon(large, colour, [(x * width, y * height) for x, y in corners])
        self.surface.blit(pygame.transform.smoothscale(large, rect.size), rect)

    def picture(self, box: Box, path: Path) -> None:
        """Draw an image file, shrunk to fit `box`. One that cannot be read leaves a blank."""
        rect = self._pixels(box)
        try:
            image = pygame.image.load(path).convert(32)
        except (pygame.error, OSError):
            self.fill(box, RAISED)
            return
        place = image.get_rect().fit(rect)
        self.surface.blit(pygame.transform.smoothscale(image, place.size), place)

    def text(
        self,
        x: float,
        y: float,
        text: str,
        size: float,
        colour: Colour = TEXT,
        align: Literal["left", "centre", "right"] = "left",
        width: float = PAGE_WIDTH,
    ) -> float:
        """Draw one line whose middle is at height `y`; returns how wide it came out."""
        if not text:
            return 0
        letters = _render(self.window, text, size, colour, width)
        left = x * self._unit - letters.get_width() * {"left": 0, "centre": 0.5, "right": 1}[align]
        top = y * self._unit - _font_for(size, self._unit).get_height() / _TEXT_OVERSAMPLING / 2
        self.surface.blit(letters, (round(left), round(top)))
        return letters.get_width() / self._unit

    def button(self, box: Box, label: str, key: str, *, usable: bool = True, hint: str = "") -> None:
        """Draw a button. A click on it counts as pressing `key`."""
        left, top, width, height = box
        middle = top + height / 2 - 5 * bool(hint)
        self.fill(box, RAISED, radius=5)
        self.text(left + width / 2, middle, label, 11, TEXT if usable else DIM, "centre", width - 4)
        self.text(left + width / 2, middle + 13, hint, 8.5, ACCENT, "centre")
        self.target(box, key)

    def target(self, box: Box, value: object) -> None:
        """Make `box` clickable."""
        self._targets.append((self._pixels(box), value))

    def target_at(self, position: tuple[int, int]) -> object:
        inside = position[0] - self.rect.left, position[1] - self.rect.top
        return next((value for rect, value in self._targets if rect.collidepoint(inside)), None)


def _clear_sheet(width: int, height: int, colour: Colour) -> pygame.Surface:
    """A transparent surface of the colour to come, so that smoothed edges have no dark fringe."""
    sheet = pygame.Surface((width, height), pygame.SRCALPHA)
    sheet.fill((*colour[:3], 0))
    return sheet


def panel(
    window: Size,
    size: tuple[float, float],
    title: str,
    hint: str = "",
    *,
    back: bool = False,
    low: bool = False,
) -> Layer:
    """A layer in the middle of the page, or `low` on it, with a heading and a button that is Escape."""
    (width, height), (page_width, page_height) = size, page_of(window)
    top = page_height - height - 4 if low else (page_height - height) / 2
    layer = Layer(window, ((page_width - width) / 2, top, width, height), "foot" if low else "middle")
    layer.fill((0, 0, width, height), PANEL, radius=8)
    _draw_stripes(layer, (14, 11, 11, 14), pitch=5)
    right = width - (62 if back else 34)
    if back:
        layer.button((right, 8, 50, 20), "Back", "escape")
    else:
        layer.button((right, 8, 22, 20), "", "escape")
        for stroke in (_SLASH, [(1 - x, y) for x, y in _SLASH]):
            layer.shape((right + 6.5, 13.5, 9, 9), TEXT, stroke)
    if width > PAGE_WIDTH / 1.5:
        right -= layer.text(right - 10, 18, hint, 9, DIM, "right") + 10
    layer.text(48, 18, title, 13, width=right - 56)
    return layer


def side_panel_size(height: int) -> Size:
    """In pixels, beside a picture of this height. It is never squeezed, so it may be the taller."""
    unit = max(_LEGIBLE_UNIT, height / PAGE_HEIGHT)
    return round(SIDE_WIDTH * unit), round(PAGE_HEIGHT * unit)


def side_panel(window: Size) -> Layer:
    """A layer to the right of `window`, `SIDE_WIDTH` by `PAGE_HEIGHT` units."""
    height = side_panel_size(window[1])[1]
    layer = Layer((math.ceil(height * PAGE_WIDTH / PAGE_HEIGHT), height), (0, 0, SIDE_WIDTH, PAGE_HEIGHT))
    layer.rect.topleft = (window[0], 0)
    layer.surface.fill(PANEL)
    return layer


def icon() -> pygame.Surface:
    """The four stripes on a dark tile."""
    layer = Layer((PAGE_WIDTH, PAGE_HEIGHT), (0, 0, 64, 64))
    layer.fill((0, 0, 64, 64), PANEL, radius=12)
    _draw_stripes(layer, (7, 16, 23, 32), pitch=9)
    return layer.surface


def _draw_stripes(layer: Layer, first: Box, pitch: float) -> None:
    left, top, width, height = first
    share = pitch / width
    for index, colour in enumerate(_STRIPES):
        corners = [(1 - share, 0), (1, 0), (share, 1), (0, 1)]
        layer.shape((left + pitch * index, top, width, height), colour, corners)


def shade(window: Size) -> Layer:
    """Darkens the whole window, behind a panel."""
    layer = Layer(window, (0, 0, 0, 0))
    layer.rect = pygame.Rect((0, 0), window)
    layer.surface = pygame.Surface(window, pygame.SRCALPHA)
    layer.surface.fill(SHADE)
    return layer
