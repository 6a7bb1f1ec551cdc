"""The open panel: its tabs, its keys, and the buttons that move the machine."""

import time
from functools import partial
from typing import Any

import zxplug
from zxplug_debug import Breakpoint, StepKind
from zxplug_pygame._drawing import canvas
from zxplug_pygame._inspector import readings
from zxplug_pygame._inspector.inspector import Host
from zxplug_pygame._inspector.pages.basic import BasicPage
from zxplug_pygame._inspector.pages.code import CodePage
from zxplug_pygame._inspector.pages.find import FindPage
from zxplug_pygame._inspector.pages.memory import MemoryPage
from zxplug_pygame._inspector.pages.page import BOTTOM, Command, Page
from zxplug_pygame._inspector.pages.time import TimePage
from zxplug_pygame._inspector.sampler import Sampler
from zxplug_pygame._inspector.session import Session
from zxplug_pygame._inspector.sheet import BUTTON_HEIGHT, LEFT, RIGHT, Click, Sheet
from zxplug_ui import Hotkey

_SECONDS_BETWEEN_READINGS = 0.25  # any faster could not be read
_TABS_MIDDLE, _TAB_HEIGHT = 15, 20


class Panel:
    def __init__(self, host: Host, step_key: str, breakpoints: list[dict[str, Any]]) -> None:
        self.sheet: Sheet | None = None
        self._machine = machine = host.machine
        self._pause_key, self._step_key = host.playback.keys["pause"].key, step_key
        self._sampler = Sampler(machine)
        self._sampler.keep_going()
        self._session = session = Session(host, breakpoints)
        self._time, self._code, self._memory = (
            TimePage(session, self._sampler),
            CodePage(session),
            MemoryPage(session),
        )
        self._basic = BasicPage(session) if readings.has_basic(machine) else None
        pages = self._time, self._code, self._basic, self._memory, FindPage(session, self._show_memory)
        self._pages: list[Page] = [page for page in pages if page is not None]
        self.page: Page = self._time
        self._keys = self._bind(self._commands())
        self._page_keys: dict[Command, Hotkey] = {}
        self._resting_at: tuple[int, int] | None = None
        self._waiting = False
        self._due = 0.0

    def close(self) -> list[dict[str, Any]]:
        """Returns the user's breakpoints, for the next panel."""
        for hotkey in (self._keys | self._page_keys).values():
            hotkey.remove()
        self._machine.ui.indicate("pygame.panel", None)
        breakpoints = self._session.close()
        self._sampler.stop()
        return breakpoints

    # Keys and clicks

    def _commands(self) -> list[Command]:
        def step(label: str, key: str, description: str, kind: StepKind) -> Command:
            return Command(label, key, description, partial(self.step, kind), repeats=True)

        def move(key: str, description: str, rows: int, pages: int) -> Command:
            return Command(key, key, description, lambda: self.page.move(rows + pages * self.page.rows), True)

        return [
            step("Over", "Alt+O", "Step over a call", "over"),
            step("Out", "Alt+U", "Step out of the routine", "out"),
            Command("Back", "Alt+B", "Step back", self._step_back, repeats=True),
            step("Calc", "Alt+C", "Step one calculator operation", "calculator"),
            step("BASIC", "Alt+S", "Step one BASIC statement", "statement"),
            Command("Break", "Alt+P", "Add a breakpoint by name", self._session.ask_for_breakpoint),
            Command("Tab", "Alt+N", "The panel's next page", self._next_page),
            move("Alt+Up", "Move up the panel's list", -1, 0),
            move("Alt+Down", "Move down it", 1, 0),
            move("Alt+PageUp", "Move a page up it", 0, -1),
            move("Alt+PageDown", "Move a page down it", 0, 1),
        ]

    def _bind(self, commands: list[Command]) -> dict[Command, Hotkey]:
        add = self._machine.ui.add_hotkey
        return {
            each: add(each.key, each.description, partial(self.click, Click(each.label, each.action)))
            for each in commands
        }

    def repeats(self, key: str) -> bool:
        bound = (self._keys | self._page_keys).items()
        return key == self._step_key or any(
            command.repeats and hotkey.key == key for command, hotkey in bound
        )

    def click(self, click: Click) -> None:
        self.redraw()
        click.action(*click.arguments)

    def scroll(self, rows: int) -> None:
        self.click(Click("wheel", self.page.scroll, (rows,)))

    def redraw(self) -> None:
        self._due = 0

    def step(self, kind: StepKind) -> None:
        self.redraw()
        self._session.step(kind)
        self._turn_to(
            self._basic if self._basic and kind in ("calculator", "statement") else self._page_for_code()
        )

    def _step_back(self) -> None:
        self._session.step_back()
        self._turn_to(self._page_for_code())

    def _page_for_code(self) -> Page:
        """The page to show after a step. The memory page stays, since the user may be watching a byte."""
        return self._code if self.page in (self._time, self._basic) else self.page

    def _show_memory(self, address: int, bank: zxplug.Bank) -> None:
        self._memory.show(address, bank)
        self._turn_to(self._memory)

    def _next_page(self) -> None:
        self._turn_to(self._pages[(self._pages.index(self.page) + 1) % len(self._pages)])

    def _turn_to(self, page: Page) -> None:
        if page is not self.page:
            for hotkey in self._page_keys.values():
                hotkey.remove()
            self.page, self._page_keys = page, self._bind(page.commands())

    # Each picture

    def tick(self, waiting: bool, stopped_by: Breakpoint | None) -> None:
        machine, session = self._machine, self._session
        self._sampler.keep_going()
        if waiting != self._waiting:  # a dialog that has just closed may have changed what is shown
            self._waiting = waiting
            self.redraw()
        if not waiting:
            session.continue_step()
        resting_at = (machine.tstates, machine.cpu.pc) if session.at_rest else None
        if resting_at != self._resting_at or stopped_by is not None:
            self._resting_at = resting_at
            self.redraw()
            if resting_at is not None:
                self._follow(stopped_by)
        replaying = machine.replaying and not session.at_rest
        machine.ui.indicate(
            "pygame.panel", "STEPPING" if session.stepping else "REPLAY" if replaying else None
        )
        if (now := time.monotonic()) >= self._due:
            self._due = now + _SECONDS_BETWEEN_READINGS
            self.sheet = self._lay_out()

    def _follow(self, stopped_by: Breakpoint | None) -> None:
        """Show where the machine has come to rest."""
        for page in self._pages:
            page.follow()
        if stopped_by is not None:
            self._turn_to(
                self._basic if self._basic and stopped_by.line is not None else self._page_for_code()
            )
        elif self.page is self._time:
            in_rom = readings.in_rom(self._machine, self._machine.cpu.pc)
            self._turn_to(
                self._basic if self._basic and in_rom and self._basic.running_line() else self._code
            )

    def _lay_out(self) -> Sheet:
        sheet = Sheet()
        keys = {command.label: hotkey.key for command, hotkey in (self._keys | self._page_keys).items()}
        sheet.y, width = _TABS_MIDDLE, (RIGHT - LEFT + 8) / len(self._pages)
        for index, page in enumerate(self._pages):
            x = LEFT - 4 + index * width
            sheet.fill(x + 1, width - 2, canvas.SELECTED if page is self.page else canvas.RAISED, _TAB_HEIGHT)
            sheet.text(x + width / 2, page.title, align="centre")
            sheet.target(x, width, Click(f"tab {page.title}", self._turn_to, (page,)), _TAB_HEIGHT)
        sheet.y += 2
        self.page.lay_out(sheet, keys)
        session = self._session
        pause = "Stop" if session.stepping else "Run" if session.at_rest else "Pause"
        first = [
            (pause, self._pause_key),
            ("Step", self._step_key),
            ("Over", keys["Over"]),
            ("Out", keys["Out"]),
        ]
        sheet.buttons(BOTTOM + 10, first)
        sheet.buttons(
            BOTTOM + 14 + BUTTON_HEIGHT,
            [(label, keys[label]) for label in ("Back", "Calc", "BASIC", "Break")],
        )
        return sheet
