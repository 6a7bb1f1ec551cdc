"""What snapshots and listings cost in processor time.

Exits with status 1 if the cost of a listing grows much faster than its length.
"""

import random
import sys
import tempfile
import time
import timeit
from functools import partial
from pathlib import Path

import zxplug

LINE = '{0} IF total>{0}.5 THEN PRINT AT y,x;"score";score*{0}: GO SUB 9000\n'
SHORT, LONG = 40, 400  # lines; the longer nearly fills a 48K
MOST_GROWTH = 1.5 * LONG / SHORT


def milliseconds(action) -> float:
    return 1000 * min(timeit.repeat(action, timer=time.process_time, number=1, repeat=7))


def main() -> int:
    machine = zxplug.Machine.from_config("zx128")
    rng = random.Random(0)
    for number in range(8):  # half noise and half blank, as games are
        machine.bus.bank(f"ram{number}").data[:0x2000] = rng.randbytes(0x2000)
    with tempfile.TemporaryDirectory() as folder:
        for suffix in ("szx", "z80", "sna"):
            path = Path(folder, f"game.{suffix}")
            save, load = milliseconds(partial(machine.save, path)), milliseconds(partial(machine.load, path))
            print(f"128K {suffix}: save {save:.1f} ms, load {load:.1f} ms")

    machine = zxplug.Machine.from_config("zx48")
    costs = {}
    for count in (SHORT, LONG):
        text = "".join(LINE.format(number) for number in range(1, count + 1))
        file = zxplug.MediaFile("long.bas", text.encode())
        load = milliseconds(partial(machine.load, file))
        listing = milliseconds(machine.basic.listing)
        costs[count] = milliseconds(partial(machine.formats.machine_for, file)), listing  # with no start-up
        print(f"{count} lines: load {load:.0f} ms, list {listing:.0f} ms")
    growth = max(long / short for short, long in zip(costs[SHORT], costs[LONG], strict=True))
    print(f"{LONG // SHORT} times the lines cost {growth:.1f} times as much (at most {MOST_GROWTH:.0f})")
    return int(growth > MOST_GROWTH)


if __name__ == "__main__":
    sys.exit(main())
