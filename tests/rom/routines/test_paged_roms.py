import pytest

import zxplug
from support import booted
from zxplug_memory import rom_image
from zxplug_routines import Report, ReportError

BASIC_ROM = 0x10
RUNNING = 0x80


def test_rom_names_apply_only_while_the_basic_rom_is_paged_in():
    machine = booted("zx128")
    routines, seen = machine.routines, []
    assert routines.rom_banks == ("rom1",)
    routines.hook("MASK-INT", lambda call: seen.append(("name", routines.rom_paged_in)))
    routines.hook(0x38, lambda call: seen.append(("address", routines.rom_paged_in)))
    routines.hook(0x38, lambda call: seen.append(("rom0", routines.rom_paged_in)), bank="rom0")
    machine.run(frames=2)  # the editor's interrupt routine pages BASIC in and calls that one
    assert set(seen) == {("address", False), ("rom0", False), ("name", True), ("address", True)}
    machine.run(until="MASK-INT", frames=2)
    assert routines.describe(0x38) == "MASK-INT"
    machine.paging.latch &= ~BASIC_ROM
    assert routines.describe(0x38) == "MASK-INT-128"


@pytest.mark.parametrize("address", [0x8000, 0xC000])
@pytest.mark.parametrize("boot_first", [False, True])
def test_own_code_can_use_the_basic_rom_from_the_menu(address, boot_first):
    machine = booted("zx128") if boot_first else zxplug.Machine.from_config("zx128")
    machine.memory[address:] = bytes.fromhex("CD8B2F C9")
    machine.routines.call(address, a=25, c=7)
    assert (machine.cpu.c, machine.cpu.a) == (1, 1)


def test_calls_leave_the_menu_working():
    machine = zxplug.Machine.from_config("zx128")
    machine.routines.boot()
    assert "Tape Loader" in machine.screen.text()
    latch = machine.paging.latch
    machine.routines.call("STACK-BC", bc=300)
    machine.routines.call("duplicate", hl=(top := machine.memory.word(0x5C65)) - 5, de=top)
    with pytest.raises(ReportError, match="B Integer out of range"):
        machine.routines.call("FIND-INT1")
    assert machine.paging.latch == latch
    machine.keyboard.tap("CAPS SHIFT", "6")  # down to 128 BASIC
    machine.keyboard.type("\nPRINT 6*7\n")
    machine.run(frames=30)
    assert machine.screen.text().split()[:3] == ["PRINT", "6*7", "42"]


def test_the_plus_2_boots_and_has_the_names():
    roms = [{"name": "rom0", "image": "plus2-0", "address": 0}, {"name": "rom1", "image": "plus2-1"}]
    machine = zxplug.Machine.from_config("zx128", settings={"memory.roms": roms})
    machine.routines.call("CA=10*A+C", a=25, c=7)
    assert (machine.cpu.c, machine.cpu.a) == (1, 1)
    assert "Amstrad" in machine.screen.text()


def test_the_calculator_has_its_memory_when_called_from_the_menu():
    results = []
    for machine in booted("zx48"), booted("zx128"):
        machine.routines.call("STACK-A", a=2)
        top = machine.memory.word(0x5C65)
        machine.routines.call("sin", frames=10)
        results.append(machine.memory[top - 5 : top].hex(" "))
    assert results == ["80 68 c7 b7 56"] * 2


def test_until_main_4_ends_a_program_in_128_basic():
    machine = zxplug.Machine.from_config("zx128")
    machine.basic.load("10 PRINT 6*7: STOP")
    machine.run(until="MAIN-4", frames=100)
    assert machine.screen.text().startswith("42")
    assert machine.memory[0x5C3A] + 1 == 9


def a_128k(editor):
    basic = editor.replace("-0", "-1")
    roms = [{"name": "rom0", "image": editor, "address": 0}, {"name": "rom1", "image": basic}]
    return zxplug.Machine.from_config("zx128", settings={"memory.roms": roms})


def test_the_128k_alone_has_its_variables_and_paging_routines():
    machine = booted("zx128")
    routines = machine.routines
    assert [routines.address(name) for name in ("SWAP", "ONERR", "BANK_M", "rnstep", "TSTACK")] == [
        0x5B00,
        0x5B1D,
        0x5B5C,
        0x5B96,
        0x5BFF,
    ]
    assert machine.memory.word(routines.address("RNSTEP")) == 10
    assert machine.memory[routines.address("WIDTH")] == 80
    assert routines.describe(0x5B15) == "YOUNGER+1"
    routines.define("width", 0x9000)
    assert routines.address("WIDTH") == 0x9000
    routines.call("SWAP", iff1=0)
    assert (machine.paging.latch, machine.memory[0x5B5C]) == (0x17, 0x17)
    with pytest.raises(zxplug.Error, match="no symbol 'BANKM'"):
        booted().routines.address("BANKM")


@pytest.mark.parametrize("editor", ["zx128-0", "plus2-0"])
def test_128_basic_passes_the_editors_entry_points(editor):
    machine, seen = a_128k(editor), []
    machine.basic.load('10 FOR i=1 TO 1: GO SUB 20: PLAY "1c": SAVE !"x": ERASE !"y"\n20 PRINT i: RETURN')
    names = ["FOR-128", "GO-SUB-128", "PRINT-128", "RETURN-128", "PLAY", "PLAY-STRINGS", "RAM-DISK-SAVE"]
    names += ["RAM-DISK-ERASE", "ERROR-128", "MAIN-4", "AFTER-REPORT-128"]
    for name in names:
        machine.routines.hook(name, lambda call: seen.append(call.name))
    machine.run(frames=100)
    assert seen[seen.index("FOR-128") :] == names
    report = Report.from_err_nr(machine.memory[0x5C3A], basic128=True)
    assert f"{report}, 10:5" in machine.screen.text()


@pytest.mark.parametrize(
    "name", ["LINE-RUN", "LINE-NEW", "LINE-USE", "NEXT-LINE", "LINE-END", "STMT-RET", "MAIN-4"]
)
def test_the_statement_loops_names_fire_alike_in_both_basics(name):
    def lines_seen(model):
        machine, seen = booted(model), []
        machine.basic.load("10 LET a=1: GO SUB 30\n20 IF a THEN STOP\n30 RETURN", run=False)
        machine.routines.hook(name, lambda call: seen.append((call.memory[0x5C3B], call.memory.word(0x5C45))))
        machine.keyboard.type("GO TO 10\n")
        machine.run(frames=30)
        return [line for flags, line in seen if flags & RUNNING][-3:]

    assert lines_seen("zx128") == lines_seen("zx48") != []


def test_128_reports_agree_with_the_editors_messages():
    rom = rom_image("zx128-0")
    for index in range(15):
        start = int.from_bytes(rom[0x046C + 2 * index :][:2], "little")
        text = Report.from_err_nr(0x1C + index, basic128=True).text
        assert rom[start : start + len(text)] == text[:-1].encode() + bytes([ord(text[-1]) | 0x80])
    assert Report.from_err_nr(0x1C).code == "?"


def test_an_editor_routine_is_called_with_its_rom_paged_in():
    machine = booted("zx128")
    machine.basic.load("10 GO TO 10")
    machine.run(until="SCANNING", frames=100)
    latch = machine.paging.latch
    machine.routines.call("AY-WRITE", d=8, e=13)
    assert (machine.ay.registers[8], machine.paging.latch, machine.memory[0x5B5C]) == (13, latch, latch)


BANKED_MAP = """\
_main  = $8000 ; addr, public, , m, code_compiler, m.c:1
_zero  = $C000 ; addr, public, , z, BANK_0, z.c:1
_one   = $01C000 ; addr, public, , a, CODE_1, a.c:1
_three = $C000 ; addr, public, , b, BANK_03, b.c:1
_later = $03C002 ; addr, public, , b, BANK_3, b.c:2
"""


def test_a_banked_label_names_hooks_and_calls_its_own_bank(tmp_path):
    machine, seen = booted("zx128"), []
    (tmp_path / "a.map").write_text(BANKED_MAP)
    routines = machine.routines
    routines.load_symbols(tmp_path / "a.map")
    labels = {0: "_zero", 1: "_one", 3: "_three"}
    for number, label in labels.items():
        machine.bus.bank(f"ram{number}").data[:4] = bytes([0x76, 0x3E, number, 0xC9])  # HALT; LD A,n; RET
        routines.hook(label, lambda call: seen.append((call.name, routines.describe(0xC003))))
    for number, label in labels.items():
        routines.call(label)
        assert machine.cpu.a == number
    assert seen == [("_zero", "_zero+3"), ("_one", "_one+3"), ("_three", "_later+1")]
    assert (machine.paging.latch, routines.describe(0xC000)) == (7, "0xC000")
    with pytest.raises(zxplug.Error, match="not in bank 'ram3'"):
        routines.hook("_one", print, bank="ram3")
    with pytest.raises(zxplug.Error, match="hide the stack"):
        routines.call("_one", sp=0xFF00)


def test_the_debugger_lists_and_watches_a_name_in_its_own_bank(tmp_path):
    machine = booted("zx128")
    (tmp_path / "a.map").write_text(BANKED_MAP)
    machine.routines.load_symbols(tmp_path / "a.map")
    machine.bus.bank("ram3").data[:3] = bytes.fromhex("1800 C9")
    lines = machine.debug.disassemble("_three", 2)
    assert [(line.label, line.text) for line in lines] == [("_three", "JR _later"), ("_later", "RET")]
    machine.paging.latch = 0
    assert machine.debug.disassemble("sqr") == booted().debug.disassemble("sqr")
    with machine.debug.watch_memory("_one") as writes:
        for bank in 0, 1, 3:
            machine.paging.latch = bank
            machine.bus.write(0xC000, 10 + bank)
    assert [hit.value for hit in writes.hits] == [11]
