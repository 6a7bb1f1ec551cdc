"""The +2, +2A and +3: paging, contention, ROMs and snapshots."""

import random
import warnings

import pytest

import rzx_kit
import zxplug
from plus3_kit import amstrad_roms, fuse, made_up_roms  # noqa: F401
from support import corpus_file, needs_compiled, with_code
from zxplug_snapshots import convert

pytestmark = pytest.mark.usefixtures("made_up_roms")
PAGING_LOOP = "f3 01fd1f 3e04 ed79 18fa"  # pages bank 0 out on a 128K, and leaves it on a +2A


def banks(machine):
    return " ".join(machine.bus.bank_at(address).name for address in range(0, 0x10000, 0x4000))


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (0x00, 0x00, "rom0 ram5 ram2 ram0"),
        (0x13, 0x00, "rom1 ram5 ram2 ram3"),
        (0x07, 0x04, "rom2 ram5 ram2 ram7"),
        (0x10, 0x1E, "rom3 ram5 ram2 ram0"),
        (0x17, 0x01, "ram0 ram1 ram2 ram3"),
        (0x00, 0x03, "ram4 ram5 ram6 ram7"),
        (0x00, 0x05, "ram4 ram5 ram6 ram3"),
        (0x00, 0x07, "ram4 ram7 ram6 ram3"),
    ],
)
def test_the_two_ports_choose_the_banks(first, second, expected):
    machine = zxplug.Machine.from_config("plus2a")
    state = machine.snapshot()
    machine.bus.port_out(0x1FFD, second)
    machine.bus.port_out(0x7FFD, first)
    assert banks(machine) == expected
    machine.bus.port_out(0x1FFD, 0)
    assert banks(machine) == f"rom{first >> 4} ram5 ram2 ram{first & 7}"
    machine.restore(state)
    assert banks(machine) == "rom0 ram5 ram2 ram0"


def test_the_lock_holds_both_ports_until_a_reset():
    machine = zxplug.Machine.from_config("plus3")
    for port, value in (0x7FFD, 0x29), (0x1FFD, 0x01), (0x7FFD, 0x02):
        machine.bus.port_out(port, value)
    assert (banks(machine), machine.screen.bank.name) == ("rom0 ram5 ram2 ram1", "ram7")
    machine.reset()
    assert (machine.paging.locked, machine.screen.bank.name) == (False, "ram5")


def test_nothing_floats_and_no_read_pages():
    machine = with_code("76", "plus2a", tstates=14_400)
    machine.bus.port_out(0x00FE, 0x10)
    machine.bus.port_out(0x3FFD, 0x07)
    assert {machine.bus.port_in(0x7FFD) for _ in range(20)} == {0xFF}
    assert (machine.bus.port_in(0xFFFE), machine.paging.latch) == (0xBF, 0)


@pytest.mark.parametrize(
    ("code", "at", "bank", "lengths"),
    [
        ("00", 0x6000, 0, [4, 5, 4, 11, 10, 9, 8, 7, 6, 5]),
        ("00", 0xC000, 4, [4, 5, 4, 11, 10, 9, 8, 7, 6, 5]),
        ("00", 0xC000, 3, [4] * 10),
        ("ed78", 0x8000, 4, [12] * 10),  # IN A,(C) from 0x40FE
        ("03", 0x8000, 0, [6] * 10),  # INC BC, which idles with I, 0x40, on the bus
    ],
)
def test_only_memory_cycles_in_banks_4_to_7_wait(code, at, bank, lengths):
    machine = zxplug.Machine.from_config("plus2a")
    machine.paging.latch = bank
    machine.memory[at:] = bytes.fromhex(code)

    def length(start):
        machine.bus.tstates, machine.cpu.pc, machine.cpu.bc, machine.cpu.i = start, at, 0x40FE, 0x40
        machine.step()
        return machine.tstates - start

    assert [length(start) for start in range(14_360, 14_370)] == lengths


@needs_compiled
@pytest.mark.parametrize("seed", [1, *(pytest.param(n, marks=pytest.mark.slow) for n in range(2, 9))])
def test_a_program_of_contended_accesses_ends_on_fuses_tstate(seed, made_up_roms, tmp_path):  # noqa: F811
    chance = random.Random(seed)
    steps = ["7e", "34", "c5c1", "e3e3", "09b7ed42", "dbfe", "d3fe", "ed78", "ddcb0006", "1800", "ed6f", "00"]
    paging = [f"c501fd7f3e1{bank}ed79c1" for bank in range(8)]
    code = "".join(chance.choice(steps if chance.random() < 0.9 else paging) for _ in range(3000))
    machine = with_code(code + "18fe", "plus2a", at=0x5000, tstates=chance.randrange(70_000))
    cpu, end = machine.cpu, 0x5000 + len(code) // 2
    cpu.hl, cpu.ix, cpu.sp, cpu.bc, cpu.i = 0xC123, 0x4123, 0x4800, 0x40FF, 0x40
    machine.save(tmp_path / "a.szx")
    machine.run(until=end, frames=10)
    assert fuse(made_up_roms, "plus2a", tmp_path / "a.szx", end, "ula:tstates") == [
        machine.bus.frame_position()
    ]


@pytest.mark.parametrize("suffix", ["szx", "z80"])
@pytest.mark.parametrize(("name", "second"), [("plus2a", 0x04), ("plus3", 0x0C), ("plus3", 0x07)])
def test_a_snapshot_comes_back_as_what_it_is(name, second, suffix, tmp_path, cli):
    machine = zxplug.Machine.from_config(name)
    machine.paging.latch, machine.paging.latch_1ffd = 0x1B, second
    machine.memory[0x8000:], machine.cpu.pc = b"\x18\xfe", 0x8000
    machine.save(first := tmp_path / f"a.{suffix}")
    assert cli("run", first, "--headless", "--frames", 1, "--save", tmp_path / "b.szx") == (0, "", "")
    assert machine.formats.machine_for(zxplug.MediaFile.read(tmp_path / "b.szx")) == name
    other = zxplug.Machine.from_config(name)
    other.load(tmp_path / "b.szx")
    assert (other.paging.latch, other.paging.latch_1ffd, banks(other)) == (0x1B, second, banks(machine))


@pytest.mark.parametrize("suffix", ["szx", "z80"])
def test_fuse_opens_a_plus_3_snapshot_with_ram_everywhere(suffix, made_up_roms, tmp_path):  # noqa: F811
    machine = zxplug.Machine.from_config("plus3")
    machine.paging.latch_1ffd = 0x07
    machine.memory[0:] = bytes.fromhex("3a0040 18fe")
    machine.memory[0x4000] = 99
    machine.disk.insert_blank()
    with warnings.catch_warnings(action="ignore"):  # a Z80 file has no room for the disk
        machine.save(tmp_path / f"a.{suffix}")
    assert fuse(made_up_roms, "plus3", tmp_path / f"a.{suffix}", 3, "z80:a", "ula:mem1ffd") == [99, 7]


def test_an_sna_says_what_it_cannot_hold(tmp_path):
    machine = zxplug.Machine.from_config("plus2a")
    with pytest.warns(zxplug.FileWarning, match=r"SNA cannot hold the model \(\+2A\)"):
        machine.save(tmp_path / "a.sna")
    machine.paging.latch_1ffd = 1
    with pytest.raises(zxplug.Error, match="RAM at address 0"):
        machine.save(tmp_path / "a.sna")


def test_a_128k_snapshot_keeps_48_basic_on_a_plus_3(tmp_path):
    rzx_kit.game("zx128").save(tmp_path / "a.szx")
    machine = zxplug.Machine.from_config("plus3")
    with pytest.warns(zxplug.FileWarning, match="ROMs and timing differ"):
        machine.load(tmp_path / "a.szx")
    assert banks(machine).startswith("rom3")


@pytest.mark.parametrize("name", ["plus2", "plus2a", "plus3"])
def test_a_recording_plays_back_on_its_own_machine(name, tmp_path):
    paging = "01fd7f 3e10" if name == "plus2" else "01fd1f 3e04"
    machine = with_code(f"ed56 fb {paging} ed79 76 34 18f7", name)
    machine.cpu.hl, machine.cpu.iy = 0xC000, 0x5C3A
    with machine.rzx.record(tmp_path / "a.rzx"):
        machine.run(frames=5)
    assert machine.formats.machine_for(zxplug.MediaFile.read(tmp_path / "a.rzx")) == name
    assert rzx_kit.snapshots_in(tmp_path / "a.rzx") == 2
    played = rzx_kit.played(rzx_kit.without_closing_snapshot(tmp_path / "a.rzx"), name)
    assert rzx_kit.ram(played) == rzx_kit.ram(machine)


@pytest.fixture
def without_roms(made_up_roms, tmp_path):  # noqa: F811
    """A snapshot of a +2A, on a computer that then loses the ROMs."""

    def save(second=0, **settings):
        machine = with_code(PAGING_LOOP, "plus2a", settings=settings)
        machine.paging.latch, machine.paging.latch_1ffd = 0x10, second
        machine.memory[0xFFFF] = 7
        machine.save(tmp_path / "a.szx")
        for rom in made_up_roms.iterdir():
            rom.unlink()
        return tmp_path / "a.szx"

    return save


def test_without_the_roms_one_line_says_what_to_install(without_roms, cli):
    for arguments in [without_roms(second=1)], ["--machine", "plus3"]:
        status, _, errors = cli("run", "--headless", "--frames", 1, *arguments)
        assert (status, errors.count("\n")) == (2, 1)
        assert "install Debian's spectrum-roms or the Fuse emulator, or put plus3-0.rom to" in errors


@pytest.mark.parametrize("suffix", ["szx", "z80", "rzx"])
def test_without_the_roms_a_snapshot_runs_on_the_128k_and_stays_a_plus_2as(
    suffix, without_roms, cli, tmp_path
):
    copy = tmp_path / f"copy.{suffix}"
    flag = "--record" if suffix == "rzx" else "--save"
    status, _, errors = cli("run", without_roms(), "--headless", "--frames", 30, flag, copy)
    assert (status, errors.count("\n")) == (0, 1)
    assert "snapshot of a +2A; taking it for a 128K" in errors
    assert "+2A Spectrum" in (described := cli("info", copy)[1])
    assert suffix == "rzx" or "Port 1FFD: 04" in described
    dump = ["--set", "binary.address=0xFFFF", "--save", tmp_path / "last.bin"]
    assert cli("run", copy, "--headless", "--frames", 2, *dump)[0] == 0
    assert (tmp_path / "last.bin").read_bytes() == b"\7"


def test_conversion_needs_no_roms_and_keeps_the_model(without_roms):
    z80 = convert(zxplug.MediaFile.read(without_roms(second=5)), ".z80")
    assert (z80[30], z80[34], z80[86]) == (55, 13, 5)


def test_a_snapshot_with_roms_of_its_own_needs_none_installed(without_roms, cli, tmp_path):
    (tmp_path / "mine.rom").write_bytes(b"\x76" * 0x4000)
    snapshot = without_roms(**{"memory.rom": tmp_path / "mine.rom"})
    dump = ["--set", "binary.address=0x3FFF", "--set", "binary.length=1", "--save", tmp_path / "byte.bin"]
    assert cli("run", snapshot, "--headless", "--frames", 1, *dump) == (0, "", "")
    assert (tmp_path / "byte.bin").read_bytes() == b"\3"


def test_the_users_folder_comes_before_fuses(tmp_path):
    (mine := tmp_path / "home/zxplug/roms").mkdir(parents=True)
    (mine / "plus3-0.rom").write_bytes(b"\x76" * 0x4000)
    assert zxplug.Machine.from_config("plus2a").memory[0] == 0x76


@needs_compiled
@pytest.mark.slow
def test_fusetest_names_the_plus_3_and_nothing_fails(amstrad_roms):  # noqa: F811
    machine = zxplug.Machine.from_config("plus3")
    machine.load(corpus_file("fusetest.tap"))
    machine.run(until=lambda: "0x7ffd read" in machine.screen.text(), frames=3000)
    machine.run(frames=50)
    assert "Machine type: +3" in machine.screen.text()
    assert "failed" not in machine.screen.text()


def test_a_tape_for_the_plus_2a_picks_it():
    tzx = b"ZXTape!\x1a\x01\x14" + bytes.fromhex("33 01 000501") + bytes.fromhex("10 e803 0200 ffff")
    assert zxplug.discovery.formats().machine_for(zxplug.MediaFile("a.tzx", tzx)) == "plus2a"
