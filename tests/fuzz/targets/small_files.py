"""Cheats, archives and binaries."""

import contextlib
import gzip
import io
import random
import re
import struct
import zipfile
from collections.abc import Iterator
from typing import Any, ClassVar

import zxplug
from fuzz.targets.media import Media, require_running, saved, started
from fuzz.targets.tapes import CODE
from zxplug_tape import encode_tap

_TAPE = encode_tap(CODE)
_TRAINERS_TRIED = 4


def plus3dos(kind: int, data: bytes, first: int, second: int) -> bytes:
    header = b"PLUS3DOS\x1a\1\0" + struct.pack("<IB3H", 128 + len(data), kind, len(data), first, second)
    return header.ljust(127, b"\0") + bytes([sum(header) & 0xFF]) + data


class Pok(Media):
    extension = ".pok"
    machine_name = "zx128"
    options: ClassVar[dict[str, Any]] = {"trainers": []}
    words = (b"\nN", b"\nM 8 ", b"\nZ 3 ", b"\nY", b" 256 ", b" 65535 ", b"\xff\xfe", b"\xef\xbb\xbf")

    def seeds(self) -> Iterator[bytes]:
        text = "NLives\nM  8 35899   0  53\nZ  8 35900 256   0\nNA note\nNBanked\nZ 3 49152 1 2\nY\n"
        yield text.encode()
        yield text.replace("\n", "\r\n").encode("utf-16")

    def use(self, machine: zxplug.Machine, file: zxplug.MediaFile) -> None:
        cheats, before = machine.cheats, machine.memory[:0x4000]
        for trainer in cheats.trainers[:_TRAINERS_TRIED]:
            with contextlib.suppress(zxplug.Error):
                cheats.enable(trainer, 7 if trainer.questions else None)
        assert machine.memory[:0x4000] == before, "a trainer poked the ROM"
        for trainer in cheats.enabled:
            cheats.disable(trainer)


def _zipped(members: dict[str, bytes], method: int = zipfile.ZIP_STORED) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, method)
    return file.getvalue()


class Zip(Media):
    extension = ".zip"
    words = (b"PK\1\2", b"PK\3\4", b"PK\5\6", b"PK\6\6", b"PK\6\7", b".tap", b".zip", b"__MACOSX/", b"../")

    def seeds(self) -> Iterator[bytes]:
        for method in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            yield _zipped({"a.tap": _TAPE}, method)
        yield _zipped({"read.me": b"hello", "é/": b"", "side b.tap": _TAPE, "side a.tap": _TAPE})
        yield _zipped({"inner.zip": _zipped({"code.bin": b"\xc9"})})


class Gzip(Media):
    extension = ".gz"
    words = (b"\x1f\x8b\x08", b".tap\0", b".gz\0")

    def seeds(self) -> Iterator[bytes]:
        yield gzip.compress(_TAPE, mtime=0)
        yield gzip.compress(_TAPE[:21], 0, mtime=0) + gzip.compress(_TAPE[21:], mtime=0)
        yield gzip.compress(gzip.compress(_TAPE, mtime=0), mtime=0)
        file = io.BytesIO()
        with gzip.GzipFile("code.bin", "wb", fileobj=file, mtime=0) as named:
            named.write(b"\xc9")
        yield file.getvalue()


class Hex(Media):
    extension = ".hex"
    words = (b":00000001FF", b":020000040000FA\n", b":020000020800F4\n", b":0400000500008000", b"\r\n:")

    def seeds(self) -> Iterator[bytes]:
        yield b":08800000013E0732009018FE5A\r\n:00000001FF\r\n"
        yield b":020000020800F4\n:01000000C936\n:040000050000800077\n:00000001FF\n"

    def reshape(self, data: bytes, chance: random.Random) -> bytes | None:
        """Change a byte of a record and mend its checksum, which blind changes would seldom get past."""
        records = list(re.finditer(rb"(?<=:)(?:[0-9A-F]{2}){5,}", data))
        if not records:
            return None
        found = chance.choice(records)
        record = bytearray.fromhex(found[0].decode())
        record[chance.randrange(1, len(record) - 1)] = chance.choice([*range(6), 0xFF, chance.randrange(256)])
        record[-1] = -sum(record[:-1]) & 0xFF
        return data[: found.start()] + record.hex().upper().encode() + data[found.end() :]


class _Raw(Media):
    extension = ".bin"


class _Screen(Media):
    extension = ".scr"


class _Com(Media):
    extension = ".com"
    machine_name = "cpm"

    def accepts(self, data: bytes) -> bool:
        try:
            return super().accepts(data)
        except zxplug.Error:  # at any moment the program may ask for a disk, or for input that is not there
            require_running(started("cpm"))
            return True


class Binary(Media):
    """The first byte chooses the extension, since these formats go by it."""

    def __init__(self) -> None:
        self._kinds = _Raw(), _Screen(), _Com()

    def seeds(self) -> Iterator[bytes]:
        screen = saved(started(), ".scr")
        yield from (b"\0\x3c\xc9", b"\0" + plus3dos(3, b"\x3c\xc9", 0x9000, 0))
        yield from (b"\1" + screen, b"\1" + plus3dos(3, screen, 0x4000, 0))
        for function in (2, 6, 9, 10, 11, 12):
            yield b"\2" + bytes([0x0E, function]) + bytes.fromhex("110901 CD0500 C9") + b"\x05text$"

    def accepts(self, data: bytes) -> bool:
        return self._kinds[sum(data[:1]) % len(self._kinds)].accepts(data[1:])
