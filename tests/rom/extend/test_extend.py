"""Commands and functions that plugins add to BASIC."""

import functools
import math

import pytest

import zxplug
from support import ROOT
from zxplug_cli import main
from zxplug_extend import command, function
from zxplug_number import Number
from zxplug_routines import BasicReport


class Words:
    @command("DPOKE")
    def dpoke(self, machine, address: int, value: int) -> None:
        machine.memory.set_word(address, value)

    @command("SAY")
    def say(self, text: str = "nothing", times: "int | None" = None, *, machine) -> None:
        machine.basic.variables["s$"] = text * (times or 1)

    @command("FAIL")
    def fail(self, report: str) -> None:
        raise BasicReport(report)

    @function("HYPOT")
    def hypot(self, a: float, b: float) -> float:
        return math.hypot(a, b)

    @function("MAX")
    def maximum(self, first: Number, *others: Number) -> Number:
        return max(first, *others, first)

    @function("SUBSTR$")
    def substring(self, text: str, start: int, length: int = 1) -> str:
        return text[start - 1 :][:length]

    @function("SINH")
    def sinh(self, x: float) -> float:
        return math.sinh(x) if x < 500 else math.inf if x < 1000 else math.nan

    @function("TWICE")
    def twice(self, machine, expression: str) -> float:
        return 2 * machine.basic.evaluate(expression)

    @function("ANSWER")
    def answer(self) -> int:
        return 42


@functools.cache
def _started(name, *plugins):
    machine = zxplug.Machine.from_config(name, [Words, *plugins])
    machine.basic.load("1 REM", run=False)
    machine.run(frames=30)
    return machine, machine.snapshot()


def started(name, *plugins):
    machine, state = _started(name, *plugins)
    machine.restore(state)
    return machine


def screen_after(machine, listing):
    assert machine.basic.paste(f"{listing}\nRUN\n")
    machine.run(frames=150)
    return [line for line in machine.screen.lines() if line]


MACHINES = pytest.mark.parametrize(
    "how", [("zx48",), ("zx128",), ("zx48", "basic_accel"), ("zx128", "basic_accel")], ids="+".join
)


@MACHINES
def test_words_take_any_expressions_and_nest(how):
    listing = """10 *DPOKE 40000,1000+HYPOT(3,4)*46.8: PRINT PEEK 40000+256*PEEK 40001
    20 LET max=2: LET max=MAX(max,HYPOT(MAX(3),2*2),-1): PRINT max;" ";1+hypot (5,12);" ";ANSWER()
    30 DEF FN h(x)=HYPOT(x,x*4/3): PRINT FN h(6);" ";VAL "MAX(7,8)";" ";TWICE("MAX(max,1)")
    40 LET a$="abc": PRINT a$+SUBSTR$(a$+"def",1.5,LEN a$)(2 TO )+SUBSTR$("£",1)
    50 IF 1 THEN *SAY a$,2: PRINT s$;: *say: PRINT s$
    60 DIM h(1): PRINT SINH(0)+SINh(1)"""
    expected = ["1234", "5 14 42", "10 8 10", "abccd£", "abcabcnothing", "0", "0 OK, 60:2"]
    assert screen_after(started(*how), listing) == expected


@MACHINES
@pytest.mark.parametrize(
    ("statement", "report"),
    [
        ('*FAIL "B"', "B Integer out of range, 10:2"),
        ('*FAIL "out of data"', "E Out of DATA, 10:2"),
        ("PRINT SINH(499)", "6 Number too big, 10:2"),
        ("PRINT SINH(1000)", "A Invalid argument, 10:2"),
        ('PRINT TWICE("1/0")', "6 Number too big, 10:2"),
        ('*DPOKE "a",1', "C Nonsense in BASIC, 10:2"),
    ],
)
def test_a_word_can_end_in_a_report(how, statement, report):
    assert screen_after(started(*how), f"10 CLS : {statement}: PRINT 1") == [report]


@pytest.mark.parametrize("name", ["zx48", "zx128"])
def test_typed_words_are_checked_and_run(name):
    machine = started(name)
    machine.keyboard.type('10 *SAY SUBSTR$("xyz",MAX(1,2)),2\n*DPOKE 40000,HYPOT(3,4)\n')
    machine.run(frames=30)
    machine.keyboard.type("RUN\n")
    machine.run(frames=30)
    assert (machine.memory[40000], machine.basic.variables["s$"]) == (5, "yy")
    assert '10 *SAY SUBSTR$("xyz",MAX(1,2)),2' in machine.basic.listing()


@pytest.mark.parametrize(
    "line",
    [
        "*DPOKE 1",
        "*DPOKE 1,2,3",
        '*DPOKE 1,"a"',
        "*SAY 1",
        "*NOPE 1",
        "PRINT HYPOT(1)",
        'PRINT 1+SUBSTR$("a",1)',
    ],
)
def test_the_editor_marks_a_wrong_count_or_type(line):
    machine = started("zx48")
    machine.keyboard.type(f"10 {line}\n")
    assert machine.basic.listing() == "1 REM\n" and "?" in machine.screen.lines()[23]


def test_the_128ks_editor_refuses_them_too():
    machine = started("zx128")
    machine.keyboard.type('10 *DPOKE 1,"a"\n')
    machine.run(frames=30)
    assert machine.basic.listing() == "1 REM\n"


@pytest.mark.parametrize(
    ("line", "problem"),
    [
        ("*DPOKE 1", "1:12: expected ','"),
        ("*DPOK 1,2", r"no plugin here adds the command \*DPOK; did you mean '\*DPOKE'"),
        ("PRINT HYPOT(1,2,3)", r"expected '\)'"),
        ("PRINT HYPO(1,2)", "HYPO is not a function.*did you mean 'HYPOT'"),
    ],
)
def test_a_listing_names_the_fault(line, problem):
    with pytest.raises(zxplug.Error, match=problem):
        started("zx48").basic.load(f"10 {line}")


def test_a_snapshot_in_the_middle_of_an_argument_resumes_on_another_machine():
    machine = started("zx48")
    machine.basic.enter("LET r=MAX(1,HYPOT(SQR 9,4))")
    machine.run(frames=20, until="sqr")
    other = zxplug.Machine.from_config("zx48", [Words])
    other.restore(machine.snapshot())
    other.run(frames=20)
    assert other.basic.variables["r"] == pytest.approx(5)


@pytest.mark.parametrize(
    ("mark", "name"),
    [(function, name) for name in ("SIN", "a", "B$", "chr$", "LN2", "A2TO", "GOTO", "2X", "A B", "*X", "é")]
    + [(command, name) for name in ("PRINT", "randomise", "X$", "", None)],
)
def test_a_name_that_basic_could_not_tell_apart_is_refused(mark, name):
    with pytest.raises(zxplug.Error):
        mark(name)


@pytest.mark.parametrize(("name", "part"), [("BIN$", "BIN"), ("PEEK$", "PEEK"), ("EXP10", "EXP")])
def test_a_refusal_names_the_part_that_reads_as_a_keyword(name, part):
    with pytest.raises(zxplug.Error, match=f" {part} reads as a keyword"):
        function(name)


def test_a_function_cannot_move_a_string_that_its_expression_holds():
    def grow(machine) -> int:
        machine.basic.variables["a$"] = "longer"
        return 1

    machine = zxplug.Machine.from_config("zx48")
    machine.extend.add_function("GROW", grow)
    machine.basic.load('10 LET a$="a": LET b$="b": PRINT b$+STR$ GROW()')
    with pytest.raises(zxplug.Error, match="cannot be added or resized"):
        machine.run(frames=20)


def test_a_handler_needs_annotations_a_free_name_and_the_right_result():
    machine = started("zx48")
    with pytest.raises(zxplug.Error, match="annotate the parameter 'x' as int, float, Number or str"):
        machine.extend.add_function("BAD", lambda x: x)
    with pytest.raises(zxplug.Error, match="HYPOT has been added to BASIC already"):
        machine.extend.add_function("hypot", lambda: 1)
    with (
        machine.extend.add_function("BAD$", lambda: 1),
        pytest.raises(zxplug.Error, match="must return a string"),
    ):
        machine.basic.evaluate("BAD$()")
    assert "BAD$" not in machine.extend.words


def test_no_trap_is_set_until_a_word_is_added():
    machine = zxplug.Machine.from_config("zx48")
    before = len(machine.bus.taps())
    with machine.extend.add_command("NOTHING", lambda: None):
        assert len(machine.bus.taps()) > before
    assert len(machine.bus.taps()) == before and "extend" not in {tap.owner for tap in machine.bus.taps()}


@pytest.mark.parametrize("options", [[], ["--fast"]])
def test_the_turtle_draws_a_square_from_a_listing_that_needs_a_128k(tmp_path, capsys, options):
    example = ROOT / "examples/turtle_graphics.py"
    assert len(example.read_text().splitlines()) < 40
    listing = """10 *HOME 10,10: FOR i=1 TO 4: *FORWARD 20: *TURN: NEXT i: IF 0 THEN PLAY "c"
    20 PRINT POINT (10,20);POINT (30,30);POINT (20,20);" ";INT (DISTANCE(13,14)+.5)"""
    (tmp_path / "square.bas").write_text(listing)
    assert main(["basic", str(tmp_path / "square.bas"), "--plugin", str(example), *options]) == 0
    assert capsys.readouterr().out == "110 5\n"


def test_a_listing_with_new_words_is_converted_to_a_tape(tmp_path):
    (tmp_path / "p.bas").write_text("10 *TURN 45")
    words = ["convert", str(tmp_path / "p.bas"), str(tmp_path / "p.tap")]
    assert main(words) == 2
    assert main([*words, "--plugin", str(ROOT / "examples/turtle_graphics.py")]) == 0
    assert b"*TURN 45" in (tmp_path / "p.tap").read_bytes()


def test_fast_basic_keeps_the_statements_that_use_no_new_word():
    machine = started("zx48", "basic_accel")
    before = machine.basic_accel.statements
    assert (
        screen_after(machine, "10 LET total=0: FOR i=1 TO 99: LET total=total+i: NEXT i: PRINT MAX(total)")[0]
        == "4950"
    )
    assert machine.basic_accel.statements - before >= 198
