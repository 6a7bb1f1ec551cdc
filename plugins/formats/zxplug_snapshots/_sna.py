"""SNA: a register dump and plain RAM, as the Mirage Microdriver saved them.

The 48K form is resumed by RETN, so PC is on the stack and IFF1 is a copy of IFF2. The 128K form
appends PC, port 0x7FFD and the other banks; it holds a bank twice if 2 or 5 is paged in at 0xC000.
"""

import struct

from zxplug import Error
from zxplug_snapshots._snapshot import (
    BORDER_MASK,
    MOST_PADDING,
    PAGED_BANK_MASK,
    Registers,
    Snapshot,
    check_interrupt_mode,
    missing_hardware,
    split_48k,
    trailing_bytes,
)
from zxplug_spectrum import BANK_SIZE, ZX48, ZX128

_HEADER = struct.Struct("<B9HBB2HBB")
_PAIRS = ("hl_alt", "de_alt", "bc_alt", "af_alt", "hl", "de", "bc", "iy", "ix")
_HEADER_128K = struct.Struct("<HBB")
_IFF2 = 0x04
_ALL_RAM = 0x01  # of port 0x1FFD
_RAM_START = 0x4000
_LENGTH_48K = _HEADER.size + 3 * BANK_SIZE
_LENGTHS = (_LENGTH_48K, *(_LENGTH_48K + _HEADER_128K.size + banks * BANK_SIZE for banks in (5, 6)))


def sniff(data: bytes) -> bool:
    """There is no signature: go by the length, and by the one field that has few values."""
    return len(data) in _LENGTHS and _HEADER.unpack_from(data)[-2] <= 2


def read(data: bytes) -> Snapshot:
    if len(data) < _LENGTH_48K:
        raise _wrong_length(data, _LENGTH_48K)
    i, *pairs, interrupts, r, af, sp, im, border = _HEADER.unpack_from(data)
    check_interrupt_mode(im)
    visible = data[_HEADER.size : _LENGTH_48K]
    ram = split_48k(visible)
    warnings = []
    if len(data) <= _LENGTH_48K + MOST_PADDING:  # any longer, it is a 128K file cut short
        model, port_7ffd, end = ZX48, 0, _LENGTH_48K
        if not _RAM_START <= sp < 0xFFFF:
            raise Error(f"damaged: an SNA keeps PC on the stack, and SP (0x{sp:04X}) is not in RAM")
        (pc,) = struct.unpack_from("<H", visible, sp - _RAM_START)
        sp = (sp + 2) & 0xFFFF
    else:
        model, end = ZX128, _LENGTH_48K + _HEADER_128K.size
        pc, port_7ffd, trdos_paged = _HEADER_128K.unpack_from(data, _LENGTH_48K)
        ram.setdefault(port_7ffd & PAGED_BANK_MASK, ram[0])
        for bank in _unseen_banks(port_7ffd):
            ram[bank] = data[end : end + BANK_SIZE]
            end += BANK_SIZE
        if not end <= len(data) <= end + MOST_PADDING:
            raise _wrong_length(data, end)
        if trdos_paged:
            warnings.append(missing_hardware("the TR-DOS ROM paged in"))
    enabled = bool(interrupts & _IFF2)
    named = dict(zip(_PAIRS, pairs, strict=True))
    return Snapshot(
        model=model,
        registers=Registers(**named, af=af, sp=sp, pc=pc, i=i, r=r, iff1=enabled, iff2=enabled, im=im),
        ram=ram,
        port_fe=border & BORDER_MASK,
        port_7ffd=port_7ffd,
        names_model=False,
        format="SNA",
        warnings=(*warnings, *trailing_bytes(len(data) - end)),
    )


def write(snapshot: Snapshot) -> bytes:
    registers, sp = snapshot.registers, snapshot.registers.sp
    if snapshot.port_1ffd & _ALL_RAM:
        raise Error("an SNA cannot hold a machine with RAM at address 0; save as .szx or .z80")
    body = bytearray(snapshot.visible_ram())
    if snapshot.model.has_paging:
        body += _HEADER_128K.pack(registers.pc, snapshot.port_7ffd, 0)
        body += b"".join(snapshot.ram[bank] for bank in _unseen_banks(snapshot.port_7ffd))
    else:
        sp = (sp - 2) & 0xFFFF
        if not 0 <= sp - _RAM_START <= len(snapshot.ram) * BANK_SIZE - 2:
            raise Error(
                f"an SNA keeps PC on the stack, and there is no RAM below SP (0x{registers.sp:04X}); "
                "save as .szx or .z80"
            )
        struct.pack_into("<H", body, sp - _RAM_START, registers.pc)
    pairs = (getattr(registers, name) for name in _PAIRS)
    interrupts, border = _IFF2 * registers.iff2, snapshot.port_fe & BORDER_MASK
    header = _HEADER.pack(
        registers.i, *pairs, interrupts, registers.r, registers.af, sp, registers.im, border
    )
    return header + body


def _unseen_banks(port_7ffd: int) -> list[int]:
    seen = (*ZX48.ram[:2], port_7ffd & PAGED_BANK_MASK)
    return [bank for bank in ZX128.ram if bank not in seen]


def _wrong_length(data: bytes, wanted: int) -> Error:
    return Error(f"cut off, or not an SNA snapshot: it has {len(data):,} bytes, not {wanted:,}")
