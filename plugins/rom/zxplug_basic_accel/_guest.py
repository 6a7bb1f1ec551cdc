# cython: infer_types=True
# ruff: noqa: F403, F405
"""The state that the interpreter's routines share: a copy of the guest's memory, and a few fields.

The routines are plain functions that take a `Guest`, and most have the name of the ROM routine that they
stand in for. Each makes the writes that the ROM makes, including leftovers that no program needs. It handles
only what succeeds: for a report, a hook or an odd state it raises `Declined`.
"""

from collections.abc import Callable
from mmap import mmap

from zxplug_basic_accel._editors import Editor
from zxplug_basic_accel._names import *
from zxplug_basic_accel._ports import Ports
from zxplug_number.arithmetic import Operands


class Declined(Exception):
    """Native code gives up this statement, and the ROM must run it."""


class Primitives:
    """The smallest and most used methods of `Guest`. Addresses wrap at 64K, and values are cut to size.

    A C compiler inlines only within one module, so compiled code uses the copies of these methods that are in
    _guest.pxd. Change both.
    """

    ram: bytearray
    barred: bytearray
    work: int
    ch_add: int
    copied_to: int  # memory has been copied up to here, with a margin above, and around SP
    copy_rest: Callable[[], object]

    def peek(self, address: int) -> int:
        return self.ram[address & 0xFFFF]

    def poke(self, address: int, value: int) -> None:
        self.ram[address & 0xFFFF] = value & 0xFF

    def change(self, address: int, mask: int, bits: int) -> None:
        """Replace the bits that `mask` selects."""
        self.poke(address, self.peek(address) & ~mask | bits & mask)

    def word(self, address: int) -> int:
        return int.from_bytes(self.read(address, 2), "little")

    def set_word(self, address: int, value: int) -> None:
        self.write(address, (value & 0xFFFF).to_bytes(2, "little"))

    def number(self, address: int) -> int:
        """Five bytes, as `zxplug_number.arithmetic` takes them."""
        return int.from_bytes(self.read(address, 5))

    def set_number(self, address: int, number: int) -> None:
        self.write(address, number.to_bytes(5))

    def copy_number(self, source: int, target: int) -> None:
        self.write(target, self.read(source, 5))

    def copy(self, source: int, target: int, length: int) -> None:
        """Copy a block, which may overlap its copy. Nothing happens if either runs past the top of memory."""
        if length > 0 and max(source & 0xFFFF, target & 0xFFFF) + length <= 0x10000:
            self.write(target, self.read(source, length))

    def fill(self, target: int, length: int, value: int) -> None:
        if length > 0 and (target & 0xFFFF) + length <= 0x10000:
            self.write(target, bytes([value & 0xFF]) * length)

    def load_pages(self, page: int, count: int, store: mmap, offset: int) -> None:
        self.write(page << 8, store[offset : offset + (count << 8)])

    def store_pages(self, page: int, count: int, store: mmap, offset: int) -> None:
        store[offset : offset + (count << 8)] = self.read(page << 8, count << 8)

    def reach(self, address: int) -> None:
        """Make sure that the copy holds everything up to an address, and a margin above it."""
        if address > self.copied_to:
            self.copy_rest()

    def require(self, condition: bool) -> None:
        if not condition:
            raise Declined

    def enter(self, routine: int) -> None:
        """Begin to stand in for one of the ROM's routines, unless it is hooked or patched."""
        self.work += ROUTINE_TSTATES
        self.require(not self.barred[routine & 0x3FFF])

    def get_char(self) -> int:
        """The character at CH-ADD, which first moves past spaces and colour controls."""
        return self.skip_over()

    def next_char(self) -> int:
        self.ch_add += 1
        return self.get_char()

    def skip_over(self) -> int:
        raise NotImplementedError

    # Only the uncompiled methods use these two.

    def read(self, address: int, length: int) -> bytes:
        return bytes(self.ram[address & 0xFFFF : (address & 0xFFFF) + length])

    def write(self, address: int, data: bytes) -> None:
        self.ram[address & 0xFFFF : (address & 0xFFFF) + len(data)] = data


class Guest(Primitives):
    def __init__(self, ports: Ports, editor: Editor | None) -> None:
        self.ram = bytearray(0x10008)  # with room for a number that starts at the last address
        self.ram_top = 0  # RAM is unbroken from the screen up to here
        self.copied_to = 0  # `Mirror` sets this and `copy_rest`
        self.ports = ports
        self.operands = Operands()
        self.in_editor_rom = editor is not None  # whether 128 BASIC's statement loop is the one that runs
        self.after_test_zero = editor.after_test_zero + editor.shift if editor else 0
        self.asks_keypad = editor is not None and editor.asks_keypad
        self.barred = bytearray(ROM_SIZE)  # by a routine's address: whether its code is hooked or patched
        self.barred_literals = bytearray(256)

        # CH-ADD, STKEND and bit 6 of FLAGS are kept here, from `load_variables` until `store_variables`.
        self.ch_add = 0
        self.end = 0
        self.numeric = False

        self.sp = 0
        self.popped_to = 0  # how high SP would have been inside the ROM's last GO SUB or RETURN
        self.ceiling = 0  # from here up to SP, the ROM may have its stack or find too little room
        self.lowest_ceiling = 0
        self.work = 0  # the T-states that this statement has cost so far

        # What some routines leave for their callers, as the ROM's do in registers
        self.kind = 0  # the last name read: its letter, with SIMPLE_NUMBER and SHORT_NAME as in a variable
        self.name = self.rest_of_name = 0  # the addresses of its first and second characters
        self.flag = self.start = self.length = 0  # the last string taken from the stack
        self.statements_left = 0  # EACH-STMT's count
        self.line_last = 0  # the address of the ENTER of the last line that LOOK-PROG entered

        # The results of searches. An entry counts only if it has the current stamp added to it.
        self.variables_stamp = self.program_stamp = 0
        self.found_variables = _zeros(VARIABLE_SLOTS)
        self.search_keys = _zeros(SEARCH_SLOTS)
        self.search_results = _zeros(SEARCH_SLOTS)
        self.line_groups = _zeros(LINE_GROUPS)  # where each group of line numbers starts in the program
        self.line_groups_known = 0

    def load_variables(self) -> None:
        self.ch_add = self.word(CH_ADD)
        self.end = self.word(STKEND)
        self.numeric = self.peek(FLAGS) & NUMERIC != 0

    def store_variables(self) -> None:
        self.set_word(CH_ADD, self.ch_add)
        self.set_word(STKEND, self.end)
        self.change(FLAGS, NUMERIC, NUMERIC if self.numeric else 0)

    def forget_searches(self) -> None:
        """Called whenever the program or its variables may have changed unseen."""
        self.variables_stamp += STAMP_STEP
        self.program_stamp += STAMP_STEP
        self.line_groups_known = 0

    def decline(self) -> None:
        raise Declined

    def is_running(self) -> bool:
        """Whether a program is running, with BASIC's areas of memory in their proper order."""
        in_order = AFTER_SYSTEM_VARIABLES < self.word(PROG) <= self.word(VARS) < self.word(E_LINE)
        return in_order and self.word(E_LINE) < self.word(WORKSP) and self.peek(FLAGS) & RUNNING != 0

    def require_own(self, address: int, length: int) -> None:
        """The bytes must lie where BASIC keeps its program, variables and workspace."""
        if length and (address < AFTER_SYSTEM_VARIABLES or address + length > self.ceiling):
            self.decline()
        self.reach(address + length)

    def require_steady(self, address: int, length: int) -> None:
        """The bytes must not be ones that the ROM changes in mid-statement and native code does not."""
        stop = address + length
        self.require(stop <= self.ceiling or address >= self.sp)
        self.require(stop <= T_ADDR or address >= T_ADDR + 2)
        self.require(not self.in_editor_rom or stop <= PAGING_VARIABLES or address >= SYSTEM_VARIABLES)
        self.reach(stop)

    def skip_over(self) -> int:
        """Move CH-ADD past any spaces and colour controls, and return the character there."""
        char = self.peek(self.ch_add)
        while char <= ord(" ") and char != ENTER:
            if INK_CONTROL <= char <= TAB_CONTROL:
                self.ch_add += 2 if char >= AT_CONTROL else 1
            self.ch_add += 1
            self.work += 1
            self.require(self.ch_add < self.end)
            char = self.peek(self.ch_add)
        return char

    def separator(self, char: int) -> None:
        """Step over a character that must be there."""
        self.require(self.get_char() == char)
        self.next_char()


def _zeros(count: int) -> list[int]:
    return [0] * count
