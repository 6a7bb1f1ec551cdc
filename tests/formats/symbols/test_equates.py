import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import zxplug
from zxplug_routines._own_symbols import build_table
from zxplug_symbols import read_symbols

PASMO = "00000000\tEQU 08002H\ndraw\t\tEQU 08010H\nstart\t\tEQU 08000H\n"
SJASMPLUS = "; exported\nstart: EQU 0x00008000\nstart.loop: EQU 0x00008002\ndraw: equ 0x00008010\n"
Z88DK = """\
loop        = $8002 ; addr, local, , main_c, code_compiler, C:\\src\\main.c:5
loop        = $8012 ; addr, local, , gfx, code_user, gfx.asm:9
_start      = $8000 ; addr, public, , main_c, code_compiler, main.c:3
_draw       = $8010 ; addr, public, , gfx, code_user, gfx.asm:4
_music      = $3C000 ; addr, public, , ay, BANK_3, ay.asm:2
__head      = $8000 ; const, public, def, , ,
CLOCK       = $3567E0 ; const, local, , crt0, , crt0.asm:7
"""


def table(text):
    return build_table(read_symbols(text).labels)


@pytest.mark.parametrize("text", [PASMO, SJASMPLUS, Z88DK])
def test_each_assembler(text):
    assert (table(text)["start"].address, table(text)["draw"].address) == (0x8000, 0x8010)


@pytest.mark.parametrize(("text", "nearest"), [(PASMO, "start"), (SJASMPLUS, "start.loop")])
def test_a_routine_spans_its_local_labels(text, nearest):
    assert table(text).nearest(0x8003).name == nearest  # pasmo's 00000000 is no name
    assert table(text).routine_at(0x800F).name == "start"
    assert table(text).nearest(0xF000) is None


def test_z88dk_modules_banks_and_constants():
    symbols = table(Z88DK)
    assert (symbols["main_c.loop"].address, symbols["gfx.loop"].address) == (0x8002, 0x8012)
    assert symbols["_music"].address == 0xC000
    assert symbols["__head"].address == 0x8000
    assert symbols.at(0x8000).name == "_start"
    assert "CLOCK" not in symbols
    assert "loop" not in symbols


@pytest.mark.parametrize("value", ["$8000", "#8000", "&8000", "0X8000", "8000h", "32768"])
def test_number_forms(value):
    assert table(f"x equ {value}")["x"].address == 0x8000


def test_a_name_with_two_values_is_refused_when_used():
    with pytest.raises(zxplug.Error, match=r"0x0001.*0x0002"):
        table("x equ 1\nx equ 2")["x"]


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("a equ 1\n ld a,2", "line 2 "),
        ("a equ 80G0H", "line 1 "),
        ("a equ 1+2", "line 1 "),
        (";", "no symbols"),
    ],
)
def test_bad_files(text, problem):
    with pytest.raises(zxplug.Error, match=problem):
        read_symbols(text)


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.lists(st.sampled_from([*"a.:=;,$ \n09-", " equ ", "addr", "local", "FFFFH"])).map("".join))
def test_any_text_is_read_or_refused(text):
    with contextlib.suppress(zxplug.Error):
        assert all(0 <= each.address <= each.end <= 0x10000 for each in table(text))


UNLINKED = "top = $0000 ; addr, public, , , code, a.asm:2\nspin = $0006 ; addr, local, , , code, a.asm:5\n"


def test_a_z88dk_file_from_before_linking_points_to_the_map(tmp_path):
    (tmp_path / "a.sym").write_text(UNLINKED)
    with pytest.raises(zxplug.Error, match=r"a\.sym: .*-m.*\.map"):
        zxplug.Machine.from_config().routines.load_symbols(tmp_path / "a.sym")
    routines = zxplug.Machine.from_config("bare").routines
    with pytest.warns(zxplug.FileWarning, match=r"\.map"):
        routines.load_symbols(tmp_path / "a.sym")
    assert routines.address("spin") == 6


@pytest.mark.parametrize(
    ("name", "more"), [("a.MAP", ""), ("a.sym", "__head = $0000 ; const, public, def, , ,")]
)
def test_a_map_may_have_code_at_zero_and_any_name(tmp_path, name, more):
    (tmp_path / name).write_text(UNLINKED + more)
    routines = zxplug.Machine.from_config().routines
    routines.load_symbols(tmp_path / name)
    assert routines.address("spin") == 6


def test_no_control_code_gets_into_a_name_or_a_message():
    line = "x = ${} ; addr, local, , {}, code, a.asm:1\n"
    symbols = table(line.format("8000", "\x1b[2J") + line.format("8001", "b\x9b"))
    assert [symbol.name for symbol in symbols] == ["\\x1b[2J.x", "b\\x9b.x"]
    with pytest.raises(zxplug.Error) as raised:
        table("\x1b[2Jx equ 1")
    assert str(raised.value).isprintable()
