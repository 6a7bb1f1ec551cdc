"""The order in which a tape's blocks play, with its jumps, loops and calls followed beforehand."""

import bisect
import itertools

import attrs

from zxplug import Error
from zxplug_tape._model.blocks import Block, Control
from zxplug_tape._model.signal import TSTATES_PER_SECOND, Silence

MAX_STEPS = 200_000
MAX_HOURS = 24

# Playing costs time for each pulse, and a loop of pulses with no length would never let the machine run.
_SHORTEST_REAL_PULSE = 8
_MAX_INSTANT_PULSES = 2_000_000
_SEGMENT_COST = 4  # in pulses


@attrs.frozen
class Route:
    blocks: tuple[int, ...]  # the number of the block at each step
    starts: tuple[int, ...]  # the T-states before each step, followed by the total
    sound_ends: int  # only silence follows
    warnings: tuple[str, ...]

    def step_at(self, position: int) -> int:
        return bisect.bisect_right(self.starts, position) - 1


def plan(blocks: tuple[Block, ...], first: int = 0) -> Route:
    return route_through(blocks, *_follow(blocks, first))


def route_through(blocks: tuple[Block, ...], steps: list[int], warnings: tuple[str, ...] = ()) -> Route:
    instant = {number: _instant_pulses(blocks[number]) for number in set(steps)}
    if sum(instant[number] for number in steps) > _MAX_INSTANT_PULSES:
        raise Error(f"has more than the limit of {_MAX_INSTANT_PULSES:,} pulses that take no time")
    starts = tuple(itertools.accumulate((blocks[number].tstates for number in steps), initial=0))
    if starts[-1] > MAX_HOURS * 3600 * TSTATES_PER_SECOND:
        raise Error(f"would play for more than the limit of {MAX_HOURS} hours")
    return Route(tuple(steps), starts, starts[-1] - _closing_silence(blocks, steps), warnings)


def _closing_silence(blocks: tuple[Block, ...], steps: list[int]) -> int:
    backwards = (segment for number in reversed(steps) for segment in reversed(blocks[number].segments))
    silences = itertools.takewhile(lambda segment: isinstance(segment, Silence), backwards)
    return sum(segment.tstates for segment in silences)


def _instant_pulses(block: Block) -> int:
    return sum(
        max(0, _SEGMENT_COST + segment.pulse_count - segment.tstates // _SHORTEST_REAL_PULSE)
        for segment in block.segments
    )


def _follow(blocks: tuple[Block, ...], number: int) -> tuple[list[int], tuple[str, ...]]:
    steps: list[int] = []
    loops: list[tuple[int, int]] = []  # the first block inside each, and the passes that are left
    calls: list[tuple[int, int]] = []  # the calling block, and how many of its calls have been made
    jumps_taken = set()
    while number < len(blocks):
        if len(steps) == MAX_STEPS:
            raise Error(f"has loops or calls that play more than the limit of {MAX_STEPS:,} blocks")
        steps.append(number)
        block, following = blocks[number], number + 1
        if block.control is Control.JUMP:
            if not loops and not calls:
                if number in jumps_taken:
                    return steps, (f"block {number} jumps back for ever; the tape ends there instead",)
                jumps_taken.add(number)
            following = block.operands[0]
        elif block.control is Control.LOOP:
            loops.append((following, block.operands[0]))
        elif block.control is Control.LOOP_END and loops:
            start, passes = loops.pop()
            if passes > 1:
                loops.append((start, passes - 1))
                following = start
        elif block.control is Control.CALL or (block.control is Control.RETURN and calls):
            caller, made = (number, 0) if block.control is Control.CALL else calls.pop()
            following = caller + 1
            if made < len(blocks[caller].operands):
                calls.append((caller, made + 1))
                following = blocks[caller].operands[made]
        if not 0 <= following <= len(blocks):
            raise Error(f"block {number} leads to block {following}, which is not on the tape")
        number = following
    return steps, ()
