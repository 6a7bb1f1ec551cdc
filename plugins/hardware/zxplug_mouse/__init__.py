"""The Kempston mouse, `machine.mouse`: two counters that wrap round, and its buttons.

    port 0xFBDF  the counter that rises as the mouse moves right
    port 0xFFDF  the counter that rises as it moves up
    port 0xFADF  bit 0 right button, bit 1 left, bit 2 middle; 0 is pressed

Of the port's high byte only A8 and A10 are decoded, and of its low byte A5 and A0. The real interface
therefore clashes with a Kempston joystick. This one keeps off the joystick's ports, so both can be fitted.
"""

from typing import TYPE_CHECKING

import zxplug

if TYPE_CHECKING:
    from zxplug_snapshots import SzxBlock

__all__ = ["Mouse", "Plugin"]

_BUTTONS = ("right", "left", "middle")  # from bit 0 up
_PORTS = ((0x00A1, 0x0081), (0x00E1, 0x0041))  # masks and matches: A0 high, A5 low, and A7 or A6 high
_FURTHEST = 1 << 31
_SZX_AMX, _SZX_KEMPSTON = 1, 2  # the kinds of mouse, in the first of the block's seven bytes

_State = tuple[int, int, frozenset[str]]


class Mouse:
    """Meets `zxplug.contracts.Pointer`. A program must read it at least once for each 127 steps."""

    def __init__(self, machine: zxplug.Machine) -> None:
        self._machine = machine
        self._table = bytearray(256)  # by the port's high byte
        self._set(0, 0, frozenset())
        for mask, match in _PORTS:
            machine.bus.in_table(mask, match, self._table)

    @property
    def counters(self) -> tuple[int, int]:
        """What a program reads for x and y."""
        return self._x, self._y

    @property
    def held(self) -> frozenset[str]:
        return self._held

    def move(self, dx: int, dy: int) -> None:
        """Move right by `dx` and down by `dy`."""
        dx = zxplug.require_int("dx", dx, -_FURTHEST, _FURTHEST)
        dy = zxplug.require_int("dy", dy, -_FURTHEST, _FURTHEST)
        self._set((self._x + dx) & 0xFF, (self._y - dy) & 0xFF, self._held)

    def press(self, button: str = "left") -> None:
        self._set(self._x, self._y, self._held | {_checked(button)})

    def release(self, button: str | None = None) -> None:
        """With no name, release every button."""
        self._set(self._x, self._y, frozenset() if button is None else self._held - {_checked(button)})

    def click(self, button: str = "left", frames: int = 5) -> None:
        """Run the machine with the button down for `frames`, then up for as many."""
        self.press(button)
        try:
            self._machine.run(frames=frames)
        finally:
            self.release(button)
        self._machine.run(frames=frames)

    def _set(self, x: int, y: int, held: frozenset[str]) -> None:
        buttons = 0xFF ^ sum(1 << _BUTTONS.index(button) for button in held)
        self._table[:] = bytes([buttons, x, buttons, x, buttons, y, buttons, y]) * 32
        self._x, self._y, self._held = x, y, held


def _checked(button: str) -> str:
    name = str(button).lower()
    if name not in _BUTTONS:
        raise zxplug.Error(f"a mouse has no button {name!r}{zxplug.suggest(name, _BUTTONS)}")
    return name


def _warn_of_amx(machine: zxplug.Machine, data: bytes, file: zxplug.MediaFile) -> None:
    if data[0] == _SZX_AMX:
        file.warn("saved with an AMX mouse, which is not emulated and is left out")


class Plugin:
    """A Kempston mouse."""

    provides = ("mouse",)
    state_in_files = True  # SZX's block says only that a mouse is fitted

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine) -> None:
        self._mouse = Mouse(machine)
        machine.provide("mouse", self._mouse)

    @zxplug.hookimpl
    def zxplug_reset(self) -> None:
        self._mouse._set(0, 0, frozenset())

    @zxplug.hookimpl
    def zxplug_snapshot(self) -> _State:
        return *self._mouse.counters, self._mouse.held

    @zxplug.hookimpl
    def zxplug_restore(self, state: _State) -> None:
        self._mouse._set(*state)

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_szx_blocks(self) -> "list[SzxBlock]":
        from zxplug_snapshots import SzxBlock

        names = {_SZX_AMX: ["an AMX mouse"], _SZX_KEMPSTON: ["a mouse"]}
        block = SzxBlock(
            tag=b"AMXM",
            size=1,
            save=lambda machine: bytes([_SZX_KEMPSTON]) + bytes(6),
            load=_warn_of_amx,
            holds=lambda data: names.get(data[0], []),
            settings=lambda data: {"mouse.enabled": True} if data[0] == _SZX_KEMPSTON else {},
        )
        return [block]
