"""Listings to bytes and back, with no machine."""

import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import support
import zxplug
from format_samples import EVERYTHING
from zxplug_basic._charset import KEYWORDS
from zxplug_basic._files import read
from zxplug_basic._listing import list_program, split_lines
from zxplug_basic._tokenise import store_line, tokenise
from zxplug_tape import encode_tap, file_blocks

seeded = settings(max_examples=120)

SLOT = b"\x0e\0\0\0\0\0"


def code(listing):
    return tokenise(listing, "test.bas").code


def body(statements):
    return code(f"1 {statements}")[4:-1]


def test_every_keyword_lists_back():
    assert list_program(code(EVERYTHING)) == EVERYTHING
    assert [keyword for keyword in KEYWORDS.values() if keyword not in EVERYTHING] == ["SPECTRUM", "PLAY"]


def test_layout_of_a_line():
    assert code("258 PRINT 0.5").hex(" ") == "01 02 0b 00 f5 30 2e 35 0e 7f 7f ff ff ff 0d"


def test_def_fn_has_hidden_slots():
    assert body("DEF FN f$(x, a$)=a$") == b"\xcef$(x" + SLOT + b",a$" + SLOT + b")=a$"


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("goto 1: Go  To 2: gosub 3: randomise", "GO TO 1: GO TO 2: GO SUB 3: RANDOMIZE"),
        ('deffn a()=1: open#4,"p"', 'DEF FN a()=1: OPEN #4,"p"'),
        ("FORi=1TO10STEP2:PRINTi;:NEXTi", "FOR i=1 TO 10 STEP 2: PRINT i;: NEXT i"),
        ("IFA=BTHENPRINTINKEY$:GOTO20", "IF A=B THEN PRINT INKEY$: GO TO 20"),
        ("IF aANDb THEN PRINT chr$a;USR32768;INTx", "IF a AND b THEN PRINT CHR$ a;USR 32768;INT x"),
        ("\tLET\ta = ( 1 +  2 )  ", "LET a=(1+2)"),
        ("PRINT “a”;2↑3−1≤4;\u00a0b", 'PRINT "a";2^3-1<=4;b'),
        ('PRINT "`\\*▀█"', "PRINT \"£©\\''\\::\""),
        ("PRINT 1: \\\n   PRINT 2", "PRINT 1: PRINT 2"),
        ('\\{245}"a"', 'PRINT "a"'),
        ("REMarkable", "REM arkable"),
    ],
)
def test_ways_of_writing_the_same_thing(written, meant):
    assert list_program(code(f"1 {written}")) == f"1 {meant}\n"


NAMES = [
    "total",
    "score",
    "cost",
    "interest",
    "length",
    "notes",
    "atom",
    "pine",
    "FORMER",
    "highScore",
    "TOTAL",
]
KEYWORD_NAMES = ["ink", "len", "step", "to", "pi", "line", "val1", "bin", "at", "COST", "INTx", "printer"]


@pytest.mark.parametrize("name", NAMES)
def test_names_that_contain_keywords(name):
    assert body(f"IF {name} THEN PRINT {name}") == b"\xfa%b\xcb\xf5%b" % (name.encode(), name.encode())


@pytest.mark.parametrize("name", NAMES + KEYWORD_NAMES)
def test_names_that_are_given_values(name):
    listing = "LET @=@-@: FOR i=@ TO @ STEP @: PRINT INK @;@;a$(@ TO @),LEN a$"
    assert body(listing.replace("@", name)) == body(listing.replace("@", "q")).replace(b"q", name.encode())


def test_a_name_of_several_words():
    assert body("IF high score THEN STOP") == b"\xfahigh score\xcb\xe2"


def test_strings_and_remarks_hold_no_tokens_or_numbers():
    assert body('PRINT "go to 1":REM  print 2: stop') == b'\xf5"go to 1":\xea print 2: stop'


def test_escapes():
    assert (
        body(r'PRINT "\a\U\*\@\\\{16}\{0x22}\{010}\. £©↑/\"')
        == b'\xf5"\x90\xa4\x7f@\\\x10"\x08\x88`\x7f^/\\"'
    )


def test_a_backslash_that_ends_a_remark_swallows_no_line():
    assert list_program(code("10 REM /\\\n20 REM a\\\nb")) == "10 REM /\\\\\n20 REM ab\n"


def test_comments_blank_lines_and_order():
    program = tokenise("# é\n\n  20 STOP\n\t# two\n10 CLS\n0020 NEW\n30\n", "test.bas")
    assert list_program(program.code) == "10 CLS\n20 NEW\n30\n"
    assert program.warnings == ("line 20 on row 6 replaces the one on row 3",)


def test_128k_commands_are_noticed():
    assert tokenise('1 PLAY "a"', "").needs_128
    assert not tokenise('1 PRINT "PLAY": LET play=1', "").needs_128


@pytest.mark.parametrize(
    ("line", "column", "problem"),
    [
        ("  PRINT 1", 3, "expected a line number"),
        ("10000 STOP", 1, "line numbers go up to 9999"),
        ("9" * 5000 + " STOP", 1, "line numbers go up to 9999"),
        ('20 PRIMT "a"', 4, "expected a command, not 'PRIMT'; did you mean 'PRINT'"),
        ("20 printer=1", 4, "an assignment must start with LET"),
        ('20 PRINT "a""', 10, "this string has no closing quote"),
        ('20 PRINT "café"', 14, "'é' is not in the Spectrum's character set"),
        ('20 PRINT "\x1b[2J"', 11, r"'\x1b' is not in the Spectrum's character set"),
        (r'20 PRINT "\{256}"', 11, r"\{256} is not a character code"),
        ("20 PRINT (1+2", 14, "expected ')', not the end of the line"),
        ("20 IF a=b GOTO 1", 11, "expected THEN, not 'GOTO'"),
        ("20 POKE 1", 10, "expected ','"),
        ("20 FOR row=1 TO 2", 8, "the name of a FOR variable is one letter"),
        ("20 PRINT LEFT$(a$,1)", 10, "LEFT is not a function"),
        ("20 PRINT 1e39", 10, "number too big"),
        ("20 PRINT BIN 10000000000000000", 14, "number too big"),
        ("20 PRINT " + "(" * 5000, 110, "brackets nest deeper"),
        ("20 INPUT " + "(" * 5000, 111, "brackets nest deeper"),
        ("20 REM " + "x" * 70000, 4, "this line is too long"),
    ],
    ids=lambda value: ascii(value)[:24],
)
def test_errors_give_file_line_and_column(line, column, problem):
    with pytest.raises(zxplug.Error) as caught:
        code(f"# first\n10 CLS\n{line}\n30 STOP")
    assert str(caught.value).startswith(f"test.bas:3:{column}: {problem}")


def test_a_program_too_long_is_refused_not_cut_short():
    with pytest.raises(zxplug.Error, match=r"^test.bas:10923:1: .*too long"):
        code("1\n" * 20_000)


def test_an_error_in_a_continuation_gives_its_own_row():
    with pytest.raises(zxplug.Error, match=r"^test.bas:2:9: "):
        code("10 CLS: \\\n  PRINT )")


def test_a_disguised_number_is_listed_with_its_real_value():
    program = store_line(1, b"\xf9\xc00\x0e\0\0\xd0\x5c\0")
    assert list_program(program) == "1 RANDOMIZE USR 0\\{14}\\{0}\\{0}\\{208}\\{92}\\{0}\n"
    assert code(list_program(program)) == program


def test_a_number_rounded_by_another_tool_is_listed_plainly():
    assert list_program(store_line(1, b"\xf50.5\x0e\x80\0\0\0\0")) == "1 PRINT 0.5\n"


def test_a_line_that_the_editor_would_refuse_is_spelt_out():
    assert list_program(store_line(1, b"\xf5)")) == "# 1 PRINT )\n1 \\{245}\\{41}\n"


@seeded
@given(st.binary(min_size=1, max_size=30), st.sampled_from([b"\xea%b", b'\xf5"%b"']))
def test_any_bytes_in_a_remark_or_string_survive_listing(data, form):
    program = store_line(5, form % data.replace(b'"', b'""'))
    listing = list_program(program)
    assert code(listing) == program
    assert listing[:-1].isprintable()


@seeded
@given(st.lists(st.binary(min_size=1, max_size=12), min_size=1, max_size=3))
def test_any_program_lists_to_text_that_loads(bodies):
    listing = list_program(b"".join(store_line(number, data) for number, data in enumerate(bodies)))
    again = list_program(code(listing))
    assert again.replace(" ", "") == listing.replace(" ", "")


@seeded
@given(
    st.integers(0, 11), st.integers(0, 90), st.integers(0, 5), st.text('10 "\\{}(),:$aTO.e#\n\0é', max_size=4)
)
def test_mutated_listings_give_a_program_or_an_error(row, offset, removed, inserted):
    line = EVERYTHING.splitlines()[row]
    try:
        program = code(line[:offset] + inserted + line[offset + removed :])
    except zxplug.Error as error:
        assert str(error).startswith("test.bas:")
        assert str(error).isprintable()
    else:
        assert b"".join(store_line(*line) for line in split_lines(program)) == program


def test_zmakebas_makes_the_same_bytes(tmp_path):
    support.require_tool("zmakebas")
    (tmp_path / "all.bas").write_text(EVERYTHING)
    subprocess.run(["zmakebas", "-r", "-o", "all.bin", "all.bas"], cwd=tmp_path, check=True)
    theirs = (tmp_path / "all.bin").read_bytes()
    theirs, ours = dict(split_lines(theirs)), dict(split_lines(code(EVERYTHING)))
    # Version 1.2 makes no slots for DEF FN, and stores VAL$ as VAL and a dollar sign.
    assert theirs.pop(20).replace(SLOT, b"") == ours.pop(20).replace(SLOT, b"")
    assert theirs.pop(40).replace(b"\xb0$", b"\xae") == ours.pop(40)
    assert theirs == ours


def test_listbasic_reads_the_same_text(tmp_path):
    support.require_tool("listbasic")
    program = code(EVERYTHING)
    (tmp_path / "all.tap").write_bytes(encode_tap(file_blocks(0, "all", program, 0x8000, len(program))))
    listed = subprocess.run(["listbasic", tmp_path / "all.tap"], capture_output=True, text=True, check=True)
    assert listed.stdout.replace(" ", "") == EVERYTHING.replace(" ", "")


@pytest.mark.parametrize(
    "statement",
    ["PLOT spread,{}", "PRINT inputs;{}", "INPUT AT 1,{};a", "INPUT (1;{};2);a", "READ a(1,{},2)"],
)
@pytest.mark.parametrize(("constant", "token"), [("RND", b"\xa5"), ("PI", b"\xa7")])
def test_a_constant_is_not_taken_for_a_variable_that_is_read(statement, constant, token):
    assert body(statement.format(constant)) == body(statement.format("z")).replace(b"z", token)


def test_rem_can_name_a_variable():
    assert body("LET rem=a: LET len=rem: REM LET pi=a") == b"\xf1rem=a:\xf1len=rem:\xeaLET pi=a"


def test_every_line_0_is_kept():
    program = store_line(0, b"\xeaa") + store_line(0, b"\xeab") + store_line(1, b"\xfb")
    assert code(list_program(program)) == program


def test_labels():
    listing = r"""
        goto @b-2
        @a:
        # neither this nor a label takes a number
        restore @a+@a*2: print val "@a";"me@a.org \@a @c": rem see @b-2
        @b-2: stop
    """
    assert list_program(code(listing)) == (
        '10 GO TO 14\n12 RESTORE 12+12*2: PRINT VAL "12";"me@a.org @a @c": REM see 14\n14 STOP\n'
    )


@pytest.mark.parametrize(
    ("listing", "problem"),
    [
        ("@loop: goto @Loop", "1:13: there is no label @Loop; did you mean '@loop'"),
        ("@a: cls\n  @a: cls", "2:3: the label @a is already defined"),
        ("@start: goto @start: primt", "1:22: expected a command"),
        ("@a:", " there are no program lines"),
    ],
)
def test_errors_with_labels(listing, problem):
    with pytest.raises(zxplug.Error) as caught:
        code(listing)
    assert str(caught.value).startswith(f"test.bas:{problem}")


def test_zmakebas_numbers_labels_the_same(tmp_path):
    support.require_tool("zmakebas")
    listing = 'gosub @b:stop\n@a:\n\n@b: print "@a \\@a"\n  @c:goto @a\nrestore @c\n'
    (tmp_path / "labels.bas").write_text(listing)
    subprocess.run(["zmakebas", "-l", "-r", "-o", "raw.bas", "labels.bas"], cwd=tmp_path, check=True)
    assert read(zxplug.MediaFile.read(tmp_path / "raw.bas")).code == code(listing)
