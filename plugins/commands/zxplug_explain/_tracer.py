"""Hooks on the ROM's expression evaluator and its arithmetic, which build the tree of steps as it runs."""

import contextlib
import math
import re
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial

import attrs

import zxplug
from zxplug_charset import readable
from zxplug_explain._bits import BitWatcher
from zxplug_explain._exact import FIRST_UNARY, OPERATIONS, Operation, exact_result
from zxplug_explain._steps import Exact, Step
from zxplug_number import Number, NumberTooBig
from zxplug_routines import Call, Symbol
from zxplug_spectrum import require_spectrum, sysvars

# Places in SCANNING
_OPERAND_STARTS, _OPERAND_ENDS, _SLICE_ENDS = 0x24FF, 0x2712, 0x2720
_READING_STARTS, _READING_ENDS = 0x2692, 0x2695
_OPERATION_STARTS, _OPERATION_ENDS = 0x2756, 0x2759
_ERROR_RESTART = 0x0008
_ARITHMETIC = {0x300F: 0x03, 0x3014: 0x0F, 0x30CA: 0x04, 0x31AF: 0x05, 0x3214: 0x3A}  # address: literal
_KEYWORD_TABLE, _FIRST_KEYWORD = slice(0x0096, 0x0205), 0xA5

_SHORT_MINUS_65536 = bytes.fromhex("00FF000000")
_HIDDEN_NUMBER_OR_CODE = re.compile(rb"\x0e.{5}|.", re.DOTALL)


@attrs.define
class _Open:
    """A step that has begun."""

    step: Step
    operation: Operation | None = None
    first_operand: int = 0  # its place among the finished steps
    depth: int = 0  # of the calculator's stack, at the start
    exact_values: dict[bytes, Exact] | None = None  # while a number is read: of each result so far
    sp: int | None = None  # while one of the four operations works for it


class Tracer:
    """`finished` mirrors the calculator's stack: it has the steps whose values wait to be used."""

    def __init__(self, machine: zxplug.Machine) -> None:
        self._machine = machine
        self._memory = machine.memory
        table = bytes(require_spectrum(machine, "explaining").basic_rom.data[_KEYWORD_TABLE])
        self._keywords = [word[:-1] + bytes([word[-1] & 0x7F]) for word in re.findall(rb"[\0-\x7f]*.", table)]
        self.finished: list[Step] = []
        self.passed_syntax_check = False
        self._open: list[_Open] = []
        self._readings: dict[int, Step] = {}  # by the address of the number's text
        self._operands: dict[int, tuple[int, int]] = {}  # by SP: where its text starts, and len(finished)

    @contextlib.contextmanager
    def watching(self) -> Iterator[None]:
        handlers: dict[int, Callable[[Call], None]] = {
            _OPERAND_STARTS: self._operand_starts,
            _OPERAND_ENDS: self._operand_ends,
            _SLICE_ENDS: self._operand_ends,
            _READING_STARTS: self._reading_starts,
            _READING_ENDS: self._reading_ends,
            _ERROR_RESTART: self._report_begins,
            _OPERATION_STARTS: self._operation_starts,
            _OPERATION_ENDS: self._operation_ends,
            **{at: partial(self._arithmetic, OPERATIONS[literal]) for at, literal in _ARITHMETIC.items()},
            **BitWatcher(lambda: self._open[-1].step if self._open else None).handlers(),
        }
        with contextlib.ExitStack() as hooks:
            for address, handler in handlers.items():
                place = Symbol("explain", address, "label", address + 1, in_rom=True)
                hooks.enter_context(self._machine.routines.hook(place, handler, priority=2000, verify=False))
            yield

    def begin(self, step: Step) -> None:
        """Arithmetic from now on is part of `step`."""
        self._open.append(_Open(step))

    def cut_short(self) -> list[Step]:
        """After a report: the finished steps, gathered under those that had begun."""
        while self._open:
            begun = self._open.pop()
            if begun.operation is not None:
                self._gather(begun)
            elif begun.exact_values is not None:
                self.finished.append(begun.step)
        return self.finished

    # Numbers are read while the syntax is checked, and their five bytes are kept for the run.

    def _reading_starts(self, call: Call) -> None:
        step = self._readings[self._position] = Step("read", "")
        self._open.append(_Open(step, first_operand=self._position, exact_values={}))

    def _reading_ends(self, call: Call) -> None:
        reading = self._open.pop()
        step = reading.step
        step.text = self._text(reading.first_operand)
        self._take_value(step, call, is_number=True)
        digits = step.text.replace(" ", "")
        step.exact = _as_exact(step.value) if digits.startswith("BIN") else Fraction(digits)
        if digits.isdigit() and isinstance(step.value, Number) and step.value.is_short:
            step.inner.clear()  # adding up the digits of a small integer cannot go wrong

    def _report_begins(self, call: Call) -> None:
        for begun in self._open:
            if begun.exact_values is not None:
                begun.step.text = self._text(begun.first_operand)

    # Operands and operations

    def _operand_starts(self, call: Call) -> None:
        self.passed_syntax_check |= self._running
        self._operands[call.sp] = self._position, len(self.finished)

    def _operand_ends(self, call: Call) -> None:
        if not self._running:
            return
        start, first = self._operands[call.sp]
        text, within = self._text(start), self.finished[first:]
        if text.startswith("(") and len(within) == 1:
            step = attrs.evolve(within[0], text=text)
        elif re.match("[0-9.]|BIN", text) and start in self._readings:
            step = self._readings.pop(start)
        else:
            step = Step("take", text + ")" * (call.address == _SLICE_ENDS), operands=within)
            self._take_value(step, call, bool(self._memory[sysvars.FLAGS] & sysvars.FLAGS_NUMERIC))
            step.exact = math.pi if text == "PI" else _as_exact(step.value)
        self.finished[first:] = [step]

    def _operation_starts(self, call: Call) -> None:
        operation, count = OPERATIONS[call.cpu.b], 2 if call.cpu.b < FIRST_UNARY else 1
        texts = [step.text for step in self.finished[-count:]]
        step = Step(operation.name, operation.sign.join(texts) if count == 2 else operation.sign + texts[0])
        self._open.append(_Open(step, operation, len(self.finished) - count, len(call.calculator)))

    def _operation_ends(self, call: Call) -> None:
        begun = self._open.pop()
        step, operation = begun.step, begun.operation
        assert operation is not None
        self._gather(begun)
        is_string = operation.name.endswith("$") or (
            operation.name in ("join", "AND") and isinstance(step.operands[0].value, str)
        )
        self._take_value(step, call, is_number=not is_string)
        if operation.exactly is not None:
            step.exact = exact_result(operation, [operand.exact for operand in step.operands])
        else:
            step.exact = (
                step.operands[-1].exact if operation.name.startswith("VAL") else _as_exact(step.value)
            )
        if operation.name == "STR$" and len(call.calculator) > begun.depth > 1:
            step.bug = "small_str"

    def _gather(self, begun: _Open) -> None:
        begun.step.operands = self.finished[begun.first_operand :]
        self.finished[begun.first_operand :] = [begun.step]

    def _take_value(self, step: Step, call: Call, is_number: bool) -> None:
        step.data = bytes(call.calculator.peek())
        step.value = call.calculator.peek() if is_number else call.calculator.peek_string()

    # The four operations and truncate, which work in place on the numbers at HL and DE

    def _arithmetic(self, operation: Operation, call: Call) -> None:
        if not self._open or self._open[-1].sp == call.sp:  # subtract goes on into addition
            return
        owner, first = self._open[-1], call.cpu.hl
        places = (first,) if operation.name == "truncate" else (first, call.cpu.de)
        operands = [Number.from_bytes(self._machine.bus.peek_range(place, 5)) for place in places]
        is_inner = owner.operation is not operation
        step = (
            Step(operation.name, operation.sign.join(map(_operand_text, operands)))
            if is_inner
            else owner.step
        )
        if is_inner:
            owner.step.inner.append(step)
        self._open.append(_Open(step, sp=call.sp))

        def ended(call: Call) -> None:
            if call.unwound:
                return
            self._open.pop()
            step.data = self._machine.bus.peek_range(first, 5)
            step.value = result = Number.from_bytes(step.data)
            step.bug = _bug_in(operation, operands, result)
            known = {} if owner.exact_values is None else owner.exact_values
            exact_operands = [known.get(bytes(each), each.as_fraction()) for each in operands]
            step.exact = known[step.data] = exact_result(operation, exact_operands)

        call.on_return(ended)

    # The expression's text

    @property
    def _running(self) -> bool:
        return bool(self._memory[sysvars.FLAGS] & sysvars.FLAGS_RUNNING)

    @property
    def _position(self) -> int:
        return self._memory.word(sysvars.CH_ADD)

    def _text(self, start: int) -> str:
        """From `start` to where the ROM has read, without hidden numbers and with keywords spelled out."""
        pieces = _HIDDEN_NUMBER_OR_CODE.findall(self._memory[start : self._position])
        return "".join(self._spell(piece[0]) for piece in pieces).strip()

    def _spell(self, code: int) -> str:
        if code < _FIRST_KEYWORD:
            return readable(code)
        keyword = self._keywords[code - _FIRST_KEYWORD].decode()
        if keyword in ("OR", "AND", "TO"):
            return f" {keyword} "
        return keyword if keyword in ("PI", "RND", "<=", ">=", "<>") else f"{keyword} "


def _as_exact(value: Number | str | None) -> Exact:
    return value.as_fraction() if isinstance(value, Number) else value


def _operand_text(number: Number) -> str:
    return f"({number})" if number < 0 else str(number)


def _bug_in(operation: Operation, operands: list[Number], result: Number) -> str | None:
    """Judged by the result alone, so that a ROM which has been mended in any way is not accused."""
    if bytes(result) == _SHORT_MINUS_65536 and _SHORT_MINUS_65536 not in map(bytes, operands):
        return "minus_65536"
    if operation.name == "divide" and result and operands[1]:
        with contextlib.suppress(NumberTooBig):
            if abs(result) < abs(Number(operands[0].as_fraction() / operands[1].as_fraction())):
                return "division"
    return None
