"""Listings as other editors and people write them, and all of a program through text and back."""

import struct
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import support
import zxplug
from zxplug_basic import Program, read_program
from zxplug_basic._program import store_line
from zxplug_number import Number
from zxplug_tape import encode_tap

BASIN = r"""Check 1234ABCD
Auto 20

# Run-time Variables

Var n: Num = -2.5
Var top10: Num = 70000
Var m: NumArray(2, 2) = 1, 2, 3, 4
Var i: NumFOR = 1, 3, 1, 20, 2
Var s$: Str = "say "hi" \`\#049"
Var t$: StrArray(2, 3) = "abcdef"

# End Run-time Variables

  10 STOP
  20 PRINT n;top10;m(2,1);s$;t$(2);:\
     PRINT i;: NEXT i
"""


def read(text):
    return read_program(zxplug.MediaFile("t.bas", text.encode() if isinstance(text, str) else text))


def body(statements):
    return read(f"1 {statements}").code[4:-1]


def warned(text):
    with warnings.catch_warnings(record=True, action="always") as caught:
        return read(text), " ".join(str(each.message) for each in caught)


def first_row(machine):
    machine.run(until="MAIN-4", frames=100)
    return machine.screen.lines()[0]


@support.needs_compiled
@pytest.mark.parametrize("name", ["zx48", "zx128"])
def test_the_start_and_every_kind_of_variable_take_effect(name):
    machine = zxplug.Machine.from_config(name)
    machine.load(zxplug.MediaFile("no extension", BASIN.replace("\n", "\r\n").encode()))
    assert first_row(machine) == '-2.5700003say "hi" £1def123'


@support.needs_compiled
def test_variables_lie_as_the_rom_lays_them():
    machine = support.booted()
    machine.basic.load('10 LET a=-7: LET Big 1=1/4: DIM b(2): DIM c$(1,2): LET d$="x": FOR i=1 TO 2')
    first_row(machine)
    rows = machine.basic.program.listing().splitlines()
    assert rows[:6] == [
        "Var a: Num = -7",
        "Var big1: Num = 0.25",
        "Var b: NumArray(2) = 0, 0",
        'Var c$: StrArray(1, 2) = "  "',
        'Var d$: Str = "x"',
        "Var i: NumFOR = 1, 2, 1, 10, 7",
    ]
    assert read("\n".join(rows)) == machine.basic.program


@support.needs_compiled
@pytest.mark.parametrize("saved", ["a.bas", "a.tap"])
@pytest.mark.parametrize("source", ["listing", "tape"])
def test_a_machine_saves_the_start_and_variables_that_it_was_given(source, saved, tmp_path):
    program = read("Auto 20\nVar a: Num = 7\n10 STOP\n20 PRINT a: LET a=8")
    files = {"listing": program.listing().encode(), "tape": encode_tap(program.tape_blocks("a"))}
    machine = zxplug.Machine.from_config()
    machine.load(zxplug.MediaFile("a", files[source]))
    machine.run(until=lambda: machine.basic.program.variables == b"a\0\0\x08\0\0", frames=500)
    machine.save(tmp_path / saved)
    assert (tmp_path / saved).read_bytes() == files["listing" if saved == "a.bas" else "tape"]


@pytest.mark.parametrize(
    ("header", "start"),
    [
        ("", None),
        ("AUTO 0", 0),
        ("Auto none", 32768),
        ("Auto 40000", 32768),
        ("Auto 8224", 8224),
        ("Check 00000000\nAuto 8224", 32768),
    ],
)
def test_the_starting_line(header, start):
    assert read(f"{header}\n10 CLS").start == start


def test_a_start_may_be_a_label():
    assert read("Auto @go\nSTOP\n@go: CLS").start == 12


def test_a_saved_variable_may_be_named_like_a_keyword():
    program = read("Var len: Num = 1\nVar pi: Num = 3\n1 PRINT len")
    assert program.code.endswith(b"\xf5len\r")
    constant = Program(store_line(1, b'\xf5\xb0"\xa7"'), program.variables)
    assert read(constant.listing()) == constant


def test_a_string_array_may_be_written_row_by_row():
    assert read('Var a$: StrArray(2, 3) = "a", "bcd"').variables.endswith(b"a  bcd")


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        ("Auto start", "1:5: expected a line number"),
        ("Auto @go", "1:6: there is no label @go"),
        ("Check this", "1:6: expected the end of the line"),
        ("Var a = 1", "1:4: expected a variable"),
        ("Var a: Real = 1", "1:8: expected Num,"),
        ("Var a: Num = 1e39", "1:14: number too big"),
        ("Var a: Num = x", "1:14: expected a number"),
        ('Var ab$: Str = "x"', "1:5: the name of a Str is one letter"),
        ('Var a$: Str = "é"', "1:16: 'é' is not in"),
        ("Var a: NumArray = 1", "1:16: an array"),
        ("Var a: NumArray(3) = 1, 2", "1:22: expected 3 numbers"),
        ("Var a: NumArray(9999, 9999) = 1", "1:31: this array is too large"),
        ('Var a$: StrArray(2) = "abc"', "1:23: expected 2 characters"),
        ("Var i: NumFOR = 1, 2, 1, 10, 256", "1:17: expected a whole number"),
        (r'1 PRINT "\#256"', r"1:10: \#256 is not a character code"),
        (r'1 PRINT "\{i2x}"', r"1:10: \{i2x} is not a character code"),
        ('1 PRINT "é": REM é', "1:10: 'é' is not in"),
        ("1 PRÉNT 1", "1:3: expected a command"),
        ("1 LET é=1", "1:7: 'é' is not in"),
        ("1 RANDOM", "1:3: expected a command"),
        ("8 CLS\nCLS\n@a: CLS", "2:1: there are not enough free numbers from here to line 10"),
    ],
)
def test_faults_are_placed(row, problem):
    with pytest.raises(zxplug.Error) as caught:
        read(f"{row}\n10 CLS")
    assert str(caught.value).startswith(f"t.bas:{problem}")


def test_basins_escapes():
    assert body(r'PRINT "\{i2p7b1f0}\{VI}\{vn}\{o1}\{a10,200}\{t5}\#0001\#034\`"') == (
        b'\xf5"\x10\2\x11\7\x13\1\x12\0\x14\1\x14\0\x15\1\x16\x0a\xc8\x17\5\x001"`"'
    )


def test_a_remark_may_hold_any_character():
    program, said = warned("10 CLS: REM café e\u0301 Ж\x1b😀\ue022")
    assert program.code.endswith(b"\xeacafe e ????\r")
    assert "('é' on row 1 and 5 more)" in said


@pytest.mark.parametrize(
    ("page", "text", "named"),
    [
        ("cp1252", "£5 © 1984", ""),
        ("cp1252", "£5 – ‘a’", "Windows-1252"),
        ("cp437", "£5 ▀▄█", "437"),
        ("cp850", "£5 © 1984", "850"),
        ("mac_roman", "£5 ‘a’", "Mac Roman"),
    ],
)
def test_legacy_code_pages(page, text, named):
    listing = f'10 PRINT "{text}"'
    program, said = warned(listing.encode(page))
    assert (program, bool(said)) == (read(listing), bool(named))
    assert named in said


@pytest.mark.parametrize(("page", "text"), [("cp850", "menú"), ("cp1250", "Łeba"), ("cp437", "König")])
def test_a_letter_is_not_taken_for_a_sign_in_silence(page, text):
    assert "save it as UTF-8" in warned(f"10 REM {text}".encode(page))[1]


def test_keywords_as_the_keys_shorten_them():
    assert body("rand: RAND USR 0: RANDUSR0: Cont") == body(
        "RANDOMIZE: " + "RANDOMIZE USR 0: " * 2 + "CONTINUE"
    )


@pytest.mark.parametrize(
    ("statements", "string"),
    [
        ('PRINT VAL "sqr 4 + INT(PI) <= 1e3"', b'"\xbb4 +\xba(\xa7)\xc71e3"'),
        ('PRINT VAL$ "STR$ LEN ""PI"""', b'"\xc1\xb1""PI"""'),
        ('PRINT VAL ("SIN "+a$)', b'"\xb2"'),
        ('IF VAL "PI"=a THEN STOP', b'"\xa7"'),
        ('LET pi=1: PRINT VAL "pi + cost"', b'"pi + cost"'),
        ('PRINT VAL ("1" AND a$="in")', b'"in"'),
        ('PRINT VAL ("in"=a$)', b'"in"'),
        ('PRINT VAL "1PI"(n)', b'"1PI"'),
        ('PRINT VAL STR$ LEN "PI"', b'"PI"'),
    ],
)
def test_keywords_in_the_string_of_val(statements, string):
    assert string in body(statements)


def test_the_string_of_val_lists_as_words():
    listing = '1 PRINT VAL "SQR 4 OR PI<>1";"\\{167}"\n'
    assert read(listing).listing() == listing
    letters = Program(store_line(1, b'\xf5\xb0"PI"'))
    assert read(letters.listing()) == letters


def test_labels_among_fixed_numbers():
    listing = "GO SUB @a\n@b:\n11 RUN @c\nRUN @b\n@a: 100 CLS\n200 @c: CLS\nRUN @d\n@d:"
    assert read(listing).listing() == "10 GO SUB 100\n11 RUN 200\n13 RUN 11\n100 CLS\n200 CLS\n202 RUN 204\n"


def test_lines_that_could_not_be_typed_are_listed_as_they_lie():
    program = Program(b"".join(store_line(number, b"\xfb") for number in (20, 10, 10, 16383)) + b"\xff\1")
    assert program.listing() == 'Verbatim\n20 CLS\n10 CLS\n10 CLS\n16383 CLS\nBytes "\\{255}\\{1}"\n'
    assert read(program.listing()) == program


def sized(first, data):
    return struct.pack("<BH", first, len(data)) + data


numbers = (st.floats(-1e38, 1e38) | st.integers(-70000, 70000)).flatmap(
    lambda value: st.sampled_from([bytes(Number(value)), bytes(Number(value).full_form())])
)
variables = st.one_of(
    st.tuples(st.sampled_from([b"a", b"\xbab\xb1"]), numbers).map(b"".join),
    st.binary(max_size=9).map(lambda text: sized(0x41, text)),
    st.binary(min_size=2, max_size=2).map(lambda text: sized(0xC1, b"\1\2\0" + text)),
    numbers.map(lambda number: sized(0x81, b"\1\1\0" + number)),
)
remarks = st.builds(store_line, st.integers(0, 0xFFFF), st.binary(max_size=6).map(b"\xea%b".__mod__))


@settings(max_examples=150)
@given(
    st.lists(remarks, min_size=1, max_size=4),
    st.binary(max_size=4),
    st.lists(variables, max_size=4),
    st.binary(max_size=4),
    st.integers(0, 0xFFFF),
)
def test_whatever_is_listed_loads_back(lines, after_lines, values, after_values, start):
    code = b"".join(lines) + after_lines
    program = Program.from_saved(code + b"".join(values) + after_values, start, len(code))
    assert read(program.listing()).tape_blocks("p") == program.tape_blocks("p")
    assert program.listing().replace("\n", "").isprintable()


@settings(max_examples=150)
@given(st.integers(0, len(BASIN)), st.integers(0, 3), st.text('09,(): "\\#{}$e-\n@é', max_size=3))
def test_a_damaged_header_gives_a_program_or_an_error(offset, removed, inserted):
    try:
        program, _ = warned(BASIN[:offset] + inserted + BASIN[offset + removed :])
    except zxplug.Error as error:
        assert str(error).startswith("t.bas:")
    else:
        assert read(program.listing()).variables == program.variables


@support.needs_compiled
@pytest.mark.parametrize("name", ["zx48", "zx128"])
def test_a_command_is_entered_without_typing(name):
    machine = zxplug.Machine.from_config(name)
    with pytest.raises(zxplug.Error, match="not waiting"):
        machine.basic.enter("CLS")
    for sum_, answer in (("6*7", "42"), ("1/4", "0.25")):  # on a 128K, from the menu and from a report
        machine.run(until=lambda: machine.basic.waiting, frames=200)
        machine.basic.enter(f"cls: print {sum_}")
        assert first_row(machine) == answer
    machine.keyboard.type(" ")
    machine.run(until=lambda: machine.basic.waiting, frames=50)
    assert name == "zx48" or "Tape Loader" in machine.screen.text()


@support.needs_compiled
def test_a_command_that_only_the_128ks_rom_refuses_is_reported():
    machine = support.booted("zx128")
    for bad in ("10 CLS", "", "CLS\nCLS"):
        with pytest.raises(zxplug.Error):
            machine.basic.enter(bad)
    machine.basic.enter('PRINT 1+"a"')
    machine.run(frames=20)
    assert "C Nonsense in BASIC" in machine.screen.text()
