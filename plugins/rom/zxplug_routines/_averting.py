"""Traps that let a plugin handle BASIC statements which the ROM would reject with a report."""

from collections.abc import Callable

import zxplug
from zxplug_routines._reports import BasicReport

_BEFORE_HOOKS = 1000  # a priority: run before hooks, so that they never see the averted error


def avert_report(
    machine: zxplug.Machine, place: zxplug.Location, handler: Callable[[], object], owner: str = ""
) -> zxplug.Handle:
    """Call `handler()` at `place`. It must act only in a statement that would otherwise end in a report.

    The accelerators leave such statements to the ROM anyway, so unlike a hook this trap slows no other.
    The handler may raise `BasicReport`. `owner` is the plugin that the trap is listed under.
    """

    def trap() -> None:
        try:
            handler()
        except BasicReport as report:
            report.give(machine)

    vars(trap)["only_averts_reports"] = True
    bus = machine.bus
    outer, bus.owner = bus.owner, owner or bus.owner
    try:
        return bus.on_execute(place.address, trap, bank=place.bank, priority=_BEFORE_HOOKS)
    finally:
        bus.owner = outer
