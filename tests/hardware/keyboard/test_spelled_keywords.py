"""The 48K editor with `keyboard.spell_keywords`, against the same editor worked by its keyword keys."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import zxplug
from support import booted, needs_compiled, with_code

pytestmark = needs_compiled


@pytest.fixture
def machine():
    machine = booted()
    machine.keyboard.spell_keywords = True
    return machine


def enter(machine, text):
    machine.keyboard.type(text)
    machine.run(frames=15)
    return machine.screen.lines()


@pytest.mark.parametrize(
    "line",
    [
        "10 print 1/3*pi",
        '10 if a<=b and not c then go to 20: print "to print";tab 3;a$(2 to )',
        "10 for i=1 to 10 step 2: next i: rem print this",
        "10 def fn a(x)=int (rnd*x): gosub 100",
        '10 input "n";line a$: save "x" code 1,bin 101',
        "10 let total=sin 1: open #4,a$",
    ],
)
def test_a_line_is_stored_as_if_typed_with_keyword_keys(machine, line):
    authentic = booted()
    for each in (machine, authentic):
        enter(each, f"{line}\n")
    assert machine.basic.program.code == authentic.basic.program.code != b""


def test_letters_come_as_letters_with_an_l_cursor(machine):
    for key in "PRI":
        machine.keyboard.tap(key)
    assert machine.screen.lines()[23] == "priL"


def test_a_faulty_line_is_marked_at_its_fault_and_can_be_mended(machine):
    assert enter(machine, "print sqr 9+\n")[23].replace("L", "") == "PRINT SQR 9+?"
    assert enter(machine, "abs -1\n")[0] == "4"


def test_editing_a_stored_line(machine):
    enter(machine, "10 print 2\n")
    machine.keyboard.tap("CAPS SHIFT", "1")
    for _ in range(2):
        machine.keyboard.tap("CAPS SHIFT", "8")
    enter(machine, "*pi\n")
    assert machine.basic.listing().strip() == "10 PRINT 2*PI"


def test_input_takes_keywords_only_where_it_evaluates(machine):
    lines = enter(machine, "input a;b$; line c$: print a'b$'c$\nsqr 16\npi\nnot to\n")
    assert lines[:3] == ["4", "pi", "not to"]
    assert enter(machine, "input a\nstop\n")[23].startswith("H STOP in INPUT")


def test_variables_that_look_like_keywords_stay_variables(machine):
    enter(machine, "let len=2: let val2=5\n")
    assert enter(machine, 'print len+val2+len "abc"+val "sqr 4"\n')[0] == "12"


def test_switching_it_off_brings_the_keyword_keys_back(machine):
    enter(machine, "10")
    machine.keyboard.spell_keywords = False
    machine.run(frames=2)
    machine.keyboard.tap("P")
    assert machine.screen.lines()[23] == "10 PRINT L"


def test_a_program_that_reads_keys_cannot_tell():
    states = []
    for on in (False, True):
        machine = booted()
        machine.basic.load("10 PAUSE 0: PRINT INKEY$;PEEK 23560: GO TO 10")
        machine.run(frames=30)
        machine.keyboard.spell_keywords = on
        machine.keyboard.tap("P")
        states.append(machine.snapshot())
    assert states[0] == states[1]
    assert machine.screen.lines()[0] == "p112"


def test_a_game_in_k_mode_still_gets_tokens():
    machine = with_code("FB 76 18FD", "zx48")
    machine.cpu.iy, machine.cpu.im = 0x5C3A, 1
    machine.memory[0x5C00:0x5C08] = b"\xff\0\0\0" * 2
    machine.keyboard.spell_keywords = True
    machine.keyboard.tap("P")
    assert machine.memory[0x5C08] == 0xF5  # PRINT


def test_tapes_and_listings_still_start_themselves(machine, tmp_path):
    machine.basic.load('10 PRINT "hello"')
    machine.save(tmp_path / "hello.tap")
    machine.load(tmp_path / "hello.tap")
    machine.run(frames=1000, until=lambda: machine.screen.lines().count("hello") and not machine.loading)
    assert machine.basic.listing().strip() == '10 PRINT "hello"'


def test_48_basic_on_the_128k():
    machine = booted("zx128")
    machine.keyboard.spell_keywords = True
    for _ in range(3):
        machine.keyboard.tap("CAPS SHIFT", "6")
    machine.keyboard.tap("ENTER")
    assert enter(machine, "print 6*7\n")[0] == "42"


def test_another_rom_is_refused():
    machine = zxplug.Machine.from_config("zx48")
    machine.bus.bank("rom").data[0x1024] = 0
    with pytest.raises(zxplug.Error, match="48 BASIC ROM"):
        machine.keyboard.spell_keywords = True


_PIECES = [
    b"print",
    b" ",
    b"rem",
    b'"',
    b"val",
    b"to",
    b"(",
    b"1",
    b"a",
    b":",
    b"\xf5",
    b"\x10",
    b"\x0e",
    b"<=",
]


@given(st.lists(st.sampled_from(_PIECES) | st.binary(max_size=2)).map(b"".join), st.booleans())
def test_any_line_is_taken_and_never_grows(line, answer):
    basic = zxplug.Machine.from_config("zx48").basic
    assert len(basic.tokenise_typed(line, answer=answer)) <= len(line)
