"""Programs on whose length Fuse and SkoolKit agree: CPU, contention and interrupts at once."""

import pytest

import zxplug
from support import needs_compiled, shared_file


@needs_compiled
@pytest.mark.parametrize(
    ("name", "printed", "tstates"),
    [
        ("savage", "250.99977", 338_759_399),
        ("curves", "6.2899999", 268_597_447),
        ("mandel", "3802", 758_012_068),
        ("sieve", "303", 216_971_517),
    ],
)
def test_a_workload_ends_on_its_tstate(name, printed, tstates):
    machine = zxplug.Machine.from_config("zx48")
    machine.load(shared_file(f"workloads/{name}.z80"))
    start = machine.tstates
    machine.run(until=0x1303, frames=11_000)
    assert machine.tstates - start == tstates
    assert printed in machine.screen.text()
