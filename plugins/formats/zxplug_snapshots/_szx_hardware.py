"""The blocks of an SZX that describe what was plugged in: interfaces, ROMs and the tape."""

import struct
import zlib
from collections.abc import Iterator, Mapping

from zxplug_snapshots._snapshot import BANK_SIZE, Model, Tape, missing_hardware

ROM, TAPE = b"ROM\0", b"TAPE"
ROM_LAYOUT = struct.Struct("<HI")
TAPE_LAYOUT = struct.Struct("<HHII16s")
COMPRESSED = 0x01  # of a RAM or ROM block
TAPE_EMBEDDED, TAPE_COMPRESSED = 0x01, 0x02
_MOST_TAPE_BYTES = 64 << 20
_CARTRIDGE, _BETA, _BETA_DISK = b"IF2R", b"B128", b"BDSK"

# Interfaces with a ROM. Tag: name, offset of the flags, the bits that say "connected" and "paged in".
_INTERFACES = {
    b"IF1\0": ("Interface 1", 0, 0x01, 0x04),
    _BETA: ("a Beta 128 disk interface", 0, 0x01, 0x04),
    b"PLSD": ("a +D disk interface", 0, 0, 0x01),
    b"OPUS": ("an Opus Discovery", 0, 0, 0x01),
    b"MFCE": ("a Multiface", 1, 0, 0x01),
    b"DIDE": ("a DivIDE", 0, 0, 0x02),
    b"DMMC": ("a DivMMC", 0, 0, 0x02),
    b"SNET": ("a Spectranet", 0, 0, 0x01),
    b"USPE": ("a Currah MicroSpeech", 0, 0, 0xFF),
}
# Tag: name, and the bits of the first byte that say "in use". Fuse writes a printer's block in every file.
_PERIPHERALS = {
    b"AMXM": ("a mouse", 0xFF),
    b"PLTT": ("a ULAplus palette", 0x01),
    b"COVX": ("a Covox", 0),
    b"DRUM": ("a SpecDrum", 0),
    b"GS\0\0": ("a General Sound card", 0),
    b"ZXAT": ("a ZXATASP", 0),
    b"ZXCF": ("a ZXCF", 0),
    b"SIDE": ("an IDE interface", 0),
    b"ZMMC": ("a ZXMMC", 0),
    b"LEC\0": ("the LEC memory extension", 0),
    _BETA_DISK: ("a disk in a drive", 0),
    b"DSK\0": ("a disk in a drive", 0),
}


def inflate(packed: bytes, most: int) -> bytes | None:
    """None if the stream is damaged, or holds more than `most` bytes."""
    stream = zlib.decompressobj()
    try:
        plain = stream.decompress(packed, most + 1)
    except zlib.error:
        return None
    return plain if stream.eof and len(plain) <= most else None


def unemulated(blocks: Mapping[bytes, bytes], model: Model, warnings: list[str]) -> Iterator[str]:
    """The hardware that the machine will lack. One whose ROM was paged in gets a warning instead."""
    for tag, (name, offset, connected, paged) in _INTERFACES.items():
        flags = int.from_bytes(blocks.get(tag, b"")[offset : offset + 1])
        if flags & paged:
            warnings.append(missing_hardware(f"the ROM of {name} paged in"))
        # Every Pentagon has a Beta interface.
        elif tag in blocks and flags & connected == connected and (tag, model) != (_BETA, Model.PENTAGON):
            yield name
    for tag, (name, in_use) in _PERIPHERALS.items():
        if tag in blocks and (not in_use or int.from_bytes(blocks[tag][:1]) & in_use):
            yield name


def read_roms(blocks: Mapping[bytes, bytes], model: Model, warnings: list[str]) -> tuple[bytes, ...]:
    """What is in the ROM sockets, if not the model's own. A cartridge takes the place of every ROM."""
    size = len(model.roms) * BANK_SIZE
    if _CARTRIDGE in blocks:
        name, plain = "an Interface 2 cartridge", inflate(blocks[_CARTRIDGE][4:], BANK_SIZE)
        plain = plain and plain * len(model.roms)
    elif ROM in blocks:
        name, plain = "a ROM of its own", blocks[ROM][ROM_LAYOUT.size :]
        if int.from_bytes(blocks[ROM][:1]) & COMPRESSED:
            plain = inflate(plain, size)
    else:
        return ()
    if plain is None or len(plain) != size:
        warnings.append(f"saved with {name}, which is damaged or does not fit a {model.value}")
        return ()
    return tuple(plain[start : start + BANK_SIZE] for start in range(0, size, BANK_SIZE))


def read_tape(block: bytes | None, warnings: list[str]) -> Tape | None:
    if block is None:
        return None
    if len(block) > TAPE_LAYOUT.size:
        position, flags, _, size, extension = TAPE_LAYOUT.unpack_from(block)
        body = block[TAPE_LAYOUT.size :][: size or None]
        if not flags & TAPE_EMBEDDED:
            return Tape(_text(body[:1024]), None, position)
        data = inflate(body, _MOST_TAPE_BYTES) if flags & TAPE_COMPRESSED else body
        if data:
            return Tape(f"tape.{_text(extension).lstrip('.')}", data, position)
    warnings.append(f"the tape inside it is damaged, or over the limit of {_MOST_TAPE_BYTES:,} bytes")
    return None


def _text(field: bytes) -> str:
    return field.partition(b"\0")[0].decode("cp1252", errors="replace")
