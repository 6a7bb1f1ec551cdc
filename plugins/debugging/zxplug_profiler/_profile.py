"""A finished profile: totals by routine, as a table and as a file for speedscope."""

import collections
import json
import os
from collections.abc import Mapping
from pathlib import Path

import attrs

import zxplug


@attrs.frozen
class RoutineTime:
    """What one routine cost: T-states in its `own` code, and `inclusive` of all that it led to."""

    name: str
    calls: int
    own: int
    inclusive: int


@attrs.frozen(repr=False)
class Profile:
    """T-states by chain of routines, outermost first, and how often each routine was entered."""

    stacks: Mapping[tuple[str, ...], int]
    calls: Mapping[str, int]

    def __repr__(self) -> str:
        return f"<Profile of {self.tstates:,} T-states>"

    @property
    def tstates(self) -> int:
        """All the time measured."""
        return sum(self.stacks.values())

    @property
    def routines(self) -> dict[str, RoutineTime]:
        """Every routine that ran, by name, the most own time first."""
        own = collections.Counter[str]()
        inclusive = collections.Counter(dict.fromkeys(self.calls, 0))
        for stack, tstates in self.stacks.items():
            own[stack[-1]] += tstates
            for name in set(stack):  # recursion counts once
                inclusive[name] += tstates
        names = sorted(inclusive, key=lambda name: (-own[name], name))
        return {
            name: RoutineTime(name, self.calls.get(name, 0), own[name], inclusive[name]) for name in names
        }

    def table(self, rows: int | None = 20) -> str:
        """The `rows` routines with the most own time, or all of them for None."""
        routines = list(self.routines.values())
        shown = routines if rows is None else routines[: zxplug.require_int("rows", rows, 0, 1 << 30)]
        total = self.tstates
        lines = [f"{'own':>14} {'%':>5} {'inclusive':>14} {'%':>5} {'calls':>11}  routine"]
        lines += [
            f"{row.own:>14,} {100 * row.own / (total or 1):5.1f} "
            f"{row.inclusive:>14,} {100 * row.inclusive / (total or 1):5.1f} {row.calls:>11,}  {row.name}"
            for row in shown
        ]
        hidden = f", {len(routines) - len(shown)} not shown" if len(shown) < len(routines) else ""
        lines.append(f"{total:>14,} T-states in {len(routines)} routine{'s' * (len(routines) != 1)}{hidden}")
        return "\n".join(lines)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a file that speedscope opens. Its values are T-states."""
        stacks = sorted(self.stacks)
        frames = {name: index for index, name in enumerate(self.routines)}
        profile = {
            "type": "sampled",
            "name": "T-states",
            "unit": "none",
            "startValue": 0,
            "endValue": self.tstates,
            "samples": [[frames[name] for name in stack] for stack in stacks],
            "weights": [self.stacks[stack] for stack in stacks],
        }
        document = {
            "$schema": "https://www.speedscope.app/file-format-schema.json",
            "exporter": "zxplug",
            "name": Path(path).stem,
            "shared": {"frames": [{"name": name} for name in frames]},
            "profiles": [profile],
        }
        zxplug.write_file(path, json.dumps(document, separators=(",", ":")).encode())
