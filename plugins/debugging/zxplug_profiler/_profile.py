"""A finished profile: totals by routine, as a table and as a file for speedscope."""

import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path

import attrs

import zxplug
from zxplug_analyser import work_by_routine
from zxplug_display import Text, html_table

_WAITING = "(waiting in HALT)"
_WORST_FRAME_ROWS = 5


@attrs.frozen
class RoutineTime:
    """A routine's work in T-states: in its `own` code, and `inclusive` of all that it led to."""

    name: str
    calls: int
    own: int
    inclusive: int
    source: str | None = None
    """Its file and line, as in "main.asm:12", if an SLD file gave them."""


@attrs.frozen(repr=False)
class FrameBudget:
    """How the program's work fits the frame. Its frames are the stretches between its waits in HALT."""

    frame_tstates: int
    """The time that there is for each."""
    work: tuple[int, ...]
    """The T-states that each took."""
    worst_profile: "Profile"
    """What ran in the longest. It has no counts of calls."""
    worst_frame: int
    """The value of `machine.frames` when the longest began."""

    @property
    def median(self) -> int:
        return sorted(self.work)[len(self.work) // 2]

    @property
    def worst(self) -> int:
        return max(self.work)

    @property
    def overruns(self) -> int:
        """How many of the machine's frames ended with the program still at work."""
        return sum(tstates // self.frame_tstates for tstates in self.work)

    def __repr__(self) -> str:
        return f"<FrameBudget median={self.median:,} worst={self.worst:,} overruns={self.overruns:,}>"

    def __str__(self) -> str:
        median, worst = (f"{n:,} T-states ({n / self.frame_tstates:.0%})" for n in (self.median, self.worst))
        lines = [
            f"median frame: {median}",
            f"worst frame: {worst}, in frame {self.worst_frame:,}",
            *(
                f"{row.own:>14,} {100 * row.own / self.worst:5.1f}  {_title(row)}"
                for row in list(self.worst_profile.routines.values())[:_WORST_FRAME_ROWS]
            ),
            f"{_frames(self.overruns)} overran",
        ]
        return "\n".join(lines)


@attrs.frozen(repr=False)
class Profile:
    """T-states by chain of routines, outermost first, and how often each routine was entered.

    `waits` is the part of each chain's T-states that was spent waiting in HALT. `sources` is by routine.
    """

    stacks: Mapping[tuple[str, ...], int]
    calls: Mapping[str, int]
    waits: Mapping[tuple[str, ...], int] = attrs.Factory(dict)
    sources: Mapping[str, str] = attrs.Factory(dict)
    frames: FrameBudget | None = None

    def __repr__(self) -> str:
        return f"<Profile of {self.tstates:,} T-states>"

    def __str__(self) -> str:
        return self.table()

    def _repr_html_(self) -> str:
        rows: list[Sequence[object]] = [
            (_title(row), row.own, f"{row.own / (self.tstates or 1):.1%}", row.inclusive, row.calls)
            for row in self.routines.values()
        ]
        if self.waits:
            rows.append((_WAITING, self.waiting, f"{self.waiting / self.tstates:.1%}", None, None))
        budget = Text(self._budget())._repr_html_() if self.frames else ""
        return html_table(("routine", "own T-states", "share", "inclusive", "calls"), rows) + budget

    @property
    def tstates(self) -> int:
        """All the time measured."""
        return sum(self.stacks.values())

    @property
    def waiting(self) -> int:
        """The T-states spent waiting in HALT, which count towards no routine."""
        return sum(self.waits.values())

    @property
    def routines(self) -> dict[str, RoutineTime]:
        """Every routine that ran, by name, the most own time first."""
        own, inclusive = work_by_routine(self.stacks, self.waits)
        return {
            name: RoutineTime(
                name, self.calls.get(name, 0), own[name], inclusive[name], self.sources.get(name)
            )
            for name in sorted({*inclusive, *self.calls}, key=lambda name: (-own[name], name))
        }

    def table(self, rows: int | None = 20) -> str:
        """The `rows` routines with the most own time, or all of them for None, and then the frame budget."""
        routines = list(self.routines.values())
        shown = routines if rows is None else routines[: zxplug.require_int("rows", rows, 0, 1 << 30)]
        total = self.tstates

        def share(tstates: int) -> str:
            return f"{tstates:>14,} {100 * tstates / (total or 1):5.1f}"

        lines = [f"{'own':>14} {'%':>5} {'inclusive':>14} {'%':>5} {'calls':>11}  routine"]
        lines += [f"{share(row.own)} {share(row.inclusive)} {row.calls:>11,}  {_title(row)}" for row in shown]
        if self.waits:
            lines.append(f"{share(self.waiting)} {'':32}  {_WAITING}")
        hidden = f", {len(routines) - len(shown)} not shown" if len(shown) < len(routines) else ""
        lines.append(f"{total:>14,} T-states in {len(routines)} routine{'s' * (len(routines) != 1)}{hidden}")
        return Text("\n".join([*lines, "", self._budget()] if self.frames else lines))

    def _budget(self) -> str:
        if self.frames is not None and not self.waits:
            return f"{_frames(self.frames.overruns)} overran: the program never waited in HALT"
        return str(self.frames)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a file that speedscope opens. Its values are T-states."""
        weights = {stack: tstates - self.waits.get(stack, 0) for stack, tstates in self.stacks.items()}
        weights |= {(*stack, _WAITING): tstates for stack, tstates in self.waits.items()}
        stacks = sorted(stack for stack in weights if weights[stack])
        frames = {name: index for index, name in enumerate([*self.routines, *[_WAITING] * bool(self.waits)])}
        profile = {
            "type": "sampled",
            "name": "T-states",
            "unit": "none",
            "startValue": 0,
            "endValue": self.tstates,
            "samples": [[frames[name] for name in stack] for stack in stacks],
            "weights": [weights[stack] for stack in stacks],
        }
        document = {
            "$schema": "https://www.speedscope.app/file-format-schema.json",
            "exporter": "zxplug",
            "name": Path(path).stem,
            "shared": {"frames": [self._frame(name) for name in frames]},
            "profiles": [profile],
        }
        zxplug.write_file(path, json.dumps(document, separators=(",", ":")).encode())

    def _frame(self, name: str) -> dict[str, str | int]:
        file, _, line = self.sources.get(name, "").rpartition(":")
        return {"name": name, "file": file, "line": int(line)} if line.isdecimal() else {"name": name}


def _frames(count: int) -> str:
    return "1 frame" if count == 1 else f"{count:,} frames"


def _title(routine: RoutineTime) -> str:
    return zxplug.printable(f"{routine.name}  {routine.source}" if routine.source else routine.name)
