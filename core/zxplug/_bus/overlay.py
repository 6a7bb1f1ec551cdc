"""A bank that can be switched in over whatever is mapped, as an add-on's ROM is."""

from functools import partial
from typing import TYPE_CHECKING

from zxplug._wiring import Bank, Handle

if TYPE_CHECKING:
    from zxplug.bus import Bus


class Overlay:
    """Made by `bus.overlay`. Snapshots hold whether it is active, and reset makes it inactive."""

    def __init__(self, bus: "Bus", address: int, bank: Bank, offset: int, size: int) -> None:
        self._bus = bus
        self._layer = (address, size), (bank.name, offset)
        self.address, self.bank, self.offset, self.size = address, bank, offset, size

    @property
    def active(self) -> bool:
        """Whether the bank lies over what is mapped beneath. Paging goes on there, unseen."""
        return self._layer in self._bus._active_overlays

    @active.setter
    def active(self, active: bool) -> None:
        if bool(active) != self.active:
            chosen = [other for other in self._bus.overlays if (active if other is self else other.active)]
            self._bus._active_overlays = tuple(overlay._layer for overlay in chosen)
            self._bus._refresh_pages(self.address, self.address + self.size)

    def switch_at(
        self, addresses: int | range, active: bool, *, after_fetch: bool = False, bank: Bank | None = None
    ) -> Handle:
        """Set `active` whenever an instruction there starts, and before any hook there runs.

        With `after_fetch`, the instruction's first opcode still comes from the memory that was there.
        With `bank`, this happens only while that bank is there.
        """
        switch = partial(setattr, self, "active", active)
        return self._bus.on_execute(
            addresses, switch, bank=bank, priority=float("inf"), after_fetch=after_fetch
        )
