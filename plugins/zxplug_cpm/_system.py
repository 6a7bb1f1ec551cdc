"""CP/M's memory map, and the BDOS and BIOS calls."""

import functools
import sys
from typing import TextIO

import zxplug
from zxplug_cpm._console import CR, END_OF_FILE, Console

_IOBYTE = 0x0003
_FILE_NAMES = (0x005D, 0x006D)  # in the two default file control blocks
_PROGRAM = 0x0100
_BDOS = 0xFE06  # programs read this from address 6, as the top of their memory
_STACK = 0xFEFE
_BIOS = 0xFF00  # a table of jumps, which programs find from address 1
_BIOS_ROUTINES = 0xFF40  # where those lead: two bytes each
_BIOS_CALLS = 17
_COLD_BOOT, _WARM_BOOT, _CONSOLE_STATUS, _CONSOLE_IN, _CONSOLE_OUT = range(5)

_JP = b"\xc3"
_RET = b"\xc9"
_JR_TO_ITSELF = b"\x18\xfe"
_VERSION = 0x0022
# Reset the disks, select one, get the current one, set the buffer, set the user: start-up code calls these.
_HARMLESS_FUNCTIONS = (13, 14, 25, 26, 32)
# A program that polls this often with nothing to print is waiting for a key, not checking for Ctrl-C.
_POLLS_BEFORE_KEY = 10_000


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
        self._console = Console()
        self._idle_polls = 0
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
                result = self._read(echo=True)
            case 6 if cpu.e == 0xFF:
                result = self._poll() and self._read(echo=False)
            case 6 if cpu.e == 0xFE:
                result = self._poll()
            case 2 | 6:
                self._write(bytes([cpu.e]))
            case 7:
                result = self._memory[_IOBYTE]
            case 8:
                self._memory[_IOBYTE] = cpu.e
            case 9:
                self._write(self._string_at(cpu.de))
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
            self._cpu.a = self._read(echo=False)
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
        """The buffer holds its capacity, then the length, then the text."""
        line = bytearray()
        while (code := self._read(echo=True)) not in (CR, END_OF_FILE):
            if len(line) < self._memory[buffer]:
                line.append(code)
        self._machine.bus.poke_range(buffer + 1, bytes([len(line)]) + line)

    def _poll(self) -> int:
        """0xFF if a key is ready. That depends only on the program, so that a run can be repeated."""
        self._idle_polls = min(self._idle_polls + 1, _POLLS_BEFORE_KEY)
        return 0xFF if self._idle_polls == _POLLS_BEFORE_KEY else 0

    def _read(self, echo: bool) -> int:
        self._idle_polls = 0
        code = self._console.read(self.input or sys.stdin)
        if echo and code != END_OF_FILE and not (self.input or sys.stdin).isatty():  # a terminal echoes
            self._write(b"\n" if code == CR else bytes([code]))
        return code

    def _write(self, data: bytes) -> None:
        self._idle_polls = 0
        print(self._console.translate(data), end="", file=self.output, flush=True)


def _bios_routine(call: int) -> int:
    return _BIOS_ROUTINES + 2 * call


def _jump(address: int) -> bytes:
    return _JP + address.to_bytes(2, "little")
