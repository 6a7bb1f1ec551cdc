"""`machine.basic.variables` and `evaluate`."""

import numpy as np
import pytest

import zxplug
from zxplug_routines import ReportError

PROGRAM = """
10 LET total=1.5: LET n=-3: LET a$="£x"+CHR$ 144: DIM m(2,3): LET m(2,1)=7
20 DIM t$(2,3): LET t$(1)="one": DIM f$(4): FOR i=1 TO 3: DEF FN d(x)=2*x
30 PAUSE 0
40 NEXT i
"""


def paused(listing=PROGRAM, name="zx48"):
    machine = zxplug.Machine.from_config(name)
    machine.basic.load(listing)
    machine.run(frames=30)
    return machine


@pytest.fixture(scope="module", params=["zx48", "zx128"])
def started(request):
    machine = paused(name=request.param)
    return machine, machine.snapshot()


@pytest.fixture
def machine(started):
    started[0].restore(started[1])
    return started[0]


def test_each_kind_of_variable_is_read(machine):
    variables = machine.basic.variables
    assert list(variables) == ["total", "n", "a$", "m()", "t$()", "f$", "i"]
    assert [variables[name] for name in ("To tal", "n", "A$", "f$", "i")] == [1.5, -3, "£x\ue090", "    ", 1]
    assert variables["m()"].tolist() == [[0, 0, 0], [7, 0, 0]]
    assert variables["t$()"].tolist() == ["one", "   "]
    assert "totl" not in variables and variables.get("m") is None
    with pytest.raises(KeyError, match="no variable 'totl'; did you mean 'total'"):
        variables["totl"]


def test_the_rom_reads_what_was_written_and_the_program_goes_on(machine):
    variables, evaluate = machine.basic.variables, machine.basic.evaluate
    variables.update({"a$": "longer text", "total": 2**40, "new one": 0.25, "f$": "abcdef", "i": 2})
    variables["m()"] = np.arange(8).reshape(2, 2, 2)
    variables["t$()"] = ["yes", "no"]
    del variables["n"]
    assert [evaluate(text) for text in ("a$", "total", "newone", "f$", "m(2,1,2)", "t$(2)")] == [
        *("longer text", 2**40, 0.25, "abcd", 5, "no ")
    ]
    machine.keyboard.type("x")
    assert (variables["i"], "n" in variables) == (3, False)


@pytest.mark.parametrize(
    ("name", "value", "problem"),
    [
        ("n", "text", "is not a number"),
        ("n", float("nan"), "is not a number"),
        ("n", 1e39, "Number too big"),
        ("a$", 3, "is not a string"),
        ("a$", "é", "character set"),
        ("a$", "x" * 50_000, "more bytes"),
        ("m()", [], "1 to 65,535 elements"),
        ("m()", [[1], [2, 3]], "is not a number"),
        ("name$", "x", "is not the name of a variable"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_value_that_does_not_fit_is_refused_and_changes_nothing(machine, name, value, problem):
    before = bytes(machine.memory)
    with pytest.raises(zxplug.Error, match=problem):
        machine.basic.variables[name] = value
    assert bytes(machine.memory) == before


def test_evaluating_gives_the_roms_answer_and_leaves_no_trace(machine):
    before = machine.snapshot()
    evaluate = machine.basic.evaluate
    assert (evaluate("LEN a$+1"), evaluate("fn d(total)"), evaluate("1/2-.5")) == (4, 3, 2**-32)
    assert (evaluate("t$(1)+STR$ n"), evaluate("0xFF")) == ("one-3", 255)
    assert evaluate("RND") == evaluate("RND")
    for text, report in [
        ("1/0", "6 Number too big"),
        ("zz", "2 Variable not found"),
        ('1+"a"', "C Nonsense"),
    ]:
        with pytest.raises(ReportError, match=report):
            evaluate(text)
    with pytest.raises(zxplug.Error, match="expression:1:3: expected a value"):
        evaluate("1+")
    assert machine.snapshot() == before


def test_variables_above_0xc000_are_reached_from_the_128ks_editor():
    machine = paused('10 DIM b(5500): LET z=9: LET a$="x"', "zx128")
    machine.run(frames=30)
    assert machine.basic.waiting
    machine.basic.variables["a$"] = "abc"
    assert (machine.basic.variables["z"], machine.basic.evaluate("z+LEN a$")) == (9, 12)


def test_a_run_may_end_anywhere_in_a_program_that_moves_its_variables():
    machine = paused(
        '10 DIM b(300): LET s$="": LET k=0\n20 LET s$="ab"+"c": LET t$=s$+s$: LET k=k+1: GO TO 20'
    )
    variables = machine.basic.variables
    for turn in range(150):
        machine.run(tstates=1237)
        assert (variables["s$"], variables["t$"]) == ("abc", "abcabc")
        if turn % 10 == 0:
            assert machine.basic.evaluate("t$(2 TO 4)") == "bca"
            variables["u$"] = "x" * turn
    assert variables["k"] > 10 and not machine.basic.waiting


def test_a_machine_that_has_not_started_has_no_variables_but_can_evaluate():
    machine = zxplug.Machine.from_config("zx48")
    assert (dict(machine.basic.variables), machine.basic.evaluate("6*7"), machine.tstates) == ({}, 42, 0)
    with pytest.raises(zxplug.Error, match="is not running BASIC"):
        machine.basic.variables["a"] = 1


def test_a_frame_hook_may_resize_a_variable_during_a_long_statement():
    machine = paused('10 LET s$="": LET k=0\n20 CIRCLE 99,88,80: LET t$="a"+STR$ k+"b": LET k=k+1: GO TO 20')
    variables = machine.basic.variables
    with machine.on_frame_end(lambda: variables.update({"s$": "x" * (machine.frames % 7)})):
        machine.run(frames=150)
    assert variables["k"] > 1 and variables["t$"] in (f"a{variables['k'] - n}b" for n in (0, 1))


def test_evaluating_is_not_heard_and_does_not_upset_a_playback(tmp_path):
    machine = paused("10 LET a=0\n20 LET a=a+1: GO TO 20")
    with machine.rzx.record(tmp_path / "r.rzx"):
        machine.run(frames=10)
    player = zxplug.Machine.from_config("zx48")
    player.load(tmp_path / "r.rzx")
    player.run(frames=3)
    sound = player.audio.stream()
    assert player.basic.evaluate("a+SIN 0+0*SQR 2") > 0
    assert player.rzx.playing and not len(sound.read())
    player.run(frames=20)
    assert player.basic.variables["a"] == machine.basic.variables["a"]
