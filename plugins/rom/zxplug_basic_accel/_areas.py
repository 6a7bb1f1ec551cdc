# cython: infer_types=True
# ruff: noqa: F403, F405
"""Making and taking back room among BASIC's variables and in its workspace."""

from zxplug_basic_accel._guest import Guest
from zxplug_basic_accel._names import *


def move(guest: Guest, source: int, target: int, length: int) -> None:
    """Copy as LDIR does, from the first byte."""
    guest.require(not source < target < source + length)  # LDIR would repeat the first bytes
    _copy(guest, source, target, length)


def move_up(guest: Guest, source: int, target: int, length: int) -> None:
    """Copy as LDDR does, from the last byte. `source` and `target` are where the blocks start."""
    guest.require(not target < source < target + length)
    _copy(guest, source, target, length)


def _copy(guest: Guest, source: int, target: int, length: int) -> None:
    guest.require_own(source, length)
    guest.require_own(target, length)
    guest.work += length >> 2
    guest.copy(source, target, length)


def make_room(guest: Guest, place: int, length: int) -> None:
    """Open a gap of `length` bytes at `place`."""
    guest.enter(MAKE_ROOM)
    guest.require(guest.end + length <= guest.ceiling and place < guest.end)
    guest.reach(guest.end + length)
    move_up(guest, place, place + length, guest.end + 1 - place)
    _pointers(guest, place, length)


def reclaim(guest: Guest, place: int, length: int) -> None:
    """Remove `length` bytes at `place`."""
    guest.enter(RECLAIM_2)
    guest.require(place + length < guest.word(E_LINE))
    move(guest, place + length, place, guest.end + 1 - place)  # the ROM copies `length` bytes too many
    _pointers(guest, place, -length)


def bc_spaces(guest: Guest, length: int) -> int:
    """Add to the end of the workspace, and return where the new bytes start."""
    guest.enter(RESERVE)
    worksp, start = guest.word(WORKSP), guest.word(STKBOT)
    make_room(guest, start - 1, length)
    guest.set_word(WORKSP, worksp)
    return start


def _pointers(guest: Guest, place: int, distance: int) -> None:
    """Move each of the system variables from VARS to STKEND that points past `place`."""
    guest.require(place >= guest.word(VARS))  # so the program never moves
    if place < guest.word(E_LINE) - 1:  # some variables have moved
        guest.variables_stamp += STAMP_STEP
    guest.set_word(CH_ADD, guest.ch_add)
    for index in range(13):
        pointer = guest.word(VARS + 2 * index)
        guest.set_word(VARS + 2 * index, pointer + distance if pointer > place else pointer)
    guest.ch_add = guest.word(CH_ADD)
    guest.end += distance
    guest.work += 8 * ROUTINE_TSTATES
