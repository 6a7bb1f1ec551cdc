"""Any hook can use the calculator's stack, and give a report."""

import pytest

import zxplug
from zxplug_number import Number
from zxplug_routines import BasicReport


def screen_after(name, listing, target, handler):
    machine = zxplug.Machine.from_config(name)
    machine.basic.load(listing)
    machine.routines.hook(target, handler)
    machine.run(frames=30)
    return [line for line in machine.screen.lines() if line]


@pytest.mark.parametrize("name", ["zx48", "zx128"])
def test_a_literal_is_replaced_with_numbers_and_strings(name):
    def shout(call):
        stack = call.calculator
        assert (len(stack), stack.peek_string(1), bytes(stack.peek())) == (2, "a", bytes(Number(3)))
        stack.push("£" * int(stack.pop()))
        call.replace()

    assert screen_after(name, '10 PRINT "a"+CHR$ 3+"b"', "chr$", shout)[0] == "a£££b"


def test_an_operand_is_changed_and_the_rom_goes_on():
    def halve(call):
        call.calculator.push(call.calculator.pop() / 2)

    assert screen_after("zx48", "10 PRINT SQR 32", "sqr", halve)[0] == "4"


@pytest.mark.parametrize(
    ("name", "target", "code", "shown"),
    [
        ("zx48", "BEEP", "A", "A Invalid argument, 10:1"),
        ("zx48", "BEEP", 0, "0 OK, 10:1"),
        ("zx128", "STMT-RET", "Tape loading error", "R Tape loading error, 0:1"),
        ("zx128", "BEEP", "k", "k Invalid note name, 10:1"),
    ],
)
def test_a_hook_gives_a_report(name, target, code, shown):
    def fail(call):
        raise BasicReport(code)

    assert screen_after(name, "10 BEEP 0,0: PRINT 1", target, fail)[-1].startswith(shown[:-6])


def test_a_return_handler_gives_a_report_and_a_push_runs_out_of_memory():
    def fill(call):
        call.on_return(lambda call: call.calculator.push("x" * 50_000))

    assert screen_after("zx48", "10 PRINT SQR 2", "sqr", fill) == ["4 Out of memory, 10:1"]


def test_mistakes_are_named():
    with pytest.raises(zxplug.Error, match="no report 'Out of memry'; did you mean 'Out of memory'"):
        BasicReport("Out of memry")
    with pytest.raises(zxplug.Error, match="the calculator's stack is empty"):
        screen_after("zx48", "10 CLS", "CLS", lambda call: call.calculator.pop())
    with pytest.raises(zxplug.Error, match="only 128 BASIC has the report k"):
        screen_after("zx48", "10 CLS", "CLS", lambda call: BasicReport("k").give(call.machine))
