"""How each interface puts a joystick's switches on the bus."""

from typing import TYPE_CHECKING

import zxplug
from zxplug_joystick._joystick import CONTROLS, Joystick

if TYPE_CHECKING:
    from zxplug_snapshots import SzxBlock

_KEMPSTON_MASK = 0x00E0  # A5 to A7 low: port 0x1F
# The two half-rows of digits, from data line D0 up, by the bit of the port's high byte that selects them.
_HALF_ROWS = {0x08: "12345", 0x10: "09876"}
# The interfaces that answer as keys, and the digit for each of CONTROLS: right, left, down, up, fire.
_DIGITS = {"sinclair": "76890", "sinclair2": "21345", "cursor": "85670"}

KINDS = ("kempston", *_DIGITS)


def plug_in(bus: zxplug.Bus, kind: str) -> tuple[Joystick, zxplug.Handle]:
    """Connect an interface to a machine that may be running. The handle pulls it out again."""
    if kind not in KINDS:
        raise zxplug.Error(f"no joystick is called {kind!r}{zxplug.suggest(str(kind), KINDS)}")
    return _kempston(bus) if kind == "kempston" else _on_keys(bus, _DIGITS[kind])


def _kempston(bus: zxplug.Bus) -> tuple[Joystick, zxplug.Handle]:
    table = bytearray(256)

    def changed(held: frozenset[str]) -> None:
        table[:] = [sum(1 << CONTROLS.index(control) for control in held)] * 256  # 000FUDLR, active high

    return Joystick(changed), bus.in_table(_KEMPSTON_MASK, 0, table)


def _on_keys(bus: zxplug.Bus, keys: str) -> tuple[Joystick, zxplug.Handle]:
    table = bytearray(b"\xff" * 256)

    def changed(held: frozenset[str]) -> None:
        down = {keys[CONTROLS.index(control)] for control in held}
        table[:] = b"\xff" * 256
        for select, digits in _HALF_ROWS.items():
            lines = sum(1 << line for line, digit in enumerate(digits) if digit in down)
            table[:] = [value if high & select else value & ~lines for high, value in enumerate(table)]

    return Joystick(changed), bus.in_table(0x0001, 0, table)


class _Interface:
    provides: tuple[str, ...]

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine) -> None:
        self._sticks = [plug_in(machine.bus, kind)[0] for kind in self.provides]
        for name, stick in zip(self.provides, self._sticks, strict=True):
            machine.provide(name, stick)

    @zxplug.hookimpl
    def zxplug_reset(self) -> None:
        for stick in self._sticks:
            stick.release()

    @zxplug.hookimpl
    def zxplug_snapshot(self) -> list[frozenset[str]]:
        return [stick.held for stick in self._sticks]

    @zxplug.hookimpl
    def zxplug_restore(self, state: list[frozenset[str]]) -> None:
        for stick, held in zip(self._sticks, state, strict=True):
            stick._hold(held)

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_szx_blocks(self) -> "list[SzxBlock]":
        from zxplug_joystick._szx import BLOCKS

        return list(BLOCKS)


class KempstonPlugin(_Interface):
    """A Kempston joystick interface on port 0x1F."""

    provides = ("kempston",)


class SinclairPlugin(_Interface):
    """Interface 2's two joysticks, which read as keys 6 to 0 and 1 to 5."""

    provides = ("sinclair", "sinclair2")


class CursorPlugin(_Interface):
    """A cursor (Protek, AGF) joystick, which reads as keys 5 to 8 and 0."""

    provides = ("cursor",)
