"""Winding the tape, as a user would, to the file that the ROM asks for.

The file may have gone by already, or have just been saved. A running program is always offered the
tape's next block first, since that is how a game gets its next level.
"""

from collections.abc import Sequence

import zxplug
from zxplug_tape._contents.index import Found
from zxplug_tape._contents.reel import Reel
from zxplug_tape._loaders.request import Request
from zxplug_tape._model.blocks import Tape, standard_block
from zxplug_tape._model.saving import GAP_MS
from zxplug_tape._playing.transport import Transport
from zxplug_tape._saving.recording import Recording

_CLOSING_MS = 2


def find(machine: zxplug.Machine, transport: Transport, recording: Recording, winds_back: bool) -> Recording:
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
        transport.begplaying_saved(_reel_of(recording.blocks[saved.start : saved.stop]))
        return recording.read(saved)
    if winds_back and request.kind is not None and index is not None and index.complete:
        if coming is not None:
            transport.passed |= {
                found.start for found in ahead if found.header and found.start < coming.start
            }
            transport.passed -= {coming.start}
        elif behind := _gone_by(request, index.found, transport.passed):
            transport.wind_back(behind.start)
    return recording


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
