"""The window: the machine's picture at a whole-number scale, under any overlays."""

import contextlib
import math
import os
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pygame
from numpy.typing import NDArray

from zxplug_pygame._drawing.canvas import Layer, Size, side_panel_size
from zxplug_pygame._settings import Border, Settings

# Each is cut from the middle of the paper outwards. The machine draws 48 lines above it and 56 below.
BORDERS: dict[Border, pygame.Rect] = {
    "none": pygame.Rect(48, 48, 256, 192),
    "small": pygame.Rect(32, 36, 288, 216),
    "normal": pygame.Rect(16, 24, 320, 240),
    "full": pygame.Rect(0, 0, 352, 296),
}
_SMALLEST_LEGIBLE = BORDERS["none"].size  # for the menu
_SHARE_OF_DESKTOP = 0.85
_CENTRED = "SDL_VIDEO_CENTERED"
_COLOURS = 256
_SURROUND = (0, 0, 0)


def fitting_scale(picture: Size, space: Sequence[float]) -> int:
    return max(1, int(min(space[0] / picture[0], space[1] / picture[1])))


def _surface() -> pygame.Surface:
    surface = pygame.display.get_surface()
    assert surface is not None  # the window is open
    return surface


@contextlib.contextmanager
def _centring() -> Iterator[None]:
    """A window that grows from its corner may leave the desktop. This is pygame's one way to move it."""
    added = _CENTRED not in os.environ
    os.environ.setdefault(_CENTRED, "1")
    try:
        yield
    finally:
        if added:
            del os.environ[_CENTRED]


class Display:
    """Redraws only what changed, so that a still picture costs next to nothing."""

    def __init__(self, screen: Any, settings: Settings, scale_is_fixed: bool) -> None:
        self.border = settings.border
        self.full_screen = settings.full_screen
        self._screen = screen
        self._whole = pygame.Rect((0, 0), np.shape(screen.pixels)[::-1])
        self._palette = np.zeros((0, 3), np.uint32)
        self._desktop = pygame.display.get_desktop_sizes()[0]
        scale = settings.scale
        # A remembered scale was chosen for a Spectrum's picture, and perhaps on a larger desktop.
        if not scale or not (scale_is_fixed or (self.has_border and scale <= self._largest_scale)):
            scale = fitting_scale(self._crop.size, [length * _SHARE_OF_DESKTOP for length in self._desktop])
        self._chosen_size = self._size_at(scale)  # of the picture's part of the window
        self._asked_size = (0, 0)
        self._has_panel = False
        self._title = ""
        self._layers: Sequence[Layer] = ()
        self._shown: NDArray[np.uint8] | None = None
        self._shown_size = (0, 0)
        self._enlarged = pygame.Surface((0, 0), depth=32)
        self._open()

    @property
    def size(self) -> Size:
        """The window's size without the side panel."""
        width, height = _surface().get_size()
        return max(1, width - side_panel_size(height)[0] * self._has_panel), height

    @property
    def _resized_by_hand(self) -> bool:
        return not self.full_screen and _surface().get_size() != self._asked_size

    @property
    def _windowed_size(self) -> Size:
        return self.size if self._resized_by_hand else self._chosen_size

    @property
    def windowed_scale(self) -> int:
        return fitting_scale(self._crop.size, self._windowed_size)

    @property
    def has_border(self) -> bool:
        """Whether the picture is laid out as a Spectrum's. Any other is shown whole."""
        return self._whole == BORDERS["full"] and hasattr(self._screen, "border")

    @property
    def _crop(self) -> pygame.Rect:
        return BORDERS[self.border] if self.has_border else self._whole

    def _size_at(self, scale: int) -> Size:
        return self._crop.width * scale, self._crop.height * scale

    @property
    def _largest_scale(self) -> int:
        return fitting_scale(self._crop.size, self._desktop)

    def sizes(self) -> dict[int, Size]:
        """The window sizes to offer, by scale: the present one, and legible ones that fit the desktop."""
        legible = max(math.ceil(a / b) for a, b in zip(_SMALLEST_LEGIBLE, self._crop.size, strict=True))
        step = min(legible, self._largest_scale)
        scales = {self.windowed_scale, *range(step, self._largest_scale + 1, step)}
        return {scale: self._size_at(scale) for scale in sorted(scales)}

    def _open(self) -> None:
        width, height = self._chosen_size
        if self._has_panel:
            extra, height = side_panel_size(height)
            width = max(width, min(width + extra, self._desktop[0]))
        grows, self._asked_size = width > self._asked_size[0] > 0, (width, height)
        if self.full_screen:
            pygame.display.set_mode((0, 0), pygame.FULLSCREEN)
        else:
            with _centring() if grows else contextlib.nullcontext():
                pygame.display.set_mode(self._asked_size, pygame.RESIZABLE)
        self.invalidate()

    def toggle_full_screen(self) -> None:
        self._chosen_size = self._windowed_size
        self.full_screen = not self.full_screen
        self._open()
        if not self.full_screen:
            self._open()  # pygame sets the size before it leaves full screen, when it has no effect

    def set_scale(self, scale: int) -> None:
        if self.full_screen:
            self.toggle_full_screen()
        self._chosen_size = self._size_at(scale)
        self._open()

    def set_border(self, border: Border) -> None:
        """Show more or less border. The window is resized, so that the paper keeps its size."""
        scale, self.border = self.windowed_scale, border
        self._chosen_size = self._size_at(scale)
        self._open()

    def make_room_for_panel(self, wanted: bool) -> None:
        self._chosen_size, self._has_panel = self._windowed_size, wanted
        self._open()

    def set_title(self, title: str) -> None:
        if title != self._title:
            self._title = title
            pygame.display.set_caption(title)

    def show_pointer(self, needed: bool) -> None:
        visible = needed or not self.full_screen
        if visible != pygame.mouse.get_visible():
            pygame.mouse.set_visible(visible)

    def invalidate(self) -> None:
        self._shown = None

    def show(self, pixels: NDArray[np.uint8], layers: Sequence[Layer]) -> None:
        window = _surface()
        self._follow_video_mode(pixels)
        crop = self._crop
        picture = pixels[crop.top : crop.bottom, crop.left : crop.right]
        scale = fitting_scale(crop.size, self.size)
        place = pygame.Rect(0, 0, crop.width * scale, crop.height * scale)
        place.center = pygame.Rect((0, 0), self.size).center

        if self._shown is None or self._shown_size != window.get_size():
            self._enlarged = pygame.Surface(place.size, depth=32)
            self._wide_colours = np.zeros((_COLOURS, scale), np.uint32)  # past the palette's end is black
            for number, colour in enumerate(self._palette.tolist()):
                self._wide_colours[number] = self._enlarged.map_rgb(colour)
            self._enlarge(picture, 0, scale)
            stale = [window.get_rect()]
        else:
            stale = [layer.rect for layer in set(layers).symmetric_difference(self._layers)]
            rows = np.flatnonzero((picture != self._shown).any(axis=1))
            if rows.size:
                top, height = int(rows[0]), int(rows[-1] - rows[0]) + 1
                self._enlarge(picture[top : top + height], top, scale)
                stale.append(pygame.Rect(place.left, place.top + top * scale, place.width, height * scale))
        if not stale:
            return
        self._shown, self._shown_size, self._layers = picture.copy(), window.get_size(), layers

        for area in stale:
            window.set_clip(area)
            if not place.contains(area):
                window.fill(_SURROUND)
            window.blit(self._enlarged, place)
            for layer in layers:
                window.blit(layer.surface, layer.rect)
        window.set_clip(None)
        pygame.display.update(stale)

    def _follow_video_mode(self, pixels: NDArray[np.uint8]) -> None:
        """Redraw everything if the program has changed the size of the picture, or its colours."""
        palette = np.array(self._screen.palette, np.uint32).reshape(-1, 3)[:_COLOURS]
        if pixels.shape[::-1] != self._whole.size or not np.array_equal(palette, self._palette):
            self._whole.size, self._palette = (pixels.shape[1], pixels.shape[0]), palette
            self.invalidate()

    def _enlarge(self, rows: NDArray[np.uint8], top: int, scale: int) -> None:
        """Widen each row once and copy it: three times as fast as pygame's own scaling."""
        wide = self._wide_colours.take(rows, axis=0, mode="clip").reshape(len(rows), -1)
        lines = pygame.surfarray.pixels2d(self._enlarged).T[top * scale : (top + len(rows)) * scale]
        for copy in range(scale):
            lines[copy::scale] = wide
