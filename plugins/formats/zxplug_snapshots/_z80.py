"""Z80: the format of Gerton Lunter's emulator. Versions 1 to 3 are read, version 3 is written.

Version 1 is a header and 48K of RAM. Later ones set its PC to zero, and follow it with a second
header and numbered 16K pages. RAM may be run-length coded as ED ED count value.
"""

import re
import struct

import attrs

from zxplug import Error
from zxplug_snapshots import _relatives
from zxplug_snapshots._relatives import Relative, UnsupportedModelError
from zxplug_snapshots._snapshot import (
    BORDER_MASK,
    MOST_PADDING,
    NO_RAM,
    Registers,
    Snapshot,
    check_interrupt_mode,
    missing_hardware,
    select_banks,
    split_48k,
    trailing_bytes,
)
from zxplug_spectrum import BANK_SIZE, PENTAGON, PLUS2, PLUS2A, PLUS3, ZX16, ZX48, ZX128, Model

_HEADER = struct.Struct("<2B4H3B4H2B2H3B")
_PC_OFFSET, _FLAGS_OFFSET = 6, 12
_COMPRESSED = 0x20  # of the flags
_IM_MASK, _ISSUE2, _JOYSTICK_MASK, _KEMPSTON = 0x03, 0x04, 0xC0, 0x40  # of byte 29
_I_AS_ROM_SETS_IT = 0x3F

_EXTENSION = struct.Struct("<HH5B16s")
_VERSIONS = {23: 2, 54: 3, 55: 3}  # by the length of the second header
_AY_FITTED, _FULLER_BOX, _MODIFIED_MODEL = 0x04, 0x40, 0x80  # of byte 37
_V3_EXTENSION = struct.Struct("<HBxBBBB23x")
_V3_OFFSET = _HEADER.size + _EXTENSION.size
_PORT_1FFD_OFFSET = _V3_OFFSET + _V3_EXTENSION.size  # only in the longest header
_YES = 0xFF

# The header has room for three devices, which take and give their state as these SZX blocks.
_AY_TAG, _KEYBOARD_TAG, _JOYSTICK_TAG = b"AY\0\0", b"KEYB", b"JOY\0"
_ISSUE2_BLOCK, _KEMPSTON_BLOCK = b"\1\0\0\0\x08", b"\1\0\0\0\0\x08"
_AY_ON_48K = 0x02  # of the AY block's first byte

_PAGE_HEADER = struct.Struct("<HB")
_UNCOMPRESSED_PAGE = 0xFFFF
_PAGES_48K = {4: 2, 5: 0, 8: 5}  # page: bank
_PAGES_128K = {bank + 3: bank for bank in range(8)}
_MOST_PAGES = 19  # a Scorpion's

_RUN = b"\xed\xed"
_END_MARK = b"\x00\xed\xed\x00"
# Two EDs are already a run, and the byte after a lone ED never starts one.
_COMPRESSIBLE = re.compile(rb"\xed{2,255}|(?P<lone>\xed.)|(.)\2{4,254}", re.DOTALL)

_MODELS: dict[int, Model | Relative | str] = {
    **dict.fromkeys((0, 1, 3), ZX48),
    2: _relatives.SAMRAM,
    **dict.fromkeys((4, 5, 6), ZX128),
    **dict.fromkeys((7, 8), PLUS3),
    9: PENTAGON,
    10: _relatives.SCORPION,
    11: _relatives.DIDAKTIK,
    12: PLUS2,
    13: PLUS2A,
    14: _relatives.TC2048,
    15: "a Timex TC2068",
    128: "a Timex TS2068",
}
_AS_VERSION_3 = {3: 4, 4: 5}  # version 2's numbers for a 128K, without and with Interface 1
_INTERFACE_1, _MGT = "Interface 1", "a +D or DISCiPLE"
_INTERFACES = {1: _INTERFACE_1, 3: _MGT, 5: _INTERFACE_1, 6: _MGT}
_MODIFIED_MODELS: dict[Model | Relative, Model | Relative] = {
    ZX48: ZX16,
    ZX128: PLUS2,
    PLUS3: PLUS2A,
}


def sniff(data: bytes) -> bool:
    """There is no signature, so the layout must fit the file exactly."""
    if len(data) < _V3_OFFSET:
        return False
    if _is_version_1(data):
        if _flags(data) & _COMPRESSED:
            return data.endswith(_END_MARK)
        return len(data) == _HEADER.size + 3 * BANK_SIZE
    (length,) = struct.unpack_from("<H", data, _HEADER.size)
    if length not in _VERSIONS:
        return False
    pages, end = _find_pages(data, _HEADER.size + 2 + length)
    return bool(pages) and end == len(data)


def read(data: bytes) -> Snapshot:
    if len(data) < _V3_OFFSET:
        raise Error(f"cut off, or not a Z80 snapshot: it has only {len(data)} bytes")
    (a, f, bc, hl, pc, sp, i, r, _, de, bc_alt, de_alt, hl_alt, a_alt, f_alt, iy, ix, iff1, iff2, modes) = (
        _HEADER.unpack_from(data)
    )
    flags = _flags(data)
    if modes == 0xFF:  # never filled in by the program that wrote the file, so I is the only clue
        modes = 1 if i == _I_AS_ROM_SETS_IT else 2
    registers = Registers(
        af=a << 8 | f, bc=bc, de=de, hl=hl, ix=ix, iy=iy, sp=sp, pc=pc,
        af_alt=a_alt << 8 | f_alt, bc_alt=bc_alt, de_alt=de_alt, hl_alt=hl_alt,
        i=i, r=r & 0x7F | (flags & 1) << 7,
        iff1=bool(iff1), iff2=bool(iff2), im=check_interrupt_mode(modes & _IM_MASK),
    )  # fmt: skip
    body = _read_version_1 if _is_version_1(data) else _read_extended
    snapshot = body(data, registers)
    blocks = dict(snapshot.blocks)
    if modes & _ISSUE2:
        blocks[_KEYBOARD_TAG] = _ISSUE2_BLOCK
    if modes & _JOYSTICK_MASK == _KEMPSTON:
        blocks[_JOYSTICK_TAG] = _KEMPSTON_BLOCK
    return attrs.evolve(snapshot, port_fe=flags >> 1 & BORDER_MASK, blocks=blocks)


def write(snapshot: Snapshot) -> bytes:
    model, cpu, tstates = snapshot.model, snapshot.registers, snapshot.tstates or 0
    if snapshot.halted and cpu.iff1 and tstates < model.interrupt_tstates:
        # The interrupt that ends the HALT comes first, and must not return to it for another frame.
        cpu = attrs.evolve(cpu, pc=(cpu.pc + 1) & 0xFFFF)
    issue2 = snapshot.blocks.get(_KEYBOARD_TAG, b"\0")[0] & 1
    joysticks = snapshot.blocks.get(_JOYSTICK_TAG, b"\0")
    kempston = joysticks[0] & 1 or 0 in joysticks[4:6]
    ay = snapshot.blocks.get(_AY_TAG, bytes(18))
    header = _HEADER.pack(
        *divmod(cpu.af, 256), cpu.bc, cpu.hl, 0, cpu.sp, cpu.i, cpu.r & 0x7F,
        cpu.r >> 7 | (snapshot.port_fe & BORDER_MASK) << 1,
        cpu.de, cpu.bc_alt, cpu.de_alt, cpu.hl_alt, *divmod(cpu.af_alt, 256), cpu.iy, cpu.ix,
        cpu.iff1, cpu.iff2, cpu.im | _ISSUE2 * issue2 | _KEMPSTON * kempston,
    )  # fmt: skip
    # A 16K or +2 goes in as a modified 48K or 128K, which programs that know neither can still run.
    unmodified = {ZX16: ZX48, PLUS2: ZX128}.get(model, model)
    hardware = next(number for number, each in _MODELS.items() if each is unmodified)
    options = _MODIFIED_MODEL * (model in (ZX16, PLUS2))
    options |= _AY_FITTED * bool(ay[0] & _AY_ON_48K and not model.has_paging)
    port_1ffd = bytes(snapshot.latches[1:])
    length = _EXTENSION.size - 2 + _V3_EXTENSION.size + len(port_1ffd)
    quarter_tstates = model.frame_tstates // 4
    quarter, elapsed = divmod(tstates, quarter_tstates)
    parts = [
        header,
        _EXTENSION.pack(length, cpu.pc, hardware, snapshot.port_7ffd, 0, options, ay[1], ay[2:]),
        _V3_EXTENSION.pack(quarter_tstates - 1 - elapsed, (quarter - 1) % 4, 0, 0, _YES, _YES),
        port_1ffd,
    ]
    for page, bank in _page_numbers(model).items():
        plain = snapshot.ram.get(bank, NO_RAM)
        packed = compress(plain)
        if len(packed) < BANK_SIZE:
            parts += _PAGE_HEADER.pack(len(packed), page), packed
        else:
            parts += _PAGE_HEADER.pack(_UNCOMPRESSED_PAGE, page), plain
    return b"".join(parts)


def compress(plain: bytes) -> bytes:
    return _COMPRESSIBLE.sub(lambda run: run["lone"] or _RUN + bytes((len(run[0]), run[0][0])), plain)


def _expand(packed: bytes, size: int) -> tuple[bytes, int]:
    """The first `size` bytes that `packed` stands for, and how much of it they took."""
    plain, position = bytearray(), 0
    while len(plain) < size:
        limit = position + size - len(plain)
        run = packed.find(_RUN, position, limit + 1)
        if run < 0 or run + 4 > len(packed):
            plain += packed[position : limit if run < 0 else run]
            position = limit
            break
        plain += packed[position:run] + packed[run + 3 : run + 4] * packed[run + 2]
        position = run + 4
    if len(plain) != size:
        raise Error(f"cut off, or not a Z80 snapshot: RAM unpacks to {len(plain):,} bytes, not {size:,}")
    return bytes(plain), position


def _is_version_1(data: bytes) -> bool:
    return any(data[_PC_OFFSET : _PC_OFFSET + 2])


def _flags(data: bytes) -> int:
    """Early versions of the emulator wrote 255 for 1."""
    return 1 if data[_FLAGS_OFFSET] == 0xFF else data[_FLAGS_OFFSET]


def _page_numbers(model: Model) -> dict[int, int]:
    return _PAGES_128K if model.has_paging else _PAGES_48K


def _read_version_1(data: bytes, registers: Registers) -> Snapshot:
    size = 3 * BANK_SIZE
    if _flags(data) & _COMPRESSED:
        ram, used = _expand(data[_HEADER.size : _HEADER.size + 4 * size], size)
        end = _HEADER.size + used
        if data.startswith(_END_MARK, end):
            end += len(_END_MARK)
        elif not _END_MARK.startswith(data[end:]):
            raise Error("damaged, or not a Z80 snapshot: no end mark follows its 48K of RAM")
    else:
        end = _HEADER.size + size
        ram = data[_HEADER.size : end]
        if not end <= len(data) <= end + MOST_PADDING:  # any long file would pass for this form
            raise Error(f"cut off, or not a Z80 snapshot: it has {len(data):,} bytes, not {end:,}")
    return Snapshot(
        model=ZX48,
        registers=registers,
        ram=split_48k(ram),
        names_model=False,
        format="Z80 version 1",
        warnings=tuple(trailing_bytes(len(data) - end)),
    )


def _read_extended(data: bytes, registers: Registers) -> Snapshot:
    length, pc, hardware, port_7ffd, byte_36, options, selected, sound = _EXTENSION.unpack_from(
        data, _HEADER.size
    )
    if length not in _VERSIONS:
        raise Error(f"damaged, or not a Z80 snapshot: no version has a second header of {length:,} bytes")
    version = _VERSIONS[length]
    hardware = _AS_VERSION_3.get(hardware, hardware) if version == 2 else hardware
    saved_on = _saved_on(hardware, bool(options & _MODIFIED_MODEL))
    model = saved_on.nearest if isinstance(saved_on, Relative) else saved_on
    pages, end = _find_pages(data, _HEADER.size + 2 + length)
    ram = {}
    for page, bank in _page_numbers(model).items():
        if page in pages and bank in model.ram:
            ram[bank] = _unpack_page(page, *pages[page])
    ram = select_banks(model, ram)

    interface = _INTERFACES.get(hardware)
    paged_roms = {_INTERFACE_1: byte_36 if interface == _INTERFACE_1 else 0}
    tstates = None
    if version == 3:
        countdown, quarter, mgt_paged, multiface_paged, _, _ = _V3_EXTENSION.unpack_from(data, _V3_OFFSET)
        paged_roms |= {_MGT: mgt_paged, "a Multiface": multiface_paged}
        # The high counter is 3 in the first quarter of a frame; the low one counts down within each.
        tstates = ((quarter + 1) % 4 + 1) * (saved_on.frame_tstates // 4) - 1 - countdown
        tstates = max(tstates, 0)
    # Real files often set these flags by mistake, so they count only if PC is in the ROM.
    running = [name for name, paged in paged_roms.items() if paged == _YES and pc < BANK_SIZE]
    warnings = [missing_hardware(f"the ROM of {name} paged in") for name in running]
    unemulated = [interface] if interface and interface not in running else []
    has_ay = options & (_AY_FITTED | _FULLER_BOX) == _AY_FITTED
    if options & _AY_FITTED and options & _FULLER_BOX:
        unemulated.append("a Fuller Box")
    ay = bytes([0 if model.has_paging else _AY_ON_48K, selected]) + sound
    # A shorter header leaves this port out. Then the ROM is 48 BASIC's or the editor's, as on a 128K.
    port_1ffd = port_7ffd >> 2 & 0x04 if model in (PLUS2A, PLUS3) else 0
    if _HEADER.size + 2 + length > _PORT_1FFD_OFFSET:
        port_1ffd = data[_PORT_1FFD_OFFSET]
    snapshot = Snapshot(
        model=model,
        registers=attrs.evolve(registers, pc=pc),
        ram=ram,
        tstates=tstates,
        port_7ffd=port_7ffd if model.has_paging else 0,
        port_1ffd=port_1ffd if model in (PLUS2A, PLUS3) else 0,
        blocks={_AY_TAG: ay} if model.has_paging or has_ay else {},
        unemulated=tuple(unemulated),
        format=f"Z80 version {version}",
        warnings=(*warnings, *trailing_bytes(len(data) - end)),
    )
    if not isinstance(saved_on, Relative):
        return snapshot
    return saved_on.stand_in(snapshot, byte_36 if saved_on is _relatives.TC2048 else port_1ffd)


def _saved_on(hardware: int, modified: bool) -> Model | Relative:
    found = _MODELS.get(hardware, f"an unknown model (number {hardware})")
    if isinstance(found, str):
        raise UnsupportedModelError(found)
    return _MODIFIED_MODELS.get(found, found) if modified else found


def _find_pages(data: bytes, position: int) -> tuple[dict[int, tuple[bytes, bool]], int]:
    """Each whole page's bytes and whether they are compressed, and where the last of them ends."""
    pages: dict[int, tuple[bytes, bool]] = {}
    while position + _PAGE_HEADER.size <= len(data):
        length, page = _PAGE_HEADER.unpack_from(data, position)
        start = position + _PAGE_HEADER.size
        end = start + (BANK_SIZE if length == _UNCOMPRESSED_PAGE else length)
        if not start < end <= len(data) or page >= _MOST_PAGES or page in pages:
            break
        pages[page] = data[start:end], length != _UNCOMPRESSED_PAGE
        position = end
    return pages, position


def _unpack_page(page: int, stored: bytes, compressed: bool) -> bytes:
    if not compressed:
        return stored
    plain, used = _expand(stored, BANK_SIZE)
    if stored[used:] not in (b"", _END_MARK):
        raise Error(f"damaged: page {page} of the Z80 snapshot unpacks to more than {BANK_SIZE:,} bytes")
    return plain
