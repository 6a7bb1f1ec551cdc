"""The window: the machine's picture, as large as fits, under any overlays."""

import math
from collections.abc import Hashable, Sequence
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
_COLOURS = 256
_MASKS = (0xFF0000, 0x00FF00, 0x0000FF, 0)
_SURROUND = (0, 0, 0)


def fitting_scale(picture: Size, space: Sequence[float]) -> int:
    return max(1, int(min(space[0] / picture[0], space[1] / picture[1])))


def _surface() -> pygame.Surface:
    surface = pygame.display.get_surface()
    assert surface is not None  # the window is open
    return surface


def _sources(start: int, length: int, shown: int, scale: float, limit: int) -> NDArray[np.intp]:
    """The picture's row or column for each of `shown` in the window, centred on `length` from `start`.

    Past the picture's `limit`, its edge is repeated.
    """
    places = start + length / 2 + (np.arange(shown) + 0.5 - shown / 2) / scale
    return np.clip(places, 0, limit - 1).astype(np.intp)


class Display:
    """Redraws only what changed, so that a still picture costs next to nothing."""

    def __init__(self, screen: Any, settings: Settings, scale_is_fixed: bool) -> None:
        self.border = settings.border
        self.full_screen = settings.full_screen
        self._screen = screen
        self._whole = pygame.Rect((0, 0), np.shape(screen.pixels)[::-1])
        self._palette = np.zeros((0, 3), np.uint32)
        self._colours = np.zeros(_COLOURS, np.uint32)
        self.scale = 1.0  # window pixels to one of the machine's
        self._desktop = pygame.display.get_desktop_sizes()[0]
        scale = settings.scale
        # A remembered scale was chosen for a Spectrum's picture, and perhaps on a larger desktop.
        if not scale or not (scale_is_fixed or (self.has_border and scale <= self._largest_scale)):
            scale = fitting_scale(self._crop.size, [length * _SHARE_OF_DESKTOP for length in self._desktop])
        self._chosen_size = self._size_at(scale)  # of the picture's part of the window
        self.left = (
            self._desktop[0] - self._chosen_size[0]
        ) // 2  # on the desktop; kept up to date by events
        self._asked_size = (0, 0)
        self._has_panel = False
        self._title = ""
        self._layers: Sequence[Layer] = ()
        self._shown: NDArray[np.uint8] | None = None
        self._layout: Hashable = None  # all that `_lay_out` depends on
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
            # The window stays where it is. If it would leave the desktop, the picture gives up some room.
            room = self._desktop[0] - max(0, self.left) % self._desktop[0]
            width = max(width, min(width + extra, max(room, _SMALLEST_LEGIBLE[0] + extra)))
        self._asked_size = (width, height)
        if self.full_screen:
            pygame.display.set_mode((0, 0), pygame.FULLSCREEN)
        else:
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

    def show_pointer(self, needed: bool, captured: bool) -> None:
        """A captured pointer is hidden and grabbed, so that the window's edge does not stop its movement."""
        if captured != pygame.event.get_grab():
            pygame.event.set_grab(captured)
        visible = not captured and (needed or not self.full_screen)
        if visible != pygame.mouse.get_visible():
            pygame.mouse.set_visible(visible)

    def invalidate(self) -> None:
        self._shown = None

    def show(self, pixels: NDArray[np.uint8], layers: Sequence[Layer]) -> None:
        window = _surface()
        self._follow_video_mode(pixels)
        if self._layout != (layout := (window.get_size(), self.size, self._whole.size, self.border)):
            self._layout = layout
            self._lay_out()
        place = self._place

        if self._shown is None:
            self._enlarge(pixels, 0, place.height)
            stale = [window.get_rect()]
        else:
            stale = [layer.rect for layer in set(layers).symmetric_difference(self._layers)]
            changed = np.flatnonzero((pixels != self._shown).any(axis=1)[self._rows])
            if changed.size:
                top, bottom = int(changed[0]), int(changed[-1]) + 1
                self._enlarge(pixels, top, bottom)
                stale.append(pygame.Rect(place.left, place.top + top, place.width, bottom - top))
        if not stale:
            return
        self._shown, self._layers = pixels.copy(), layers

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
            self._colours[:] = 0  # past the palette's end is black
            self._colours[: len(palette)] = palette @ (1 << 16, 1 << 8, 1)
            self.invalidate()

    def _lay_out(self) -> None:
        """Scale the picture to fit, keeping its shape. A border is widened to fill the rest of the window."""
        crop, (width, height) = self._crop, self.size
        self.scale = scale = min(width / crop.width, height / crop.height)
        self._place = place = pygame.Rect(0, 0, width, height)
        if not self.has_border or self.border == "none":
            place.size = max(1, round(crop.width * scale)), max(1, round(crop.height * scale))
            place.center = width // 2, height // 2
        self._columns = _sources(crop.left, crop.width, place.width, scale, self._whole.width)
        self._rows = _sources(crop.top, crop.height, place.height, scale, self._whole.height)
        self._widened = np.empty((self._whole.height, place.width), np.uint32)  # kept, as it is slow to make
        self._enlarged = pygame.Surface(place.size, depth=32, masks=_MASKS)
        self.invalidate()

    def _enlarge(self, pixels: NDArray[np.uint8], top: int, bottom: int) -> None:
        """Draw these rows of the window. Each of the picture's is widened once, and then copied."""
        rows = self._rows[top:bottom]
        first, end = rows[0], rows[-1] + 1
        wide = self._widened[first:end]
        self._colours.take(pixels[first:end]).take(self._columns, axis=1, out=wide, mode="clip")
        lines = pygame.surfarray.pixels2d(self._enlarged).T[top:bottom]
        self._widened.take(rows, axis=0, out=lines, mode="clip")
