import pytest

import zxplug
from support import booted
from zxplug_routines import ReportError

BASIC_ROM = 0x10


def test_rom_names_apply_only_while_the_basic_rom_is_paged_in():
    machine = booted("zx128")
    routines, seen = machine.routines, []
    assert routines.rom_banks == ("rom1",)
    routines.hook("MASK-INT", lambda call: seen.append(("name", routines.rom_paged_in)))
    routines.hook(0x38, lambda call: seen.append(("address", routines.rom_paged_in)))
    routines.hook(0x38, lambda call: seen.append(("rom0", routines.rom_paged_in)), bank="rom0")
    machine.run(frames=2)  # the editor's interrupt routine pages BASIC in and calls that one
    assert set(seen) == {("address", False), ("rom0", False), ("name", True), ("address", True)}
    machine.run(until="MASK-INT", frames=2)
    assert routines.describe(0x38) == "MASK-INT"
    machine.paging.latch &= ~BASIC_ROM
    assert routines.describe(0x38) == "0x0038"


@pytest.mark.parametrize("address", [0x8000, 0xC000])
@pytest.mark.parametrize("boot_first", [False, True])
def test_own_code_can_use_the_basic_rom_from_the_menu(address, boot_first):
    machine = booted("zx128") if boot_first else zxplug.Machine.from_config("zx128")
    machine.memory[address:] = bytes.fromhex("CD8B2F C9")
    machine.routines.call(address, a=25, c=7)
    assert (machine.cpu.c, machine.cpu.a) == (1, 1)


def test_calls_leave_the_menu_working():
    machine = zxplug.Machine.from_config("zx128")
    machine.routines.boot()
    assert "Tape Loader" in machine.screen.text()
    latch = machine.paging.latch
    machine.routines.call("STACK-BC", bc=300)
    machine.routines.call("duplicate", hl=(top := machine.memory.word(0x5C65)) - 5, de=top)
    with pytest.raises(ReportError, match="B Integer out of range"):
        machine.routines.call("FIND-INT1")
    assert machine.paging.latch == latch
    machine.keyboard.tap("CAPS SHIFT", "6")  # down to 128 BASIC
    machine.keyboard.type("\nPRINT 6*7\n")
    machine.run(frames=30)
    assert machine.screen.text().split()[:3] == ["PRINT", "6*7", "42"]


def test_the_plus_2_boots_and_has_the_names():
    roms = [{"name": "rom0", "image": "plus2-0", "address": 0}, {"name": "rom1", "image": "plus2-1"}]
    machine = zxplug.Machine.from_config("zx128", settings={"memory.roms": roms})
    machine.routines.call("CA=10*A+C", a=25, c=7)
    assert (machine.cpu.c, machine.cpu.a) == (1, 1)
    assert "Amstrad" in machine.screen.text()


def test_the_calculator_has_its_memory_when_called_from_the_menu():
    results = []
    for machine in booted("zx48"), booted("zx128"):
        machine.routines.call("STACK-A", a=2)
        top = machine.memory.word(0x5C65)
        machine.routines.call("sin", frames=10)
        results.append(machine.memory[top - 5 : top].hex(" "))
    assert results == ["80 68 c7 b7 56"] * 2


def test_until_main_4_ends_a_program_in_128_basic():
    machine = zxplug.Machine.from_config("zx128")
    machine.basic.load("10 PRINT 6*7: STOP")
    machine.run(until="MAIN-4", frames=100)
    assert machine.screen.text().startswith("42")
    assert machine.memory[0x5C3A] + 1 == 9
