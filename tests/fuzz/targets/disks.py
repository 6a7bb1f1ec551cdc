"""DSK images. They go in a +3 that has stand-in ROMs, since its own may not be installed."""

from collections.abc import Iterator

import attrs

import zxplug
from fuzz.targets import Target
from fuzz.targets.media import require_running
from zxplug_disk import _image

_ROMS = [{"name": f"rom{number}", "image": "zx48"} for number in range(4)]
_READ_ID, _READ, _READ_TRACK = "4a00", "4600 000001 02 09 2aff", "4200 000001 02 02 2aff"


class Dsk(Target):
    words = (b"Track-Info\r\n", b"EXTENDED", b"PLUS3DOS\x1a")

    def __init__(self) -> None:
        self._machine = zxplug.Machine.from_config("plus3", settings={"memory.roms": _ROMS})

    def seeds(self) -> Iterator[bytes]:
        short = attrs.evolve(_image.blank(), tracks=_image.blank().tracks[:2])
        yield _image.write(short)
        yield _image.write(attrs.evolve(short, extended=True, sides=2))
        weak = _image.Track((_image.Sector(0, 0, 1, 2, 0x20, 0x20, bytes(1024)),))
        yield _image.write(short.with_track(0, 0, weak).with_track(3, 0, weak))

    def accepts(self, data: bytes) -> bool:
        machine, file = self._machine, zxplug.MediaFile("input.dsk", data)
        machine.reset()
        try:
            found, file = machine.formats.open(file)
            if found.describe:
                found.describe(file)
            machine.disk.insert(file)
            copy = machine.formats.for_saving("a.dsk")(machine, "a.dsk")
        except zxplug.Error:
            return False
        assert _image.read(copy).sides == _image.read(file.data).sides
        machine.bus.port_out(0x1FFD, 0x08)
        for command in _READ_ID, _READ, _READ_TRACK:
            for byte in bytes.fromhex(command):
                machine.bus.port_out(0x3FFD, byte)
            while machine.bus.port_in(0x2FFD) & 0x40:
                machine.bus.port_in(0x3FFD)
        require_running(machine)
        return True
