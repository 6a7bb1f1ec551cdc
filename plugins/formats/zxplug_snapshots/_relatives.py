"""Computers that are not emulated, but that run most of their programs as one of our models would."""

import attrs

from zxplug import Error
from zxplug_snapshots._snapshot import Snapshot
from zxplug_spectrum import PENTAGON, PLUS3, ZX48, ZX128, Model


@attrs.frozen
class Relative:
    name: str
    nearest: Model
    frame_tstates: int
    # Bits that select what the nearest model lacks: of the relative's own port, and of port 0x7FFD.
    own_port_modes: int = 0
    extra_banks: int = 0

    def stand_in(self, snapshot: Snapshot, own_port: int) -> Snapshot:
        """Add a warning that names the real computer. Raise an Error if the nearest model cannot run it."""
        if own_port & self.own_port_modes or snapshot.port_7ffd & self.extra_banks:
            raise Error(
                f"snapshot of {self.name}, which is not emulated, in a memory or screen mode that the "
                f"{self.nearest.name} lacks"
            )
        warning = f"snapshot of {self.name}, which is not emulated; taking it for a {self.nearest.name}"
        return attrs.evolve(snapshot, late_timing=False, warnings=(warning, *snapshot.warnings))


class UnsupportedModelError(Error):
    """The file is valid, but for a computer that no emulated model resembles."""

    def __init__(self, model: str) -> None:
        super().__init__(
            f"snapshot of {model}; only the 16K, 48K, 128K, +2, +2A, +3 and Pentagon are emulated"
        )


PLUS3E = Relative("a +3e", PLUS3, 70908)
ZX128KE = Relative("a 128Ke", ZX128, 70908)
# Port 0x1FFD: RAM or the service ROM at 0x0000, and the upper eight banks.
SCORPION = Relative("a Scorpion", PENTAGON, 69888, own_port_modes=0x13)
PENTAGON_512 = Relative("a Pentagon 512", PENTAGON, 71680, extra_banks=0xC0)
# Port 0xEFF7: sixteen colours, and RAM at 0x0000.
PENTAGON_1024 = Relative("a Pentagon 1024", PENTAGON, 71680, own_port_modes=0x09, extra_banks=0xE0)
# Port 0xFF: the screen mode, and no interrupts.
TC2048 = Relative("a Timex TC2048", ZX48, 69888, own_port_modes=0x47)
NTSC_48K = Relative("an NTSC 48K", ZX48, 59136)
SAMRAM = Relative("a 48K with SamRam", ZX48, 69888)
DIDAKTIK = Relative("a Didaktik Kompakt", ZX48, 69888)
