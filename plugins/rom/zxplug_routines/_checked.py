"""The results of verifying: for each replaced routine, its calls and the code that they never reached."""

import itertools
from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

from zxplug_routines._mismatch import Mismatch

_MOST_LISTED = 12  # places of one kind, for one routine
_MOST_UNCALLED = 20
_WIDTH = 100


class Branch(NamedTuple):
    """One outcome, taken or not taken, of the conditional jump, call or return at `address`."""

    address: int
    taken: bool


class CheckedRoutine(NamedTuple):
    """The result of verifying one routine.

    `instructions` and `branches` cover the original code and the routines that it calls.

    No checked call ran the instructions in `unreached`, or took the branches in `untaken`.
    """

    name: str
    calls: int
    mismatches: int
    first_mismatch: Mismatch | None
    instructions: tuple[int, ...]
    unreached: tuple[int, ...]
    branches: tuple[Branch, ...]
    untaken: tuple[Branch, ...]


def table(routines: Iterable[CheckedRoutine], place_in: Callable[[str, int], str]) -> str:
    """The results as text. `place_in` describes an address, given the name of its routine."""
    everything = list(routines)
    uncalled = [each for each in everything if not each.calls]
    listed = [each for each in everything if each.calls] + uncalled[:_MOST_UNCALLED]
    width = max(len(name) for name in ["routine", *(each.name for each in listed)])
    lines = [f"{'routine':{width}}  calls checked  mismatches  instructions reached  branches reached"]
    for each in listed:
        instructions, branches = (
            _share(each.unreached, each.instructions),
            _share(each.untaken, each.branches),
        )
        lines.append(
            f"{each.name:{width}}  {each.calls:13,}  {each.mismatches:10,}"
            f"  {instructions:>20}  {branches:>16}"
        )
    if len(uncalled) > _MOST_UNCALLED:
        lines.append(f"and {len(uncalled) - _MOST_UNCALLED:,} more routines that were never called")
    for each in listed:
        place = partial(place_in, each.name)
        notes = [
            *_note("never reached", _stretches(each, place)),
            *_note("never taken", _one_way(each, True, place)),
            *_note("always taken", _one_way(each, False, place)),
        ]
        if each.first_mismatch is not None:
            notes.append(f"  first mismatch: {str(each.first_mismatch).partition('. To repeat it')[0]}")
        lines += ["", f"{each.name}:", *notes] if notes else []
    return "\n".join(lines)


def _share(missed: tuple[object, ...], whole: tuple[object, ...]) -> str:
    return f"{len(whole) - len(missed):,} of {len(whole):,}" if whole else "-"


def _stretches(routine: CheckedRoutine, place: Callable[[int], str]) -> list[str]:
    """The unreached instructions, with neighbours joined."""
    unreached, stretches = set(routine.unreached), []
    for missed, group in itertools.groupby(routine.instructions, unreached.__contains__):
        first, *rest = group
        if missed:
            stretches.append(f"{place(first)} to 0x{rest[-1]:04X}" if rest else place(first))
    return stretches


def _one_way(routine: CheckedRoutine, taken: bool, place: Callable[[int], str]) -> list[str]:
    """The conditional instructions that ran, but never with this outcome."""
    unreached = set(routine.unreached)
    return [place(b.address) for b in routine.untaken if b.taken == taken and b.address not in unreached]


def _note(heading: str, places: list[str]) -> list[str]:
    import textwrap  # only here, since this module is loaded with every machine

    more = [f"and {len(places) - _MOST_LISTED:,} more"] if len(places) > _MOST_LISTED else []
    text = f"{heading}: {', '.join(places[:_MOST_LISTED] + more)}" if places else ""
    return textwrap.wrap(text, _WIDTH, initial_indent="  ", subsequent_indent="    ", break_on_hyphens=False)
