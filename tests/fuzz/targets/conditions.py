"""The conditions of breakpoints, as they are typed into the side panel."""

import contextlib
from collections.abc import Iterator

import zxplug
from fuzz.targets import Target


class Condition(Target):
    """The first byte chooses between a breakpoint on an address and one on a BASIC line."""

    words = (b"peek(", b"word(", b" and ", b" NOT ", b"<>", b"==", b"$", b'"', b"hl", b"FRAMES", b"1e308")

    def __init__(self) -> None:
        self._machine = zxplug.Machine.from_config("zx48")

    def seeds(self) -> Iterator[bytes]:
        yield b'\1a$ = "yes" OR i*2 <> 4'
        yield b"\0a == 5 and peek(FRAMES + 1) & $0F > -hl / 2"

    def accepts(self, data: bytes) -> bool:
        machine = self._machine
        place = {"line": 10} if data[:1] == b"\1" else {"place": 0}
        try:
            breakpoint = machine.debug.add_breakpoint(**place, when=data[1:].decode("utf-8", "replace"))
        except zxplug.Error:
            return False
        with breakpoint, contextlib.suppress(zxplug.Error):  # such as a division by zero
            machine.cpu.pc = 0
            machine.run(tstates=4)
        return True
