"""ROMs that a snapshot borrows until the next reset.

The 128K and the +2 differ only in their ROMs, but the editor's routines lie at other addresses, so a
snapshot taken in one's menu or BASIC crashes under the other's. An SZX may also hold a ROM or a cartridge.
"""

import contextlib
import functools

import zxplug
from zxplug_memory import rom_image
from zxplug_spectrum import require_spectrum

Images = tuple[bytes, ...]


def stock(names: tuple[str, ...]) -> Images:
    """The catalogue's images, or none if any is not installed."""
    with contextlib.suppress(zxplug.Error):
        return tuple(map(rom_image, names))
    return ()


class RomSwitch:
    """Swaps the contents of the machine's ROM banks."""

    def __init__(self, machine: zxplug.Machine) -> None:
        self._machine = machine
        self._own: Images = ()
        self.on_loan: Images | None = None
        self.standing_in_for = ""  # the name of a model whose ROMs this machine has no room for

    @functools.cached_property
    def _banks(self) -> tuple[zxplug.Bank, ...]:
        return require_spectrum(self._machine, "a snapshot").roms

    @property
    def fitted(self) -> Images:
        return tuple(bytes(bank.data) for bank in self._banks)

    def lend(self, images: Images | None) -> None:
        """Put `images` in the ROM banks. None puts the machine's own back."""
        if images == self.on_loan:
            return
        if self.on_loan is None:
            self._own = self.fitted
        for bank, image in zip(self._banks, images or self._own, strict=True):
            bank.data[:] = image
        self.on_loan = images
