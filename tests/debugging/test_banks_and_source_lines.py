"""A label keeps its bank in each debugging tool, and they give the lines of an SLD file."""

import pytest

import zxplug
from support import needs_compiled, with_code
from window_driver import open_window
from zxplug_trace import Trace

SLD = """\
|SLD.data.version|1
g.asm|1||0|-1|-1|Z|pages.size:16384,pages.count:8,slots.count:4
g.asm|5||0|2|32768|L|,main,
g.asm|9||0|2|32778|T|
g.asm|10||0|1|49152|L|,music,
g.asm|10||0|1|49152|T|
g.asm|11||0|1|49156|L|,tempo,
g.asm|20||0|3|49152|L|,sprites,
g.asm|20||0|3|49152|T|
g.asm|21||0|3|49156|L|,count,
"""
# ld bc,7ffd, then for banks 1 and 3: ld a,n / out (c),a / call c000
MAIN = "01fd7f 3e01 ed79 cd00c0 3e03 ed79 cd00c0 18fe"


class Resolver:
    @zxplug.hookimpl
    def zxplug_resolve(self, machine, name):
        return zxplug.Location(0xC003, machine.bus.bank("ram3")) if name == "done" else None


@pytest.fixture(params=["zx128", "plus2"])
def machine(request, tmp_path):
    machine = with_code(MAIN, request.param, plugins=[Resolver])
    machine.cpu.sp = 0xBF00
    for bank in "ram1", "ram3":
        machine.banks[bank].data[:4] = bytes.fromhex("3204c0 c9")  # ld (c004),a / ret
    (tmp_path / "g.sld").write_text(SLD)
    machine.routines.load_symbols(tmp_path / "g.sld")
    return machine


@pytest.mark.parametrize(("name", "stop"), [("music", 0xC000), ("sprites", 0xC000), ("done", 0xC003)])
def test_a_breakpoint_stops_in_its_labels_bank(machine, name, stop):
    breakpoint = machine.debug.add_breakpoint(name)
    machine.run(frames=1)
    assert (machine.cpu.pc, machine.cpu.a) == (stop, 1 if name == "music" else 3)
    machine.run(frames=1)
    assert breakpoint.count == 1
    with pytest.raises(zxplug.Error, match="not in bank"):
        machine.debug.add_breakpoint(name, bank="ram4")


def test_a_watchpoint_takes_a_bank_or_its_labels(machine):
    watch = machine.debug.watch_memory
    watches = [
        watch("tempo"),
        watch("count"),
        watch(0xC004, bank="ram3"),
        watch(0xC004, bank=1),
        watch(0xC004),
    ]
    fetches = watch("done", on="fetch")
    machine.run(frames=1)
    assert [[hit.value for hit in each.hits] for each in watches] == [[1], [3], [3], [1], [1, 3]]
    assert fetches.count == 1


def test_a_watched_bank_is_watched_wherever_it_is_paged():
    machine = with_code("320040 3200c0 18fe", "zx128")
    machine.paging.latch = 5
    with machine.debug.watch_memory(0xC000, bank="ram5") as writes:
        machine.run(frames=1)
    assert [hit.address for hit in writes.hits] == [0x4000, 0xC000]


def test_a_paged_out_bank_is_listed_with_its_own_names(machine):
    def first(*place, **bank):
        line = machine.debug.disassemble(*place, count=1, **bank)[0]
        return line.label, line.text

    assert first("music") == ("music", "LD (tempo),A")
    assert first(0xC000, bank="ram3") == first("0xC000 in ram3") == ("sprites", "LD (count),A")
    assert first("done") == ("done", "RET")
    assert first(0xC000) == (None, "NOP")


@pytest.mark.parametrize("calls", [True, False])
def test_the_trace_follows_one_bank_and_gives_the_line(machine, calls):
    with Trace(machine, "sprites", calls=calls) as trace, Trace(machine, "done", calls=calls) as resolved:
        machine.run(frames=1)
    assert [(step.af >> 8, step.source) for step in trace.steps] == [(3, "g.asm:20"), (3, None)]
    assert str(trace.steps[0]).endswith("  g.asm:20") and len(resolved.steps) == 1


def test_the_backtrace_and_the_registers_give_the_line(machine):
    machine.run(until="music", frames=1)
    assert [*map(str, machine.debug.backtrace())][:2] == ["C000  music  g.asm:10", "800A  main+10  g.asm:9"]
    assert "music  g.asm:10" in machine.debug.registers()


@needs_compiled
def test_the_panel_shows_a_paged_out_bank_and_its_breakpoint_stays_there(machine):
    with open_window(machine) as driver:
        for key in "Shift+F7", "Alt+G":
            machine.ui.press(key)
            driver.run()
        driver.type("sprites\n")
        driver.run()
        lines = driver.window.inspector.panel.sheet.lines()
        assert {"g.asm:20", "sprites:", "C000 LD (count),A"} <= set(lines)
        assert any(line.startswith("sprites in ram3") for line in lines)
        for key in "Alt+Enter", "F5":
            machine.ui.press(key)
            driver.run()
        assert (machine.cpu.pc, machine.cpu.a) == (0xC000, 3)


@pytest.mark.parametrize(
    ("origin", "listed"),
    [("sprites", "C000 32 04 C0 sprites LD (count),A"), ("0x8000", "8000 32 04 C0 main LD ($C004),A")],
)
def test_the_command_lists_a_binary_in_its_labels_bank(cli, tmp_path, origin, listed):
    (tmp_path / "g.sld").write_text(SLD)
    (tmp_path / "a.bin").write_bytes(bytes.fromhex("3204c0"))
    options = ["--origin", origin, "--symbols", tmp_path / "g.sld", "--machine", "zx128"]
    assert cli("disassemble", tmp_path / "a.bin", *options)[1].split() == listed.split()
