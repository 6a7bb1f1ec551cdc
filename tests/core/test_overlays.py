"""An overlay lies over whatever is mapped, and switches before or after a fetch."""

import pytest

import zxplug
from support import booted, with_code

NOPS = bytes(0x2000)


def fit(machine, data=NOPS, name="add-on", address=0, writable=False):
    return machine.bus.overlay(address, machine.bus.add_bank(name, len(data), writable=writable, data=data))


def names(machine, *addresses):
    return [machine.bus.bank_at(address).name for address in addresses]


def test_paging_goes_on_beneath_an_overlay():
    machine = zxplug.Machine.from_config("zx128")
    overlay = fit(machine)
    assert (overlay.active, names(machine, 0)) == (False, ["rom0"])
    overlay.active = True
    machine.paging.latch = 0x10
    assert names(machine, 0, 0x1FFF, 0x2000) == ["add-on", "add-on", "rom1"]
    overlay.active = False
    assert machine.memory[:0x4000] == bytes(machine.bus.bank("rom1").data)


def test_the_later_made_overlay_is_on_top_whichever_is_switched_first():
    machine = zxplug.Machine.from_config("bare")
    low, high = fit(machine, name="low"), fit(machine, name="high", address=0x1000, writable=True)
    high.active = low.active = True
    assert names(machine, 0, 0x1000, 0x2FFF, 0x3000) == ["low", "high", "high", "ram"]
    machine.memory[0x1001] = 7
    high.active = False
    assert (high.bank.data[1], machine.bus.bank("ram").data[0x1001]) == (7, 0)
    assert names(machine, 0x1000, 0x2000) == ["low", "ram"]


def test_snapshots_hold_an_overlay_and_reset_clears_it():
    machine, twin, plain = (zxplug.Machine.from_config("zx48") for _ in range(3))
    overlay, twins = fit(machine), fit(twin)
    off = machine.snapshot()
    overlay.active = True
    on = machine.snapshot()
    machine.restore(off)
    assert (overlay.active, names(machine, 0)) == (False, ["rom"])
    twin.restore(on)
    assert (twins.active, names(twin, 0)) == (True, ["add-on"])
    twin.reset()
    assert (twins.active, names(twin, 0)) == (False, ["rom"])
    with pytest.raises(zxplug.Error, match="memory differs"):
        plain.restore(on)


@pytest.mark.parametrize(("after_fetch", "a", "b"), [(False, 0, 0x22), (True, 0x22, 0)])
@pytest.mark.parametrize("stop_first", [False, True])
def test_a_switch_comes_before_or_after_the_opcode_is_fetched(after_fetch, a, b, stop_first):
    machine = with_code("3e11", at=0x100)  # LD A,0x11
    overlay = fit(machine, bytes.fromhex("0622") * 0x1000)  # LD B,0x22
    overlay.switch_at(0x100, True, after_fetch=after_fetch)
    machine.cpu.af = machine.cpu.bc = 0
    if stop_first:  # a snapshot between the traps and their instruction loses nothing
        with machine.bus.on_execute(0x100, machine.stop):
            machine.run(frames=1)
        machine.restore(machine.snapshot())
    machine.step()
    assert (machine.cpu.a, machine.cpu.b, machine.tstates, overlay.active) == (a, b, 7, True)


def test_an_interface_1_pages_in_at_the_error_restart_and_out_at_its_return():
    machine, seen = with_code("cf 76", "zx48"), []  # RST 8; HALT
    rom = bytearray(0x2000)
    rom[8:11], rom[0x700] = bytes.fromhex("c30007"), 0xC9  # JP 0x0700; RET
    overlay = fit(machine, bytes(rom))
    overlay.switch_at(8, True)
    overlay.switch_at(0x700, False, after_fetch=True, bank=overlay.bank)
    machine.routines.hook("ERROR-1", lambda call: seen.append("home"))
    machine.routines.hook(8, lambda call: seen.append("add-on"), bank="add-on")
    machine.bus.on_execute(8, lambda: seen.append("any"))
    machine.run(tstates=100)
    assert (sorted(seen), machine.cpu.halted, overlay.active) == (["add-on", "any"], True, False)


def test_a_trap_set_in_an_active_overlay_fires_in_code_that_has_run():
    machine, seen = with_code("", at=0), []
    overlay = fit(machine, bytes.fromhex("18fe") * 0x1000)  # JR $
    overlay.active = True
    machine.run(tstates=120)
    machine.bus.on_execute(0, lambda: seen.append(1), bank=overlay.bank)
    machine.run(tstates=120)
    assert len(seen) == 10


def test_an_inactive_overlay_leaves_the_accelerators_on():
    machine = booted(plugins=["basic_accel"])
    fit(machine).switch_at(0x66, True, after_fetch=True)
    machine.keyboard.type("PRINT SQR 4\n")
    machine.run(frames=5)
    assert machine.screen.lines()[0] == "2"
    assert machine.fp_accel.steps > 0


def test_an_overlay_is_checked_as_a_mapping_is():
    machine = zxplug.Machine.from_config("bare")
    with pytest.raises(zxplug.Error, match="the address to map must be from 0 to 57344"):
        fit(machine, address=0xF000)
