"""Running the ROM on an expression, and then on printing its value, with the tracer watching."""

import zxplug
from zxplug_charset import readable
from zxplug_explain._steps import Explanation, Step
from zxplug_explain._tracer import Tracer
from zxplug_number import Number
from zxplug_routines import CalculatorStack, Call, ReportError, rom48

_NUMBER_TOO_BIG = "6"  # the ROM reads numbers as it checks the syntax, so this report can come then
_LONGEST_EXPRESSION = 500  # characters; this also keeps the tree shallow enough for Python


def explain(expression: str, machine: zxplug.Machine | None = None) -> Explanation:
    """Explain a BASIC expression on a new 48K, or on `machine`, with its variables and plugins.

    That machine is left as it was. Bad syntax is a `zxplug.Error`; a report is part of the explanation.
    """
    if machine is None:
        with zxplug.Machine.from_config("zx48") as own:
            return explain(expression, own)
    if not isinstance(expression, str) or len(expression) > _LONGEST_EXPRESSION:
        raise zxplug.Error(
            f"an expression to explain is a string of at most {_LONGEST_EXPRESSION} characters"
        )
    if not {"basic", "routines"} <= machine.devices.keys() or not machine.routines.rom_banks:
        raise zxplug.Error(f"{machine.name} has no Sinclair BASIC to explain")
    with machine.basic.looking_ahead():
        machine.routines.boot()
        return _explain(machine, expression)


def _explain(machine: zxplug.Machine, expression: str) -> Explanation:
    tracer, root = Tracer(machine), Step("print", "")
    try:
        with tracer.watching():
            machine.basic.evaluate(expression)
            answer = tracer.finished[-1]
            root.operands = [answer]
            tracer.begin(root)
            printed = _print(machine, answer.value) if isinstance(answer.value, Number) else answer.value
    except ReportError as problem:
        if not tracer.passed_syntax_check and problem.code != _NUMBER_TOO_BIG:
            shown = zxplug.printable(expression)
            raise zxplug.Error(f"the ROM refuses the syntax of {shown}: {problem.report}") from None
        root.operands = tracer.cut_short()
        return Explanation(expression, None, str(problem.report), root)
    root.data, root.value, root.exact = answer.data, printed, answer.exact
    return Explanation(expression, printed, None, root)


def _print(machine: zxplug.Machine, number: Number) -> str:
    """What PRINT-FP prints, caught before it reaches the screen."""
    characters = []

    def catch(call: Call) -> None:
        characters.append(readable(call.cpu.a))
        call.replace()

    with machine.routines.hook(rom48()["PRINT-A-2"], catch, priority=2000, verify=False):
        CalculatorStack(machine).push(number)
        machine.routines.call(rom48()["PRINT-FP"])
    return "".join(characters)
