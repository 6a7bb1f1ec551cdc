"""The top of the page: memory as pictures, the routines by time, and the code that modifies itself."""

import base64
from html import escape

from zxplug_analyser._page.survey import BankView, Survey
from zxplug_analyser._results import LEGEND, ROW_BYTES, work_by_routine
from zxplug_display import png


def contents(survey: Survey) -> str:
    parts = {"memory": "Memory", "routines": "Routines", "modified": "Self-modifying code"}
    parts |= {f"b{view.number}": view.title for view in survey.views}
    return " ".join(f'<a href="#{anchor}">{text}</a>' for anchor, text in parts.items())


def summary(survey: Survey) -> str:
    total, waiting = sum(survey.tree.tstates.values()), sum(survey.tree.waits.values())
    instructions = sum(len(view.instructions) for view in survey.views)
    return (
        f"{round(total / survey.machine.frame_tstates):,} frames on {escape(survey.machine.name)}: "
        f"{instructions:,} instructions ran, in {len(survey.tree.locations):,} routines. "
        f"{waiting / (total or 1):.0%} of the time was spent waiting in HALT."
    )


def memory(survey: Survey) -> str:
    figures = "".join(
        f"<figure><figcaption>{view.title}, from ${view.address(0):04X} <output></output></figcaption>"
        f'<img class="bank" alt="How each byte of {view.title} was used" data-bank="{view.number}" '
        f'data-base="{view.base}" src="{_picture(view)}"></figure>'
        for view in survey.views
    )
    hint = f"A dot is a byte and a row is {ROW_BYTES}. Click one to go there."
    return f'<p>{LEGEND}<br>{hint}</p><div class="banks">{figures}</div>'


def _picture(view: BankView) -> str:
    return f"data:image/png;base64,{base64.b64encode(png(view.map.image())).decode()}"


def routines(survey: Survey) -> str:
    tree = survey.tree
    own, inclusive = work_by_routine(tree.tstates, tree.waits)
    total = sum(tree.tstates.values()) or 1
    rows = "".join(
        f'<tr id="r{survey.routine_numbers[name]}"><td>{survey.routine_link(name)}'
        f'<td class="n">{own[name]:,}<td class="n">{own[name] / total:.1%}'
        f'<td class="n">{inclusive[name] / total:.1%}<td class="n">{tree.calls.get(name, 0):,}'
        f"<td>{survey.routine_links(survey.callers[name])}<td>{survey.routine_links(survey.callees[name])}\n"
        for name in sorted(tree.locations, key=lambda name: (-own[name], name))
    )
    return (
        '<div class="scroll"><table class="routines"><tr><th>routine<th class="n">own T-states'
        '<th class="n">own<th class="n">with callees'
        f'<th class="n">calls<th>callers<th>callees\n{rows}</table></div>'
    )


def modified_code(survey: Survey) -> str:
    links = [
        survey.link(view, offset)
        for view in survey.views
        for offset, instruction in view.instructions.items()
        if instruction.modified
    ]
    return f'<p class="code">{" ".join(links)}</p>' if links else "<p>None was seen.</p>"
