"""CP/M's memory map, and the BDOS and BIOS calls."""

import functools
import io
import sys
import zlib
from typing import TextIO

import zxplug
from zxplug_cpm._console import BACKSPACE, CR, END_OF_FILE, LF, TAB, Keys, Screen
from zxplug_cpm._line import read_line

_IOBYTE = 0x0003
_FILE_NAMES = (0x005D, 0x006D)  # in the two default file control blocks
_PROGRAM = 0x0100
_BDOS = 0xFE06  # programs read this from address 6, as the top of their memory
_STACK = 0xFEFE
_BIOS = 0xFF00  # a table of jumps, which programs find from address 1
_BIOS_ROUTINES = 0xFF40  # the targets of those jumps: two bytes each
_BIOS_CALLS = 17
_COLD_BOOT, _WARM_BOOT, _CONSOLE_STATUS, _CONSOLE_IN, _CONSOLE_OUT = range(5)

_JP = b"\xc3"
_RET = b"\xc9"
_JR_TO_ITSELF = b"\x18\xfe"
_VERSION = 0x0022
# Reset the disks, select one, get the current one, set the buffer, set the user: start-up code calls these.
_HARMLESS_FUNCTIONS = (13, 14, 25, 26, 32)
# A program that polls this often with nothing to print is waiting for a key, not checking for Ctrl-C.
# It is a power of two, so that a loop which counts up a random seed is soon seen in the same state.
_POLLS_BEFORE_KEY = 1 << 13
_STATES_KEPT = 16

Polls = tuple[int, tuple[int, ...]]  # the polls since anything was printed, and recent machine states
_NOT_POLLING: Polls = (0, ())
_KEY_READY: Polls = (-1, ())


class CPM:
    """`input` and `output` are the console's text files; None means standard input and output."""

    def __init__(self, machine: zxplug.Machine) -> None:
        if not all(bank and bank.writable for bank in map(machine.bus.bank_at, range(0, 0x10000, 0x100))):
            raise zxplug.Error('CP/M needs 64K of RAM; start from extends = "bare"')
        self.input: TextIO | None = None
        self.output: TextIO | None = None
        self._machine = machine
        self._cpu = machine.cpu
        self._memory = machine.memory
        machine.bus.on_execute(_BDOS, self._serve_bdos)
        for call in range(_BIOS_CALLS):
            machine.bus.on_execute(_bios_routine(call), functools.partial(self._serve_bios, call))

    @property
    def finished(self) -> bool:
        """Whether the program has ended with a warm boot."""
        return self._cpu.pc in (_bios_routine(_COLD_BOOT), _bios_routine(_WARM_BOOT))

    def _boot(self) -> None:
        self._screen, self._keys = Screen(), Keys(self._machine)
        self._polls: Polls = _NOT_POLLING
        memory = self._memory
        memory[0:] = _jump(_BIOS + 3 * _WARM_BOOT) + bytes(2) + _jump(_BDOS)
        for name in _FILE_NAMES:
            memory[name:] = b" " * 11
        memory[_BDOS:] = _RET
        for call in range(_BIOS_CALLS):
            memory[_BIOS + 3 * call :] = _jump(_bios_routine(call))
            memory[_bios_routine(call) :] = _JR_TO_ITSELF if call <= _WARM_BOOT else _RET

    def _load(self, program: bytes) -> None:
        room = (_BDOS & 0xFF00) - _PROGRAM
        if len(program) > room:
            raise zxplug.Error(f"a CP/M program has room for {room} bytes, and this has {len(program)}")
        self._machine.reset()
        self._memory[_PROGRAM:] = program
        self._memory.set_word(_STACK, 0)  # so that a plain RET is a warm boot
        self._cpu.sp = _STACK
        self._cpu.pc = _PROGRAM

    def _serve_bdos(self) -> None:
        cpu = self._cpu
        result = 0
        match cpu.c:
            case 0:
                cpu.pc = _bios_routine(_WARM_BOOT)
            case 1:
                result = self._read()
                if result >= ord(" ") or result in (BACKSPACE, TAB, LF, CR):
                    self._echo(bytes([result]))
            case 6 if cpu.e == 0xFF:
                result = self._poll() and self._read()
            case 6 if cpu.e == 0xFE:
                result = self._poll()
            case 6 if cpu.e == 0xFD:  # as in CP/M 3
                result = self._read()
            case 6:
                self._write(bytes([cpu.e]))
            case 2:
                self._write(self._screen.expand_tabs(bytes([cpu.e])))
            case 7:
                result = self._memory[_IOBYTE]
            case 8:
                self._memory[_IOBYTE] = cpu.e
            case 9:
                self._write(self._screen.expand_tabs(self._string_at(cpu.de)))
            case 10:
                self._read_line(cpu.de)
            case 11:
                result = self._poll()
            case 12:
                result = _VERSION
            case function if function not in _HARMLESS_FUNCTIONS:
                raise zxplug.Error(f"the program called BDOS function {function}; only the console is served")
        cpu.hl = result
        cpu.a, cpu.b = cpu.l, cpu.h

    def _serve_bios(self, call: int) -> None:
        if call <= _WARM_BOOT:
            self._machine.stop()
        elif call == _CONSOLE_STATUS:
            self._cpu.a = self._poll()
        elif call == _CONSOLE_IN:
            self._cpu.a = self._read()
        elif call == _CONSOLE_OUT:
            self._write(bytes([self._cpu.c]))
        else:
            raise zxplug.Error(f"the program called BIOS entry {call}; only the console is served")

    def _string_at(self, address: int) -> bytes:
        text, end, _ = (self._memory[address:] + self._memory[:address]).partition(b"$")
        if not end:
            raise zxplug.Error(f"the program printed a string at 0x{address:04X} that has no closing $")
        return text

    def _read_line(self, buffer: int) -> None:
        """Read a line into a buffer that holds its capacity, then the length, then the text."""

        def read(at_start: bool) -> int | None:
            # A last line with no newline counts as a complete line. The next read finds the end of the input.
            if not at_start and not self._keys.has_one(self._source, wait=True):
                return None
            code = self._read()
            return None if code == END_OF_FILE and not self._keys.has_one(self._source, wait=False) else code

        line = read_line(self._memory[buffer], read, self._echo)
        if line is None:
            self._cpu.pc = _bios_routine(_WARM_BOOT)
        else:
            self._machine.bus.poke_range(buffer + 1, bytes([len(line)]) + line)

    @property
    def _source(self) -> TextIO:
        return self.input or sys.stdin or io.StringIO()

    def _poll(self) -> int:
        """0xFF if a key is ready.

        With a file as input, the answer depends only on the program, so that runs repeat exactly.

        When the input has ended no key is ready, except to a program that would otherwise go round for ever.
        """
        count, states = self._polls
        if self._polls == _KEY_READY:
            return 0xFF
        count += 1
        if count % _POLLS_BEFORE_KEY == 0:
            state = self._state()
            if state in states or self._keys.has_one(self._source, wait=False):
                self._polls = _KEY_READY
                return 0xFF
            states = (*states, state)[-_STATES_KEPT:]
        self._polls = count, states
        return 0

    def _state(self) -> int:
        cpu = self._cpu
        registers = cpu.af, cpu.bc, cpu.de, cpu.hl, cpu.ix, cpu.iy, cpu.sp, cpu.bc_alt, cpu.de_alt, cpu.hl_alt
        return zlib.crc32(self._memory[:] + repr(registers).encode())

    def _read(self) -> int:
        self._polls = _NOT_POLLING
        code = self._keys.read(self._source)
        if code == CR and self._source.isatty() and not self._machine.replaying:
            self._screen.terminal_echoed_enter()
        return code

    def _echo(self, data: bytes) -> None:
        expanded = self._screen.expand_tabs(data)
        if not self._source.isatty():  # a terminal has echoed it
            self._write(expanded)

    def _write(self, data: bytes) -> None:
        self._polls = _NOT_POLLING
        if not self._machine.replaying:
            print(self._screen.translate(data), end="", file=self.output, flush=True)


def _bios_routine(call: int) -> int:
    return _BIOS_ROUTINES + 2 * call


def _jump(address: int) -> bytes:
    return _JP + address.to_bytes(2, "little")
