"""Winding the tape, as a user would, to the file that the ROM asks for.

The file may have gone by already, or have been saved, just now or on an earlier day. A running program is
always offered the tape's next block first, since that is how a game gets its next level.
"""

import itertools
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import zxplug
from zxplug_tape._contents.index import Found, Index
from zxplug_tape._contents.reel import Reel
from zxplug_tape._loaders.request import Request
from zxplug_tape._model.blocks import Tape, standard_block
from zxplug_tape._model.saving import GAP_MS
from zxplug_tape._playing.transport import Transport
from zxplug_tape._saving.earlier import newest_save
from zxplug_tape._saving.recording import Recording

_CLOSING_MS = 2

# Inserts the first other side whose index passes the test, and says whether there was one.
TurnTo = Callable[[Callable[[Index], bool]], bool]


def find(
    machine: zxplug.Machine,
    transport: Transport,
    recording: Recording,
    winds_back: bool,
    turn_to: TurnTo,
    users_tapes: Callable[[], Iterable[Path]],
) -> Recording:
    """Wind to what the ROM wants. Returns `recording`, updated with how far it has been loaded back."""
    request = Request.of(machine)
    if transport.playing_saved and not request.for_header:
        return recording
    transport.stop_playing_saved()
    index, position = transport.index, transport.position
    ahead = [found for found in index.found if found.leader_ends > position] if index else []
    coming = next((found for found in ahead if _answers(found, request)), None)
    saved = recording.find(request)
    if saved is not None and _wants_saved_file(request, recording, saved, transport, coming):
        transport.play_saved(_reel_of(recording.blocks[saved.start : saved.stop]))
        return recording.read(saved)
    if earlier := _from_earlier_day(request, recording, index, users_tapes):
        length = 1 + request.for_header
        transport.play_saved(_reel_of(earlier[:length]))
        return recording.followed_by(earlier[length:])
    if not winds_back or index is None or not index.complete:
        return recording

    def other_side_has_it(side: Index) -> bool:
        return any(_answers(found, request) for found in side.found)

    if request.kind is None:
        # A block with the right flag may be what the program wants, whatever its length.
        is_ahead = any(found.readable and found.data[0] == request.flag for found in ahead)
        if not is_ahead and not turn_to(other_side_has_it) and (level := _level_gone_by(request, index)):
            transport.wind_back(level.start)
    elif coming is not None:
        transport.passed |= {found.start for found in ahead if found.header and found.start < coming.start}
        transport.passed -= {coming.start}
    elif behind := _gone_by(request, index.found, transport.passed):
        transport.wind_back(behind.start)
    else:
        turn_to(other_side_has_it)
    return recording


def _from_earlier_day(
    request: Request, recording: Recording, index: Index | None, users_tapes: Callable[[], Iterable[Path]]
) -> tuple[bytes, ...]:
    """Search earlier days' SAVEs for a file that the deck lacks. Gives its blocks and those after it."""
    if request.name is not None:
        on_tape = index is not None and any(_answers(found, request) for found in index.found)
        return () if on_tape else newest_save(request, users_tapes())
    rest = () if request.by_user else recording.rest_of_earlier
    return next((rest[number:] for number, block in enumerate(rest) if request.wants(block)), ())


def headerless(index: Index) -> list[Found]:
    """The blocks that are not part of a file with a header."""
    pairs = itertools.pairwise((None, *index.found))
    return [found for before, found in pairs if found and not found.header and not (before and before.header)]


def _level_gone_by(request: Request, index: Index) -> Found | None:
    """The first headerless block with the flag that is asked for, and if possible the length."""
    same_flag = [found for found in headerless(index) if found.readable and found.data[0] == request.flag]
    return min(same_flag, key=lambda found: len(found.data) != request.length + 2, default=None)


def _answers(found: Found, request: Request) -> bool:
    return found.readable and request.wants(found.data)


def _wants_saved_file(
    request: Request, recording: Recording, saved: range, transport: Transport, coming: Found | None
) -> bool:
    """Whether the request is for the file that was just saved, and not for one on the tape."""
    index = transport.index
    if index is None:
        return True
    if request.name is not None:
        return recording.fresh or coming is None
    if not request.for_header and not recording.is_headerless(saved.start):
        return False  # the data of a file whose header came from the tape
    tape_has_it = coming is not None or (request.for_header and not index.complete)
    if not recording.fresh:
        return not tape_has_it and not request.for_header
    return request.by_user or recording.follows(saved.start) or not tape_has_it


def _gone_by(request: Request, found: Sequence[Found], passed: frozenset[int]) -> Found | None:
    """The earlier file to wind back to. A program that gives no name never gets the same file twice."""
    fitting = [one for one in found if _answers(one, request)]
    unused = [one for one in fitting if one.start in passed]
    return next(iter(unused or (fitting if request.name is not None or request.by_user else ())), None)


def _reel_of(blocks: Sequence[bytes]) -> Reel:
    *headers, last = blocks
    tape = Tape(
        "TAP", (*(standard_block(block, GAP_MS) for block in headers), standard_block(last, _CLOSING_MS))
    )
    return Reel.of(tape, "Saved")
