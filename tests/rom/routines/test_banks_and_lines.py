"""A label's bank, its source line, and names that plugins supply."""

import warnings
from functools import partial

import pytest

import zxplug
from support import booted, with_code
from zxplug_routines import Mismatch, ReportError
from zxplug_symbols import Label, SymbolFile

SLD = """\
|SLD.data.version|1
g.asm|1||0|-1|-1|Z|pages.size:16384,pages.count:8,slots.count:4
g.asm|2||0|-1|49153|L|,LIMIT,,+equ
g.asm|5||0|2|33024|L|,main,
g.asm|10||0|1|49152|L|,music,
g.asm|10||0|1|49152|T|
g.asm|20||0|3|49152|L|,draw,
g.asm|20||0|3|49152|T|
g.asm|21||0|3|49154|T|
"""
SYM = (
    "draw: EQU 0x0000C000\nmusic: EQU 0x0000C000\ntune: EQU 0x0000C010\nmain: EQU 0x8100\nalso: EQU 0x8100\n"
)


@pytest.fixture
def banked(tmp_path):
    """Makes a 128K that calls 0xC000 in bank 1 and then in bank 3. Each puts its bank's number in A."""

    def make(*texts, model="zx128"):
        machine = with_code("01FD7F 3E11 ED79 CD00C0 3E13 ED79 CD00C0 18FE", model)
        machine.cpu.sp = 0x9000
        for number in (1, 3) if model == "zx128" else ():
            machine.bus.bank(f"ram{number}").data[:3] = bytes([0x3E, number, 0xC9])
        for number, text in enumerate(texts):
            (tmp_path / f"{number}.txt").write_text(text)
            machine.routines.load_symbols(tmp_path / f"{number}.txt")
        return machine

    return make


@pytest.mark.parametrize("texts", [[SLD], [SLD, SYM], ["01:0000 music\n03:0000 draw\n"]])
def test_hooks_until_and_call_keep_a_labels_bank(banked, texts):
    machine, seen = banked(*texts), []
    machine.routines.hook("music", lambda call: seen.append(machine.paging.latch))
    machine.run(until="draw", frames=1)
    assert (machine.paging.latch, seen) == (0x13, [0x11])
    machine.routines.call("music")
    assert (machine.cpu.a, machine.paging.latch) == (1, 0x13)


@pytest.mark.parametrize("bank", ["ram3", 3])
def test_define_hook_call_and_look_ups_take_a_bank(banked, bank):
    machine, seen = banked(), []
    routines = machine.routines
    routines.define("draw", 0xC000, bank)
    routines.hook(0xC000, lambda call: seen.append(call.name), bank=bank)
    routines.call(0xC000, bank=bank)
    assert (machine.cpu.a, seen, routines.symbol("draw").bank) == (3, ["draw"], "ram3")
    assert (routines.describe(0xC002), routines.describe(0xC002, bank)) == ("0xC002", "draw+2")
    with pytest.raises(zxplug.Error, match="no memory bank named 'ram9'"):
        routines.define("far", 0xC000, "ram9")


@pytest.mark.parametrize("name", ["draw+2", "0xC002 in ram3", "draw+2 in ram3"])
def test_a_name_may_have_an_offset_and_a_bank(banked, name):
    machine = banked(SLD)
    machine.routines.define("draw2", 0x7000)
    machine.run(until=name, frames=1)
    assert (machine.cpu.pc, machine.cpu.a) == (0xC002, 3)
    assert machine.routines.address("CA=10*A+C+1") == machine.routines.address("CA=10*A+C") + 1


def test_labels_that_share_a_paged_address_name_nothing_and_warn(banked):
    machine = banked(SYM)
    routines = machine.routines
    names = [routines.describe(at) for at in (0xC000, 0xC002, 0xC010, 0xC011, 0x8101)]
    assert names == ["0xC000", "0xC002", "tune", "0xC011", "main+1"]
    for use in partial(routines.hook, handler=id), machine.locate, routines.call:
        machine.paging.latch = 1
        with pytest.warns(zxplug.FileWarning, match="draw shares 0xC000 with music"):
            use("draw")
    with warnings.catch_warnings(action="error"):
        routines.hook("draw", id, bank="ram3")
        machine.locate("draw in ram3"), machine.locate("also")
        assert banked(SYM, model="zx48").locate("draw")


def test_a_label_of_a_fixed_bank_is_called_from_the_menu_as_usr_would(tmp_path):
    machine = booted("zx128")
    machine.routines.define("main", 0x8000, "ram2")
    machine.bus.bank("ram0").data[0] = 42
    machine.memory[0x8000:] = bytes.fromhex("3A00C0 C9")
    machine.routines.call("main")
    assert machine.cpu.a == 42


def test_a_label_in_an_overlay_names_its_code_and_is_called_with_it_active():
    machine = booted()
    rom = machine.bus.add_bank("add-on", 0x100, writable=False, data=bytes.fromhex("00 3E07 C9"))
    overlay = machine.bus.overlay(0x3000, rom)
    machine.routines.define("seven", 0x3001, "add-on")
    machine.routines.call("seven")
    assert (machine.cpu.a, overlay.active, machine.routines.describe(0x3003, "add-on")) == (
        7,
        False,
        "seven+2",
    )


def test_source_lines_by_address_and_bank(banked, tmp_path):
    routines = banked(SLD).routines
    routines.load_symbols(tmp_path / "0.txt")
    assert [str(routines.source_line(0xC000, bank)) for bank in (None, 1, 3)] == [
        "None",
        "g.asm:10",
        "g.asm:20",
    ]
    assert [(line.path, line.line) for line in routines.source_lines] == [
        (tmp_path / "g.asm", line) for line in (10, 20, 21)
    ]
    assert routines.describe(0xC001, 3) == "draw+1"


def test_errors_give_the_line(banked):
    machine = banked(SLD)
    with pytest.raises(zxplug.LimitReached, match=r"PC is 0xC002 \(draw\+2, g.asm:21\)"):
        machine.routines.call("draw", tstates=1)
    machine.routines.hook("music", lambda call: call.replace(), verify=True)
    with pytest.raises(Mismatch, match=r"replacement of music \(g.asm:10\)"):
        machine.routines.call("music", a=0)


def test_a_run_that_falls_short_gives_the_line(banked):
    machine = banked(SLD)
    machine.bus.bank("ram3").data[2:4] = bytes.fromhex("18FE")  # JR to itself
    with pytest.raises(zxplug.LimitReached, match=r"PC is 0xC002 \(draw\+2, g.asm:21\)"):
        machine.run(until="main", tstates=500)


@pytest.mark.parametrize("code", ["CF0A", "CD9F1E"], ids=["RST 8", "CALL REPORT-B"])
def test_a_report_gives_the_line_that_led_to_it(banked, code):
    machine = banked(SLD)
    machine.bus.bank("ram3").data[2 : 2 + len(code) // 2] = bytes.fromhex(code)
    machine.bus.port_out(0x7FFD, 0x10)  # the BASIC ROM
    with pytest.raises(ReportError, match=r"out of range, from 0xC002 \(draw\+2, g.asm:21\)$"):
        machine.routines.call("draw")


class Toolchain:
    @zxplug.hookimpl
    def zxplug_resolve(self, machine, name):
        if name == "both":
            return [zxplug.Location(0x8001), zxplug.Location(0x8002)]
        return zxplug.Location(machine.routines.address("start") + 3) if name == "seven" else None

    @zxplug.hookimpl
    def zxplug_read_symbols(self, file):
        if file.data.startswith(b"MINE"):
            return SymbolFile([Label("start", int(file.data[4:]))])
        return None


def test_a_plugins_reader_and_names_work_everywhere(tmp_path):
    machine, seen = with_code("00 00 76 3E07 C9", plugins=[Toolchain]), []
    routines = machine.routines
    (tmp_path / "a.sym").write_text("MINE32768")
    routines.load_symbols(tmp_path / "a.sym")
    routines.hook("both", lambda call: seen.append(call.address))
    machine.run(tstates=20)
    routines.call("seven")
    assert (seen, machine.cpu.a, routines.address("seven+2")) == ([0x8001, 0x8002], 7, 0x8005)
    assert machine.debug.disassemble("seven")[0].address == 0x8003
    with pytest.raises(zxplug.Error, match="no symbol 'eight'"):
        machine.locate("eight")
    (tmp_path / "a.sym").write_text("MINE99999")
    with pytest.raises(zxplug.Error, match=r"a\.sym: the address of start"):
        routines.load_symbols(tmp_path / "a.sym")
