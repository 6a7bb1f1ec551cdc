"""The page that shows the ROM at work: the busiest routines, and the calculator's stack."""

from zxplug_pygame._drawing import canvas
from zxplug_pygame._inspector import readings
from zxplug_pygame._inspector.pages.page import Keys, Page
from zxplug_pygame._inspector.sampler import Sampler
from zxplug_pygame._inspector.session import Session
from zxplug_pygame._inspector.sheet import LEFT, LINE, RIGHT, Sheet

_ROUTINES, _NUMBERS = 14, 8
_BAR_LEFT, _BAR_WIDTH = 136, RIGHT - 172


class TimePage(Page):
    title = "Time"

    def __init__(self, session: Session, sampler: Sampler) -> None:
        super().__init__(session)
        self._sampler = sampler

    def lay_out(self, sheet: Sheet, keys: Keys) -> None:
        sheet.heading("Busiest routines", "last second")
        end = sheet.y + _ROUTINES * LINE
        shares = self._sampler.shares(_ROUTINES)
        for name, percent in shares:
            sheet.row()
            sheet.text(LEFT, name, width=118)
            sheet.fill(_BAR_LEFT, _BAR_WIDTH, canvas.RAISED, height=5)
            sheet.fill(_BAR_LEFT, max(2, _BAR_WIDTH * percent / 100), canvas.ACCENT, height=5)
            sheet.text(RIGHT, f"{percent or '<1'}%", canvas.DIM, "right")
        if not shares:
            sheet.remark("Shown once the machine has run")
        sheet.y = end
        lay_out_calculator(sheet, self._session, _NUMBERS)


def lay_out_calculator(sheet: Sheet, session: Session, most: int) -> None:
    stack = readings.calculator_stack(session.machine, most)
    depth, numbers = stack or (0, ())
    sheet.heading("Calculator stack", f"{depth}, top first" if depth else "")
    if session.at_rest and (operation := session.debug.operation):
        sheet.row(current=True)
        sheet.text(LEFT, f"Next: {operation}")
    for decimal, data in numbers:
        sheet.row()
        sheet.text(LEFT, decimal, width=122)
        for column, byte in enumerate(data.split()):
            sheet.text(RIGHT - 8 - 20 * (4 - column), byte, canvas.DIM, "centre")
    if not numbers:
        sheet.remark("Empty" if stack else "Not in use")
