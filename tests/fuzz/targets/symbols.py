"""Assemblers' symbol files, and looking up what they define."""

import contextlib
import itertools
from collections.abc import Iterator

import zxplug
from fuzz.targets import Target
from fuzz.targets.media import require_running, write_input

_FILES_A_MACHINE = 20  # labels are never forgotten, and a new machine costs more than a file


class Symbols(Target):
    words = (
        *(b" EQU ", b"defc ", b"0x", b"H\n", b"= $", b"; addr, local, , m, bank_03", b"const", b"__head"),
        *(b"|L|", b"|T|", b"|F|", b",+equ", b",+macro", b"pages.size:8192", b"DEF ", b"s__", b"l__", b"$"),
        *(b"_DATA", b".ABS.", b".core.", b"LABEL._", b"label=", b"equ=", b"bank=3", b"\n@", b"\nc", b"\ni"),
    )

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
        yield (
            b"|SLD.data.version|1\na.asm|1||0|-1|-1|Z|pages.size:16384,pages.count:8\n"
            b"a.asm|2||0|3|49152|L|m,a,b,+local\na.asm|2:1:4|m.inc|7|3|49152|T|\na.asm|3||0|-1|7|D|K\n"
        )
        yield b"02:0000 start\n03:0004 far\n:0007 K\n"
        yield b"DEF l__DATA 0x2\nDEF s__DATA 0x9000\nDEF _a 0x9000\nDEF Fm$b$0$0 3:0xC000\nLOAD m.ihx\n"
        yield (
            b"Area  Addr  Size  Decimal Bytes\n_CODE 00008000 00000017 = 23. bytes\n"
            b"  00008003  _a  m\n  0001C000  _b | 00008005  _c\nFiles Linked\n"
        )
        yield b"8000: .core.__START\n8015: ._a\n801A: .LABEL._b\n8040: ._a__leave\n"
        yield b"@ $8000 equ=K=7\nc $8000 Start\n@ $8002 label=*loop\nb 49152\ni $C010\n"
        yield b"@bank=3\n@label=start\nc$8000 DI\n@label=loop\n*$8002 JR $8002\n\nb49152 DEFB 0\n"

    def accepts(self, data: bytes) -> bool:
        write_input("input.sym", data)
        machine = self._machine
        try:
            machine.routines.load_symbols("input.sym")
        except zxplug.Error:
            return False
        for symbol in itertools.islice(machine.routines.own_symbols, len(data) % 5, None, 16):
            machine.routines.describe(symbol.address)
            str(machine.routines.source_line(symbol.address, "ram3"))
            with contextlib.suppress(zxplug.Error):  # a constant, or a bank that the machine lacks
                machine.routines.hook(symbol.name, lambda call: None).remove()
        require_running(machine, 100)
        self._loaded += 1
        if self._loaded % _FILES_A_MACHINE == 0:
            self._machine = zxplug.Machine.from_config("zx128")
        return True
