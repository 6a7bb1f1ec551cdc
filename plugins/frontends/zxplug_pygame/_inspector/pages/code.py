"""The page of machine code: registers, a listing, the backtrace and the breakpoints."""

from collections.abc import Iterator
from functools import partial

import zxplug
from zxplug_debug import Breakpoint, Instruction, StackFrame
from zxplug_pygame._drawing import canvas
from zxplug_pygame._inspector import readings
from zxplug_pygame._inspector.pages.page import Command, Keys, Page
from zxplug_pygame._inspector.session import Session
from zxplug_pygame._inspector.sheet import LEFT, LINE, RIGHT, Click, Sheet
from zxplug_ui import Item, Menu

_REGISTER_COLUMNS = 4
_CALLERS, _BREAKPOINTS = 3, 2
_LINES_ABOVE_PC = 2
_ALL_MEMORY = range(0x10000)
_ADDRESS_LEFT, _TEXT_LEFT = LEFT + 10, LEFT + 46


class CodePage(Page):
    title = "Code"
    rows = 11

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._bank: str | None = None  # set while the listing is of a label's bank, paged in or not
        self._extent = _ALL_MEMORY  # the addresses that the listing keeps within
        self._top = self._cursor = self._machine.cpu.pc

    def commands(self) -> list[Command]:
        return [
            Command("Go to", "Alt+G", "Show the code at a name or address", self._ask_where),
            Command("Toggle", "Alt+Enter", "Breakpoint at the cursor", lambda: self._toggle(self._cursor)),
            Command("Backtrace", "Alt+A", "List all the callers", self._list_callers),
            Command("Breakpoints", "Alt+L", "List the breakpoints", self._list_breakpoints),
            Command("Interrupts", "Alt+I", "Step into interrupts, or not", self._toggle_interrupts),
        ]

    # The listing

    def follow(self) -> None:
        self.show(readings.shown_pc(self._machine))

    def show(self, address: int, bank: str | None = None) -> None:
        """Put the cursor there. The listing moves only if that line is out of view, or nearly."""
        size = len(_ALL_MEMORY if bank is None else self._machine.bus.bank(bank).data)
        start = address - address % size
        self._bank, self._cursor, self._extent = bank, address, range(start, start + size)
        if self._top not in self._extent or address not in self._addresses()[:-2]:
            self._top = address
            self._scroll_up(_LINES_ABOVE_PC)
            if address not in self._addresses():
                self._top = address

    def scroll(self, rows: int) -> None:
        if rows < 0:
            self._scroll_up(-rows)
        else:
            self._top = min(self._lines(rows + 1)[-1].address, self._extent[-1])
        shown = self._addresses()
        if self._cursor not in shown:
            self._cursor = shown[0] if rows > 0 else shown[-1]

    def move(self, rows: int) -> None:
        shown = self._addresses()
        index = (shown.index(self._cursor) if self._cursor in shown else 0) + rows
        if not 0 <= index < len(shown):
            self.scroll(index if index < 0 else index - len(shown) + 1)
            shown = self._addresses()
        self._cursor = shown[max(0, min(index, len(shown) - 1))]

    def _scroll_up(self, count: int) -> None:
        before = readings.code_before(self._machine, self._top, count, self._bank)
        self._top = max(self._extent.start, before[0].address if before else self._top - count)

    def _lines(self, count: int) -> list[Instruction]:
        return readings.code(self._machine, self._top, count, self._bank)

    def _lines_in_view(self) -> Iterator[Instruction]:
        room = self.rows
        for line in self._lines(self.rows):
            room -= 2 if line.label else 1
            if room >= 0:
                yield line

    def _addresses(self) -> list[int]:
        return [line.address for line in self._lines_in_view()]

    def _bank_shown_at(self, address: int) -> zxplug.Bank | None:
        bus = self._machine.bus
        return bus.bank(self._bank) if self._bank and address in self._extent else bus.bank_at(address)

    def _breakpoints_at(self, address: int) -> list[Breakpoint]:
        here = {zxplug.Location(address), zxplug.Location(address, self._bank_shown_at(address))}
        standing = self._session.debug.breakpoints
        return [each for each in standing if each.line is None and not here.isdisjoint(each.locations)]

    def _toggle(self, address: int) -> None:
        self._cursor, bank = address, self._bank_shown_at(address)
        name = bank.name if bank is not None and readings.is_paged(self._machine, address) else None
        self._session.toggle_breakpoint(self._breakpoints_at(address), place=address, bank=name)

    # Commands

    def _ask_where(self) -> None:
        def go(text: str) -> None:
            place = self._session.debug.location(text)
            self.show(place.address, place.bank.name if place.bank else None)

        self._session.ask("Show the code at", "A routine's name, or an address such as $8000", go)

    def _callers(self) -> list[StackFrame]:
        return self._session.debug.backtrace() if readings.is_z80(self._machine) else []

    def _list_callers(self) -> None:
        frames = self._callers()
        items = [
            Item(frame.name, partial(self.show, frame.address), frame.source or f"{frame.address:04X}")
            for frame in frames
        ]
        self._machine.ui.open(Menu("Backtrace", lambda: items or [Item("Only a Z80 has one", None)]))

    def _list_breakpoints(self) -> None:
        def items() -> list[Item]:
            standing = [
                Item(each.description, each.remove, "remove") for each in self._session.debug.breakpoints
            ]
            return [*standing, Item("Add one...", self._session.ask_for_breakpoint)]

        self._machine.ui.open(Menu("Breakpoints", items))

    def _toggle_interrupts(self) -> None:
        self._session.into_interrupts = not self._session.into_interrupts

    # Laying out

    def lay_out(self, sheet: Sheet, keys: Keys) -> None:
        self._lay_out_registers(sheet, keys["Interrupts"])
        self._lay_out_listing(sheet, keys["Go to"])
        self._lay_out_callers(sheet, keys["Backtrace"])
        self._lay_out_breakpoints(sheet, keys["Breakpoints"])

    def _lay_out_registers(self, sheet: Sheet, key: str) -> None:
        sheet.y += 3
        for index, (name, value) in enumerate(readings.registers(self._machine)):
            if not (column := index % _REGISTER_COLUMNS):
                sheet.row()
            x = LEFT + column * (RIGHT - LEFT + 6) / _REGISTER_COLUMNS
            sheet.text(x, name, canvas.DIM, small=True)
            sheet.text(x + 20, value)
        sheet.row()
        manner = "go into" if self._session.into_interrupts else "pass over"
        sheet.text(LEFT, f"Steps {manner} interrupts", canvas.DIM, small=True)
        sheet.text(RIGHT, key, canvas.ACCENT, "right", small=True)
        sheet.target(LEFT, RIGHT - LEFT, key)

    def _lay_out_listing(self, sheet: Sheet, key: str) -> None:
        machine = self._machine
        sheet.heading(readings.place(machine, self._cursor, self._bank), f"Go to: {key}", key)
        if source := self._session.debug.source_line(self._cursor, self._bank):
            sheet.remark(source)
        end, pc = sheet.y + self.rows * LINE, readings.shown_pc(machine)
        for line in self._lines_in_view():
            address, click = line.address, Click(f"code {line.address:04X}", self._toggle, (line.address,))
            if line.label:
                sheet.row(click)
                sheet.text(_ADDRESS_LEFT, f"{line.label}:", canvas.GREEN)
            is_pc = address == pc and self._bank_shown_at(pc) is machine.bus.bank_at(pc)
            sheet.row(click, current=is_pc and self._session.at_rest, cursor=address == self._cursor)
            if self._breakpoints_at(address):
                sheet.dot(LEFT - 1)
            sheet.text(_ADDRESS_LEFT, f"{address:04X}", canvas.DIM)
            sheet.text(_TEXT_LEFT, f"{line.text}  ; {line.comment}" if line.comment else line.text)
        sheet.y = end

    def _lay_out_callers(self, sheet: Sheet, key: str) -> None:
        callers = self._callers()[1:] if self._session.at_rest else []
        sheet.heading("Backtrace", f"All {len(callers)}: {key}" if len(callers) > _CALLERS else key, key)
        end = sheet.y + _CALLERS * LINE
        for frame in callers[:_CALLERS]:
            sheet.row(Click(f"caller {frame.name}", self.show, (frame.address,)))
            sheet.text(_ADDRESS_LEFT, f"{frame.address:04X}", canvas.DIM)
            sheet.text(_TEXT_LEFT, f"{frame.name}  {frame.source or ''}".rstrip())
        if not callers:
            sheet.remark("No callers" if self._session.at_rest else "Shown while paused")
        sheet.y = end

    def _lay_out_breakpoints(self, sheet: Sheet, key: str) -> None:
        standing = self._session.debug.breakpoints
        sheet.heading(
            "Breakpoints", f"All {len(standing)}: {key}" if len(standing) > _BREAKPOINTS else key, key
        )
        for breakpoint in standing[-_BREAKPOINTS:]:
            sheet.row()
            sheet.dot(LEFT - 1)
            sheet.text(_ADDRESS_LEFT, breakpoint.description, width=RIGHT - _ADDRESS_LEFT - 44)
            sheet.text(RIGHT, "remove", canvas.ACCENT, "right", small=True)
            sheet.target(RIGHT - 44, 48, Click(f"remove {breakpoint.description}", breakpoint.remove))
        if not standing:
            sheet.remark("Click a line of code to add one")
