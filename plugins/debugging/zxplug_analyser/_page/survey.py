"""What the parts of the page share: each bank's counts, and the names of places and links to them."""

import re
from collections import defaultdict
from html import escape

import attrs

import zxplug
from zxplug_analyser._analyser import Analyser
from zxplug_analyser._results import Executed, Map
from zxplug_analyser._tree import own_symbol

OPERAND = re.compile(r"(?<=RST )\$[0-9A-F]{2}|\$[0-9A-F]{4}")
_SMALLEST_ADDRESS = 0x100  # the 8 in LD BC,8 is a count, though in CALL 8 it is an address
_PAGED_ADDRESS = 0xC000


@attrs.frozen(eq=False)
class BankView:
    """A bank, laid out from the address `base`. `instructions` is by offset in the bank."""

    number: int
    bank: zxplug.Bank
    base: int
    map: Map
    instructions: dict[int, Executed]

    @property
    def title(self) -> str:
        return escape(zxplug.printable(self.bank.name))

    def anchor(self, offset: int) -> str:
        return f"b{self.number}-{offset:04X}"

    def address(self, offset: int) -> int:
        return (self.base + offset) & 0xFFFF

    def offset(self, address: int) -> int:
        return (address - self.base) % len(self.bank.data)

    def touched(self, offset: int) -> bool:
        counts = self.map
        return bool(counts.code[offset] or counts.last_reader[offset] >= 0 or counts.last_writer[offset] >= 0)


class Survey:
    def __init__(self, analyser: Analyser) -> None:
        self.machine = analyser.machine
        self.tree = analyser.call_tree
        instructions = defaultdict(list)
        for instruction in analyser.instructions:
            instructions[instruction.bank].append(instruction)
        self.views: list[BankView] = []
        for number, bank in enumerate(self.machine.bus.banks.values()):
            counts = analyser.map(bank)
            offsets = counts.runs.nonzero()[0].tolist()
            by_offset = dict(zip(offsets, instructions[bank.name], strict=True))
            self.views.append(BankView(number, bank, self._base(bank, by_offset), counts, by_offset))
        self._view_of = {view.bank.name: view for view in self.views}
        self.operands = {
            self.target(view, each) for view in self.views for each in view.instructions.values()
        }

        self.routine_numbers = {name: number for number, name in enumerate(self.tree.locations)}
        self.routine_at: dict[tuple[BankView, int], str] = {}
        for name, location in self.tree.locations.items():
            if location.bank is not None:
                view = self._view_of[location.bank.name]
                self.routine_at[view, view.offset(location.address)] = name
        self.callers: dict[str, dict[str, int]] = defaultdict(dict)
        self.callees: dict[str, dict[str, int]] = defaultdict(dict)
        for (caller, callee), count in sorted(self.tree.edges.items(), key=lambda edge: -edge[1]):
            self.callers[callee][caller] = self.callees[caller][callee] = count

    def _base(self, bank: zxplug.Bank, instructions: dict[int, Executed]) -> int:
        """Where its code ran; failing that, where it is mapped, or where such a bank is usually paged."""
        for offset, instruction in instructions.items():
            return instruction.address - offset
        for address, _, mapped, offset in self.machine.bus.mappings:
            if mapped is bank:
                return address - offset
        return _PAGED_ADDRESS if bank.writable else 0

    def label(self, view: BankView, offset: int) -> str:
        """The name of exactly this byte, as plain text; empty if it has none."""
        name = self.routine_at.get((view, offset), "")
        if not name and "routines" in self.machine.devices:
            symbol = own_symbol(self.machine.routines, view.address(offset), view.bank)
            name = symbol.name if symbol and symbol.address == view.address(offset) else ""
        return "" if name.startswith("0x") else name

    def source(self, view: BankView, offset: int) -> str:
        """The file and line of an instruction, as plain text; empty if they are not known."""
        if "routines" not in self.machine.devices:
            return ""
        return str(self.machine.routines.source_line(view.address(offset), view.bank) or "")

    def target(self, near: BankView, instruction: Executed) -> tuple[BankView, int] | None:
        """The byte in use that the operand of an instruction in the bank `near` most likely means."""
        operand = OPERAND.search(instruction.text)
        address = int(operand[0][1:], 16) if operand else None
        if address is None or (address < _SMALLEST_ADDRESS and instruction.text.startswith("LD")):
            return None
        mapped = self.machine.bus.bank_at(address)
        for view in (near, *sorted(self.views, key=lambda view: view.bank is not mapped)):
            if 0 <= address - view.base < len(view.bank.data) and view.touched(address - view.base):
                return view, address - view.base
        return None

    def link(self, view: BankView, offset: int) -> str:
        text = escape(zxplug.printable(self.label(view, offset))) or f"${view.address(offset):04X}"
        return f'<a href="#{view.anchor(offset)}">{text}</a>'

    def instruction_link(self, address: int, bank: str | None) -> str:
        view = self._view_of.get(bank or "")
        return f"${address:04X}" if view is None else self.link(view, view.offset(address))

    def routine_link(self, name: str) -> str:
        text = escape(zxplug.printable(name))
        location = self.tree.locations.get(name)
        if location is None or location.bank is None:
            return text
        view = self._view_of[location.bank.name]
        return f'<a href="#{view.anchor(view.offset(location.address))}">{text}</a>'

    def routine_links(self, counts: dict[str, int]) -> str:
        links = (f"{self.routine_link(name)}&nbsp;<i>{count:,}</i>" for name, count in counts.items())
        return ", ".join(links)
