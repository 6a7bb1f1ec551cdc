"""Pasted text goes through the tokeniser, and is entered at once."""

import pytest

import zxplug


@pytest.fixture(scope="module", params=["zx48", "zx128"])
def booted(request):
    machine = zxplug.Machine.from_config(request.param)
    machine.run(frames=100)
    machine.run(tstates=30_000)
    return machine, machine.snapshot()


@pytest.fixture
def machine(booted):
    booted[0].restore(booted[1])
    return booted[0]


def paste(machine, text, frames=40):
    assert machine.basic.paste(text)
    machine.run(frames=frames)


def test_lines_merge_as_typed_ones_do_and_are_listed(machine):
    paste(machine, "30 print 3\r\n10 print 1\r\n20 print 2")
    paste(machine, "20\n10 rem one\n25 go to 0x1E\n")
    assert machine.basic.listing() == "10 REM one\n25 GO TO 0x1E\n30 PRINT 3\n"
    shown = machine.screen.text()
    assert "REM one" in shown and "Calculator" not in shown
    machine.keyboard.type("RUN\n")
    machine.run(frames=20)
    assert machine.screen.lines()[0] == "3"


def test_a_hundred_lines_arrive_with_no_time_passing(machine):
    before = machine.tstates
    assert machine.basic.paste("".join(f"{n} print {n}\n" for n in range(1, 101)))
    assert (machine.basic.listing().count("\n"), machine.tstates) == (100, before)


def test_commands_are_obeyed_in_turn_with_the_lines_between_them(machine):
    paste(machine, "let cost=6\n10 let b=cost*7\ngo to 10\n20 stop\nlet c=b+1\n", frames=150)
    assert dict(machine.basic.variables) == {"cost": 6, "b": 42, "c": 43}
    assert machine.basic.listing().endswith("20 STOP\n")


@pytest.mark.parametrize(
    ("text", "problem"),
    [("10 print 1\n30 prnt i\n", "pasted text:2:4: .*did you mean 'PRINT'"), ("a\n", "expected a command")],
)
def test_a_faulty_line_is_named_and_nothing_is_entered(machine, text, problem):
    before = machine.snapshot()
    with pytest.raises(zxplug.Error, match=problem):
        machine.basic.paste(text)
    assert machine.snapshot() == before


def test_text_for_a_running_program_is_left_to_be_typed(machine):
    paste(machine, "10 input a$\n20 go to 20\nrun\n", frames=60)
    assert not machine.basic.paste("10 answer\n")
    machine.keyboard.type("x\n")
    assert not machine.basic.paste("10 print\n")


def test_lines_pasted_during_start_up_wait_for_the_editor(machine):
    machine.reset()
    paste(machine, "10 print 1\n", frames=150)
    assert machine.basic.listing() == "10 PRINT 1\n"


def test_part_of_a_line_goes_in_at_the_48ks_cursor():
    machine = zxplug.Machine.from_config("zx48")
    machine.keyboard.type("10 ")
    paste(machine, "print sin total", frames=5)
    assert machine.screen.lines()[23].startswith("10 PRINT SIN total")
    paste(machine, "+1\n")
    paste(machine, "a", frames=5)
    assert machine.basic.listing() == "10 PRINT SIN total+1\n"
    assert machine.screen.lines()[23].startswith("a")
