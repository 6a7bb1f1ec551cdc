import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from support import ROOT, booted

EXAMPLES = ROOT / "examples"
CARRY = 0x01


def test_log_multiply_prints_the_operands_and_changes_nothing(capsys):
    plain, logged = booted(), booted(plugins=[EXAMPLES / "log_multiply.py"])
    for machine in (plain, logged):
        machine.keyboard.type("PRINT -6*PI\n")
        machine.run(frames=10)
    assert "\n-6 * 3.14159265 at T-state " in capsys.readouterr().out
    assert bytes(logged.memory) == bytes(plain.memory)
    assert (logged.tstates, logged.cpu.r) == (plain.tstates, plain.cpu.r)


@pytest.fixture(scope="module")
def rom_and_native():
    return booted(), booted(plugins=[EXAMPLES / "native_multiply.py"])


@given(hl=st.integers(0, 0xFFFF), de=st.integers(0, 300))
@example(hl=257, de=255)
@example(hl=256, de=256)
def test_native_multiply_gives_what_the_rom_does(rom_and_native, hl, de):
    results = []
    for machine in rom_and_native:
        machine.routines.call("HL=HL*DE", hl=hl, de=de, bc=0x1234, f=0xFF)
        cpu = machine.cpu
        results.append((cpu.hl, cpu.de, cpu.bc, cpu.f & CARRY))
    assert results[0] == results[1]


def test_basic_runs_the_same_and_sooner_with_native_multiply():
    machines = booted(), booted(plugins=[EXAMPLES / "native_multiply.py"], settings={"routines.verify": True})
    for machine in machines:
        machine.basic.load("10 DIM a(9,9): FOR i=1 TO 9: LET a(i,i)=-i*999*i: PRINT a(i,i): NEXT i")
        machine.run(until="MAIN-4", frames=200)
    rom, native = machines
    assert native.screen.lines()[:9] == [str(-999 * i * i) for i in range(1, 10)]
    assert native.tstates < rom.tstates
    assert native.routines.verified > 40
