"""Drawing for the overlays. They are laid out on a page of 640 x 480 units, which is fitted to the window."""

import functools
import math
from collections.abc import Sequence
from typing import Literal

import pygame

import zxplug

PAGE_WIDTH, PAGE_HEIGHT = 640, 480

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


@functools.lru_cache(maxsize=64)
def _font(size: int) -> pygame.font.Font:
    return pygame.font.Font(None, size)


def forget_fonts() -> None:
    """A font must not be used after pygame has shut down."""
    _font.cache_clear()


def unit_of(window: Size) -> float:
    """Pixels to a unit."""
    return min(window[0] / PAGE_WIDTH, window[1] / PAGE_HEIGHT)


def text_width(window: Size, text: str, size: float) -> float:
    unit = unit_of(window)
    return _font_for(size, unit).size(text)[0] / unit / _TEXT_OVERSAMPLING


def _font_for(size: float, unit: float) -> pygame.font.Font:
    return _font(max(4, round(size * unit * _FONT_SIZE_PER_UNIT * _TEXT_OVERSAMPLING)))


def shorten(window: Size, text: str, size: float, width: float, keep_end: bool = False) -> str:
    """`text`, cut with an ellipsis if it is wider than `width`."""
    text = zxplug.printable(text)  # a file's name may hold bytes that the font refuses
    text = text[-int(width) :] if keep_end else text[: int(width)]  # no letter is narrower than a unit
    shown = text
    while text and text_width(window, shown, size) > width:
        text = text[1:] if keep_end else text[:-1]
        shown = _ELLIPSIS + text if keep_end else text + _ELLIPSIS
    return shown


class Layer:
    """A transparent sheet over part of the window, with its own origin."""

    def __init__(self, window: Size, box: Box) -> None:
        self.window = window
        self._unit = unit_of(window)
        self.rect = self._pixels(box).move(
            round((window[0] - PAGE_WIDTH * self._unit) / 2),
            round((window[1] - PAGE_HEIGHT * self._unit) / 2),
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
        font = _font_for(size, self._unit)
        text = shorten(self.window, text, size, width)
        wide, tall = font.size(text)
        if not wide:
            return 0
        columns, rows = math.ceil(wide / _TEXT_OVERSAMPLING), math.ceil(tall / _TEXT_OVERSAMPLING)
        large = _clear_sheet(columns * _TEXT_OVERSAMPLING, rows * _TEXT_OVERSAMPLING, colour)
        large.blit(font.render(text, True, colour), (0, 0))
        left = x * self._unit - columns * {"left": 0, "centre": 0.5, "right": 1}[align]
        top = y * self._unit - font.get_height() / _TEXT_OVERSAMPLING / 2
        self.surface.blit(pygame.transform.smoothscale(large, (columns, rows)), (round(left), round(top)))
        return columns / self._unit

    def target(self, box: Box, value: object) -> None:
        """Make `box` clickable."""
        self._targets.append((self._pixels(box).move(self.rect.topleft), value))

    def target_at(self, position: tuple[int, int]) -> object:
        return next((value for rect, value in self._targets if rect.collidepoint(position)), None)


def _clear_sheet(width: int, height: int, colour: Colour) -> pygame.Surface:
    """Transparent, but of the colour to come, so that smoothed edges have no dark fringe."""
    sheet = pygame.Surface((width, height), pygame.SRCALPHA)
    sheet.fill((*colour[:3], 0))
    return sheet


def panel(window: Size, box: Box, title: str, hint: str) -> Layer:
    """A layer with a background, a heading, and a hint at its top right."""
    layer = Layer(window, box)
    _, _, width, height = box
    layer.fill((0, 0, width, height), PANEL, radius=8)
    _draw_stripes(layer, (14, 11, 11, 14), pitch=5)
    hint_width = layer.text(width - 14, 18, hint, 9, DIM, "right")
    layer.text(48, 18, title, 13, width=width - hint_width - 76)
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
