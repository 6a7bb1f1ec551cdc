"""Names, hooks, listings, tapes and the accelerators with the +2A's and +3's own ROMs."""

import pytest

import zxplug
from plus3_kit import amstrad_roms  # noqa: F401
from support import needs_compiled
from zxplug_routines import ReportError
from zxplug_tape import encode_tap, file_blocks

pytestmark = [needs_compiled, pytest.mark.slow, pytest.mark.usefixtures("amstrad_roms")]
both = pytest.mark.parametrize("name", ["plus2a", "plus3"])


@both
def test_names_and_hooks_reach_48_basic_and_the_plus_3s_own(name):
    machine, seen = zxplug.Machine.from_config(name), []
    machine.routines.call("HL=HL*DE", hl=123, de=45)
    assert machine.cpu.hl == 5535
    with pytest.raises(ReportError, match="Number too big"):
        machine.routines.call("REPORT-6")
    for routine in "multiply", "PRINT-128":
        machine.routines.hook(routine, lambda call: seen.append(machine.bus.bank_at(0).name))
    machine.basic.load("10 PRINT 6*7\n")
    seen.clear()
    machine.run(until="MAIN-4", frames=300)
    assert (set(seen), machine.screen.lines()[0]) == ({"rom1", "rom3"}, "42")
    assert machine.routines.describe(machine.cpu.pc) == "MAIN-4-128"
    assert machine.routines.address("OLDSP") == 0x5B6A


@both
def test_fast_basic_agrees_with_the_rom(name):
    machine = zxplug.Machine.from_config(name, settings={"basic_accel.verify": True})
    machine.basic.load("10 FOR i=1 TO 20: LET a=SQR i: NEXT i: PRINT a\n")
    machine.run(until="MAIN-4", frames=600)
    assert (machine.screen.lines()[0], machine.basic_accel.statements > 40) == ("4.472136", True)


@both
def test_a_tape_of_code_loads(name):
    machine = zxplug.Machine.from_config(name)
    machine.load(zxplug.MediaFile("a.tap", encode_tap(file_blocks(3, "code", b"\x4d", 30000))))
    machine.run(until=lambda: machine.memory[30000] == 0x4D, frames=1500)


def test_a_script_ends_with_a_disks_report(cli, tmp_path):
    (tmp_path / "a.bas").write_text('10 PRINT 1: LOAD "m:none"\n')
    status, out, errors = cli("basic", tmp_path / "a.bas", "--machine", "plus3", "--frames", 500)
    assert (status, out, errors.rpartition("a.bas: ")[2]) == (1, "1\n", "File not found, 10:2\n")
