"""Lets several analysers run on one machine, though its Z80 counts in only one tally.

The tally's arrays belong to the analysers that were running while they were filled. Whenever that set
changes, the arrays are added to the totals of each, and new ones are started.
"""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import zxplug
from zxplug_analyser._calls import CallTracker
from zxplug_analyser._recorder import Recorder
from zxplug_z80.core import Core

if TYPE_CHECKING:
    from zxplug_analyser._totals import Totals


class Sharing:
    def __init__(self, bus: zxplug.Bus, core: Core) -> None:
        self.recorder = Recorder(bus)
        self.recorder.sharing = self
        self._core = core
        self._running: list[Totals | CallTracker] = []
        self._owners: list[Totals | CallTracker] = []
        core.count_into(self.recorder)  # the core keeps it, which is how `of` finds it again
        core.count_into(None)

    @classmethod
    def of(cls, bus: zxplug.Bus, core: Core) -> "Sharing":
        found = core.tally.sharing if isinstance(core.tally, Recorder) else None
        return found if isinstance(found, cls) else cls(bus, core)

    def join(self, *parts: "Totals | CallTracker") -> None:
        self._running += parts
        for tracker in _trackers(parts):
            tracker.restart()
        self._update()

    def leave(self, *parts: "Totals | CallTracker") -> None:
        self._running = [part for part in self._running if part not in parts]
        for tracker in _trackers(parts):
            tracker.catch_up()
        self._update()

    def settle(self, totals: "Totals") -> None:
        """Bring `totals` up to date."""
        if totals in self._owners:
            self._hand_over()
            self._update()

    def _hand_over(self) -> None:
        for owner in self._owners:
            if not isinstance(owner, CallTracker):
                owner.add(self.recorder)
        self.recorder.renew()
        self._owners = list(self._running)

    def _update(self) -> None:
        if self._running and set(self._running) != set(self._owners):
            self._hand_over()
        self.recorder.set_trackers(_trackers(self._running))
        self._core.count_into(self.recorder if self._running else None)


def _trackers(parts: "Iterable[Totals | CallTracker]") -> tuple[CallTracker, ...]:
    return tuple(part for part in parts if isinstance(part, CallTracker))
