"""Calling a routine at a place in the frame, and finding the place where it is slowest."""

import pytest

import zxplug
from support import FRAME, booted
from zxplug_routines._worst_case import find_worst_case

FILL = "210040 110140 01FF00 EDB0 C9"  # LDIR over 256 bytes of the screen
UNCONTENDED = 30 + 254 * 21 + 16 + 10


def filler():
    machine = booted()
    machine.memory[0x8000:] = bytes.fromhex(FILL)
    return machine


def test_a_call_starts_at_its_place_in_the_frame():
    machine, starts = filler(), []
    machine.routines.hook(0x8000, lambda call: starts.append(call.tstates % FRAME))
    times = [machine.routines.call(0x8000, at=at) for at in (100, 14_400, 100, 14_400)]
    assert starts == [100, 14_400] * 2
    assert times[0] == times[2] == UNCONTENDED < times[1] == times[3]
    assert machine.routines.call(0x8000, at=FRAME - 100) > UNCONTENDED + 500  # the interrupt's time counts
    machine.keyboard.type("PRINT 6*7\n")
    machine.run(frames=10)
    assert "42" in machine.screen.text()


@pytest.mark.parametrize("at", [-1, FRAME, "top"])
def test_a_place_outside_the_frame_is_refused(at):
    with pytest.raises(zxplug.Error, match="at"):
        filler().routines.call(0x8000, at=at)


@pytest.mark.parametrize("accesses", [0, 1, 5, 40])
def test_the_search_finds_what_trying_every_place_finds(accesses):
    def duration(at):
        now = at
        for _ in range(accesses):
            in_paper = 500 <= now < 2000 and now % 100 < 64
            now += 7 + (max(0, 6 - now % 8) if in_paper else 0)
        return now - at

    worst = find_worst_case(duration, 3000)
    assert duration(worst.at) == worst.tstates == max(map(duration, range(3000)))


def test_the_worst_case_is_a_real_call_made_once():
    machine, calls = filler(), []
    machine.memory[0x8100:] = bytes.fromhex("210090 34 C3 0080")
    machine.routines.hook(0x8100, lambda call: machine.replaying or calls.append(call.tstates % FRAME))
    worst = machine.routines.worst_case(0x8100, iff1=0)
    assert (calls, machine.memory[0x9000]) == ([worst.at], 1)
    assert worst.tstates == machine.routines.call(0x8100, at=worst.at)
    assert all(
        UNCONTENDED < machine.routines.call(0x8100, at=at) <= worst.tstates for at in range(0, FRAME, 997)
    )
