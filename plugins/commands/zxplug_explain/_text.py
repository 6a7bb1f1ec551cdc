"""An explanation as text: a sentence, the tree of steps as a table, and a sentence for each bug."""

import textwrap
from collections.abc import Iterator
from fractions import Fraction

import zxplug
from zxplug_explain._steps import BitRow, Exact, Explanation, Step
from zxplug_number import Number

_SCREEN_ROWS, _SCREEN_COLUMNS = 23, 80  # one row is left for the prompt
_HEADINGS = ("step", "five bytes", "value", "exact", "error")
_NARROWEST_STEP, _WIDEST_STRING = 16, 16
_DEEPEST_INDENT = 8
_MARK = "<- bug"


def as_text(explanation: Explanation, bits: bool) -> str:
    opening = _wrap(_summary(explanation))
    closing = [line for name, sentence in explanation.bugs.items() for line in _wrap(_about(name, sentence))]
    root = explanation.root
    if bits:
        sections = [line for step in _in_order_of_work(root) if step.bits for line in _bit_section(step)]
        parts = opening, _table(root, list(root.walk()), narrow=False), closing, sections[:-1]
    else:
        room = _SCREEN_ROWS - len(opening) - len(closing) - 4  # blank lines, the headings and a last note
        parts = opening, _table(root, _most_telling(root, room), narrow=True), closing, []
    return "\n\n".join("\n".join(part) for part in parts if part)


def _summary(explanation: Explanation) -> str:
    command, exact = f"PRINT {_cut(zxplug.printable(explanation.expression), 60)}", explanation.root.exact
    if explanation.printed is None:
        return f"{command} ends in the report {explanation.report}."
    shown = _string(explanation.printed) if isinstance(exact, str) else _cut(explanation.printed, 40)
    if exact is None:
        return f"{command} shows {shown}. There is no exact answer."
    is_rounded = not isinstance(exact, str) and Fraction(_value(exact)) != exact
    return f"{command} shows {shown}. The exact answer is {'about ' * is_rounded}{_value(exact)}."


def _about(bug: str, sentence: str) -> str:
    return f"Bug: {sentence} The plugin rom_fixes mends it (rom_fixes.{bug})."


def _wrap(text: str) -> list[str]:
    return textwrap.wrap(text, _SCREEN_COLUMNS - 1, break_on_hyphens=False)


# Choosing what fits on a screen


def _most_telling(root: Step, room: int) -> list[Step]:
    """Prefer each bug's first strike, then the expression's steps, then those inside rounded numbers."""
    paths = sorted(_paths(root), key=len)
    first_strikes = {path[-1].bug: path for path in reversed(list(_paths(root))) if path[-1].bug}
    own = [path for path in paths if len(path) == 1 or not _among(path[-1], path[-2].inner)]
    readings = [path for path in own if path[-1].operation == "read"]
    rounded = [path for path in readings if path[-1].error or path[-1].data is None]  # or too big
    groups = [
        *([*path[:2], path[-1]] if len(path) > room // 2 else path for path in first_strikes.values()),
        *own,
        *([*path, *path[-1].inner] for path in rounded),
        *(path for path in paths if path[-1].bug),
    ]
    chosen: dict[int, Step] = {}
    for group in groups:
        with_group = chosen | {id(step): step for step in group}
        if len(with_group) <= room:
            chosen = with_group
    return list(chosen.values())


def _paths(step: Step, above: tuple[Step, ...] = ()) -> Iterator[tuple[Step, ...]]:
    """For each step, parents first, the steps from the root down to it."""
    yield (*above, step)
    for child in (*step.operands, *step.inner):
        yield from _paths(child, (*above, step))


def _among(step: Step, steps: list[Step]) -> bool:
    return any(step is other for other in steps)


# The table


def _table(root: Step, shown: list[Step], narrow: bool) -> list[str]:
    chosen = set(map(id, shown))
    paths = [path for path in _paths(root) if id(path[-1]) in chosen]
    rows = [_HEADINGS, *(_cells(path[-1], min(len(path) - 1, _DEEPEST_INDENT)) for path in paths)]
    marks = ["", *(_MARK * bool(path[-1].bug) for path in paths)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    others = sum(widths[1:]) + 2 * len(widths[1:]) + any(marks) * (len(_MARK) + 1)
    widths[0] = min(widths[0], max(_NARROWEST_STEP, _SCREEN_COLUMNS - others) if narrow else 60)
    lines = []
    for (label, *cells, error), mark in zip(rows, marks, strict=True):
        left = (
            cell.ljust(width) for cell, width in zip((_cut(label, widths[0]), *cells), widths, strict=False)
        )
        lines.append(f"{'  '.join(left)}  {error.rjust(widths[-1])} {mark}".rstrip())
    hidden = sum(1 for _ in root.walk()) - len(paths)
    more = f" --bits shows {hidden:,} more step{'s' * (hidden > 1)}." if hidden else ""
    return [*lines, f"Errors are in units of the last place.{more}"]


def _cells(step: Step, depth: int) -> tuple[str, ...]:
    label = " " * depth + _label(step)
    if step.data is None:
        return label, "(cut short)", "", "", ""
    is_printed_number = step.operation == "print" and not isinstance(step.exact, str)
    value = _cut(str(step.value), _WIDEST_STRING) if is_printed_number else _value(step.value)
    return label, step.data.hex(" ").upper(), value, _value(step.exact), _error(step.error)


def _label(step: Step) -> str:
    says_it_all = step.operation == "take" or step.text.lstrip("(").startswith(step.operation)
    return zxplug.printable(step.text if says_it_all else f"{step.operation} {step.text}".rstrip())


def _value(value: Number | Exact) -> str:
    if isinstance(value, str):
        return _string(value)
    if isinstance(value, Fraction | float):
        return f"{float(value):.11g}"
    return "none" if value is None else str(value)


def _string(text: str) -> str:
    return f'"{_cut(zxplug.printable(text), _WIDEST_STRING - 2)}"'


def _error(error: float | None) -> str:
    if not error:
        return "" if error is None else "0"
    return (
        f"{error:+.2f}"
        if 0.005 <= abs(error) < 100
        else f"{error:+.0e}".replace("e+0", "e").replace("e+", "e")
    )


def _cut(text: str, width: int) -> str:
    return text if len(text) <= width else f"{text[: width - 3]}..."


# The bits


def _in_order_of_work(step: Step) -> Iterator[Step]:
    for child in (*step.operands, *step.inner):
        yield from _in_order_of_work(child)
    yield step


def _bit_section(step: Step) -> list[str]:
    result = "" if step.data is None else f" gives {_cells(step, 0)[2]}"
    return [f"{_label(step)}{result} {_MARK * bool(step.bug)}".rstrip(), *map(_bit_line, step.bits), ""]


def _bit_line(row: BitRow) -> str:
    mantissa = " ".join(row.mantissa.ljust(32)[start : start + 8] for start in range(0, 32, 8))
    point = "." if row.mantissa.isdigit() else " "
    return (
        f" {row.routine:<10}{row.what:<10}{row.whole:>2}{point}{mantissa} {row.guard:<2} {row.note}".rstrip()
    )
