"""Assemblers' symbol files, and looking up what they define."""

import contextlib
import itertools
from collections.abc import Iterator

import zxplug
from fuzz.targets import Target
from fuzz.targets.media import require_running, write_input

_FILES_A_MACHINE = 20  # labels are never forgotten, and a new machine costs more than a file


class Symbols(Target):
    words = (b" EQU ", b"defc ", b"0x", b"H\n", b"= $", b"; addr, local, , m, bank_03", b"const", b"__head")

    def __init__(self) -> None:
        self._loaded = 0
        self._machine = zxplug.Machine.from_config("zx128")

    def seeds(self) -> Iterator[bytes]:
        yield b"start\tEQU 08000H\n00000001\tEQU 08004H\n"
        yield "; note\r\nstart: EQU 0x00008000\r\nstart.loop: equ #8002\r\n0>x = 32770\r\n".encode("utf-16")
        yield (
            b"__head = $8000 ; const, public, def, , ,\n"
            b"loop = $3C000 ; addr, local, , a_c, BANK_03, a.c:3\n"
            b"loop = $C010 ; addr, local, , b_c, code_1, b.c:3\n"
        )

    def accepts(self, data: bytes) -> bool:
        write_input("input.sym", data)
        machine = self._machine
        try:
            machine.routines.load_symbols("input.sym")
        except zxplug.Error:
            return False
        for symbol in itertools.islice(machine.routines.own_symbols, len(data) % 5, None, 16):
            machine.routines.describe(symbol.address)
            with contextlib.suppress(zxplug.Error):  # a constant, or a bank that the machine lacks
                machine.routines.hook(symbol.name, lambda call: None).remove()
        require_running(machine, 100)
        self._loaded += 1
        if self._loaded % _FILES_A_MACHINE == 0:
            self._machine = zxplug.Machine.from_config("zx128")
        return True
