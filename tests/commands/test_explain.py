"""`zxplug explain`."""

import json
import re
from fractions import Fraction

import pytest

import zxplug
from support import booted
from zxplug_cli import main
from zxplug_explain import explain


@pytest.fixture(scope="module")
def machine():
    return booted()


def test_the_tree_has_parents_first_and_marks_the_division(machine):
    explanation = explain("1/2-.5", machine)
    steps = list(explanation.root.walk())
    assert [step.operation for step in steps[:7]] == [
        "print",
        "subtract",
        "divide",
        "read",
        "read",
        "read",
        "divide",
    ]
    [struck] = [step for step in steps if step.bug]
    assert (struck.text, struck.data.hex(), struck.exact) == ("1/10", "7d4ccccccc", Fraction(1, 10))
    assert struck.error == pytest.approx(-0.8)
    assert (explanation.printed, explanation.root.exact) == ("2.3283064E-10", 0)
    assert re.search(r"divide 1/10 +7D 4C CC CC CC +0.09999999998 +0.1 +-0.80 <- bug", explanation.text())


@pytest.mark.parametrize(
    ("expression", "printed", "exact", "bugs"),
    [
        ("-65535-1", "-1E-38", -65536, ["minus_65536"]),
        ("INT -65536", "-1", -65536, ["minus_65536"]),
        ('"2"+STR$ (1/2)', "0.5", "20.5", ["small_str"]),
        ("STR$ (1/2)", "0.5", "0.5", []),
        ('VAL "2^3"+LEN "abcd"(2 TO 3)', "10", 10, []),
        ("(3>2 AND BIN 101)*(0 OR 4)", "1", 1, []),
        ("SIN PI", "0", 0, []),
        ("1E10/4", "2.5E+9", 2.5e9, []),
    ],
)
def test_the_answer_is_the_roms_and_a_bug_is_named_only_where_it_strikes(
    machine, expression, printed, exact, bugs
):
    explanation = explain(expression, machine)
    assert (explanation.printed, explanation.root.exact) == (printed, exact)
    assert [bug for bug in explanation.bugs if bug != "division" or "^" not in expression] == bugs


@pytest.mark.parametrize(
    "expression", ["3.14159265*2.7182818/1.4142136", "TAN .1^.3", "+".join(["1.1"] * 30)]
)
def test_a_long_working_still_fits_a_screen(machine, expression):
    lines = explain(expression, machine).text().splitlines()
    assert len(lines) < 24 and max(map(len, lines)) <= 80
    assert any("<- bug" in line for line in lines) and any("more steps" in line for line in lines)


def test_the_bits_are_those_of_each_pass(machine):
    explanation = explain("1/3*1.5+1/1024", machine)
    steps = {step.text: step for step in explanation.root.walk()}
    quotient = "".join(row.note.split()[3][0] for row in steps["1/3"].bits if row.routine == "DIV-LOOP")
    assert quotient == "01" * 16 + "00"  # the last should be 1
    passes = [row for row in steps["1/3*1.5"].bits if row.routine == "MLT-LOOP"]
    first, second = (int(row.mantissa, 2) for row in steps["1/3*1.5"].bits if row.routine == "FETCH-TWO")
    assert len(passes) == 32 and int(passes[-1].mantissa, 2) == first * second >> 32
    text = explanation.text(bits=True)
    for name in ("PREP-ADD", "FETCH-TWO", "SHIFT-FP", "ADD-BACK", "DIVN-EXPT", "NORMALISE", "CA=10*A+C"):
        assert f" {name} " in text
    assert (
        len({found.start() for line in text.splitlines() if (found := re.search(r"\.[01]{8} [01]{8}", line))})
        == 1
    )


def test_a_report_is_explained_up_to_where_it_comes(machine):
    explanation = explain("1+SQR (2-3)", machine)
    assert (explanation.printed, explanation.report) == (None, "A Invalid argument")
    steps = [(step.text, step.value) for step in explanation.root.walk()]
    assert steps[1:4] == [("1", 1), ("SQR (2-3)", None), ("(2-3)", -1)]


def test_a_machines_variables_are_used_and_it_is_left_alone():
    machine = zxplug.Machine.from_config("zx128")
    machine.basic.load("10 LET third=1/3")
    machine.run(frames=30)
    before = machine.snapshot()
    assert explain("third*3", machine).printed == "1"
    assert machine.snapshot() == before


def test_the_command_gives_json_and_takes_a_plugin(capsys):
    assert main(["explain", "1/2-.5", "--json", "--bits", "--plugin", "rom_fixes"]) == 0
    data = json.loads(capsys.readouterr().out)
    assert (data["printed"], data["bugs"]) == ("0", {})
    [division, *_] = data["root"]["operands"][0]["operands"][1]["inner"]
    assert (division["bytes"], division["exact_fraction"]) == ("7D 4C CC CC CD", "1/10")
    assert [row["note"] for row in division["bits"] if row["routine"] == "DIV-LOOP"][-1] == "bit 34 is 1"


@pytest.mark.parametrize("words", [["1+"], ['1+"a"'], ["1:NEW"], ["1", "--machine", "bare"], ["1" * 999]])
def test_bad_input_is_one_line(capsys, words):
    assert main(["explain", *words]) == 2
    printed, errors = capsys.readouterr()
    assert not printed and len(errors.splitlines()) == 1


def test_in_a_notebook_a_programs_text_stays_text():
    machine = zxplug.Machine.from_config("zx48")
    machine.basic.load('10 LET a$="<b>"')
    machine.run(frames=10)
    basic = machine.basic
    for shown in basic.listing(), basic.program.listing(), basic.variables, explain("a$", machine):
        assert "&lt;b&gt;" in shown._repr_html_() and "<b>" not in shown._repr_html_()
        assert "<b>" in str(shown) and "<b>" in repr(shown)


@pytest.mark.parametrize("number", ["1E39", "1E99", "1E200", "9" * 40, "BIN " + "1" * 17])
def test_a_number_that_is_too_big_to_read_is_explained_up_to_the_report(number):
    explanation = explain(f"2+{number}")
    assert explanation.report == "6 Number too big"
    [reading] = explanation.root.operands
    assert (reading.operation, reading.value) == ("read", None)
    assert reading.text and number.startswith(reading.text)
