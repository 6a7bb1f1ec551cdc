"""A bank from start to end: its code disassembled with counts, and its data as bytes and as graphics."""

import itertools
import re
from collections.abc import Iterator
from html import escape

import numpy as np

import zxplug
from zxplug_analyser._page.survey import OPERAND, BankView, Survey
from zxplug_analyser._results import Executed

_ROW_BYTES = 16
_SHORTEST_GAP = 32  # fewer untouched bytes than this do not split a block of data
_SMALLEST_PICTURE = 8
_MOST_OPEN_ROWS = 12
_WIDTHS = (1, 2, 3, 4, 5, 6, 8, 16, 32)


def of_bank(survey: Survey, view: BankView) -> str:
    parts = [f'<h2 id="b{view.number}">{view.title}, from ${view.address(0):04X}</h2>']
    for kind, start, stop in _blocks(view):
        if kind == "code":
            parts.append(_code(survey, view, start, stop))
        elif kind == "data":
            parts.append(_data(survey, view, start, stop))
        else:
            parts.append(_untouched(view, start, stop))
    return "\n".join(parts)


def _blocks(view: BankView) -> Iterator[tuple[str, int, int]]:
    """`(kind, start, stop)` for each stretch of code, data and untouched bytes."""
    kinds = np.where(view.map.code, "code", np.where(view.map.read | view.map.written, "data", "untouched"))
    stretches = [(kind, len(list(run))) for kind, run in itertools.groupby(kinds.tolist())]
    for index, (kind, length) in enumerate(stretches[1:-1], 1):
        amid_data = stretches[index - 1][0] == stretches[index + 1][0] == "data"
        if kind == "untouched" and length < _SHORTEST_GAP and amid_data:
            stretches[index] = "data", length
    start = 0
    for kind, group in itertools.groupby(stretches, key=lambda stretch: stretch[0]):
        stop = start + sum(length for _, length in group)
        yield kind, start, stop
        start = stop


def _code(survey: Survey, view: BankView, start: int, stop: int) -> str:
    lines = []
    for offset in range(start, stop):
        if instruction := view.instructions.get(offset):
            lines += [_heading(survey, view, offset), _instruction(survey, view, offset, instruction)]
    return f'<div class="code">{"".join(lines)}</div>'


def _heading(survey: Survey, view: BankView, offset: int) -> str:
    name = survey.routine_at.get((view, offset))
    if name is None:
        label = survey.label(view, offset)
        return f"<div>{_text(label)}:</div>" if label else ""
    callers = survey.routine_links(survey.callers[name])
    return (
        f'<h3><a href="#r{survey.routine_numbers[name]}">{_text(name)}</a>'
        f"{f' <small>called by {callers}</small>' if callers else ''}</h3>"
    )


def _instruction(survey: Survey, view: BankView, offset: int, instruction: Executed) -> str:
    def linked(operand: re.Match[str]) -> str:
        target = survey.target(view, instruction)
        return survey.link(*target) if target else operand[0]

    source = survey.source(view, offset)
    notes = [f"<i>{escape(source)}</i>"] if source else []
    if instruction.conditional:
        notes.append(f"taken {instruction.jumps:,}, not taken {instruction.runs - instruction.jumps:,}")
    if instruction.modified:
        end = offset + len(instruction.data)
        notes.append(f"<b>self-modifying</b>: {_users(survey, view, offset, end, readers=False)}")
    return (
        f'<div id="{view.anchor(offset)}"{" class=modified" * instruction.modified}>'
        f"<i>{instruction.runs:>13,}\N{MULTIPLICATION SIGN} {instruction.tstates:>14,} T</i>  "
        f"{instruction.address:04X}  <i>{instruction.data.hex(' ').upper():<11}</i>  "
        f"<span>{OPERAND.sub(linked, escape(instruction.text))}</span>{'; '.join(notes)}</div>\n"
    )


def _data(survey: Survey, view: BankView, start: int, stop: int) -> str:
    starts = [start]
    for offset in range(start + 1, stop):
        if offset - starts[-1] == _ROW_BYTES or (view, offset) in survey.operands:
            starts.append(offset)
    rows = "".join(_data_row(survey, view, *row) for row in itertools.pairwise([*starts, stop]))
    return (
        f'<div class="data"><details{" open" * (len(starts) <= _MOST_OPEN_ROWS)}>'
        f"<summary>{_extent(view, start, stop)} of data</summary>{rows}</details>"
        f"{_graphics(view, start, stop)}</div>"
    )


def _data_row(survey: Survey, view: BankView, start: int, stop: int) -> str:
    label = survey.label(view, start)
    return (
        f'<div id="{view.anchor(start)}">{view.address(start):04X}  '
        f"{view.bank.data[start:stop].hex(' ').upper():<{3 * _ROW_BYTES}} "
        f"{f'<b>{_text(label)}</b> ' if label else ''}"
        f"{_users(survey, view, start, stop, readers=True)}</div>\n"
    )


def _users(survey: Survey, view: BankView, start: int, stop: int, *, readers: bool) -> str:
    """The instructions that last wrote, and perhaps read, these bytes."""
    counts = view.map
    uses = [("read", counts.last_reader, counts.last_reader_bank)] if readers else []
    parts = []
    for verb, addresses, banks in [*uses, ("written", counts.last_writer, counts.last_writer_bank)]:
        users = dict.fromkeys(zip(addresses[start:stop].tolist(), banks[start:stop], strict=True))
        links = [survey.instruction_link(address, bank) for address, bank in users if address >= 0]
        if links:
            parts.append(f"{verb} by {', '.join(links[:3])}{' and more' * (len(links) > 3)}")
    return "; ".join(parts)


def _untouched(view: BankView, start: int, stop: int) -> str:
    """RAM that the run did not use may hold graphics all the same."""
    summary = f"{_extent(view, start, stop)} untouched"
    opening = f'class="untouched" id="{view.anchor(start)}"'
    graphics = _graphics(view, start, stop) if view.bank.writable and stop - start >= _SHORTEST_GAP else ""
    if graphics:
        return f"<details {opening}><summary>{summary}</summary>{graphics}</details>"
    return f"<div {opening}>{summary}</div>"


def _graphics(view: BankView, start: int, stop: int) -> str:
    data = bytes(view.bank.data[start:stop])
    if len(data) < _SMALLEST_PICTURE or len(set(data)) == 1:
        return ""
    return (
        f'<div class="graphics"><label>as graphics, <input type="number" min="1" max="64" '
        f'value="{_likely_width(data)}"> bytes wide</label><canvas data-bytes="{data.hex()}"></canvas></div>'
    )


def _likely_width(data: bytes) -> int:
    """The width at which each row of pixels is most like the row above."""
    values = np.frombuffer(data, np.uint8)
    widths = [width for width in _WIDTHS if width * _SMALLEST_PICTURE <= len(data)]
    return min(widths, key=lambda width: np.unpackbits(values[width:] ^ values[:-width]).mean())


def _extent(view: BankView, start: int, stop: int) -> str:
    size = "1 byte" if stop - start == 1 else f"{stop - start:,} bytes"
    return f"{view.address(start):04X}-{view.address(stop - 1):04X}: {size}"


def _text(name: str) -> str:
    return escape(zxplug.printable(name))
