"""Computers that are not emulated, but that run most of their programs as one of our models would."""

import attrs

from zxplug import Error
from zxplug_snapshots._snapshot import Snapshot
from zxplug_spectrum import BANK_SIZE, PENTAGON, ZX48, ZX128, Model

_BASIC_ROM = 0x10  # of port 0x7FFD


@attrs.frozen
class Relative:
    name: str
    nearest: Model
    frame_tstates: int
    # Bits that select what the nearest model lacks: of the relative's own port, and of port 0x7FFD.
    own_port_modes: int = 0
    extra_banks: int = 0
    amstrad: bool = False  # it has the +2A's gate array in place of a ULA

    def stand_in(self, snapshot: Snapshot, own_port: int) -> Snapshot:
        """Add a warning that names the real computer. Raise an Error if the nearest model cannot run it."""
        if own_port & self.own_port_modes or snapshot.port_7ffd & self.extra_banks:
            raise Error(
                f"snapshot of {self.name}, which is not emulated, in a memory or screen mode that the "
                f"{self.nearest.name} lacks"
            )
        warning = f"snapshot of {self.name}, which is not emulated; taking it for a {self.nearest.name}"
        if self.amstrad and snapshot.registers.pc < BANK_SIZE and not snapshot.port_7ffd & _BASIC_ROM:
            warning += ", but it was running its own editor or disk ROM and will probably crash"
        return attrs.evolve(
            snapshot, late_timing=False, amstrad=self.amstrad, warnings=(warning, *snapshot.warnings)
        )


class UnsupportedModelError(Error):
    """The file is sound, but for a computer that is like none of ours."""

    def __init__(self, model: str) -> None:
        super().__init__(f"snapshot of {model}; only the 16K, 48K, 128K, +2 and Pentagon are emulated")


# Port 0x1FFD: bit 0 fills the address space with RAM.
PLUS2A = Relative("a +2A", ZX128, 70908, own_port_modes=0x01, amstrad=True)
PLUS3 = attrs.evolve(PLUS2A, name="a +3")
PLUS3E = attrs.evolve(PLUS2A, name="a +3e")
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
