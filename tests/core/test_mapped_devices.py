import numpy as np
import pytest

import zxplug
from support import booted, with_code


@pytest.mark.parametrize("name", ["bare", "zx48"])
@pytest.mark.parametrize("at", [0x5000, 0xD000])
@pytest.mark.parametrize(
    ("code", "reads", "writes"),
    [
        ("7E", [0], []),  # LD A,(HL)
        ("34", [0], [0]),  # INC (HL)
        ("CB C6", [0], [0]),  # SET 0,(HL)
        ("F9 D1 D5", [0, 1], [1, 0]),  # LD SP,HL; POP DE; PUSH DE
        ("54 1E 04 01 03 00 ED B0", [0, 1, 2], [4, 5, 6]),  # LDIR, from the device to itself
        ("01 02 00 ED B1", [0, 1], []),  # CPIR
        ("06 02 ED B2", [], [0, 1]),  # INIR
    ],
)
def test_every_timed_access_reaches_the_device_and_takes_its_usual_time(name, at, code, reads, writes):
    plain, machine = (with_code(code + "76", name, tstates=20_000) for _ in range(2))
    read, written = [], []
    machine.bus.on_read(at, lambda address: read.append(address - at) or 0x11, size=8)
    machine.bus.on_write(at, lambda address, value: written.append(address - at), size=8)
    for each in (plain, machine):
        each.cpu.hl = at
        each.run(until=0x8000 + len(bytes.fromhex(code)), frames=1)
    assert (read, written, machine.tstates) == (reads, writes, plain.tstates)
    assert machine.memory[at : at + 8] == bytes(8)


def test_opcodes_come_from_a_device_even_where_code_has_run():
    machine = with_code("00 18 FD")
    machine.run(tstates=160)
    with machine.bus.on_read(0x8000, lambda address: 0x04):  # INC B
        machine.run(tstates=160)
    machine.run(tstates=160)
    assert (machine.cpu.b, machine.bus.memory_watched) == (10, False)


def test_answers_are_anded_and_none_leaves_the_read_to_memory():
    bus = with_code("5A 5A 5A").bus
    bus.on_read(0x8000, lambda address: 0xF0 if address == 0x8000 else None, size=2)
    bus.on_read(0x8000, lambda address: np.uint8(0x3C))
    assert [bus.read(address) for address in range(0x8000, 0x8003)] == [0x30, 0x5A, 0x5A]
    assert bus.peek(0x8000) == 0x5A


def test_a_device_over_rom_gets_writes_and_a_watchpoint_sees_both_ways():
    bus, seen = booted().bus, []
    bus.on_write(0x1000, lambda *write: seen.append(write))
    bus.on_read(0x1000, lambda address: 9)
    bus.watch(["read", "write"], lambda *cycle: seen.append(cycle), 0x1000)
    bus.write(0x1000, 7)
    bus.read(0x1000)
    assert seen == [("write", 0x1000, 7), (0x1000, 7), ("read", 0x1000, 9)]


def test_a_device_stays_at_its_address_through_paging_and_restore():
    machine = zxplug.Machine.from_config("zx128")
    state = machine.snapshot()
    machine.bus.on_read(0xC000, lambda address: 9)
    machine.paging.latch = 3
    paged = machine.bus.read(0xC000)
    machine.restore(state)
    assert (paged, machine.bus.read(0xC000)) == (9, 9)


def test_a_wrong_answer_ends_the_run_after_the_instruction():
    machine = with_code("3A 00 D0")
    machine.bus.on_read(0xD000, lambda address: 256)
    with pytest.raises(zxplug.Error, match="address 0xD000 must be from 0 to 255"):
        machine.run(frames=1)
    assert machine.tstates == 13


@pytest.mark.parametrize(
    "arguments", [(0x10000, print), (0xFFFF, print, 2), (0, print, 0), (0, 5), ("0", print)]
)
def test_bad_arguments_are_refused(arguments):
    bus = with_code("").bus
    for connect in (bus.on_read, bus.on_write):
        with pytest.raises(zxplug.Error):
            connect(*arguments)


def test_an_exclusive_port_reader_overrules_the_others_when_it_answers():
    bus = with_code("").bus
    bus.on_in(0, 0, lambda port: 0x0F)
    bus.on_in(0, 0, lambda port: 0xF0 if port else None, exclusive=True)
    assert [bus.port_in(0), bus.port_in(1)] == [0x0F, 0xF0]
