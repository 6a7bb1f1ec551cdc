"""One command or function: its syntax, read from its handler's annotations, and how to call it."""

import inspect
import math
import numbers
import types
import typing
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import attrs

import zxplug
from zxplug_number import Number, NumberTooBig
from zxplug_routines import BasicReport, ReportError

MOST_ARGUMENTS = 255
_CONVERSIONS: dict[object, Callable[[Any], object]] = {
    int: lambda number: math.floor(number.as_fraction() + Fraction(1, 2)),  # as POKE and PLOT round
    float: float,
    Number: lambda number: number,
    str: lambda text: text,
}
_MACHINE = "machine"


@attrs.frozen
class Word:
    name: str  # a command's starts with a star
    handler: Callable[..., object]
    owner: str  # the plugin that added it, if any
    kinds: tuple[object, ...]  # of the arguments; with no `most`, the last one repeats
    fewest: int
    most: int | None
    machine_parameter: inspect.Parameter | None
    machine_position: int

    @classmethod
    def of(cls, name: str, handler: Callable[..., object], owner: str) -> "Word":
        zxplug.require_callable(handler, f"the handler of {name}")
        if inspect.iscoroutinefunction(handler) or inspect.isgeneratorfunction(handler):
            raise zxplug.Error(f"the handler of {name} must be a plain function")
        try:
            every = inspect.signature(handler).parameters
        except ValueError:
            raise zxplug.Error(f"the handler of {name} needs annotations, so write it with def") from None
        arguments = [each for each in every.values() if each.name != _MACHINE and _is_argument(name, each)]
        named = [each for each in arguments if each.kind != each.VAR_POSITIONAL]
        return cls(
            name,
            handler,
            owner,
            kinds=tuple(_kind(name, handler, each) for each in arguments),
            fewest=sum(each.default is each.empty for each in named),
            most=len(named) if named == arguments else None,
            machine_parameter=every.get(_MACHINE),
            machine_position=[*every, _MACHINE].index(_MACHINE),
        )

    @property
    def is_command(self) -> bool:
        return self.name.startswith("*")

    @property
    def gives_string(self) -> bool:
        return self.name.endswith("$")

    def takes(self, count: int) -> bool:
        """Whether it can have as many arguments as that."""
        return count <= (MOST_ARGUMENTS if self.most is None else self.most)

    def wants_string(self, index: int) -> bool:
        return self._kind_at(index) is str

    def call(self, machine: zxplug.Machine, values: Sequence[Number | str]) -> Any:
        """Returns a function's checked result. Anything that should be a report is raised as one."""
        arguments = [_CONVERSIONS[self._kind_at(index)](value) for index, value in enumerate(values)]
        keywords = {}
        if parameter := self.machine_parameter:
            if parameter.kind == parameter.KEYWORD_ONLY or self.machine_position > len(arguments):
                keywords[_MACHINE] = machine
            else:
                arguments.insert(self.machine_position, machine)
        try:
            result = self.handler(*arguments, **keywords)
        except ReportError as problem:  # from a ROM routine that the handler called
            raise BasicReport(problem.report) from None
        except NumberTooBig:
            raise BasicReport("Number too big") from None
        return None if self.is_command else self._checked(machine, result)

    def _kind_at(self, index: int) -> object:
        return self.kinds[min(index, len(self.kinds) - 1)]

    def _checked(self, machine: zxplug.Machine, result: Any) -> Any:
        if getattr(result, "shape", None) == ():  # one of NumPy's scalars
            result = result.item()
        if not isinstance(result, str | bytes if self.gives_string else numbers.Real):
            wanted = (
                "a string, as its name ends" if self.gives_string else "a number, as its name does not end"
            )
            problem = zxplug.Error(f"{self.name} must return {wanted} in $, but gave {type(result).__name__}")
            machine.plugins.blame(problem, function=self.handler)
            raise problem
        if isinstance(result, float) and math.isnan(result):
            raise BasicReport("Invalid argument")
        return result


def _is_argument(word: str, parameter: inspect.Parameter) -> bool:
    """Whether BASIC gives this parameter its value."""
    if parameter.kind == parameter.KEYWORD_ONLY and parameter.default is parameter.empty:
        raise zxplug.Error(
            f"{word}: BASIC cannot give a value to the keyword-only parameter {parameter.name!r}"
        )
    return parameter.kind not in (parameter.KEYWORD_ONLY, parameter.VAR_KEYWORD)


def _kind(word: str, handler: Callable[..., object], parameter: inspect.Parameter) -> object:
    """The parameter's type. `int | None` counts as `int`, for an argument that may be left out."""
    kind = parameter.annotation
    if isinstance(kind, str):
        # Only this one annotation is evaluated: the machine's may name something that was never imported.
        names = {"Number": Number} | getattr(inspect.unwrap(handler), "__globals__", {})
        holder = types.SimpleNamespace(__annotations__={"kind": kind})
        try:
            kind = typing.get_type_hints(holder, names)["kind"]
        except (NameError, AttributeError, SyntaxError, TypeError):
            kind = None
    is_union = typing.get_origin(kind) in (typing.Union, types.UnionType)
    choices = [each for each in typing.get_args(kind) if each is not types.NoneType] if is_union else [kind]
    if len(choices) != 1 or not any(choices[0] is known for known in _CONVERSIONS):
        raise zxplug.Error(f"{word}: annotate the parameter {parameter.name!r} as int, float, Number or str")
    return choices[0]
