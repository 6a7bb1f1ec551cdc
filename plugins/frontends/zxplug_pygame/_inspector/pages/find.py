"""The page that finds a variable, by narrowing memory over successive moments."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import zxplug
from zxplug_pygame._drawing import canvas
from zxplug_pygame._inspector import readings
from zxplug_pygame._inspector.pages.page import BOTTOM, Command, Keys, ListPosition, Page, read_byte
from zxplug_pygame._inspector.session import Session
from zxplug_pygame._inspector.sheet import BUTTON_HEIGHT, LEFT, RIGHT, Click, Sheet
from zxplug_search import Found, MemorySearch

_BYTE_ADVICE = "A byte such as 3 or $FF"
_TESTS = (("New", "Equal to", "Changed"), ("Unchanged", "Up", "Down"))
_USES = ("Poke", "Memory", "Save .pok")


class FindPage(Page):
    """`show_memory(address, bank)` turns to the page of memory."""

    title = "Find"
    rows = 16

    def __init__(self, session: Session, show_memory: Callable[[int, zxplug.Bank], None]) -> None:
        super().__init__(session)
        self._show_memory = show_memory
        self._search: MemorySearch | None = None
        self._position = ListPosition(self.rows)

    def commands(self) -> list[Command]:
        def test(label: str, key: str, keep: Callable[[MemorySearch], int]) -> Command:
            return Command(label, key, f"Search: keep what is {label.lower()}", partial(self._narrow, keep))

        return [
            Command("New", "Alt+F", "Search: begin again", self._restart),
            Command("Equal to", "Alt+E", "Search: keep what equals a value", self._ask_for_value),
            test("Changed", "Alt+X", MemorySearch.changed),
            test("Unchanged", "Alt+A", MemorySearch.unchanged),
            test("Up", "Alt+H", MemorySearch.up),
            test("Down", "Alt+L", MemorySearch.down),
            Command("Poke", "Alt+Enter", "Poke the chosen byte", self._ask_to_poke),
            Command("Memory", "Alt+G", "Show the chosen byte in memory", self._go_to_memory),
            Command("Save .pok", "Alt+V", "Save the chosen byte as a cheat", self._ask_to_save),
        ]

    @property
    def search(self) -> MemorySearch:
        """The search begins when the page is first shown."""
        if self._search is None:
            self._search = MemorySearch(self._machine)
        return self._search

    def move(self, rows: int) -> None:
        self._choose(self._position.cursor + rows)

    def scroll(self, rows: int) -> None:
        self._position.scroll(rows, len(self.search))

    def _choose(self, index: int) -> None:
        self._position.go_to(index, len(self.search))

    def _chosen(self) -> Found:
        for found in self.search.some(self._position.cursor, 1):
            return found
        raise zxplug.Error("The search has found nothing; begin a new one")

    def _restart(self) -> None:
        self.search.restart()
        self._choose(0)

    def _narrow(self, keep: Callable[[MemorySearch], int]) -> None:
        keep(self.search)
        self._choose(0)

    def _ask_for_value(self) -> None:
        def keep(text: str) -> None:
            self._narrow(partial(MemorySearch.equal_to, value=read_byte(text)))

        self._session.ask("Keep the bytes that are", _BYTE_ADVICE, keep)

    def _ask_to_poke(self) -> None:
        found = self._chosen()

        def poke(text: str) -> None:
            self.search.poke(read_byte(text), [found])
            self._session.show_change()

        self._session.ask(f"Poke ${found.address:04X} ({found.address})", _BYTE_ADVICE, poke)

    def _go_to_memory(self) -> None:
        found = self._chosen()
        self._show_memory(found.address, self._machine.bus.bank(found.bank))

    def _ask_to_save(self) -> None:
        found = self._chosen()

        def save(value: int, path: Path) -> None:
            self.search.save_pok(path, value, name=f"POKE {found.address},{value}", only=[found])

        def ask_for_file(text: str) -> None:
            self._session.host.ask_file_name("Save the cheat", (".pok",), partial(save, read_byte(text)))

        self._session.ask(f"The cheat pokes {found.address} with", _BYTE_ADVICE, ask_for_file)

    def lay_out(self, sheet: Sheet, keys: Keys) -> None:
        search, position = self.search, self._position
        for labels in _TESTS:
            sheet.buttons(sheet.y + 12, [(label, keys[label]) for label in labels])
            sheet.y += BUTTON_HEIGHT + 4
        sheet.y += 2
        sheet.heading(f"{len(search):,} left", "Play, then say what it did")
        for index, found in enumerate(search.some(position.top, self.rows), position.top):
            sheet.row(
                Click(f"found {found.address:04X}", self._choose, (index,)), current=index == position.cursor
            )
            sheet.text(LEFT, f"{found.address:04X}", canvas.DIM)
            sheet.text(LEFT + 36, str(found.address))
            name = readings.place(self._machine, found.address, found.bank, unnamed="")
            sheet.text(LEFT + 78, name, canvas.GREEN, width=RIGHT - LEFT - 108)
            sheet.text(RIGHT, str(found.value), align="right")
        sheet.buttons(BOTTOM - BUTTON_HEIGHT - 2, [(label, keys[label]) for label in _USES])
