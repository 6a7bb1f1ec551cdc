"""Snapshots, and the recordings that hold them."""

import struct
import zlib
from collections.abc import Iterator
from pathlib import Path

import zxplug
from fuzz.targets import Target
from fuzz.targets.media import Media, require_running, saved, started
from fuzz.targets.tapes import CODE
from zxplug_disk import _image
from zxplug_snapshots import EXTENSIONS, convert
from zxplug_tape import encode_tap

_CONVERTED = 8  # one file in so many, since packing RAM costs more than all the rest


class Snapshot(Media):
    def seeds(self) -> Iterator[bytes]:
        for name in ("zx48", "zx128", "zx16", "pentagon"):
            yield saved(started(name), self.extension)

    def use(self, machine: zxplug.Machine, file: zxplug.MediaFile) -> None:
        super().use(machine, file)
        turn = zlib.crc32(file.data) % (_CONVERTED * len(EXTENSIONS))
        if turn < len(EXTENSIONS):
            convert(file, EXTENSIONS[turn])


class Sna(Snapshot):
    extension = ".sna"


class Z80(Snapshot):
    extension = ".z80"
    words = (b"\xed\xed", b"\0\xed\xed\0", b"\xff\xff")

    def seeds(self) -> Iterator[bytes]:
        for third in super().seeds():
            yield third
        third = saved(started(), self.extension)
        pages = third[32 + third[30] :]
        yield third[:30] + b"\x17\0" + third[32:55] + pages  # version 2
        first = third[:6] + third[32:34] + third[8:12] + b"\x20" + third[13:30]
        yield first + b"\xed\xed\xc0\0" * 256 + b"\0\xed\xed\0"


class Szx(Snapshot):
    extension = ".szx"
    words = (
        b"Z80R",
        b"SPCR",
        b"RAMP",
        b"AY\0\0",
        b"KEYB",
        b"JOY\0",
        b"TAPE",
        b"ROM\0",
        b"libspectrum: 0.4.0",
    )

    def seeds(self) -> Iterator[bytes]:
        yield from super().seeds()
        plain, tape, rom = saved(started(), self.extension), encode_tap(CODE), zlib.compress(bytes(0x4000))
        for blocks in (
            {b"TAPE": struct.pack("<HHII16s", 1, 1, len(tape), len(tape), b"tap") + tape},
            {b"TAPE": struct.pack("<HHII16s", 0, 0, 0, 6, b"") + b"a.tap\0"},
            {b"ROM\0": struct.pack("<HI", 1, 0x4000) + rom, b"AY\0\0": b"\2" + bytes(17)},
            {b"IF2R": bytes(4) + rom, b"IF1\0": b"\1\0", b"PLTT": b"\1" * 66, b"SCLD": bytes(2)},
        ):
            added = b"".join(tag + struct.pack("<I", len(body)) + body for tag, body in blocks.items())
            yield plain[:8] + added + plain[8:]


class AddOnState(Target):
    """The JSON that an SZX holds for add-ons, which the fuzzer could not reach through its compression."""

    words = (b'{"tuple":', b'{"class":', b'{"numpy":', b'{"array":', b'"overlays":', b"null")

    def __init__(self) -> None:
        roms = [{"name": f"rom{number}", "image": "zx48"} for number in range(4)]
        self._machine = zxplug.Machine.from_config("plus3", ["mouse"], {"memory.roms": roms})
        self._plain = saved(self._machine, ".szx")
        self._start = self._machine.snapshot()

    def seeds(self) -> Iterator[bytes]:
        machine = self._machine
        track = _image.Track((_image.Sector(0, 0, 1, 0, 0, 0, b"data"),))
        machine.disk.insert(zxplug.MediaFile("a.dsk", _image.write(_image.Disk((track,), 1, True))))
        machine.bus.overlay(0, machine.bus.bank("ram1")).active = True
        machine.bus.unmap(0x8000, 0x100)
        szx = saved(machine, ".szx")
        yield zlib.decompressobj().decompress(szx[szx.index(b"CRTR") + 8 + 37 :])

    def accepts(self, data: bytes) -> bool:
        machine, creator = self._machine, b"zxplug".ljust(37, b"\0") + zlib.compress(data)
        machine.restore(self._start)
        try:
            machine.load(
                zxplug.MediaFile("a.szx", self._plain + b"CRTR" + struct.pack("<I", len(creator)) + creator)
            )
        except zxplug.Error:
            return False
        for port in 0x2FFD, 0x3FFD, 0xFBDF:
            machine.bus.port_in(port)
        require_running(machine)
        return True


class Rzx(Media):
    extension = ".rzx"
    words = (b"SZX\0", b"Z80\0", b"SNA\0", b"\xff\xff")

    def seeds(self) -> Iterator[bytes]:
        for name in ("zx48", "zx128"):
            machine = started(name)
            with machine.rzx.record("seed.rzx"):
                machine.run(frames=3)
            yield Path("seed.rzx").read_bytes()
            Path("seed.rzx").unlink()
        # Frames that are not packed, so that the fuzzer can reach them, after a program that reads a port.
        machine = started()
        machine.memory[0x8000:] = bytes.fromhex("FB DBFE 76 18FA")
        machine.cpu.pc, machine.cpu.halted = 0x8000, False
        z80 = saved(machine, ".z80")
        snapshot = _block(0x30, struct.pack("<I4sI", 2, b"Z80", len(z80)) + zlib.compress(z80))
        frames = struct.pack("<HHB", 9, 1, 0xBF) + struct.pack("<HH", 0, 0) + struct.pack("<HH", 9, 0xFFFF)
        part = _block(0x80, struct.pack("<IxII", 3, 100, 0) + frames)
        for blocks in (snapshot + part + part, 2 * (snapshot + part) + _block(0x20, bytes(8))):
            yield b"RZX!\0\x0d" + bytes(4) + blocks

    def use(self, machine: zxplug.Machine, file: zxplug.MediaFile) -> None:
        machine.run(frames=4)


def _block(kind: int, body: bytes) -> bytes:
    return struct.pack("<BI", kind, 5 + len(body)) + body
