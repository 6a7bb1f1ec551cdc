"""The traps that make the ROM check and run added words, in 48 and 128 BASIC alike.

To the ROM, a statement that starts with a star is nonsense, so a command is caught on its way to report C.
A function is caught where the ROM would look for a variable of that name.

The ROM's own SCANNING evaluates each argument. It is called with REPORT-C as its return address, above a
note on the Z80's stack that says which word is being read. Python keeps nothing between traps, so calls nest
and a snapshot can be taken at any moment. The ROM goes through each line twice, first to check its syntax
and then to run it; the handler is called only the second time.
"""

import re
import struct
from collections.abc import Iterator, Mapping
from typing import Any

import zxplug
from zxplug_charset import PARAMETER_COUNTS
from zxplug_extend._words import Word
from zxplug_routines import BasicReport, CalculatorStack, avert_report
from zxplug_spectrum import require_spectrum, sysvars

# In the BASIC ROM
_ERROR_1, _STMT_RET, _STMT_NEXT, _REPORT_C = 0x0008, 0x1B76, 0x1BF4, 0x1C8A
_SCANNING, _S_LETTER, _S_CONT_2 = 0x24FB, 0x26C9, 0x2712
_NONSENSE = 0x0B  # the byte after RST 8, for report C

# In the other ROMs of a 128K or later, at addresses that depend on the model: its own STMT-RET, which ends
# with a jump to its STMT-NEXT, and the routine that looks a character up in a table of operators.
_STATEMENT_END = re.compile(rb"\xcd..\x38\x04\xcd..\x14\xfd\xcb\x0a\x7e\xc2(..)", re.DOTALL)
_OPERATOR_TEST = re.compile(rb"\x47\x21..\x7e\x23\xb7\x28\x05\xb8", re.DOTALL)
_ZERO_FLAG = 0x40

_ENTER, _NUMBER_MARK, _THEN = 0x0D, 0x0E, 0xCB
_NOTE = struct.Struct("<2sBB")  # a signature, the arguments so far, and the length of the name that follows
_SIGNATURE = b"\xe8\x7e"
_REACH = 64  # bytes in which to look for a name
_COMMAND = re.compile(rb"[A-Za-z][A-Za-z0-9]*")
_FUNCTION = re.compile(rb"([A-Za-z][A-Za-z0-9]+\$?) *\(")


class Interpreter:
    def __init__(self, machine: zxplug.Machine, words: Mapping[str, Word], first_word: str) -> None:
        self._machine = machine
        self._words = words
        self._spectrum = require_spectrum(machine, first_word)
        *self._editor_roms, self._rom = self._spectrum.roms
        if "routines" not in machine.devices or self._rom.name not in machine.routines.rom_banks:
            raise zxplug.Error(f"{first_word} needs Sinclair's BASIC ROM and the plugin routines")
        self._cpu, self._memory, self._bus = machine.cpu, machine.memory, machine.bus
        self._stack = CalculatorStack(machine)
        self._places_in_128_basic: dict[int, zxplug.Location] = {}  # by their addresses in 48 BASIC
        for rom in self._editor_roms:
            if found := _STATEMENT_END.search(rom.data):
                addresses = {_STMT_RET: found.start(), _STMT_NEXT: int.from_bytes(found[1], "little")}
                self._places_in_128_basic = {old: zxplug.Location(new, rom) for old, new in addresses.items()}

    def set_traps(self) -> Iterator[zxplug.Handle]:
        places = [
            (self._rom, _S_LETTER, self._at_variable),
            (self._rom, _REPORT_C, self._at_report_c),
            (self._rom, _ERROR_1, self._at_error),
        ]
        for rom in self._editor_roms:
            if found := _OPERATOR_TEST.search(rom.data):
                places.append((rom, found.start(), self._at_operator_test))
        for rom, address, handler in places:
            yield avert_report(self._machine, zxplug.Location(address, rom), handler, "extend")

    # Noticing a word

    def _at_variable(self) -> None:
        start = self._memory.word(sysvars.CH_ADD)
        found = _FUNCTION.match(self._bus.peek_range(start, _REACH))
        if found and (word := self._words.get(found[1].decode().upper())):
            self._memory.set_word(sysvars.CH_ADD, start + found.end())
            self._go_on(word, 0)

    def _at_report_c(self) -> None:
        cpu = self._cpu
        signature, count, length = _NOTE.unpack(self._bus.peek_range(cpu.sp, _NOTE.size))
        if signature == _SIGNATURE:
            name = self._bus.peek_range(cpu.sp + _NOTE.size, length).decode("latin-1")
            if word := self._words.get(name):
                cpu.sp += len(_note(word, count))
                self._argument_done(word, count)
        elif self._memory.word(cpu.sp) == _STMT_RET:
            self._try_command(statement_sp=cpu.sp + 2)

    def _at_error(self) -> None:
        """128 BASIC reads statements in another ROM, and passes its errors on through an RST 8 in RAM."""
        code_address = self._memory.word(self._cpu.sp)
        if code_address in sysvars.PRINTER_BUFFER and self._memory[code_address] == _NONSENSE:
            self._try_command(statement_sp=self._memory.word(sysvars.ERR_SP))

    def _at_operator_test(self) -> None:
        """The full-screen editor would take the line `10 *DPOKE a,b` for a sum, and try to multiply."""
        cpu, start = self._cpu, self._memory.word(sysvars.CH_ADD)
        found = _COMMAND.match(self._bus.peek_range(start + 1, _REACH).lstrip(b" "))
        if cpu.a == ord("*") and found and f"*{found[0].decode().upper()}" in self._words:
            cpu.f &= ~_ZERO_FLAG  # no operator
            cpu.pc = cpu.pop()

    def _try_command(self, statement_sp: int) -> None:
        """The ROM has passed the statement's first character, and stopped at the next."""
        start = self._memory.word(sysvars.CH_ADD)
        found = _COMMAND.match(self._bus.peek_range(start, _REACH))
        word = found and self._words.get(f"*{found[0].decode().upper()}")
        if found and word and _ends_with_star(self._bus.peek_range(start - _REACH, _REACH)):
            self._cpu.sp = statement_sp
            self._memory.set_word(sysvars.CH_ADD, start + found.end())
            self._go_on(word, 0)

    # Reading its arguments

    def _argument_done(self, word: Word, count: int) -> None:
        is_string = not self._memory[sysvars.FLAGS] & sysvars.FLAGS_NUMERIC
        if is_string != word.wants_string(count - 1):
            raise BasicReport("C")
        self._go_on(word, count)

    def _go_on(self, word: Word, count: int) -> None:
        """With `count` arguments read, finish the word or have the ROM read another."""
        character = self._next_character()
        if character in (b":\r" if word.is_command else b")") and count >= word.fewest:
            (self._finish_command if word.is_command else self._finish_function)(word, count)
            return
        if not word.takes(count + 1) or (count and character != ord(",")):
            raise BasicReport("C")
        if count:
            self._pass_character()
        note = _note(word, count + 1)
        self._cpu.sp -= len(note)
        self._memory[self._cpu.sp :] = note
        self._cpu.push(_REPORT_C)
        self._cpu.pc = _SCANNING

    def _next_character(self) -> int:
        """As the ROM's GET-CHAR: move CH_ADD past spaces and colour controls, and give what it points at."""
        address = self._memory.word(sysvars.CH_ADD)
        while (code := self._bus.peek(address)) <= ord(" ") and code != _ENTER:
            address += 1 + PARAMETER_COUNTS.get(code, 0)
        self._memory.set_word(sysvars.CH_ADD, address & 0xFFFF)
        return code

    def _pass_character(self) -> None:
        self._memory.set_word(sysvars.CH_ADD, self._memory.word(sysvars.CH_ADD) + 1)

    # Calling its handler

    def _finish_command(self, word: Word, count: int) -> None:
        running = self._memory[sysvars.FLAGS] & sysvars.FLAGS_RUNNING
        self._cpu.pc = _STMT_RET if running else _STMT_NEXT  # first, so that the handler may go elsewhere
        try:
            if running:
                self._call(word, count)
        finally:
            place = self._places_in_128_basic.get(self._cpu.pc)
            if place and self._memory[sysvars.FLAGS] & sysvars.FLAGS_128_BASIC:
                self._spectrum.page(rom=place.bank)
                self._cpu.pc = place.address

    def _finish_function(self, word: Word, count: int) -> None:
        memory = self._memory
        self._pass_character()
        if memory[sysvars.FLAGS] & sysvars.FLAGS_RUNNING:
            self._cpu.pc = _REPORT_C  # where BASIC goes on if the handler fails
            self._stack.push(self._call(word, count))
        memory[sysvars.FLAGS] &= ~sysvars.FLAGS_NUMERIC
        memory[sysvars.FLAGS] |= 0 if word.gives_string else sysvars.FLAGS_NUMERIC
        self._cpu.pc = _S_CONT_2

    def _call(self, word: Word, count: int) -> Any:
        stack = self._stack
        values = [stack.pop_string() if word.wants_string(n) else stack.pop() for n in reversed(range(count))]
        return word.call(self._machine, values[::-1])


def _note(word: Word, count: int) -> bytes:
    """What lies on the Z80's stack while the ROM reads an argument. It is padded to whole words."""
    name = word.name.encode()
    return _NOTE.pack(_SIGNATURE, count, len(name)) + name + bytes(len(name) % 2)


def _ends_with_star(text: bytes) -> bool:
    """Whether the last character is a star, and not the last of a number's five hidden bytes."""
    text = text.rstrip(b" ")
    follows_statement = text[:-1].rstrip(b" ").endswith((b":", bytes([_THEN])))
    return text.endswith(b"*") and (follows_statement or text[-6:-5] != bytes([_NUMBER_MARK]))
