"""The CPU skips delay loops and times plain and contended cycles itself. None of that may show."""

import random

import pytest

import support
import zxplug

CYCLES = ("fetch", "read", "write", "idle")
STARTS = (0x5AE0, 0x6000, 0x7FE0, 0x80D0, 0xBFE8, 0xC000, 0xFFE0)


def fragment(rng):
    def address():
        return ((rng.choice(STARTS) + rng.randrange(-80, 80)) & 0xFFFF).to_bytes(2, "little")

    prefix = rng.choice([b"", b"", b"", b"\xdd", b"\xfd\xdd"])
    count_down = bytes([rng.randrange(8) << 3 | 5])
    pair = rng.choice([0x00, 0x10, 0x20])
    high, low = rng.sample([pair >> 3, pair >> 3 | 1], 2)
    halves = rng.choice([(0x78 | high, 0xB0 | low)] * 3 + [(0x78 | high, 0xB0 | high), (0x7F, 0xB0 | low)])
    copy = bytes([0xED, rng.choice([0xA0, 0xA8, 0xB0, 0xB8, 0xB1])])
    return rng.choice(
        [
            prefix + count_down + b"\x20\xfd",
            b"\x18\x01" + count_down + b"\x20\xfd",  # entered at its jump
            count_down + bytes([rng.choice([0x10, 0x28, 0x30]), 0xFD]),
            prefix + bytes([0x06, rng.randrange(256), 0x10, 0xFE]),
            bytes([pair | 0x01, rng.randrange(256), rng.randrange(2), pair | 0x0B, *halves, 0x20, 0xFB]),
            b"\x21"
            + address()
            + b"\x11"
            + address()
            + bytes([0x01, rng.randrange(1, 120), 0])
            + prefix
            + copy,
            bytes([0x3E, rng.randrange(256), 0xED, 0x47]),  # I decides whether a refresh is contended
            bytes([0x01, 0xFD, 0x7F, 0x3E, 0x10 | rng.randrange(16), 0xED, 0x79]),
            rng.choice([b"\xfb", b"\xf3", b"\xe3\xe3", b"\xed\x6f", b"\xdd\x34\x01", b"\xed\x5f\x37"]),
            rng.randbytes(1),
        ]
    )


def experiment(seed, way):
    """What devices, traps and the fetch watch saw of a random program, and the state that it left."""
    rng = random.Random(seed)
    machine = zxplug.Machine.from_config(rng.choice(["zx48", "zx128"]))
    machine.reset(rng.choice([14_000, 30_000, 57_000, 68_000, 69_700]) + rng.randrange(200))
    cpu, bus, seen = machine.cpu, machine.bus, []
    start = cpu.pc = rng.choice(STARTS)
    for offset, byte in enumerate(b"".join(fragment(rng) for _ in range(20))):
        machine.memory[max((start + offset) & 0xFFFF, 0x4000)] = byte
    cpu.af, cpu.bc, cpu.de, cpu.hl, cpu.ix = (rng.randrange(0x10000) & 0x5F1F for _ in range(5))
    cpu.sp, cpu.im, cpu.iff1 = rng.choice([0x7000, 0x9000]), 1, True

    def note(*what):
        seen.append((*what, machine.tstates, cpu.af, cpu.bc, cpu.de, cpu.hl, cpu.r))

    def nearby():
        return (start + rng.randrange(30)) & 0xFFFF

    listeners = [
        lambda: bus.on_execute(nearby(), note),
        lambda: bus.on_read(nearby(), note),
        lambda: bus.on_write(rng.choice(STARTS), note, 20),
        lambda: bus.watch(rng.choice(CYCLES), note, nearby()),
        lambda: cpu.watch_fetches(rng.randrange(500), note),
        lambda: machine.scheduler.timer("nmi", bus.nmi).start(machine.tstates + rng.randrange(3000)),
    ]
    for listen in rng.sample(listeners, rng.randrange(3)):
        listen()
    end = machine.tstates + rng.randrange(8000)
    if way == "watched":
        bus.watch(CYCLES, lambda *cycle: None)
    while machine.tstates < end:
        machine.run(tstates=1 if way == "stepped" else end - machine.tstates)
    return seen, cpu.fetches, cpu.interrupts, machine.snapshot()


@pytest.mark.parametrize("seed", range(60 if support.COMPILED else 5))
def test_a_random_program_is_the_same_whole_stepped_or_with_every_cycle_on_the_bus(seed):
    assert experiment(seed, "whole") == experiment(seed, "stepped") == experiment(seed, "watched")


@pytest.mark.parametrize("change", ["trap", "bank trap", "watch", "device", "paging"])
@pytest.mark.parametrize("bank", [0, 1, 5], ids=["plain", "contended", "the screen's"])
def test_a_change_reaches_a_loop_that_has_already_run(bank, change):
    def outcome(watched):
        machine = zxplug.Machine.from_config("zx128")
        machine.reset(15_000)
        bus, seen = machine.bus, []
        for number in range(8):
            bus.bank(f"ram{number}").data[:3] = bytes([0x04 + 8 * (number % 4), 0x18, 0xFD])  # INC r; JR
        machine.paging.latch, machine.cpu.pc = bank, 0xC000
        if watched:
            bus.watch(CYCLES, lambda *cycle: None)
        machine.run(tstates=500)

        def note(*what):
            seen.append(machine.tstates)

        {
            "trap": lambda: bus.on_execute(0xC001, note),
            "bank trap": lambda: bus.on_execute(0xC001, note, bank=bus.bank(f"ram{bank}")),
            "watch": lambda: bus.watch("fetch", note, 0xC001),
            "device": lambda: bus.on_read(0xC001, note),
            "paging": lambda: setattr(machine.paging, "latch", bank ^ 1),
        }[change]()
        machine.run(tstates=500)
        assert bool(seen) == (change != "paging")
        return seen, machine.snapshot()

    assert outcome(watched=False) == outcome(watched=True)
