import hashlib
import os
import pickle
import random
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import zxplug
from support import FRAME, ROOT, booted, needs_compiled, with_code

# Interrupts on, HALT, prefix chains, the keyboard, the floating bus, border, screen writes and 128K paging.
SNIPPETS = ["FB", "FB 76", "DD FD DD", "DB FE", "DB FF 77", "D3 FE", "26 59 77", "ED 57", "ED 5F", "37"]
SNIPPETS += ["01 FD 7F E6 0F ED 79", "01 40 00 16 48 ED B0", "01 FD FF ED 79 06 BF ED 69"]


def chaotic(seed, name="zx48"):
    rng = random.Random(seed)
    harmless = [*range(0x80, 0xC0), 0x04, 0x0D, 0x1F, 0x27, 0x2C, 0x3F, 0x78]
    pieces = (
        rng.choice(SNIPPETS) if rng.random() < 0.4 else f"{rng.choice(harmless):02X}" for _ in range(300)
    )
    code = "".join(piece for piece in pieces if piece != "FB 76" or rng.random() < 0.02)
    machine = with_code(code + "C3 00 70", name, at=0x7000, tstates=rng.randrange(FRAME))
    machine.memory[0x4000:] = rng.randbytes(6912)
    machine.memory[0x8100:] = b"\x82" * 257
    machine.memory[0x8282:] = bytes.fromhex("14 C9")
    machine.cpu.i, machine.cpu.im, machine.cpu.sp, machine.cpu.hl = 0x81, 2, 0x9000, 0x5800
    machine.keyboard.press("A", "SPACE")
    return machine


def typing(seed, name):
    machine = booted(name)
    machine.keyboard.queue("\n" * (name == "zx128") + "BORDER 2: PRINT PI\n")
    machine.run(frames=seed % 40)
    return machine


def outcome(machine):
    return machine.snapshot(), machine.screen.pixels.tobytes()


@needs_compiled
@pytest.mark.parametrize("name", ["zx48", "zx128"])
@pytest.mark.parametrize("start", [chaotic, typing])
@settings(max_examples=25)
@given(
    seed=st.integers(0, 1000), pieces=st.lists(st.integers(0, 40) | st.integers(0, 2 * FRAME), max_size=12)
)
def test_cutting_and_moving_a_run_changes_nothing(name, start, seed, pieces):
    whole = start(seed, name)
    machine, spare = zxplug.Machine.from_config(name), zxplug.Machine.from_config(name)
    machine.restore(whole.snapshot())
    for piece in pieces:
        machine.step() if piece == 0 else machine.run(tstates=piece)
        if piece % 2:
            spare.restore(pickle.loads(pickle.dumps(machine.snapshot())))
            assert outcome(spare) == outcome(machine)
            machine, spare = spare, machine
    end = machine.tstates + seed * 100
    for each in (machine, whole):
        each.run(tstates=end - each.tstates)
    assert outcome(machine) == outcome(whole)


@needs_compiled
@given(st.integers(0, 1000))
def test_watching_changes_nothing(seed):
    plain, watched = chaotic(seed), chaotic(seed)
    watched.bus.on_execute(range(0x7000, 0x7100), lambda: None)
    watched.bus.watch(["fetch", "read", "write", "idle", "in", "out"], lambda *cycle: None)
    plain.run(tstates=20_000)
    watched.run(tstates=20_000)
    assert outcome(watched) == outcome(plain)


def digest():
    """Of runs through random bytes, which reach every kind of opcode, and of the chaotic programs."""
    results = hashlib.sha1()
    for seed in range(24):
        machine = chaotic(seed, "zx128" if seed % 8 else "zx48")
        if seed >= 2:
            machine.memory[0x4000:] = random.Random(seed).randbytes(0xC000).replace(b"\x76", b"\xed")
        machine.run(tstates=2 * FRAME if seed < 2 else 15_000)
        results.update(repr((machine.cpu.core._snapshot(), machine.tstates, bytes(machine.memory))).encode())
        results.update(machine.screen.pixels.tobytes())
    return results.hexdigest()


@needs_compiled
def test_compiled_and_uncompiled_runs_agree():
    script = "import support, test_determinism; print(support.COMPILED, test_determinism.digest())"
    path = os.pathsep.join([str(ROOT / "tests/helpers"), str(ROOT / "tests/core")])
    environment = os.environ | {"ZXPLUG_UNCOMPILED": "1", "PYTHONPATH": path}
    printed = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert printed.split() == ["False", digest()]
