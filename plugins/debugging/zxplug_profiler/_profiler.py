"""`Profiler`: an analyser's tree of callers, shown as a profile."""

import zxplug
from zxplug_analyser import Analyser, CallTree
from zxplug_debug import Observer
from zxplug_profiler._profile import FrameBudget, Profile
from zxplug_routines import require_z80


class Profiler(Observer):
    """Measures `machine` from `start` to `stop`, or during a `with` block. Such periods add up."""

    def __init__(self, machine: zxplug.Machine) -> None:
        require_z80(machine, "the profiler")
        self._machine = machine
        self._analyser = Analyser(machine, maps=False)
        super().__init__(machine, self._analyser.start, self._analyser.stop)

    def clear(self) -> None:
        """Forget what has been measured so far."""
        self._analyser.clear()

    @property
    def profile(self) -> Profile:
        """What has been measured so far."""
        tree = self._analyser.call_tree
        sources = self._sources(tree)
        frame_tstates = self._machine.frame_tstates
        budget = FrameBudget(
            frame_tstates,
            tree.frames,
            Profile(tree.worst_frame, {}, sources=sources),
            tree.worst_start // frame_tstates,
        )
        return Profile(tree.tstates, tree.calls, tree.waits, sources, budget if tree.frames else None)

    def __repr__(self) -> str:
        return f"<Profiler of {self._machine.name}: {self.profile.tstates:,} T-states>"

    def __str__(self) -> str:
        return str(self.profile)

    def _repr_html_(self) -> str:
        return self.profile._repr_html_()

    def _sources(self, tree: CallTree) -> dict[str, str]:
        if "routines" not in self._machine.devices:
            return {}
        lines = {
            name: self._machine.routines.source_line(start.address, start.bank)
            for name, start in tree.locations.items()
        }
        return {name: str(line) for name, line in lines.items() if line is not None}
