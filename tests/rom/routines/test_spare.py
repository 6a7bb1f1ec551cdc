"""The spare Z80 follows paging hardware of any kind, and no device sees it."""

import pytest

import zxplug
import zxplug_basic_accel
import zxplug_fp_accel
import zxplug_routines
from support import booted, with_code
from zxplug_routines import Mismatch, MismatchError
from zxplug_routines.spare import SpareZ80

ROUTINE = 0x8010


def about_to_call(code, handler, model="zx48", spoils=("af", "bc")):
    machine = with_code("CD1080 18FE", model)
    machine.cpu.sp = 0x9000
    machine.memory[ROUTINE:] = bytes.fromhex(code)
    machine.routines.hook(ROUTINE, lambda call: (handler(machine), call.replace(spoils=spoils)), verify=True)
    return machine


def differences(machine):
    try:
        machine.run(tstates=200)
    except Mismatch as mismatch:
        return mismatch.differences
    assert machine.routines.verified == 1
    return {}


def test_the_three_mismatch_classes_share_a_base():
    packages = zxplug_routines, zxplug_fp_accel, zxplug_basic_accel
    assert all(issubclass(package.Mismatch, MismatchError) for package in packages)


def test_a_shortcut_can_check_itself():
    machine = with_code("DB1F 320090 320190 18FE", "zx48")
    spare = SpareZ80(machine)
    spare.copy_machine()
    machine.memory[0x9000] = 7
    spare.answer_ports([(0x1F, 7)])
    assert spare.run_to(0x8008, tstates=100)
    assert spare.memory_differences() == {0x9001: (0, 7)}
    spare.ignore(range(0x9001, 0x9002))
    assert spare.memory_differences() == {}
    spare.go_back()
    assert (spare.cpu.pc, spare.run_to(0x7000, tstates=100), machine.tstates) == (0x8000, False, 0)


def test_the_paging_plugin_may_have_any_name(tmp_path):
    text = 'extends = "zx128"\n[plugins.paging]\nenabled = false\n[plugins.mmu]\nuse = "paging"\n'
    (tmp_path / "m.toml").write_text(text)
    machine = about_to_call(
        "01FD7F 3E03 ED79 3200C0 AF ED79 C9", print, tmp_path / "m.toml", ["af", "bc", "ports"]
    )
    assert differences(machine) == {"ram3[0x0000]": (0, 3)}


@pytest.mark.parametrize("wiring", ["port", "memory"])
@pytest.mark.parametrize(("value", "expected"), [(1, {}), (2, {"extra[0x0000]": (2, 1)})])
@pytest.mark.parametrize("by_overlay", [False, True])
def test_paging_hardware_of_a_users_own(wiring, value, expected, by_overlay):
    def page(_, on):
        seen.append(on)
        if by_overlay:
            overlay.active = on
        else:
            bus.map(0xC000, extra if on else bus.bank("ram0"))

    def port(machine):
        send(1)
        machine.memory[0xC000] = value
        send(0)

    switch = "D33B" if wiring == "port" else "320030"
    machine = about_to_call(f"3E01 {switch} 3200C0 AF {switch} C9", port)
    bus, seen = machine.bus, []
    extra = bus.add_bank("extra", 0x4000)
    overlay = bus.overlay(0xC000, extra)
    bus.on_out(0xFF, 0x3B, page) if wiring == "port" else bus.on_write(0x3000, page)

    def send(on):
        bus.port_out(0x3B, on) if wiring == "port" else bus.write(0x3000, on)

    assert differences(machine) == expected
    assert seen == [1, 0]


def test_a_clone_that_gives_the_latchs_spare_bits_a_meaning():
    def port(machine):
        machine.bus.port_out(0x7FFD, 0x41)
        machine.memory[0xC000] = 0x41

    machine = about_to_call("01FD7F 3E41 ED79 3200C0 C9", port, "zx128")
    bus = machine.bus
    extra = bus.add_bank("ram9", 0x4000)
    bus.on_out(0x8002, 0, lambda port, value: value & 0x40 and bus.map(0xC000, extra))
    assert (differences(machine), extra.data[0]) == ({}, 0x41)


@pytest.mark.parametrize("after_fetch", [False, True])
def test_an_overlay_that_switches_itself(after_fetch):
    machine = about_to_call("CD0030 C9", lambda machine: machine.memory.__setitem__(0xA000, 0x55))
    bus = machine.bus
    bus.bank("rom").data[0x3000] = 0  # NOP
    rom = bus.add_bank("add-on", 0x100, writable=False, data=bytes.fromhex("00 3E55 3200A0 C9"))
    overlay = bus.overlay(0x3000, rom)
    overlay.switch_at(0x3000, True, after_fetch=after_fetch)
    overlay.switch_at(0x3006, False, after_fetch=True, bank=rom)
    assert differences(machine) == {}
    assert not overlay.active


def test_paging_goes_on_beneath_an_active_overlay():
    def port(machine):
        machine.bus.port_out(0x7FFD, 1)
        machine.memory[0xC000] = machine.memory[0xD000] = 1

    machine = about_to_call("01FD7F 3E01 ED79 3200C0 3200D0 C9", port, "zx128")
    machine.bus.overlay(0xC000, machine.bus.add_bank("extra", 0x100)).active = True
    assert differences(machine) == {}
    assert (machine.bus.bank("extra").data[0], machine.bus.bank("ram1").data[0x1000]) == (1, 1)


@pytest.mark.parametrize(
    ("bank", "statement"), [(2, "POKE 50000,12"), (5, "POKE 49152,255"), (5, "PLOT 9,9")]
)
def test_native_basic_is_verified_with_a_bank_paged_in_twice(bank, statement):
    machine = booted("zx128", settings={"basic_accel.verify": True})
    machine.basic.load(f"10 LET a=1: CLEAR 49151: POKE 23388,{16 + bank}: {statement}: POKE 23388,16")
    machine.run(frames=200, until="MAIN-4")
    assert machine.basic_accel.statements > 0


def test_a_bank_that_is_paged_in_twice_is_one_bank():
    machine = with_code("3E07 3200D0 3A0090 18FE", "zx128")
    machine.paging.latch = 2
    spare = SpareZ80(machine)
    spare.copy_machine()
    spare.run_to(0x8008, tstates=100)
    assert (spare.cpu.a, spare.memory_differences()) == (7, {0x9000: (0, 7)})


def test_a_spare_needs_no_routines_plugin():
    machine = zxplug.Machine.from_config("bare", settings={"routines.enabled": False})
    spare = SpareZ80(machine)
    spare.copy_machine()
    assert spare.run_to(3, tstates=100)
