import gzip
import random
import subprocess

import pytest

import zxplug
from support import booted, require_tool, shared_file, with_code, zxplug_process
from zxplug_routines import rom48


def texts(lines):
    return [line.text for line in lines]


@pytest.mark.parametrize(
    ("place", "expected"),
    [
        (0x8000, range(0x8000, 0x8001)),
        ("$8000", range(0x8000, 0x8001)),
        ("32768-0x80FF", range(0x8000, 0x8100)),
        ("#FFFF", range(0xFFFF, 0x10000)),
        ("PREP-ADD", range(0x2F9B, 0x2FBA)),
        ("MAIN-4", range(0x1303, 0x1313)),
    ],
)
def test_places(place, expected):
    assert booted().debug.addresses(place) == expected


@pytest.mark.parametrize("place", [-1, 0x10000, "0x9000-0x8000", "0x10000", range(5, 5), "multipyl", 1.5, ""])
def test_bad_places_are_errors(place):
    with pytest.raises(zxplug.Error):
        booted().debug.disassemble(place)


def test_a_routine_is_listed_whole_with_names():
    lines = booted().debug.disassemble("FP-CALC", count=1) + booted().debug.disassemble("PREP-ADD")
    assert (lines[0].text, lines[1].label, lines[-1].text) == ("JP CALCULATE", "PREP-ADD", "RET")


def test_the_bytes_after_rom_restarts_are_data():
    debug = booted().debug
    assert debug.disassemble("REPORT-6", 2)[1].comment == "6 Number too big"
    comments = [line.comment for line in debug.disassemble("sqr", 4)]
    assert comments == ["FP-CALC", "duplicate", "not", "jump-true LAST"]


def test_listing_the_calculators_functions_meets_every_label():
    """A constant or jump of the wrong length would step over some label."""
    functions = range(0x36A0, 0x386E)
    starts = {line.address for line in booted().debug.disassemble(functions)}
    labels = {symbol.address for symbol in rom48() if symbol.address in functions}
    assert len(labels) > 25
    assert labels <= starts


def test_restarts_take_no_data_without_the_rom():
    assert texts(with_code("CF 00 EF 00").debug.disassemble(count=4)) == ["RST $08", "NOP", "RST $28", "NOP"]


def test_a_listing_ends_at_the_top_of_memory():
    assert texts(with_code("00 C3", at=0xFFFE).debug.disassemble()) == ["NOP", "DEFB $C3"]


def test_the_code_around_pc_and_the_registers():
    machine = with_code("3E01 213412 37 E5 76")
    machine.routines.define("start", 0x8000)
    for _ in range(4):
        machine.step()
    lines = machine.debug.around_pc(before=3, after=0).splitlines()
    assert [line[:6] for line in lines] == ["  8002", "  8005", "  8006", "> 8007"]
    for part in ("HL =1234", "SP =FEFE  1234", "PC =8007  start+7", "T-state 32 "):
        assert part in machine.debug.registers()


def test_around_pc_at_both_ends_of_memory():
    assert with_code("00", at=0).debug.around_pc().startswith("> 0000")
    assert with_code("00", at=0xFFFF).debug.around_pc().splitlines()[-1].startswith("> FFFF")


def test_a_write_names_its_instruction_time_and_old_value():
    machine = with_code("3E07 320090 3A0090 76")
    machine.memory[0x9000] = 3
    seen = []
    watch = machine.debug.watch_memory(0x9000, seen.append)
    machine.run(tstates=40)
    assert seen == watch.hits
    assert [str(hit) for hit in seen] == ["write $9000 = $07 (was $03) by $8002 at 20"]


def test_a_conditional_watchpoint_stops_after_the_instruction_until_removed():
    machine = with_code("210090 34 18FD")
    with machine.debug.watch_memory(0x9000, when=lambda access: access.value == 5, stop=True) as watch:
        machine.run(frames=1)
    assert (machine.stopped, machine.cpu.pc, machine.memory[0x9000]) == (True, 0x8004, 5)
    machine.run(frames=1)
    assert (machine.stopped, watch.count) == (False, 1)


def test_a_system_variable_is_watched_whole_and_a_label_by_its_size():
    machine = with_code("22B25C 220090 76", "zx48")
    machine.routines.define("score", 0x9000)
    watches = [
        machine.debug.watch_memory("RAMTOP"),
        machine.debug.watch_memory("score"),
        machine.debug.watch_memory("score", size=2),
        machine.debug.watch_memory("score", on="read"),
    ]
    machine.run(tstates=100)
    assert [watch.count for watch in watches] == [2, 1, 2, 0]


def test_ports_match_by_low_byte_whole_address_or_mask():
    machine = with_code("3E7F D3FE DBFE 3E01 D3FC 76")
    watch = machine.debug.watch_port
    watches = [watch(0xFE), watch(0x7FFE, on="in"), watch(0xFE, on="out", mask=1), watch(0x01FE)]
    machine.run(tstates=100)
    assert [[(hit.kind, hit.address, hit.value) for hit in each.hits] for each in watches] == [
        [("out", 0x7FFE, 0x7F), ("in", 0x7FFE, 0xFF)],
        [("in", 0x7FFE, 0xFF)],
        [("out", 0x7FFE, 0x7F), ("out", 0x01FC, 0x01)],
        [],
    ]


def test_watching_changes_nothing():
    plain, watched = booted(), booted()
    watches = [
        watched.debug.watch_memory(range(0x5C00, 0x5D00), on=("read", "write")),
        watched.debug.watch_port(0xFE),
    ]
    plain.run(frames=1)
    watched.run(frames=1)
    assert all(watch.count for watch in watches)
    assert plain.snapshot() == watched.snapshot()


@pytest.mark.parametrize("options", [{"on": "out"}, {"on": ()}, {"size": 0}, {"when": 3}, {"handler": "x"}])
def test_bad_watchpoints_are_errors(options):
    with pytest.raises(zxplug.Error):
        with_code("00").debug.watch_memory(0x9000, **options)


def test_the_command_lists_a_binary_with_its_symbols(cli, tmp_path):
    (tmp_path / "a.bin").write_bytes(bytes.fromhex("CD6B0D 18FB 21"))
    (tmp_path / "a.sym").write_text("start EQU 09000H\n")
    status, out, _ = cli(
        "disassemble", tmp_path / "a.bin", "--origin", "start", "--symbols", tmp_path / "a.sym"
    )
    assert status == 0
    assert [line.split() for line in out.splitlines()] == [
        ["9000", "CD", "6B", "0D", "start", "CALL", "CLS"],
        ["9003", "18", "FB", "JR", "start"],
        ["9005", "21", "DEFB", "$21"],
    ]


def test_a_rom_of_your_own_has_your_names_alone(cli, tmp_path):
    (tmp_path / "a.rom").write_bytes(bytes.fromhex("CD6B0D 18FB"))
    (tmp_path / "a.sym").write_text("cold EQU 00000H\n")
    out = cli("disassemble", tmp_path / "a.rom", "--origin", 0, "--symbols", tmp_path / "a.sym")[1]
    assert [line.split()[-1] for line in out.splitlines()] == ["$0D6B", "cold"]


def test_the_command_lists_a_snapshot_from_pc(cli):
    status, out, _ = cli("disassemble", shared_file("workloads/savage.z80"), "--count", 2)
    assert (status, out[:4], len(out.splitlines())) == (0, "1B76", 2)


@pytest.mark.parametrize("origin", ["0", "0x8001"])
def test_the_source_of_any_bytes_assembles_to_them(cli, tmp_path, origin):
    data = random.Random(1).randbytes(4000)
    (tmp_path / "noise.bin").write_bytes(data)
    (tmp_path / "noise.asm").write_text(
        cli("disassemble", tmp_path / "noise.bin", "--origin", origin, "--source")[1]
    )
    subprocess.run([require_tool("pasmo"), "noise.asm", "again.bin"], cwd=tmp_path, check=True)
    assert (tmp_path / "again.bin").read_bytes() == data


@pytest.mark.parametrize("data", [b"", bytes(0x8001)], ids=["empty", "long"])
def test_the_command_refuses_a_binary_that_does_not_fit(cli, tmp_path, data):
    (tmp_path / "a.bin").write_bytes(data)
    status, out, err = cli("disassemble", tmp_path / "a.bin")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert "a.bin" in err


def test_a_packed_binary_is_unpacked_first(tmp_path):
    (tmp_path / "code.bin.gz").write_bytes(gzip.compress(b"\x3c\xc9"))
    listed = zxplug_process("disassemble", tmp_path / "code.bin.gz").stdout
    assert listed.split() == ["8000", "3C", "INC", "A", "8001", "C9", "RET"]
