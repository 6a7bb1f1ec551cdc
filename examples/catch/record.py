"""Write catch.rzx: a player who follows the apple for 15 points, and then looks away."""

from pathlib import Path

import zxplug

SCORE, BASKET, APPLE_COLUMN = 0x8200, 0x8202, 0x8203

machine = zxplug.Machine.from_config("zx48")
machine.load(Path(__file__).with_name("catch.z80"))
with machine.rzx.record("catch.rzx"):
    for _ in range(1500):
        distance = machine.memory[APPLE_COLUMN] - machine.memory[BASKET] - 1
        machine.keyboard.release_all()
        if distance and machine.memory[SCORE] < 15:
            machine.keyboard.press("P" if distance > 0 else "O")
        machine.run(frames=1)
