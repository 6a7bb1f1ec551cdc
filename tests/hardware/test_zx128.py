"""The 128K: paging, the shadow screen and timing."""

import pytest

import zxplug
from support import booted, corpus_file, needs_compiled, with_code

FIRST_CONTENDED = 14361
LINE = 228


def paged(latch, code="18fe", **options):
    machine = with_code(code, "zx128", **options)
    machine.paging.latch = latch
    return machine


def mapped(machine):
    return [machine.bus.bank_at(address).name for address in range(0, 0x10000, 0x4000)]


def test_the_clock():
    machine = paged(0)
    assert (machine.clock_hz, machine.frame_tstates) == (3_546_900, 70_908)


@pytest.mark.parametrize("bank", range(8))
def test_a_write_pages_ram_and_rom(bank):
    machine = paged(0)
    machine.bus.port_out(0x7FFD, bank | (bank & 1) << 4)
    assert mapped(machine) == [f"rom{bank & 1}", "ram5", "ram2", f"ram{bank}"]


@pytest.mark.parametrize(("port", "latch"), [(0x00FD, 3), (0x7FFC, 3), (0x7FFF, 0), (0xFFFD, 0)])
def test_only_a15_and_a1_are_decoded(port, latch):
    machine = paged(0)
    machine.bus.port_out(port, 3)
    assert machine.paging.latch == latch


def test_the_lock_holds_until_reset_but_not_against_a_loader():
    machine = paged(0)
    machine.bus.port_out(0x7FFD, 0x3C)
    machine.bus.port_out(0x7FFD, 0x01)
    assert (machine.paging.locked, mapped(machine)[3], machine.screen.bank.name) == (True, "ram4", "ram7")
    machine.paging.latch = 0x3E
    assert mapped(machine)[3] == "ram6"
    machine.reset()
    assert (machine.paging.locked, machine.screen.bank.name) == (False, "ram5")
    assert mapped(machine) == ["rom0", "ram5", "ram2", "ram0"]


def test_restore_brings_the_paging_back():
    machine = paged(0x1B)
    state = machine.snapshot()
    machine.bus.port_out(0x7FFD, 0x20)
    machine.restore(state)
    assert (mapped(machine), machine.screen.bank.name) == (["rom1", "ram5", "ram2", "ram3"], "ram7")
    machine.bus.port_out(0x7FFD, 0)
    assert (mapped(machine), machine.screen.bank.name) == (["rom0", "ram5", "ram2", "ram0"], "ram5")


READ_7FFD = "01fd7f ed78"  # ld bc,0x7ffd; in a,(c)


@pytest.mark.parametrize(("settings", "latch"), [({}, 0xFF), ({"paging.latch_on_read": False}, 0)])
def test_reading_the_port_latches_the_idle_bus(settings, latch):
    machine = paged(0, READ_7FFD, settings=settings)
    machine.run(tstates=22)
    assert (machine.cpu.a, machine.paging.latch) == (0xFF, latch)


@pytest.mark.parametrize(("shown", "byte"), [(0x00, 0x05), (0x08, 0x07)])
def test_reading_the_port_latches_the_byte_that_the_ula_fetches(shown, byte):
    latched = set()
    for start in range(8):
        machine = paged(shown, "01fd3f ed78", tstates=FIRST_CONTENDED + start)
        for number in (5, 7):
            machine.bus.bank(f"ram{number}").data[:] = bytes([number]) * 0x4000
        machine.run(tstates=22)
        latched.add(machine.paging.latch)
    assert latched == {byte, 0xFF}


@pytest.mark.parametrize("bank", range(8))
def test_odd_banks_are_contended_for_memory_and_ports(bank):
    def duration(cycle):
        bus = paged(bank, tstates=FIRST_CONTENDED + 191 * LINE).bus
        start = bus.tstates
        cycle(bus)
        return bus.tstates - start

    assert duration(lambda bus: bus.read(0xC000)) == (9 if bank & 1 else 3)
    assert duration(lambda bus: bus.port_in(0xC0FF)) == (16 if bank & 1 else 4)


def test_the_shadow_screen_takes_over_where_the_beam_is():
    machine = paged(0)
    for name, paper in (("ram5", 1), ("ram7", 2)):
        machine.bus.bank(name).data[0x1800:0x1B00] = bytes([paper << 3]) * 768
    machine.run(tstates=FIRST_CONTENDED + 100 * LINE - 50)
    machine.bus.port_out(0x7FFD, 0x08)
    machine.run(frames=1)
    assert machine.screen.pixels[48:240, 48].tolist() == [1] * 100 + [2] * 92


def test_paging_says_what_a_48k_lacks():
    with pytest.raises(zxplug.Error, match=r"bank named 'rom0'.*zx128"):
        zxplug.Machine.from_config("zx48", plugins=["paging"])


@needs_compiled
def test_it_boots_to_its_menu():
    text = booted("zx128").screen.text()
    assert all(item in text for item in ("Tape Loader", "128 BASIC", "Calculator", "48 BASIC", "1986"))


@needs_compiled
def test_128_basic_runs_a_program_from_the_ram_disk(choose_from_menu):
    machine = choose_from_menu("128 BASIC")
    machine.keyboard.type('10 PRINT 6*7\nSAVE !"p"\n10 REM\nLOAD !"p"\n\nRUN\n')
    machine.run(frames=20)
    assert machine.screen.lines()[0] == "42"


@needs_compiled
def test_48_basic_locks_the_paging(choose_from_menu):
    machine = choose_from_menu("48 BASIC")
    machine.keyboard.type("PRINT 2+2\n")
    assert (machine.screen.lines()[0], machine.paging.locked, mapped(machine)[0]) == ("4", True, "rom1")


@needs_compiled
@pytest.mark.parametrize("game", ["arkanoid_zx128k.z80", "silkworm_zx128k.z80"])
def test_a_real_game_plays_its_music_on_the_ay(game):
    machine = zxplug.Machine.from_config("zx128", settings={"beeper.volume": 0})
    machine.load(corpus_file(game))
    machine.run(frames=300)
    machine.keyboard.tap("1", frames=15)
    with machine.audio.stream() as stream:
        machine.run(frames=200)
        assert stream.read().std() > 500
