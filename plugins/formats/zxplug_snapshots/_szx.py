"""SZX (zx-state): tagged blocks, and the only format that holds all of the CPU's state."""

import re
import struct
import zlib

from zxplug import Error
from zxplug_snapshots import _relatives
from zxplug_snapshots._add_ons import AddOns
from zxplug_snapshots._relatives import Relative, UnsupportedModelError
from zxplug_snapshots._snapshot import (
    BORDER_MASK,
    NO_RAM,
    Registers,
    Snapshot,
    check_interrupt_mode,
    inflate,
    select_banks,
    tag_name,
    trailing_bytes,
)
from zxplug_spectrum import BANK_SIZE, PENTAGON, PLUS2, PLUS2A, PLUS3, ZX16, ZX48, ZX128, Model

_SIGNATURE = b"ZXST"
_VERSION = (1, 5)
_HEADER = struct.Struct("<4s4B")
_LATE_TIMING = 0x01
_BLOCK_HEADER = struct.Struct("<4sI")
_MOST_BLOCKS = 10_000  # a machine with a large memory card has a few hundred

# The blocks that describe the computer itself. Devices write and read the rest.
_CREATOR, _CPU, _PORTS, _RAM, _ROM, _CARTRIDGE = b"CRTR", b"Z80R", b"SPCR", b"RAMP", b"ROM\0", b"IF2R"
_LAYOUTS = {
    _CREATOR: struct.Struct("<32sHH"),
    _CPU: struct.Struct("<12H5BIBBH"),
    _PORTS: struct.Struct("<BBBB4x"),
    _RAM: struct.Struct("<HB"),
    _ROM: struct.Struct("<HI"),
}
_COMPRESSED = 0x01  # of a RAM or ROM block
_OUR_NAME = b"zxplug"
_PAIRS = ("af", "bc", "de", "hl", "af_alt", "bc_alt", "de_alt", "hl_alt", "ix", "iy", "sp", "pc")
_AFTER_EI, _HALTED, _FLAGS_CHANGED = 0x01, 0x02, 0x04
_TIMEX_PORTS, _PLUS3_DRIVES = b"SCLD", b"+3\0\0"

_MODELS: dict[int, Model | Relative | str] = {
    0: ZX16,
    1: ZX48,
    2: ZX128,
    3: PLUS2,
    4: PLUS2A,
    5: PLUS3,
    6: _relatives.PLUS3E,
    7: PENTAGON,
    8: _relatives.TC2048,
    9: "a Timex TC2068",
    10: _relatives.SCORPION,
    11: "a Spectrum SE",
    12: "a Timex TS2068",
    13: _relatives.PENTAGON_512,
    14: _relatives.PENTAGON_1024,
    15: _relatives.NTSC_48K,
    16: _relatives.ZX128KE,
}
_LIBSPECTRUM = re.compile(rb"libspectrum: (\d{1,4})\.(\d{1,4})\.(\d{1,4})")


def sniff(data: bytes) -> bool:
    return data.startswith(_SIGNATURE)


def read(data: bytes) -> Snapshot:
    if not sniff(data):
        raise Error("not an SZX snapshot: it does not start with ZXST")
    if len(data) < _HEADER.size:
        raise Error("cut off inside the SZX header")
    _, major, minor, model_number, machine_flags = _HEADER.unpack_from(data)
    if major != _VERSION[0]:
        raise Error(f"SZX version {major}.{minor} is not supported, only 1.x")
    saved_on = _MODELS.get(model_number, f"an unknown model (number {model_number})")
    if isinstance(saved_on, str):
        raise UnsupportedModelError(saved_on)
    model = saved_on.nearest if isinstance(saved_on, Relative) else saved_on
    blocks, pages, end = _find_blocks(data)
    for needed in (_CPU, _PORTS):
        if needed not in blocks:
            raise Error(f"cut off or damaged: the SZX snapshot has no {needed.decode()} block")
    ram = select_banks(model, {bank: _unpack_page(pages[bank]) for bank in model.ram if bank in pages})

    *pairs, i, r, iff1, iff2, im, tstates, _, cpu_flags, memptr = _LAYOUTS[_CPU].unpack_from(blocks[_CPU])
    named = dict(zip(_PAIRS, pairs, strict=True))
    if _swaps_a_and_f(blocks.get(_CREATOR, b"")):
        named |= {name: named[name] >> 8 | (named[name] & 0xFF) << 8 for name in ("af", "af_alt")}
    border, port_7ffd, own_port, port_fe = _LAYOUTS[_PORTS].unpack_from(blocks[_PORTS])
    if minor < 1:  # these bytes were reserved
        cpu_flags = port_fe = 0
    warnings: list[str] = []
    roms = _read_roms(blocks, model, warnings)
    snapshot = Snapshot(
        model=model,
        registers=Registers(
            **named,
            i=i,
            r=r,
            iff1=bool(iff1),
            iff2=bool(iff2),
            im=check_interrupt_mode(im),
            memptr=memptr if minor >= 4 else 0,
        ),
        ram=ram,
        tstates=tstates % model.frame_tstates,
        halted=bool(cpu_flags & _HALTED),
        after_ei=bool(cpu_flags & _AFTER_EI),
        flags_changed=bool(cpu_flags & _FLAGS_CHANGED),
        port_fe=port_fe & ~BORDER_MASK | border & BORDER_MASK,
        port_7ffd=port_7ffd if model.has_paging else 0,
        port_1ffd=own_port if model in (PLUS2A, PLUS3) else 0,
        late_timing=bool(machine_flags & _LATE_TIMING) and model not in (PENTAGON, PLUS2A, PLUS3),
        roms=roms,
        blocks={tag: body for tag, body in blocks.items() if tag not in (*_LAYOUTS, _CARTRIDGE)},
        add_ons=_read_add_ons(blocks.get(_CREATOR, b"")),
        cut_off_block=data[end : end + 4] if len(data) >= end + _BLOCK_HEADER.size else b"",
        format=f"SZX version {major}.{minor}",
        warnings=(*warnings, *trailing_bytes(len(data) - end)),
    )
    if saved_on is _relatives.TC2048:
        own_port = int.from_bytes(blocks.get(_TIMEX_PORTS, b"")[1:2])
    return saved_on.stand_in(snapshot, own_port) if isinstance(saved_on, Relative) else snapshot


def write(snapshot: Snapshot) -> bytes:
    model, cpu, tstates = snapshot.model, snapshot.registers, snapshot.tstates or 0
    flags = _AFTER_EI * snapshot.after_ei | _HALTED * snapshot.halted
    flags |= _FLAGS_CHANGED * snapshot.flags_changed
    interrupt_left = max(model.interrupt_tstates - tstates, 0)
    pairs = (getattr(cpu, name) for name in _PAIRS)
    state = (cpu.i, cpu.r, cpu.iff1, cpu.iff2, cpu.im, tstates, interrupt_left, flags, cpu.memptr)
    model_number = next(number for number, each in _MODELS.items() if each is model)
    # The creator's own data starts with an empty string, which is all that other programs read of it.
    own_data = b"\0" + (snapshot.add_ons.pack() if snapshot.add_ons else b"")
    parts = [
        _HEADER.pack(_SIGNATURE, *_VERSION, model_number, _LATE_TIMING * snapshot.late_timing),
        _block(_CREATOR, _OUR_NAME, 0, 0, tail=own_data),
        _block(_CPU, *pairs, *state),
        _block(
            _PORTS, snapshot.port_fe & BORDER_MASK, snapshot.port_7ffd, snapshot.port_1ffd, snapshot.port_fe
        ),
        *(_BLOCK_HEADER.pack(tag, len(body)) + body for tag, body in snapshot.blocks.items()),
    ]
    if roms := b"".join(snapshot.roms):
        parts.append(_block(_ROM, _COMPRESSED, len(roms), tail=zlib.compress(roms)))
    # RAM goes last, so that a file that is cut short anywhere is detected. A 16K gets the 48K's banks,
    # without which snapconv crashes.
    for bank in model.ram if model.has_paging else ZX48.ram:
        parts.append(_block(_RAM, _COMPRESSED, bank, tail=zlib.compress(snapshot.ram.get(bank, NO_RAM))))
    return b"".join(parts)


def _block(tag: bytes, *fields: int | bytes, tail: bytes = b"") -> bytes:
    body = _LAYOUTS[tag].pack(*fields) + tail
    return _BLOCK_HEADER.pack(tag, len(body)) + body


def _find_blocks(data: bytes) -> tuple[dict[bytes, bytes], dict[int, bytes], int]:
    """Whole blocks by tag, RAM blocks by bank, and where the last of them ends."""
    blocks: dict[bytes, bytes] = {}
    pages: dict[int, bytes] = {}
    position = _HEADER.size
    for _ in range(_MOST_BLOCKS + 1):
        start = position + _BLOCK_HEADER.size
        if start > len(data):
            break
        tag, length = _BLOCK_HEADER.unpack_from(data, position)
        if start + length > len(data) and tag in _LAYOUTS:
            raise Error(f"cut off inside the {tag_name(tag)} block of the SZX snapshot")
        if start + length > len(data) or not (tag[:1].isalnum() or tag == _PLUS3_DRIVES):
            break
        if tag in _LAYOUTS and length < _LAYOUTS[tag].size:
            raise Error(f"damaged: the {tag_name(tag)} block of the SZX snapshot has only {length} bytes")
        position = start + length
        blocks[tag] = data[start:position]
        if tag == _RAM:
            pages[_LAYOUTS[_RAM].unpack_from(data, start)[1]] = blocks[tag]
    else:
        raise Error(f"more than the limit of {_MOST_BLOCKS:,} SZX blocks")
    return blocks, pages, position


def _read_add_ons(creator: bytes) -> AddOns | None:
    packed = creator[_LAYOUTS[_CREATOR].size + 1 :]
    return AddOns.unpack(packed) if packed and creator.startswith(_OUR_NAME + b"\0") else None


def _read_roms(blocks: dict[bytes, bytes], model: Model, warnings: list[str]) -> tuple[bytes, ...]:
    """What is in the ROM sockets, if not the model's own. A cartridge takes the place of every ROM."""
    size = len(model.roms) * BANK_SIZE
    if _CARTRIDGE in blocks:
        name, plain = "an Interface 2 cartridge", inflate(blocks[_CARTRIDGE][4:], BANK_SIZE)
        plain = plain and plain * len(model.roms)
    elif _ROM in blocks:
        name, plain = "a ROM of its own", blocks[_ROM][_LAYOUTS[_ROM].size :]
        if blocks[_ROM][0] & _COMPRESSED:
            plain = inflate(plain, size)
    else:
        return ()
    if plain is None or len(plain) != size:
        warnings.append(f"saved with {name}, which is damaged or does not fit a {model.name}")
        return ()
    return tuple(plain[start : start + BANK_SIZE] for start in range(0, size, BANK_SIZE))


def _unpack_page(block: bytes) -> bytes:
    flags, bank = _LAYOUTS[_RAM].unpack_from(block)
    stored = block[_LAYOUTS[_RAM].size :]
    plain = inflate(stored, BANK_SIZE) if flags & _COMPRESSED else stored
    if plain is None or len(plain) != BANK_SIZE:
        raise Error(f"damaged: RAM bank {bank} of the SZX snapshot does not unpack to {BANK_SIZE:,} bytes")
    return plain


def _swaps_a_and_f(creator: bytes) -> bool:
    """Fuse wrote AF and AF' high byte first, up to version 0.5.0 of its library."""
    found = _LIBSPECTRUM.search(creator)
    return found is not None and tuple(map(int, found.groups())) <= (0, 5, 0)
