"""The switches that every accelerator has."""

import abc

import zxplug
from zxplug_ui import UI


class Shortcut(abc.ABC):
    """A device that runs some of the guest's code natively, from traps that are set only while it is on.

    It has slots, so that assigning to a misspelt or read-only attribute is an error.
    """

    __slots__ = ("_active", "_indicator", "_machine", "_suspensions", "_traps", "_verify")

    def __init__(self, machine: zxplug.Machine, indicator: str, verify: bool) -> None:
        self._machine = machine
        self._indicator = indicator
        self._verify = verify
        self._active = False
        self._suspensions = 0
        self._traps: list[zxplug.Handle] = []

    @property
    @abc.abstractmethod
    def available(self) -> bool:
        """Whether the machine has the ROM code that this accelerator stands in for."""

    @abc.abstractmethod
    def set_traps(self) -> list[zxplug.Handle]:
        """Set the traps that lead into native code. Called on switching on, and when `verify` changes."""

    @property
    def active(self) -> bool:
        """Whether it is switched on. A change made during a suspension takes effect when that ends."""
        return self._active

    @active.setter
    def active(self, active: bool) -> None:
        self._active = bool(active)
        self._update()

    @property
    def verify(self) -> bool:
        """Whether each native step is repeated on a spare Z80 that runs the ROM, and the results compared."""
        return self._verify

    @verify.setter
    def verify(self, verify: bool) -> None:
        self._verify = bool(verify)
        self._update()

    def suspend(self) -> zxplug.Handle:
        """Run nothing natively until the handle is removed."""
        self._count_suspensions(1)
        return zxplug.Handle(lambda: self._count_suspensions(-1))

    def _count_suspensions(self, change: int) -> None:
        self._suspensions += change
        self._update()

    def _update(self) -> None:
        while self._traps:
            self._traps.pop().remove()
        if self._active and not self._suspensions:
            self._traps = self.set_traps()
        if "ui" in self._machine.devices:
            self._machine.device(UI).indicate(self._indicator, self._indicator if self._traps else None)
