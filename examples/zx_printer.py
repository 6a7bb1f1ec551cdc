"""The ZX Printer: LPRINT, LLIST and COPY come out as a picture.

    zxplug run --plugin examples/zx_printer.py --type 'LPRINT "Hello"\\n' --frames 50 --printer paper.png

A stylus crosses the paper once for each row of 256 dots. This one waits for the program at every dot,
which is enough for the ROM's driver.
"""

from pathlib import Path

import attrs
from PIL import Image

import zxplug
from zxplug_cli import Options

PORT_MASK, PORT_MATCH = 0x0004, 0x0000  # 0xFB by custom, but only address line 2 is decoded
STOP_MOTOR, BURN = 0x04, 0x80  # bits written
DOT_READY, ABSENT, AT_LEFT_EDGE = 0x01, 0x40, 0x80  # bits read
ROW_DOTS = 256
RETURN_TSTATES = 35_000  # for the stylus to come round to the paper again

State = tuple[bytes, bytes | None]


class Printer:
    def __init__(self, machine: zxplug.Machine) -> None:
        self.paper = b""  # finished rows, a byte a dot
        self.row: bytes | None = None  # the dots so far; None while the stylus is off the paper
        self._machine = machine
        self._stylus = machine.scheduler.timer("zx_printer.stylus", self._reach_paper)
        machine.bus.on_in(PORT_MASK, PORT_MATCH, self._read)
        machine.bus.on_out(PORT_MASK, PORT_MATCH, self._write)

    def image(self) -> Image.Image:
        return Image.frombytes("L", (ROW_DOTS, len(self.paper) // ROW_DOTS), self.paper)

    def _reach_paper(self) -> None:
        self.row = b""

    def _read(self, port: int) -> int:
        low = AT_LEFT_EDGE | DOT_READY if self.row is None else AT_LEFT_EDGE if self.row else 0
        return 0xFF & ~(ABSENT | low)

    def _write(self, port: int, value: int) -> None:
        if value & STOP_MOTOR:
            self._stylus.cancel()
            self.row = None
        elif self.row is None:
            self._stylus.start(self._machine.tstates + RETURN_TSTATES)
        else:
            self.row += b"\x00" if value & BURN else b"\xff"
            if len(self.row) == ROW_DOTS:
                self.paper, self.row = self.paper + self.row, None


class Plugin:
    provides = ("printer",)

    @attrs.frozen
    class Settings:
        output: Path = Path("printout.png")

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine, settings: Settings) -> None:
        self._output = settings.output
        self._printer = Printer(machine)
        machine.provide("printer", self._printer)

    @zxplug.hookimpl
    def zxplug_addoption(self, parser: Options) -> None:
        parser.add(
            "--printer",
            metavar="FILE",
            help="Save the printer's paper as this picture.",
            output=True,
            during=lambda job, path: setattr(self, "_output", Path(path)),
        )

    @zxplug.hookimpl
    def zxplug_reset(self) -> None:
        self._printer.row = None  # what is printed stays printed

    @zxplug.hookimpl
    def zxplug_snapshot(self) -> State:
        return self._printer.paper, self._printer.row  # the scheduler saves the timer

    @zxplug.hookimpl
    def zxplug_restore(self, state: State) -> None:
        self._printer.paper, self._printer.row = state

    @zxplug.hookimpl
    def zxplug_close(self) -> None:
        if self._printer.paper:
            with zxplug.writing(self._output) as file:
                self._printer.image().save(file, "PNG")
