import pytest

import zxplug
from support import with_code
from zxplug.log import LOG_SIZE


def test_readers_are_anded_and_may_decline():
    bus = with_code("").bus
    bus.on_in(mask=0x00FF, match=0x1F, handler=lambda port: 0x0F)
    second = bus.on_in(0x0001, 1, lambda port: 0x3C)
    bus.on_in(0, 0, lambda port: None)
    assert [bus.port_in(port) for port in (0x551F, 0x03, 0x02)] == [0x0C, 0x3C, 0xFF]
    second.remove()
    second.remove()
    assert bus.port_in(0x1F) == 0x0F


def test_tables_and_logs_need_no_handler():
    machine = with_code("3E 07 D3 11 DB 22 47 DB 33")
    log = machine.bus.out_log(0xFF, 0x11)
    machine.bus.in_table(0xFF, 0x22, bytearray(n ^ 0x80 for n in range(256)))
    machine.bus.in_table(0xFF, 0x33, bytearray(n ^ 0x40 for n in range(256)), latch=log)
    machine.run(until=0x8009, tstates=100)
    assert (log.since(0), machine.cpu.b, machine.cpu.a) == ([(15, 0x071107)], 0x87, 0x47)


def test_a_log_keeps_its_newest_entries_and_the_value_before_them():
    log = zxplug.Log()
    for n in range(LOG_SIZE + 5):
        log.append(n * 2, n)
    assert (log.first(), log.before(log.first()), log.find(21)) == (5, 4, 11)
    copy = zxplug.Log()
    copy.restore(log.snapshot(2 * (LOG_SIZE - 2)))
    assert (copy.initial, copy.since(0)) == (LOG_SIZE - 3, log.since(2 * (LOG_SIZE - 2)))


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda m: m.bus.on_in(0xFF, 0x100, print), "no port can match"),
        (lambda m: m.bus.on_out(0xFF, 0, 3), "must be a function"),
        (lambda m: m.bus.on_execute(0x10000, print), "address must be from 0 to 65535"),
        (lambda m: m.bus.watch("reed", print), "did you mean 'read'"),
        (lambda m: m.bus.map(0x8000, m.bus.bank("ram")), "address to map must be from 0 to 0"),
        (lambda m: m.bus.map(0, with_code("").bus.bank("ram")), "not a bank of this machine"),
        (lambda m: m.bus.on_execute(0, print, bank="ram"), "not a bank of this machine"),
        (lambda m: m.on_frame_end(3), "must be a function"),
        (lambda m: m.device("cpu"), "takes a class"),
        (lambda m: m.load(b"\x13\x00"), "is not the name of a file"),
        (lambda m: m.save(None), "is not the name of a file"),
        (lambda m: zxplug.Bus(0), "frame's length must be from 1"),
        (lambda m: zxplug.Scheduler(None), "machine.scheduler"),
        (lambda m: m.from_config(plugins=[print]), "is not a plugin"),
        (
            lambda m: (
                m.bus.on_in(0, 0, lambda port: m.bus.port_out(0, 0) or m.step()),
                m.bus.on_out(0, 0, max),
                m.step(),
            ),
            "mid-instruction",
        ),
        (lambda m: m.bus.add_bank("odd", 1000), "multiple of 256"),
        (lambda m: m.memory[0x10000], "address must be from 0 to 65535"),
        (lambda m: m.memory.__setitem__(0, 256), "byte must be from 0 to 255"),
        (lambda m: m.memory.__setitem__(slice(0, 2), b"abc"), "3 bytes do not fit"),
        (lambda m: m.memory.__setitem__(slice(0xFFFF, None), b"ab"), "2 bytes do not fit"),
        (lambda m: m.memory.__setitem__(slice(0, 2), 2), "takes bytes"),
        (lambda m: m.run(frames=-1), "frames must be from 0"),
        (lambda m: m.run(frames=1.5), "frames must be a whole number"),
        (lambda m: m.restore(b""), "restore takes what snapshot"),
        (lambda m: m.restore(zxplug.Machine.from_config().snapshot()), "of zx48, whose memory differs"),
        (lambda m: (m.bus.on_in(0, 0, lambda port: 256), m.step()), "read of port 0xFF00 must be from 0"),
        (lambda m: (m.bus.on_in(0, 0, lambda port: m.step()), m.step()), "mid-instruction"),
    ],
)
def test_misuse_is_an_error(misuse, message):
    with pytest.raises(zxplug.Error, match=message):
        misuse(with_code("DB 00"))


def test_rom_ignores_writes_and_memory_takes_no_time():
    machine = with_code("32 00 00", "zx48")
    machine.memory[0x3FFF:0x4001] = b"ab"
    assert (machine.memory[0x3FFF:0x4001], machine.tstates) == (b"\x3cb", 0)
    machine.step()
    assert machine.memory[0] == 0xF3


def test_a_bank_trap_follows_its_bank_and_snapshots_hold_the_mapping():
    machine = with_code("C3 00 80")
    bus, seen = machine.bus, []
    other = bus.add_bank("other", 0x100, data=b"\xc3\x00\x80")
    bus.on_execute(0x8000, lambda: seen.append(machine.tstates), bank=other)
    machine.step()
    before = machine.snapshot()
    bus.map(0x8000, other)
    machine.step()
    machine.restore(before)
    machine.step()
    assert (seen, bus.bank_at(0x8000).name) == ([10], "ram")


def test_traps_run_by_priority_then_age_and_overlap_safely():
    machine = with_code("C3 00 80")
    seen = []
    wide = machine.bus.on_execute(range(0x7000, 0x9000), lambda: seen.append("wide"))
    late = machine.bus.on_execute(0x8000, lambda: seen.append("late"))
    machine.bus.on_execute(0x8000, lambda: seen.append("urgent"), priority=1)
    for handle in (wide, late, late):
        machine.step()
        handle.remove()
    assert seen == ["urgent", "wide", "late", "urgent", "late", "urgent"]


def test_a_write_watch_sees_the_old_byte():
    machine = with_code("32 00 90")
    seen = []
    machine.bus.watch("write", lambda *cycle: seen.append((*cycle, machine.memory[0x9000])), 0x9000)
    machine.step()
    assert seen == [("write", 0x9000, 0xFF, 0)]


@pytest.mark.parametrize(
    ("address", "length"), [(0x3FFE, 5), (0x40FF, 0x202), (0x7FF0, 0x20), (-3, 6), (9, 0)]
)
def test_ranges_cross_pages_rom_gaps_and_the_top_as_single_bytes_do(address, length):
    by_range, by_byte = (zxplug.Machine.from_config("zx16").bus for _ in range(2))
    data = bytes(index % 251 for index in range(length))
    by_range.poke_range(address, data)
    for index, value in enumerate(data):
        by_byte.poke(address + index, value)
    assert by_range.snapshot()["ram"] == by_byte.snapshot()["ram"]
    assert by_range.peek_range(address, length) == bytes(by_byte.peek(address + i) for i in range(length))
