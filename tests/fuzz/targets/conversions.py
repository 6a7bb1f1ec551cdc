"""`zxplug convert`, which reads more of a file than loading does: the programs on a tape, for one."""

from collections.abc import Iterator

import zxplug
from fuzz.targets import Target
from fuzz.targets.listings import LISTINGS
from fuzz.targets.media import saved, started, write_input
from fuzz.targets.tapes import CODE, PROGRAM, Pzx, Tzx
from zxplug_convert._targets import convert_file
from zxplug_tape import encode_tap

_PAIRS = (
    (".tap", ".bas"), (".tap", ".bin"), (".tap", ".tzx"), (".tzx", ".tap"), (".tzx", ".bas"),
    (".pzx", ".tzx"), (".bas", ".tap"), (".z80", ".bas"), (".z80", ".scr"), (".z80", ".sna"),
)  # fmt: skip


class Conversion(Target):
    """The first byte chooses the two extensions."""

    def seeds(self) -> Iterator[bytes]:
        machine = started()
        machine.basic.load(LISTINGS[0])
        files = {
            ".tap": encode_tap((*PROGRAM, *CODE)),
            ".tzx": next(Tzx().seeds()),
            ".pzx": next(Pzx().seeds()),
            ".bas": LISTINGS[1].encode(),
            ".z80": saved(machine, ".z80"),
        }
        for number, (source, _) in enumerate(_PAIRS):
            yield bytes([number]) + files[source]

    def accepts(self, data: bytes) -> bool:
        source, target = _PAIRS[sum(data[:1]) % len(_PAIRS)]
        write_input(f"input{source}", data[1:])
        try:
            convert_file(f"input{source}", f"output{target}", wanted=None, name=None, plugins=(), settings=())
        except zxplug.Error:
            return False
        return True
