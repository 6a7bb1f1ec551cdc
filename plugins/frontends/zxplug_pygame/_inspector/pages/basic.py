"""The page of BASIC: the program with the line that is running, its variables, and the calculator."""

import re
import textwrap

import numpy as np

import zxplug
from zxplug_debug import Breakpoint
from zxplug_pygame._drawing import canvas
from zxplug_pygame._inspector.pages.page import Command, Keys, ListPosition, Page
from zxplug_pygame._inspector.pages.time import lay_out_calculator
from zxplug_pygame._inspector.session import Session
from zxplug_pygame._inspector.sheet import LEFT, LINE, RIGHT, Click, Sheet
from zxplug_spectrum import require_spectrum
from zxplug_ui import Item, Menu

_VARIABLES, _NUMBERS, _ELEMENTS = 7, 4, 12
_EXTRA_ROWS, _CHARACTERS_A_ROW = 2, 30  # for the line under the cursor, which is shown more fully
_NUMBER_RIGHT, _TEXT_LEFT, _VALUE_LEFT = LEFT + 36, LEFT + 42, LEFT + 62
_LISTED_LINE = re.compile(r"^ *(\d+) ?(.*)$", re.MULTILINE)


class BasicPage(Page):
    title = "BASIC"
    rows = 7

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._spectrum = require_spectrum(self._machine, "BASIC")
        self._position = ListPosition(self.rows)
        self._listed: tuple[bytes, list[tuple[int, str]]] = (b"", [])

    def commands(self) -> list[Command]:
        return [
            Command(
                "Toggle", "Alt+Enter", "Breakpoint at the cursor", lambda: self._toggle(self._position.cursor)
            ),
            Command("Variables", "Alt+A", "List all the variables", self._list_variables),
        ]

    def running_line(self) -> int | None:
        """The line that BASIC is in. None while the editor has control, or a program in machine code."""
        spectrum, statement = self._spectrum, self._session.debug.statement
        if statement is None or not spectrum.workspace.is_set_up or spectrum.editor.waiting:
            return None
        return statement[0] or None

    def follow(self) -> None:
        numbers = [number for number, _ in self._lines()]
        if (line := self.running_line()) in numbers:
            self._position.go_to(numbers.index(line) + 2, len(numbers))  # to show what comes next
            self._position.go_to(numbers.index(line), len(numbers))

    def move(self, rows: int) -> None:
        self._position.go_to(self._position.cursor + rows, len(self._lines()))

    def scroll(self, rows: int) -> None:
        self._position.scroll(rows, len(self._lines()))

    def _lines(self) -> list[tuple[int, str]]:
        try:
            program = self._machine.basic.program
            if program.code != self._listed[0]:
                listing = type(program)(program.code).listing()
                self._listed = program.code, [(int(n), text) for n, text in _LISTED_LINE.findall(listing)]
        except zxplug.Error:  # a game has taken BASIC's memory, or a line is half entered
            self._listed = b"", []
        return self._listed[1]

    def _variables(self) -> list[tuple[str, str]]:
        try:
            return [(name, _as_text(value)) for name, value in self._machine.basic.variables.items()]
        except zxplug.Error:
            return []

    def _breakpoints_on(self, line: int) -> list[Breakpoint]:
        return [each for each in self._session.debug.breakpoints if each.line == line]

    def _toggle(self, index: int) -> None:
        for number, _ in self._lines()[index : index + 1]:
            self._session.toggle_breakpoint(self._breakpoints_on(number), line=number)

    def _list_variables(self) -> None:
        items = [Item(f"{name} = {value}", None) for name, value in self._variables()]
        self._machine.ui.open(Menu("Variables", lambda: items or [Item("There are none", None)]))

    def lay_out(self, sheet: Sheet, keys: Keys) -> None:
        self._lay_out_program(sheet)
        variables, key = self._variables(), keys["Variables"]
        sheet.heading(
            "Variables", f"All {len(variables)}: {key}" if len(variables) > _VARIABLES else key, key
        )
        end = sheet.y + _VARIABLES * LINE
        for name, value in variables[:_VARIABLES]:
            sheet.row()
            sheet.text(LEFT, name, canvas.GREEN, width=_VALUE_LEFT - LEFT - 4)
            sheet.text(_VALUE_LEFT, value)
        if not variables:
            sheet.remark("None")
        sheet.y = end
        lay_out_calculator(sheet, self._session, _NUMBERS)

    def _lay_out_program(self, sheet: Sheet) -> None:
        lines, position = self._lines(), self._position
        position.go_to(position.cursor, len(lines))
        running = self.running_line() if self._session.at_rest else None
        statement = self._session.debug.statement
        sheet.heading("Program", f"line {running}, statement {statement[1]}" if running and statement else "")
        end = sheet.y + (self.rows + _EXTRA_ROWS) * LINE
        for index, (number, text) in enumerate(lines[position.top :][: self.rows], position.top):
            chosen = index == position.cursor
            parts = textwrap.wrap(text, _CHARACTERS_A_ROW, max_lines=1 + _EXTRA_ROWS, placeholder="...")
            for row, part in enumerate(parts if chosen and parts else [text]):
                sheet.row(
                    Click(f"line {number}", self._toggle, (index,)), current=number == running, cursor=chosen
                )
                if not row:
                    if self._breakpoints_on(number):
                        sheet.dot(LEFT - 1)
                    sheet.text(_NUMBER_RIGHT, str(number), canvas.DIM, "right")
                sheet.text(_TEXT_LEFT, part, width=RIGHT + 4 - _TEXT_LEFT)
        if not lines:
            sheet.remark("There is no BASIC program")
        sheet.y = end


def _as_text(value: object) -> str:
    if isinstance(value, np.ndarray):
        shape = " x ".join(map(str, value.shape))
        return f"{shape}: {', '.join(map(_as_text, value.flat[:_ELEMENTS].tolist()))}"
    return f'"{value[:100]}"' if isinstance(value, str) else f"{value:.8g}"
