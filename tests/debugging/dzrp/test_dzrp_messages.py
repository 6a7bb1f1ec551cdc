"""The protocol's parser, and each command on a machine in this process."""

import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st

import dzrp_client as dzrp
import zxplug
from dzrp_client import message
from plus3_kit import made_up_roms  # noqa: F401
from support import booted
from zxplug_dzrp import _protocol
from zxplug_dzrp._commands import Commands
from zxplug_dzrp._control import MAX_BREAKPOINTS, Control
from zxplug_dzrp._models import model_of


def asking(machine):
    control = Control(machine, lambda: zxplug.Handle(list), print)
    commands = Commands(machine, model_of(machine), control)

    def ask(code, layout="", *values, tail=b""):
        return commands.answer(_protocol.parse(message(code, struct.pack(f"<{layout}", *values) + tail)))[5:]

    return ask


def test_a_command_is_parsed_only_when_all_of_it_has_come():
    data = message(dzrp.WRITE_MEM, b"\0\x00\x80abc", sequence=7)
    assert [_protocol.parse(data[:length]) for length in range(len(data))] == [None] * len(data)
    assert _protocol.parse(data + b"next") == _protocol.Command(7, 9, (0x8000, b"abc"), len(data))


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        (struct.pack("<IBB", 0x10004, 1, dzrp.WRITE_MEM), "over the limit"),
        (b"POST /", "over the limit"),
        (struct.pack("<IBB", 0, 0, dzrp.PAUSE), "sequence number 0"),
        (struct.pack("<IBB", 7, 1, dzrp.READ_MEM), "READ_MEM takes 5 bytes, not 7"),
        (struct.pack("<IBB", 2, 1, dzrp.WRITE_MEM), "WRITE_MEM takes at least 3 bytes, not 2"),
    ],
)
def test_a_malformed_command_is_refused_by_its_header(header, cause):
    with pytest.raises(zxplug.Error, match=cause):
        _protocol.parse(header)


@pytest.mark.parametrize("name", ["zx16", "zx48", "zx128", "bare"])
def test_any_command_is_answered_or_refused(name):
    machine = zxplug.Machine.from_config(name)
    commands = Commands(machine, model_of(machine), Control(machine, lambda: zxplug.Handle(list), print))

    @given(st.binary(min_size=11, max_size=11))
    def check(data):
        for code in (0, 11, *_protocol.Code):
            for length in (0, 1, 2, 3, 5, 11):
                try:
                    command = _protocol.parse(message(code, data[:length], sequence=9))
                except zxplug.Error:
                    continue
                answer = commands.answer(command)
                assert answer[:5] == struct.pack("<IB", len(answer) - 4, 9)
        assert machine.tstates == 0

    check()


@pytest.mark.parametrize("name", ["plus2a", "plus3"])
def test_a_machine_with_four_roms_is_shown_as_a_128k(made_up_roms, name):  # noqa: F811
    machine = zxplug.Machine.from_config(name)
    ask, bus = asking(machine), machine.bus

    def slots():
        return list(ask(dzrp.GET_REGISTERS)[-4:])

    assert ask(dzrp.INIT, "3x")[4] == 3 and slots() == [8, 5, 2, 0]
    assert ask(dzrp.SET_SLOT, "BB", 0, 9) == ask(dzrp.SET_SLOT, "BB", 3, 6) == b"\0"
    assert (slots(), bus.bank_at(0).name, bus.bank_at(0xC000).name) == ([9, 5, 2, 6], "rom3", "ram6")
    ask(dzrp.WRITE_PORT, "HB", 0x1FFD, 0x07)  # all RAM
    assert slots() == [4, 7, 6, 3]
    ask(dzrp.SET_SLOT, "BB", 0, 0xFF)  # as a snapshot is loaded
    assert slots() == [9, 5, 2, 3]


def test_every_register_has_its_number():
    machine = zxplug.Machine.from_config()
    cpu, ask = machine.cpu, asking(machine)
    for number in range(14, 34):
        ask(dzrp.SET_REGISTER, "BH", number, 0xFF00 | number)
    assert (cpu.f, cpu.a, cpu.c, cpu.b, cpu.e, cpu.d, cpu.l, cpu.h) == tuple(range(14, 22))
    assert (cpu.ix, cpu.iy, cpu.af_alt, cpu.hl_alt) == (
        23 << 8 | 22,
        25 << 8 | 24,
        27 << 8 | 26,
        33 << 8 | 32,
    )
    for number in (*range(12), 34, 35):
        ask(dzrp.SET_REGISTER, "BH", number, 0x1180 + number)
    ask(dzrp.SET_REGISTER, "BH", 13, 2)
    for number, value in ((13, 3), (12, 0), (36, 0)):  # no such mode, and no such registers
        ask(dzrp.SET_REGISTER, "BH", number, value)
    assert (cpu.pc, cpu.sp, cpu.iy, cpu.de_alt, cpu.r, cpu.i) == (0x1180, 0x1181, 0x1187, 0x118A, 0xA2, 0xA3)
    assert ask(dzrp.GET_REGISTERS) == struct.pack("<12H7B", *range(0x1180, 0x118C), 0xA2, 0xA3, 2, 0, 2, 0, 1)


def test_memory_wraps_round_and_rom_is_not_written():
    ask = asking(zxplug.Machine.from_config())
    ask(dzrp.WRITE_MEM, "xH", 0xFFFF, tail=b"ab")
    assert ask(dzrp.READ_MEM, "xHH", 0xFFFF, 2) == b"a\xf3"


def test_ports_and_the_border_take_no_time():
    machine = booted()
    ask, before = asking(machine), machine.tstates
    machine.keyboard.press("A")
    assert ask(dzrp.READ_PORT, "H", 0xFDFE)[0] & 0x1F == 0x1E
    ask(dzrp.WRITE_PORT, "HB", 0xFE, 2)
    assert machine.screen.border == 2
    ask(dzrp.SET_BORDER, "B", 0xFC)
    ask(dzrp.INTERRUPT_ON_OFF, "B", 0)
    assert (machine.screen.border, machine.cpu.iff1, machine.cpu.iff2) == (4, False, False)
    assert machine.tstates == before


def test_a_port_handlers_exception_is_not_lost():
    machine = zxplug.Machine.from_config()
    machine.bus.on_out(0xFF, 0x11, lambda port, value: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        asking(machine)(dzrp.WRITE_PORT, "HB", 0x11, 0)


def test_a_bank_that_the_machine_lacks_is_refused_with_the_cause():
    ask = asking(zxplug.Machine.from_config())
    assert ask(dzrp.WRITE_BANK, "B", 2, tail=bytes(0x2000)).startswith(b"\1zx48 has no RAM bank 1")
    assert ask(dzrp.WRITE_BANK, "B", 0, tail=b"x").startswith(b"\1a bank has 8192 bytes")
    assert ask(dzrp.SET_SLOT, "BB", 6, 2) == b"\1"
    assert ask(dzrp.ADD_BREAKPOINT, "HBx", 0xC000, 4) == b"\0\0"


@pytest.mark.parametrize(
    ("name", "kind", "slot", "bank", "slots"),
    [
        ("zx16", 1, 1, 1, [0, 1, 2]),
        ("zx48", 2, 1, 1, [0, 1]),
        ("zx128", 3, 3, 6, [8, 5, 2, 6]),
        ("zx128", 3, 0, 9, [9, 5, 2, 0]),
        ("zx128", 3, 2, 2, [8, 5, 2, 0]),
        ("zx128", 3, 7, 9, [8, 5, 2, 4]),
    ],
)
def test_slots_are_set_as_unit_tests_and_as_loaders_count_them(name, kind, slot, bank, slots):
    ask = asking(zxplug.Machine.from_config(name))
    assert ask(dzrp.INIT, "3x")[:5] == bytes([0, 2, 1, 0, kind])
    assert ask(dzrp.SET_SLOT, "BB", slot, bank) == b"\0"
    assert list(ask(dzrp.GET_REGISTERS)[29:]) == slots


def test_breakpoints_are_limited_and_their_numbers_come_round_again():
    ask = asking(zxplug.Machine.from_config())
    numbers = [ask(dzrp.ADD_BREAKPOINT, "HBx", address, 0) for address in range(MAX_BREAKPOINTS + 1)]
    assert len(set(numbers)) == MAX_BREAKPOINTS + 1
    assert numbers[-1] == b"\0\0"
    ask(dzrp.REMOVE_BREAKPOINT, tail=numbers[5])
    assert ask(dzrp.ADD_BREAKPOINT, "HBx", 0, 0) == numbers[5]
