"""`machine.screen`: the picture, its text, and the ULA's state."""

import functools
import os
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import zxplug
from zxplug_display import Text, png
from zxplug_spectrum import Spectrum, spectrum_of
from zxplug_ula import _text
from zxplug_ula._colours import Colours, beam_times, nearest
from zxplug_ula._images import as_image, encode
from zxplug_ula._palette import Palette
from zxplug_ula._picture import HEIGHT, WIDTH, Painter
from zxplug_ula._timing import SCREEN_BYTES, Timing, fetches

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray
    from PIL import Image

ULA_PORT = (0x0001, 0x0000)  # mask and match


class Screen:
    """The ULA's screen. Nothing is drawn until it is asked for."""

    def __init__(
        self, machine: zxplug.Machine, timing: Timing, banks: list[zxplug.Bank], palette: Palette, late: bool
    ) -> None:
        self._palette: Sequence[tuple[int, int, int]] = palette
        self._colours: Colours | None = None
        self._late = late
        self._machine = machine
        self._bus = bus = machine.bus
        self._timing = timing
        self._painter = Painter(timing)
        self._entry_painter: Painter | None = None
        self._banks = banks
        self._bank_indices = {bank.name: index for index, bank in enumerate(banks)}
        self._fetches = fetches(timing)
        self._changes = [bus.log_writes(bank, SCREEN_BYTES) for bank in banks]
        self._shown = zxplug.Log()  # indices into `banks`
        self._port = bus.out_log(*ULA_PORT)

    @property
    def late_timing(self) -> bool:
        return self._late

    @property
    def last_out(self) -> int:
        """The byte last written to port 0xFE: border in bits 0-2, MIC in bit 3, EAR in bit 4."""
        return self._port.last & 0xFF

    @last_out.setter
    def last_out(self, value: int) -> None:
        self._record(self._port, 0xFE00 | zxplug.require_int("the byte for port 0xFE", value, 0, 0xFF))

    @property
    def border(self) -> int:
        return self.last_out & 7

    @border.setter
    def border(self, colour: int) -> None:
        self.last_out = self.last_out & 0xF8 | zxplug.require_int("the border colour", colour, 0, 7)

    @property
    def bank(self) -> zxplug.Bank:
        """The bank on display. Assign one of the ULA's `banks`, or its name, to switch from now on."""
        return self._banks[self._shown.last]

    @bank.setter
    def bank(self, bank: zxplug.Bank | str) -> None:
        name = bank if isinstance(bank, str) else bank.name
        index = self._bank_indices.get(name)
        if index is None:
            raise zxplug.Error(f"the ULA cannot show bank {name!r}{zxplug.suggest(name, self._bank_indices)}")
        if index != self._shown.last:
            self._record(self._shown, index)
            self._bus.set_floating(self._fetches, self._banks[index])

    def _record(self, log: zxplug.Log, value: int) -> None:
        # A value set straight after a reset, as a snapshot loader does, holds for the whole picture.
        if self._bus.tstates == self._reset_at and log.count == 0:
            log.clear(value)
        else:
            log.append(self._bus.tstates, value)

    def _float(self) -> None:
        self._bus.set_floating(self._fetches, self.bank)

    def use_colours(self, colours: Colours) -> zxplug.Handle:
        """Let a device choose the colours of `pixels` and `still`, until the handle is removed."""
        if self._colours is not None:
            raise zxplug.Error("another plugin chooses the screen's colours already; disable one")
        self._colours, self._entry_painter = colours, Painter(self._timing, entries=True)
        return zxplug.Handle(lambda: setattr(self, "_colours", None))

    @property
    def palette(self) -> Sequence[tuple[int, int, int]]:
        """The colours that the numbers in `pixels` and `still` stand for now."""
        return self._other_palette() or self._palette

    @palette.setter
    def palette(self, palette: Sequence[tuple[int, int, int]]) -> None:
        self._palette = palette

    def _other_palette(self) -> Sequence[tuple[int, int, int]] | None:
        if self._colours is None:
            return None
        return self._colours.palette_since(self._bus.tstates - self._timing.frame)

    @property
    def pixels(self) -> "NDArray[np.uint8]":
        """What a television shows now: a new array of colour numbers, 296 by 352, with paper at (48, 48).

        Where the beam has not yet been in this frame, that is the frame before.
        """
        return self._coloured(self._draw_beam, still=False)

    @property
    def still(self) -> "NDArray[np.uint8]":
        """As `pixels`, but of screen memory and the border colour as they stand, whatever the beam saw."""
        return self._coloured(self._draw_memory, still=True)

    def _coloured(self, draw: "Callable[[Painter], NDArray[np.uint8]]", still: bool) -> "NDArray[np.uint8]":
        palette = self._other_palette()
        if palette is None or self._colours is None or self._entry_painter is None:
            return draw(self._painter)
        import numpy as np

        now = self._bus.tstates
        times = np.full((HEIGHT, WIDTH), now) if still else beam_times(self._timing, now)
        chosen = self._colours.colour(draw(self._entry_painter), times)
        if chosen.min() < 0:
            chosen = np.where(chosen < 0, nearest(self._palette, palette)[draw(self._painter)], chosen)
        return chosen.astype(np.uint8)

    def _draw_beam(self, painter: Painter) -> "NDArray[np.uint8]":
        pixels, words = _canvas()
        now = self._bus.tstates
        painter.border(words, now, self._port)
        switched = self._shown.find(now - self._timing.frame) < self._shown.count
        for index, bank in enumerate(self._banks):
            if switched or index == self._shown.last:
                screen = bank.data[:SCREEN_BYTES]
                painter.paper(words, now, screen, bank.offset, self._changes[index], self._shown, index)
        return pixels

    def _draw_memory(self, painter: Painter) -> "NDArray[np.uint8]":
        pixels, words = _canvas()
        unchanged = zxplug.Log()
        unchanged.clear(self.border)
        painter.border(words, self._bus.tstates, unchanged)
        screen = self.bank.data[:SCREEN_BYTES]
        painter.paper(words, self._bus.tstates, screen, 0, unchanged, unchanged, self.border)
        return pixels

    def rgb(self, *, border: bool = True) -> "NDArray[np.uint8]":
        """`pixels` as red, green and blue: 296 by 352 by 3, or 192 by 256 by 3 with no `border`."""
        from zxplug_ula._rgb import as_rgb  # which imports NumPy

        rows, columns = (range(HEIGHT), range(WIDTH)) if border else (range(48, 240), range(48, 304))
        return as_rgb(self.pixels, tuple(map(tuple, self.palette)), rows, columns)  # type: ignore[arg-type]

    def image(self, *, still: bool = False) -> "Image.Image":
        """`pixels` or `still` as a Pillow image with a palette."""
        return as_image(self.still if still else self.pixels, self.palette)

    def save(self, path: str | os.PathLike[str], *, still: bool = False) -> None:
        """Save the picture as PNG, or in another format of Pillow's that the extension names."""
        zxplug.write_file(path, encode(self.image(still=still), path))

    def text(self) -> str:
        """Screen memory as 24 lines of 32 characters, inverse video too; U+FFFD for an unknown shape.

        Shapes are those of the ROM's font, the font that CHARS points to, and the block graphics.
        """
        fonts = (self._spectrum.rom_font, self._spectrum.font) if self._spectrum else ()
        return Text("\n".join(_text.read_lines(bytes(self.bank.data[:SCREEN_BYTES]), fonts)))

    @functools.cached_property
    def _spectrum(self) -> Spectrum | None:
        return spectrum_of(self._machine)

    def __repr__(self) -> str:
        """The text on the screen, for a terminal."""
        return "\n".join(self.lines()).rstrip() or "(a blank screen)"

    def _repr_png_(self) -> bytes:
        return png(self.image())

    def lines(self) -> list[str]:
        """The 24 lines of `text`, without their trailing spaces."""
        return [line.rstrip() for line in self.text().split("\n")]

    def _reset(self) -> None:
        self._reset_at = self._bus.tstates
        self._shown.clear()
        self._float()

    def _snapshot(self) -> Any:
        return self._reset_at, self._shown.snapshot(self._bus.tstates - self._timing.frame)

    def _restore(self, state: Any) -> None:
        self._reset_at = state[0]
        shown = self._shown.last
        self._shown.restore(state[1])
        if self._shown.last != shown:
            self._float()


def _canvas() -> "tuple[NDArray[np.uint8], memoryview]":
    import numpy as np

    words = np.empty(HEIGHT * WIDTH // 8, np.ulonglong)
    return words.view(np.uint8).reshape(HEIGHT, WIDTH), words.data
