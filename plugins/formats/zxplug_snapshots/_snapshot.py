"""What a snapshot file says about a Spectrum, whatever its format."""

import enum
from collections.abc import Mapping

import attrs

from zxplug import Error

BANK_SIZE = 0x4000
BANKS_48K = (5, 2, 0)  # RAM from 0x4000 upwards, by the numbers that the 128K gives it
PAGED_BANK_MASK = 0x07  # of port 0x7FFD
BORDER_MASK = 0x07  # of port 0xFE
NO_RAM = b"\xff" * BANK_SIZE  # what a 16K reads above 0x7FFF
MOST_PADDING = 1023  # to fill a disk block, where a format is known only by its length

# Where a file has no clock, start shortly before an interrupt, at the T-state that Fuse uses.
DEFAULT_TSTATES = 69664


class Model(enum.Enum):
    """The Spectrums that we can run."""

    ZX16 = "16K"
    ZX48 = "48K"
    ZX128 = "128K"
    PLUS2 = "+2"
    PENTAGON = "Pentagon"

    @property
    def has_paging(self) -> bool:
        return self not in (Model.ZX16, Model.ZX48)

    @property
    def banks(self) -> tuple[int, ...]:
        if self.has_paging:
            return tuple(range(8))
        return BANKS_48K[:1] if self is Model.ZX16 else BANKS_48K

    @property
    def frame_tstates(self) -> int:
        return 71680 if self is Model.PENTAGON else 70908 if self.has_paging else 69888

    @property
    def roms(self) -> tuple[str, ...]:
        """Their names in the catalogue."""
        if self is Model.PLUS2:
            return ("plus2-0", "plus2-1")
        return ("zx128-0", "zx128-1") if self.has_paging else ("zx48",)

    @property
    def interrupt_tstates(self) -> int:
        return 36 if self.has_paging else 32

    @property
    def machine(self) -> str:
        """The built-in machine that runs it."""
        return "zx128" if self is Model.PLUS2 else self.name.lower()


@attrs.frozen(kw_only=True)
class Registers:
    """Named as on `machine.cpu`."""

    af: int
    bc: int
    de: int
    hl: int
    af_alt: int
    bc_alt: int
    de_alt: int
    hl_alt: int
    ix: int
    iy: int
    sp: int
    pc: int
    i: int
    r: int
    iff1: bool
    iff2: bool
    im: int
    memptr: int = 0


@attrs.frozen
class SoundChip:
    """The AY-3-8912: the number last written to port 0xFFFD, and its sixteen registers."""

    selected: int
    registers: bytes


@attrs.frozen
class Tape:
    """The cassette in the deck, and the block at the head."""

    name: str
    data: bytes | None = attrs.field(repr=False)  # None if the snapshot only links to the file `name`
    block: int


@attrs.frozen(kw_only=True)
class Snapshot:
    model: Model
    registers: Registers
    ram: Mapping[int, bytes] = attrs.field(repr=False)  # exactly `model.banks`
    tstates: int | None = None  # since the frame began
    halted: bool = False  # PC is then at the HALT, so a format with no such flag runs it again
    after_ei: bool = False
    flags_changed: bool = False  # by the last instruction: Q is F, not zero
    port_fe: int = 0
    port_7ffd: int = 0
    ay: SoundChip | None = None
    issue2: bool = False
    late_timing: bool = False
    kempston: bool = False
    cursor: bool = False
    roms: tuple[bytes, ...] = attrs.field(default=(), repr=False)  # in place of `model.roms`
    tape: Tape | None = None
    unemulated: tuple[str, ...] = attrs.field(default=(), eq=False)  # plugged in, but not paged in
    amstrad: bool = attrs.field(default=False, eq=False)  # a +2A or +3, whose ports differ from `model`'s
    names_model: bool = attrs.field(default=True, eq=False)  # or else only its amount of RAM
    format: str = attrs.field(default="", eq=False)  # with its version, for people
    warnings: tuple[str, ...] = attrs.field(default=(), eq=False)

    def visible_ram(self) -> bytes:
        """The 48K from 0x4000 upwards, as the CPU sees it."""
        return b"".join(self.ram.get(bank, NO_RAM) for bank in (5, 2, self.port_7ffd & PAGED_BANK_MASK))


def split_48k(ram: bytes) -> dict[int, bytes]:
    return {bank: ram[slot * BANK_SIZE : (slot + 1) * BANK_SIZE] for slot, bank in enumerate(BANKS_48K)}


def select_banks(model: Model, found: Mapping[int, bytes]) -> dict[int, bytes]:
    """The model's banks out of those that a file holds."""
    missing = [str(bank) for bank in sorted(model.banks) if bank not in found]
    if missing:
        raise Error(f"cut off or damaged: the {model.value} snapshot lacks RAM bank {', '.join(missing)}")
    return {bank: found[bank] for bank in model.banks}


def check_interrupt_mode(mode: int) -> int:
    if mode > 2:
        raise Error(f"damaged, or not a snapshot: there is no interrupt mode {mode}")
    return mode


def trailing_bytes(count: int) -> list[str]:
    """The warning, if any, for `count` bytes after the end of a snapshot."""
    return [f"ignored {count:,} byte{'s' * (count > 1)} after the end of the snapshot"] if count > 0 else []


def missing_hardware(name: str) -> str:
    return f"saved with {name}, which is not emulated; the program may not run"
