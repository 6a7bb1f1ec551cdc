"""The 128K and the +2 differ only in their ROMs, but the editor's routines lie at other addresses.

A snapshot taken in one's menu or BASIC crashes under the other's ROMs, so it borrows its own.
"""

import zxplug
from zxplug_memory import rom_image

ZX128, PLUS2 = "zx128", "plus2"  # as the catalogue's names begin
_BANKS = ("rom0", "rom1")


class RomSwitch:
    def __init__(self, bus: zxplug.Bus) -> None:
        self._banks = [bus.banks[name] for name in _BANKS if name in bus.banks]
        self._own: list[bytes] = []
        self.on_loan: str | None = None

    def identify(self) -> str | None:
        """The set that is in the sockets now; None for other ROMs, and for patched ones."""
        fitted = [bytes(bank.data) for bank in self._banks]
        for name in (ZX128, PLUS2):
            if len(fitted) == len(_BANKS) and fitted == _images(name):
                return name
        return None

    def lend(self, name: str | None) -> None:
        """Fit the named set, or with None the machine's own again."""
        if name == self.on_loan:
            return
        if self.on_loan is None:
            self._own = [bytes(bank.data) for bank in self._banks]
        for bank, image in zip(self._banks, self._own if name is None else _images(name), strict=True):
            bank.data[:] = image
        self.on_loan = name


def _images(name: str) -> list[bytes]:
    return [rom_image(f"{name}-{number}") for number in range(len(_BANKS))]
