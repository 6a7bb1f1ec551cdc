"""The page of memory, as hexadecimal and as text."""

from functools import partial

import zxplug
from zxplug_pygame._drawing import canvas
from zxplug_pygame._inspector import readings
from zxplug_pygame._inspector.pages.page import BOTTOM, Command, Keys, ListPosition, Page, read_byte
from zxplug_pygame._inspector.session import Session
from zxplug_pygame._inspector.sheet import BUTTON_HEIGHT, LEFT, RIGHT, Click, Sheet

_BYTES_A_ROW = 8
_ALL_ROWS = 0x10000 // _BYTES_A_ROW
_BYTES_LEFT, _BYTE_WIDTH, _CHARACTER_WIDTH = LEFT + 32, 18, 6.5
_FIRST_SHOWN = 0x8000


class MemoryPage(Page):
    title = "Memory"
    rows = 20

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._position = ListPosition(self.rows)
        self._column = 0
        self._bank: zxplug.Bank | None = None  # set while a bank is shown whether it is paged in or not
        self._bank_start = 0
        self._finding = ""  # what last wrote to the chosen byte
        self.show(_FIRST_SHOWN)

    def commands(self) -> list[Command]:
        return [
            Command("Go to", "Alt+G", "Show the memory at a name or address", self._ask_where),
            Command("Poke", "Alt+Enter", "Poke the chosen byte", self._ask_for_bytes),
            Command("Last write", "Alt+W", "Go back to the byte's last write", self._back_to_write),
            Command("Left", "Alt+Left", "Choose the previous byte", partial(self._move_by, -1), repeats=True),
            Command("Right", "Alt+Right", "Choose the next byte", partial(self._move_by, 1), repeats=True),
        ]

    @property
    def _address(self) -> int:
        return self._position.cursor * _BYTES_A_ROW + self._column

    def show(self, address: int, bank: zxplug.Bank | None = None) -> None:
        self._bank, self._bank_start = bank, 0 if bank is None else address - address % len(bank.data)
        self._position.scroll(address // _BYTES_A_ROW - 2 - self._position.top, _ALL_ROWS)
        self._choose(address)

    def move(self, rows: int) -> None:
        self._move_by(rows * _BYTES_A_ROW)

    def scroll(self, rows: int) -> None:
        self._position.scroll(rows, _ALL_ROWS)

    def _move_by(self, distance: int) -> None:
        self._choose(max(0, min(0xFFFF, self._address + distance)))

    def _choose(self, address: int) -> None:
        row, self._column = divmod(address, _BYTES_A_ROW)
        self._position.go_to(row, _ALL_ROWS)
        self._finding = ""

    def _chosen_bank_at(self, address: int) -> zxplug.Bank | None:
        return self._bank if self._bank and 0 <= address - self._bank_start < len(self._bank.data) else None

    def _peek(self, address: int) -> int:
        bank = self._chosen_bank_at(address)
        return self._machine.bus.peek(address) if bank is None else bank.data[address - self._bank_start]

    def _ask_where(self) -> None:
        def go(text: str) -> None:
            place = self._session.debug.location(text)
            self.show(place.address, place.bank)

        self._session.ask("Show the memory at", "A name such as FRAMES, or an address such as $8000", go)

    def _ask_for_bytes(self) -> None:
        advice = "A byte such as 255 or $FF, or several with spaces between"
        self._session.ask(f"Poke ${self._address:04X} ({self._address})", advice, self._poke)

    def _poke(self, text: str) -> None:
        bus = self._machine.bus
        pokes = list(enumerate(map(read_byte, text.replace(",", " ").split()), self._address))
        for address, _ in pokes:
            bank = self._chosen_bank_at(address) or bus.bank_at(address)
            if address > 0xFFFF or bank is None or not bank.writable:
                raise zxplug.Error(f"There is no RAM at ${address:04X}")
        for address, value in pokes:
            if bank := self._chosen_bank_at(address):
                bank.data[address - self._bank_start] = value
            else:
                bus.poke(address, value)
        self._session.show_change()

    def _back_to_write(self) -> None:
        bank = self._chosen_bank_at(self._address)
        write = self._session.back_to_write(self._address, bank.name if bank else None)
        self._finding = f"{readings.place(self._machine, write.pc)} is about to write ${write.value:02X}"

    def lay_out(self, sheet: Sheet, keys: Keys) -> None:
        chosen = self._address
        bank = self._chosen_bank_at(chosen)
        name = readings.place(self._machine, chosen, bank.name if bank else None)
        sheet.heading(name, f"PEEK {chosen} = {self._peek(chosen)}")
        top = self._position.top * _BYTES_A_ROW
        for start in range(top, top + self.rows * _BYTES_A_ROW, _BYTES_A_ROW):
            sheet.row()
            sheet.text(LEFT, f"{start:04X}", canvas.DIM)
            values = [self._peek(start + column) for column in range(_BYTES_A_ROW)]
            for column, value in enumerate(values):
                address, x = start + column, _BYTES_LEFT + column * _BYTE_WIDTH
                if address == chosen:
                    sheet.fill(x, _BYTE_WIDTH, canvas.SELECTED)
                sheet.text(
                    x + _BYTE_WIDTH / 2, f"{value:02X}", canvas.TEXT if value else canvas.DIM, "centre"
                )
                sheet.target(x, _BYTE_WIDTH, Click(f"byte {address:04X}", self._choose, (address,)))
            for column, value in enumerate(values):
                middle = RIGHT + 1 - (_BYTES_A_ROW - column - 0.5) * _CHARACTER_WIDTH
                sheet.text(
                    middle, chr(value) if 0x20 <= value < 0x7F else ".", canvas.DIM, "centre", small=True
                )
        sheet.y += 4
        sheet.row()
        sheet.text(LEFT, self._finding, canvas.GREEN)
        labels = ("Go to", "Poke", "Last write")
        sheet.buttons(BOTTOM - BUTTON_HEIGHT - 2, [(label, keys[label]) for label in labels])
