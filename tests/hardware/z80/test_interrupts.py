import pytest

from support import with_code

FOR_EVER = 1 << 40


def interrupted(code, im=1, enabled=True):
    machine = with_code(code)
    machine.cpu.im = im
    machine.cpu.iff1 = machine.cpu.iff2 = enabled
    return machine


def steps_until_taken(machine):
    while machine.cpu.pc != 0x38:
        machine.step()
        assert machine.tstates < 200
    return machine.memory.word(machine.cpu.sp)


@pytest.mark.parametrize(
    ("im", "data", "target", "tstates"),
    [(0, 0xFF, 0x38, 13), (0, 0xD7, 0x10, 13), (1, 0xD7, 0x38, 13), (2, 0xFF, 0x1234, 19)],
)
def test_each_mode(im, data, target, tstates):
    machine = interrupted("00", im)
    machine.cpu.i, machine.cpu.r = 0x90, 0xFF
    machine.memory.set_word(0x90FF, 0x1234)
    machine.bus.interrupt_data = data
    machine.bus.interrupt(FOR_EVER)
    machine.step()
    cpu = machine.cpu
    assert (cpu.pc, cpu.memptr, machine.tstates, cpu.r) == (target, target, tstates, 0x80)
    assert (cpu.iff1, cpu.iff2, cpu.pop()) == (False, False, 0x8000)


def test_mode_0_executes_the_byte_on_the_bus():
    machine = interrupted("00", im=0)
    machine.bus.interrupt_data = 0x04  # INC B
    machine.bus.interrupt(FOR_EVER)
    machine.step()
    assert (machine.cpu.b, machine.cpu.pc, machine.tstates) == (1, 0x8000, 6)


@pytest.mark.parametrize(("code", "returns_to"), [("FB 00 00", 0x8002), ("FB FB FB 00 00", 0x8004)])
def test_ei_delays_by_one_instruction(code, returns_to):
    machine = interrupted(code, enabled=False)
    machine.bus.interrupt(FOR_EVER)
    assert steps_until_taken(machine) == returns_to


def test_no_interrupt_within_prefixes():
    machine = interrupted("DD FD DD 23 00")
    machine.run(tstates=1)
    machine.bus.interrupt(FOR_EVER)
    machine.bus.nmi()
    machine.run(until=0x66, tstates=100)
    assert (machine.cpu.pop(), machine.cpu.ix, machine.cpu.iy) == (0x8004, 1, 0)


def test_memory_full_of_prefixes_cannot_hang_a_run():
    machine = with_code(b"\xdd" * 0x10000, at=0)
    machine.run(tstates=400)
    assert machine.tstates == 400
    machine.step()
    assert machine.tstates > 400


@pytest.mark.parametrize(("until", "taken"), [(8, False), (9, True)])
def test_a_line_released_in_time_is_missed(until, taken):
    machine = interrupted("FB 00 00 00", enabled=False)
    machine.bus.interrupt(until)
    machine.run(tstates=12)
    assert (machine.cpu.pc == 0x38) == taken


def test_nmi_keeps_iff2_and_retn_restores_it_one_instruction_late():
    machine = interrupted("00 00")
    machine.memory[0x66:] = b"\xed\x45"
    machine.bus.nmi()
    machine.bus.interrupt(FOR_EVER)
    machine.step()
    assert (machine.cpu.pc, machine.tstates, machine.cpu.iff1, machine.cpu.iff2) == (0x66, 11, False, True)
    assert steps_until_taken(machine) == 0x8001


@pytest.mark.parametrize(("raised", "parity"), [(False, 4), (True, 0)])
def test_interrupt_after_ld_a_i_clears_parity(raised, parity):
    machine = interrupted("ED 57 00")
    machine.step()
    machine.bus.interrupt(FOR_EVER if raised else 0)
    machine.step()
    assert machine.cpu.f & 4 == parity


def test_halt_keeps_time_and_r_then_returns_after_itself():
    machine = interrupted("76")
    machine.run(tstates=1001)
    assert (machine.cpu.halted, machine.tstates, machine.cpu.r) == (True, 1004, 251 & 0x7F)
    machine.bus.interrupt(FOR_EVER)
    machine.step()
    assert (machine.cpu.halted, machine.cpu.pc, machine.cpu.pop()) == (False, 0x38, 0x8001)


def test_setting_pc_wakes_a_halted_cpu():
    machine = with_code("76 04")
    machine.run(tstates=20)
    machine.cpu.pc = 0x8001
    machine.step()
    assert machine.cpu.b == 1


@pytest.mark.parametrize(
    ("code", "count", "pc", "fetched"),
    [
        ("00" * 9, 5, 0x8005, 5),
        ("dd23" * 9, 5, 0x8006, 6),  # a prefix and its instruction are not parted
        ("76", 1000, 0x8001, 1000),
        ("3e00 3d 20fd 76", 101, 0x8002, 101),  # a delay loop, whose turns are otherwise skipped
    ],
)
def test_a_watch_on_fetches_is_called_once_at_the_count(code, count, pc, fetched):
    machine, seen = with_code(code), []
    cpu, start = machine.cpu, machine.cpu.fetches
    cpu.watch_fetches(start + count, lambda: seen.append((cpu.pc, cpu.fetches - start)))
    machine.run(frames=1)
    assert seen == [(pc, fetched)]


def test_taking_an_interrupt_is_no_fetch():
    machine = interrupted("00")
    machine.bus.interrupt(FOR_EVER)
    machine.step()
    assert (machine.cpu.fetches, machine.cpu.interrupts, machine.cpu.r) == (0, 1, 1)
