"""`screen.rgb` is the picture looked up in the palette."""

import random

import numpy as np

from support import booted


def test_rgb_is_the_picture_in_the_palettes_colours():
    chance = random.Random(1)
    machine = booted(settings={"ula.palette": [f"#{chance.getrandbits(24):06X}" for _ in range(16)]})
    machine.memory[0x4000:] = chance.randbytes(6912)
    machine.run(frames=2)
    expected = np.array(machine.screen.palette, np.uint8)[machine.screen.pixels]
    assert np.array_equal(machine.screen.rgb(), expected)
    assert np.array_equal(machine.screen.rgb(border=False), expected[48:240, 48:304])
