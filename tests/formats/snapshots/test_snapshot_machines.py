"""Snapshot files into and out of machines."""

import re
import warnings

import pytest

import support
import zxplug
from zxplug_memory import rom_image
from zxplug_snapshots import _szx

REGISTERS = ("af", "bc", "de", "hl", "af_alt", "bc_alt", "de_alt", "hl_alt", "ix", "iy", "sp", "pc", "i", "r")
# In contended RAM: IM 1; EI; then for ever INC A, OUT (FE),A, LD (HL),A, INC L, HALT.
COUNTER = "ed56 fb 3c d3fe 77 2c 76 18f8"
PLUS2_ROMS = [{"name": "rom0", "image": "plus2-0", "address": 0}, {"name": "rom1", "image": "plus2-1"}]


def counting(name, **options):
    machine = support.with_code(COUNTER, name, at=0x7000, **options)
    machine.cpu.sp, machine.cpu.hl, machine.cpu.iy = 0x7F00, 0x4000, 0x5C3A
    if name == "zx128":
        machine.paging.latch = 0x10
    return machine


def observed(machine):
    ram = {name: bytes(bank.data) for name, bank in machine.bus.banks.items() if bank.writable}
    registers = {name: getattr(machine.cpu, name) for name in (*REGISTERS, "iff1", "iff2", "im", "halted")}
    return registers, ram, machine.screen.border, machine.tstates % machine.frame_tstates


def reloaded(machine, path, **options):
    machine.save(path)
    other = zxplug.Machine.from_config(machine.name, **options)
    with warnings.catch_warnings(action="error"):
        other.load(path)
    return other


@support.needs_compiled
def test_a_workload_takes_exactly_its_time():
    machine = zxplug.Machine.from_config()
    machine.load(support.shared_file("workloads/sieve.z80"))
    assert machine.tstates == 34_943
    machine.run(until=0x1303, frames=4000)
    assert machine.tstates - 34_943 == 216_971_517


@pytest.mark.parametrize("name", ["zx16", "zx48", "zx128"])
@pytest.mark.parametrize("suffix", ["szx", "z80"])
@pytest.mark.parametrize("extra_tstates", [0, 300, 40_000], ids=["frame end", "in the ROM", "halted"])
def test_a_saved_machine_carries_on_the_same(name, suffix, extra_tstates, tmp_path):
    machine = counting(name)
    machine.run(frames=2)
    machine.run(tstates=extra_tstates)
    other = reloaded(machine, tmp_path / f"saved.{suffix}")
    for each in (machine, other):
        each.run(frames=2)
    assert observed(other) == observed(machine)


@pytest.mark.parametrize("name", ["zx16", "zx48", "zx128"])
def test_sna_resumes_without_touching_the_saved_machine(name, tmp_path):
    machine = counting(name)
    machine.run(tstates=80_000)
    before = machine.snapshot()
    other = reloaded(machine, tmp_path / "saved.SNA")
    assert machine.snapshot() == before
    for each in (machine, other):
        each.run(frames=3)
    assert (other.cpu.hl, other.cpu.sp, other.cpu.pc) == (0x4004, 0x7F00, machine.cpu.pc)


def test_szx_keeps_the_delay_after_ei(tmp_path):
    machine = support.with_code("fb 00 00", "zx48")
    machine.step()
    other = reloaded(machine, tmp_path / "ei.szx")
    other.step()
    assert other.cpu.pc == 0x8002
    other.step()
    assert other.cpu.pc == 0x38


def test_szx_keeps_q_and_memptr(tmp_path):
    machine = support.with_code("3a 0090 fe 28", "zx48")
    machine.step()
    machine.step()
    other = reloaded(machine, tmp_path / "q.szx")
    assert (other.cpu.q, other.cpu.memptr) == (0xBB, 0x9001)


@pytest.mark.parametrize("pc", [0x8000, 0x8001], ids=["at the HALT", "after it"])
def test_szx_halted_either_way(pc, tmp_path):
    machine = support.with_code("76 00", "zx48", tstates=1000)
    machine.step()
    machine.save(tmp_path / "halt.szx")
    data = bytearray((tmp_path / "halt.szx").read_bytes())
    assert _szx.read(bytes(data)).registers.pc == 0x8000
    data[data.index(b"Z80R") + 30] = pc & 0xFF
    machine.load(zxplug.MediaFile("halt.szx", bytes(data)))
    assert (machine.cpu.halted, machine.cpu.pc) == (True, 0x8001)


def test_saving_between_prefixes(tmp_path):
    machine = support.with_code("dd dd fd 21 3412 76", "zx48", tstates=1000)
    machine.run(tstates=1)
    assert machine.cpu.mid_instruction()
    other = reloaded(machine, tmp_path / "prefix.szx")
    for each in (machine, other):
        each.run(frames=1)
    assert observed(other) == observed(machine)


@pytest.mark.parametrize("suffix", ["szx", "z80", "sna"])
@pytest.mark.filterwarnings("ignore:.*SNA cannot hold the AY's registers")
def test_128k_paging_and_sound(suffix, tmp_path):
    machine = counting("zx128")
    machine.paging.latch = 0x3B
    machine.memory[0xC000] = 99
    machine.ay.registers, machine.ay.selected = bytes(range(14)) + b"\0\0", 7
    other = reloaded(machine, tmp_path / f"paged.{suffix}")
    assert (other.paging.latch, other.memory[0xC000], other.screen.bank.name) == (0x3B, 99, "ram7")
    if suffix != "sna":
        assert (other.ay.registers, other.ay.selected) == (machine.ay.registers, 7)


@support.needs_compiled
def test_a_plus2_snapshot_brings_its_roms_until_reset(tmp_path):
    plus2 = zxplug.Machine.from_config("zx128", settings={"memory.roms": PLUS2_ROMS})
    plus2.run(frames=100)
    machine = reloaded(plus2, tmp_path / "menu.z80")
    machine.keyboard.tap("CAPS SHIFT", "6")
    machine.keyboard.type("\nPRINT 6*7\n")
    machine.run(frames=60)
    assert "42" in machine.screen.lines()
    machine.save(tmp_path / "again.szx")
    assert _szx.read((tmp_path / "again.szx").read_bytes()).model.name == "+2"
    state = machine.snapshot()
    machine.reset()
    assert machine.memory[:0x4000] == rom_image("zx128-0")
    machine.restore(state)
    assert machine.bus.bank("rom0").data == rom_image("plus2-0")


@pytest.mark.parametrize("suffix", ["szx", "z80"])
def test_issue_2_comes_with_the_snapshot(suffix, tmp_path):
    other = reloaded(counting("zx48", settings={"keyboard.issue": 2}), tmp_path / f"old.{suffix}")
    assert other.keyboard.issue == 2
    counting("zx48").save(tmp_path / f"new.{suffix}")
    other.load(tmp_path / f"new.{suffix}")
    assert other.keyboard.issue == 3


def test_a_48k_with_an_ay(tmp_path):
    machine = counting("zx48", plugins=["ay"])
    machine.ay.registers = bytes(8) + b"\x0f" + bytes(7)
    assert reloaded(machine, tmp_path / "ay.z80", plugins=["ay"]).ay.registers[8] == 15
    with pytest.warns(zxplug.FileWarning, match="add the plugin ay"):
        zxplug.Machine.from_config().load(tmp_path / "ay.z80")


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ({"settings": {"ula.timing": "late"}}, "set ula.timing"),
        ({"plugins": ["kempston"]}, "plugin kempston"),
    ],
)
def test_hardware_that_the_machine_lacks_is_pointed_out(options, advice, tmp_path):
    reloaded(counting("zx48", **options), tmp_path / "a.szx", **options)
    with pytest.warns(zxplug.FileWarning, match=advice):
        zxplug.Machine.from_config().load(tmp_path / "a.szx")


@pytest.mark.parametrize("name", ["zx16", "zx48", "zx128"])
def test_the_command_line_fits_that_hardware_unless_told_otherwise(name, cli, tmp_path):
    counting(name, plugins=["ay", "kempston"], settings={"ula.timing": "late"}).save(tmp_path / "a.szx")

    def fitted(*options):
        status, _, errors = cli(
            "run", tmp_path / "a.szx", "--headless", "--frames", 0, "--save", tmp_path / "b.szx", *options
        )
        saved = _szx.read((tmp_path / "b.szx").read_bytes())
        assert status == 0
        return (
            b"AY\0\0" in saved.blocks,
            bool(saved.blocks[b"JOY\0"][0]),
            saved.late_timing,
            errors.count("saved with"),
        )

    assert fitted() == (True, True, True, 0)
    assert fitted("--set", "kempston.enabled=false") == (True, False, True, 1)
    assert fitted("--machine", name) == (name == "zx128", False, False, 2)


@pytest.mark.parametrize("suffix", ["szx", "z80", "sna"])
@pytest.mark.parametrize(("saved", "named"), [("zx128", "zx48"), ("zx48", "zx128"), ("zx48", "zx16")])
def test_a_mismatch_names_both_and_changes_nothing(saved, named, suffix, tmp_path):
    counting(saved).save(tmp_path / f"game.{suffix}")
    machine = counting(named)
    before = machine.snapshot()
    with pytest.raises(zxplug.Error, match=rf"game\.{suffix}: .*{saved[2:]}K snapshot.*{named}"):
        machine.load(tmp_path / f"game.{suffix}")
    assert machine.snapshot() == before


@pytest.mark.parametrize("name", ["zx16", "zx48", "zx128"])
@pytest.mark.parametrize("file", ["game.Z80", "game.tap", "game"])
def test_the_command_line_picks_the_machine_by_content(name, file, cli, tmp_path):
    counting(name).save(tmp_path / "game.z80")
    (tmp_path / "game.z80").rename(tmp_path / file)
    assert cli("run", tmp_path / file, "--headless", "--frames", 1, "--save", tmp_path / "b.szx") == (
        0,
        "",
        "",
    )
    assert _szx.read((tmp_path / "b.szx").read_bytes()).model.machine == name


@pytest.mark.parametrize("suffix", ["szx", "z80", "sna", "scr", "bas", "zip"])
@pytest.mark.parametrize(
    "data",
    [b"", b"<!DOCTYPE html><p>Not found", b"\x1b[2J" * 300, b"ZXST\x01"],
    ids=lambda data: ascii(data[:4]),
)
def test_bad_files_get_one_line_and_status_2(suffix, data, cli, tmp_path):
    (tmp_path / f"bad.{suffix}").write_bytes(data)
    for command in (("run", "--headless", "--frames", 1), ("info",)):
        status, out, err = cli(*command, tmp_path / f"bad.{suffix}")
        assert (status, out) == (2, "")
        assert f"bad.{suffix}:" in err
        assert err.removesuffix("\n").isprintable()


def test_a_refused_save_leaves_the_old_file(tmp_path):
    (tmp_path / "a.sna").write_bytes(b"old")
    machine = counting("zx48")
    machine.cpu.sp = 0x2000
    with pytest.raises(zxplug.Error, match=r"a\.sna: .*no RAM below SP"):
        machine.save(tmp_path / "a.sna")
    assert (tmp_path / "a.sna").read_bytes() == b"old"


def test_info_lists_the_registers(cli, tmp_path):
    counting("zx128").save(tmp_path / "a.szx")
    status, out, _ = cli("info", tmp_path / "a.szx")
    assert status == 0
    assert re.search(
        r"128K Spectrum \(machine zx128\)\nPC  7000  SP  7F00.*HL  4000.*bank 0 at C000, ROM 1", out, re.S
    )
