"""What a snapshot file says about a Spectrum, whatever its format."""

import zlib
from collections.abc import Mapping
from typing import TYPE_CHECKING

import attrs

from zxplug import Error
from zxplug_spectrum import BANK_SIZE, PENTAGON, PLUS2, PLUS2A, PLUS3, ZX16, ZX48, ZX128, Model

if TYPE_CHECKING:
    from zxplug_snapshots._add_ons import AddOns

MODELS = (ZX16, ZX48, ZX128, PLUS2, PLUS2A, PLUS3, PENTAGON)  # those that a file can name
PAGED_BANK_MASK = 0x07  # of port 0x7FFD
BORDER_MASK = 0x07  # of port 0xFE
NO_RAM = b"\xff" * BANK_SIZE  # what a 16K reads above 0x7FFF
MOST_PADDING = 1023  # bytes that may follow a snapshot whose format is known only by its length

# Where a file has no clock, start shortly before an interrupt, at the T-state that Fuse uses.
DEFAULT_TSTATES = 69664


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


@attrs.frozen(kw_only=True)
class Snapshot:
    model: Model
    registers: Registers
    ram: Mapping[int, bytes] = attrs.field(repr=False)  # exactly `model.ram`
    tstates: int | None = None  # since the frame began
    halted: bool = False  # PC is then at the HALT, so a format with no such flag runs it again
    after_ei: bool = False
    flags_changed: bool = False  # by the last instruction: Q is F, not zero
    port_fe: int = 0
    port_7ffd: int = 0
    port_1ffd: int = 0
    late_timing: bool = False
    roms: tuple[bytes, ...] = attrs.field(default=(), repr=False)  # in place of `model.roms`
    blocks: Mapping[bytes, bytes] = attrs.field(factory=dict, repr=False)  # the devices', by their SZX tags
    add_ons: "AddOns | None" = None
    cut_off_block: bytes = attrs.field(default=b"", eq=False)  # the tag of one that the file ends inside
    unemulated: tuple[str, ...] = attrs.field(default=(), eq=False)  # plugged in, but not paged in
    names_model: bool = attrs.field(default=True, eq=False)  # False if it gives only the amount of RAM
    format: str = attrs.field(default="", eq=False)  # with its version, for people
    warnings: tuple[str, ...] = attrs.field(default=(), eq=False)

    @property
    def latches(self) -> tuple[int, ...]:
        return (self.port_7ffd, self.port_1ffd)[: len(self.model.latches)]

    def visible_ram(self) -> bytes:
        """The 48K from 0x4000 upwards, as the CPU sees it."""
        return b"".join(self.ram.get(bank, NO_RAM) for bank in (5, 2, self.port_7ffd & PAGED_BANK_MASK))


def split_48k(ram: bytes) -> dict[int, bytes]:
    return {bank: ram[slot * BANK_SIZE : (slot + 1) * BANK_SIZE] for slot, bank in enumerate(ZX48.ram)}


def select_banks(model: Model, found: Mapping[int, bytes]) -> dict[int, bytes]:
    """The model's banks out of those that a file holds."""
    missing = [str(bank) for bank in sorted(model.ram) if bank not in found]
    if missing:
        raise Error(f"cut off or damaged: the {model.name} snapshot lacks RAM bank {', '.join(missing)}")
    return {bank: found[bank] for bank in model.ram}


def check_interrupt_mode(mode: int) -> int:
    if mode > 2:
        raise Error(f"damaged, or not a snapshot: there is no interrupt mode {mode}")
    return mode


def trailing_bytes(count: int) -> list[str]:
    """The warning, if any, for `count` bytes after the end of a snapshot."""
    return [f"ignored {count:,} byte{'s' * (count > 1)} after the end of the snapshot"] if count > 0 else []


def missing_hardware(name: str) -> str:
    return f"saved with {name}, which is not emulated; the program may not run"


def tag_name(tag: bytes) -> str:
    return tag.rstrip(b"\0").decode("latin-1")


def inflate(packed: bytes, most: int) -> bytes | None:
    """The contents of a zlib stream. None if it is damaged, or holds more than `most` bytes."""
    stream = zlib.decompressobj()
    try:
        plain = stream.decompress(packed, most + 1)
    except zlib.error:
        return None
    return plain if stream.eof and len(plain) <= most else None
