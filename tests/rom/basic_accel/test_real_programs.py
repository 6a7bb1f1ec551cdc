"""The programs of the Horizons tape leave the same screen and variables with basic_accel on and off."""

import pytest

import support
from basic_differential import FRAMES, state

SIDES = {
    "A": ["sidea", "hardware", "lesson1", "lesson2", "lesson3", "lesson4", "dictionary"],
    "B": ["sideb", "wall", "bubblesort", "evolution", "life", "draw", "montecarlo", "character", "waves"],
}
KEYS, LOOK_FRAMES, STILL_LOOKS, MOST_LOOKS = 6, 25, 30, 600


def resting_states(machine):
    """The screen, program and variables each time that they stop changing. ENTER is then pressed."""
    states = []
    for _ in range(KEYS):
        last, still = None, 0
        for _ in range(MOST_LOOKS):
            machine.run(frames=LOOK_FRAMES)
            now = state(machine)
            del now["system variables"]  # they change while a program polls the keys
            last, still = now, still + 1 if now == last else 0
            if still == STILL_LOOKS:
                break
        else:
            return states  # it is in an animation, or a calculation of many minutes
        states.append(last)
        machine.keyboard.tap("ENTER")
    return states


def loading(side, name, plugins):
    machine = support.booted(plugins=plugins)
    # A bare RANDOMIZE takes its seed from the time, which is meant to differ.
    machine.routines.hook("RANDOMIZE", lambda call: call.memory.set_word(FRAMES, 1982))
    machine.tape.insert(support.corpus_file(f"Horizons - Side {side}.tzx"))
    machine.keyboard.type(f'LOAD "{name}"\n')
    return machine


@pytest.mark.slow
@pytest.mark.parametrize(("side", "name"), [(side, name) for side in SIDES for name in SIDES[side]])
def test_a_program_rests_in_the_same_states(side, name):
    expected = resting_states(loading(side, name, []))
    native = loading(side, name, ["basic_accel"])
    assert expected and resting_states(native)[: len(expected)] == expected
    assert native.basic_accel.statements > 100
