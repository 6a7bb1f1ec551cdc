"""A machine whose processor and screen offer only what their contracts ask."""

import subprocess
import sys

import pytest

import zxplug
from zxplug_profiler import Profiler
from zxplug_trace import Trace

COUNTER = """
import numpy, zxplug

class Counter:
    pc = 0x200
    def __init__(self, bus): self.bus = bus
    def mid_instruction(self): return False
    def run(self):
        while self.bus.tstates < self.bus.deadline:
            if not self.bus.trapped(self.pc) or self.bus.serve_traps(self.pc, self):
                self.bus.read(self.pc)
                self.pc = 0x200 + (self.pc + 1) % 8

class Lamps:
    palette = [(0, 0, 0), (9, 9, 9), (255, 128, 0)]
    pixels = numpy.zeros((5, 7), numpy.uint8)

class Plugin:
    provides = ("cpu", "screen")
    @zxplug.hookimpl
    def zxplug_attach(self, machine):
        machine.provide("cpu", Counter(machine.bus))
        machine.provide("screen", Lamps())
"""


@pytest.fixture
def machine_file(tmp_path):
    (tmp_path / "counter.py").write_text(COUNTER)
    (tmp_path / "counter.toml").write_text('[plugins.counter]\npath = "counter.py"\n')
    return tmp_path / "counter.toml"


@pytest.fixture
def machine(machine_file):
    machine = zxplug.Machine.from_config(machine_file, plugins=["routines", "debug"])
    machine.routines.define("fifth", 0x204)
    return machine


def test_names_hooks_and_until_work(machine):
    calls = []
    machine.routines.hook("fifth", calls.append)
    machine.run(tstates=50)
    assert [(call.name, call.address, call.tstates) for call in calls] == [
        ("fifth", 0x204, 12),
        ("fifth", 0x204, 36),
    ]
    machine.restore(machine.snapshot())
    machine.run(until="fifth", frames=1)
    assert (machine.tstates, machine.routines.describe(0x205)) == (60, "fifth+1")
    assert machine.routines.booted


def test_a_watchpoint_works(machine):
    with machine.debug.watch_memory("fifth", on="read") as reads:
        machine.run(tstates=20)
    assert [(hit.pc, hit.tstates) for hit in reads.hits] == [(0x204, 15)]


@pytest.mark.parametrize(
    "use",
    [
        lambda call: call.replace(),
        lambda call: call.on_return(print),
        lambda call: call.sp,
        lambda call: call.return_address,
        lambda call: call.machine.routines.call("fifth"),
        lambda call: call.machine.debug.registers(),
        lambda call: call.machine.debug.around_pc(),
        lambda call: call.machine.debug.instruction(0),
        lambda call: Trace(call.machine),
        lambda call: Profiler(call.machine),
    ],
)
def test_what_needs_a_z80_says_so(machine, use):
    machine.routines.hook("fifth", use)
    with pytest.raises(zxplug.Error, match="needs a Z80, and counter has another processor"):
        machine.run(frames=1)


@pytest.mark.parametrize("tool", ["trace", "profiler", "fp_log", "fp_accel", "basic_accel"])
def test_a_plugin_that_needs_a_z80_says_so(machine_file, tool):
    with pytest.raises(zxplug.Error, match="needs a Z80"):
        zxplug.Machine.from_config(machine_file, plugins=["routines", tool])


def test_the_fixture_compares_pictures_and_reports_a_failure(machine_file):
    (machine_file.parent / "test_lamps.py").write_text("""
import pytest

@pytest.mark.zx("counter.toml")
def test_lamps(zx, request):
    zx.routines.define("top", 0x200)
    zx.assert_screen("dark.png")
    request.config.option.zx_update = False
    zx.screen.pixels[1, 3] = 2
    zx.assert_screen("dark.png")
""")
    command = [sys.executable, "-m", "pytest", "-q", "--zx-update", "--zx-output=out"]
    shown = subprocess.run(command, cwd=machine_file.parent, capture_output=True, text=True).stdout
    assert "1 pixel differs, within x 3-3, y 1-1" in shown
    assert "PC =0200  top  at T-state 0" in shown
    assert (machine_file.parent / "out/test_lamps.test_lamps.screen.png").exists()
