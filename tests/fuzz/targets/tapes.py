"""Tapes: described, inserted, and played to the ROM's loader."""

import struct
import zlib
from collections.abc import Iterator
from typing import Any, ClassVar
from unittest import mock

import numpy as np

import tape_kit as kit
import zxplug
from fuzz.targets.media import Media
from zxplug_tape import encode_tap, encode_tzx, file_blocks
from zxplug_tape._model import route

LD_BYTES = 0x0556
PROGRAM = kit.program(b"\xf5\xa7")  # PRINT PI
CODE = file_blocks(3, "code", bytes(range(40)), 0x8000, 0x8000)
_RUNS = bytes([22] * 60 + [7, 7] + [9, 9, 17, 17] * 20) + b"\0" + struct.pack("<I", 3000) + b"\x09"
_BLOCKS_PLAYED = 2


def call_loader(machine: zxplug.Machine) -> None:
    cpu = machine.cpu
    cpu.pc, cpu.ix, cpu.de, cpu.af, cpu.halted = LD_BYTES, 0x8000, 17, 0x0001, False


class Tape(Media):
    options: ClassVar[dict[str, Any]] = {"autoload": False}

    def use(self, machine: zxplug.Machine, file: zxplug.MediaFile) -> None:
        deck = machine.tape
        for turn in range(_BLOCKS_PLAYED):
            deck.seek((len(file.data) + turn) % len(deck.blocks))
            deck.play()
            call_loader(machine)
            machine.run(tstates=30_000)


class Tap(Tape):
    extension = ".tap"

    def seeds(self) -> Iterator[bytes]:
        yield from map(encode_tap, (PROGRAM, CODE, (*PROGRAM, *CODE), CODE[1:]))


class Tzx(Tape):
    extension = ".tzx"

    def accepts(self, data: bytes) -> bool:
        """A loop that runs up to the real limit costs as much as hundreds of files, so few are let."""
        limit = route.MAX_STEPS if zlib.crc32(data) % 100 == 0 else 300
        with mock.patch.object(route, "MAX_STEPS", limit):
            return super().accepts(data)

    def seeds(self) -> Iterator[bytes]:
        yield encode_tzx((*PROGRAM, *CODE))
        sound = kit.tone(2168, 20)
        for blocks in (
            [kit.turbo(CODE[0], pulses=9), kit.pause(5), kit.STOP, kit.STOP_48K],
            [kit.pulses(667, 735), kit.pure(b"data", used=3), kit.sized(0x2B, b"\1")],
            [kit.direct(b"\x0f\xf0\x33", pause=1)],
            [kit.csw_block(_RUNS), kit.csw_block(_RUNS, deflate=True)],
            [kit.generalized([(0, 2168, 0), (1, 667, 735)], [(0, 9), (1, 1)])],
            [kit.generalized(symbols=[(0, 855, 855), (2, 1710), (3, 99)], count=8, data=b"\x18\x24")],
            [kit.loop(3), sound, kit.LOOP_END, kit.call(2), kit.jump(3), sound, kit.RETURN],
            [b"\x21\x02go", b"\x22", kit.text(b"text"), b"\x31\x01\x02hi", b"\x28\x06\0\x01\x01\0\x02go"],
            [b"\x32\x05\0\x01\0\x02go", b"\x33\x01\0\x03\x01", b"\x35" + bytes(20), b"\x34" + bytes(8)],
            [b"\x40\0\x01\0\0x", kit.tzx(), kit.sized(0x4B, b"new")],
        ):
            yield kit.tzx(sound, *blocks, sound)


class Pzx(Tape):
    extension = ".pzx"
    words = (b"PZXT", b"PULS", b"DATA", b"PAUS", b"BRWS", b"STOP")

    def seeds(self) -> Iterator[bytes]:
        pulses = b"PULS", struct.pack("<7H", 0x8020, 2168, 667, 0, 0x8001, 0x8001, 5)
        data = b"DATA", struct.pack("<IHBB4H", 8 * len(CODE[0]), 945, 2, 2, 855, 855, 1710, 1710) + CODE[0]
        yield kit.pzx(pulses, data)
        others = (b"PAUS", b"\0\1\0\x80"), (b"BRWS", b"here"), (b"STOP", b"\1\0"), (b"mine", b"?")
        yield kit.pzx(pulses, *others, info=b"Title\0Year\x001982")


class Csw(Tape):
    extension = ".csw"

    def seeds(self) -> Iterator[bytes]:
        yield kit.csw(_RUNS)
        yield kit.csw(_RUNS, high=True, deflate=False)
        yield b"Compressed Square Wave\x1a" + struct.pack("<BBHBB3x", 1, 1, 35000, 1, 0) + _RUNS


class Wav(Tape):
    extension = ".wav"
    words = (b"fmt ", b"data", b"LIST", b"\xfe\xff", struct.pack("<f", np.nan), struct.pack("<d", np.inf))

    def seeds(self) -> Iterator[bytes]:
        square = np.repeat(np.resize([-0.5, 0.5], 60), 5)
        yield kit.wav((square * 127 + 128).astype("u1").tobytes(), rate=8000, width=1)
        yield kit.wav((square * 30_000).astype("<i2").repeat(2).tobytes(), rate=11025, channels=2)
        as_whole_numbers = kit.wav(square.astype("<f4").tobytes(), rate=8000, width=4)
        yield as_whole_numbers[:20] + b"\3" + as_whole_numbers[21:]  # floating point
