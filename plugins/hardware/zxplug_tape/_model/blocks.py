"""A tape as every format's parser describes it: a row of blocks."""

import enum
from typing import NamedTuple

import attrs

from zxplug import Error, printable
from zxplug_tape._model.saving import CODE, HEADER_FIELDS, HEADER_FLAG, NO_LINE, PROGRAM, parity
from zxplug_tape._model.signal import Pulses, Segment, Symbols, Tone, bits, pause, spell

# What the ROM's SAVE produces, in T-states and pulses.
PILOT, SYNC, ZERO, ONE = 2168, (667, 735), 855, 1710
HEADER_PILOT_PULSES, DATA_PILOT_PULSES = 8063, 3223

# Pulse lengths that the ROM's LOAD safely accepts, and a leader that is long enough for it.
_READABLE_PILOTS, _READABLE_ZEROS, _READABLE_ONES = range(1850, 3000), range(700, 1050), range(1450, 2200)
_LEAST_PILOT = 2200

HEADER_BYTES = HEADER_FIELDS.size + 2  # with the flag and checksum
_MOST_SPARE_BYTES = 64  # a longer block is data that happens to begin like a header
_KINDS = ("Program", "Number array", "Character array", "Bytes")
_SPECTRUM_SIGNS = str.maketrans("^`\x7f", "↑£©")


class Control(enum.Enum):
    """What a block tells the deck to do; `Block.operands` has the details."""

    STOP = enum.auto()
    STOP_48K = enum.auto()
    JUMP = enum.auto()
    LOOP = enum.auto()
    LOOP_END = enum.auto()
    CALL = enum.auto()
    RETURN = enum.auto()
    SELECT = enum.auto()


@attrs.frozen
class Block:
    """One block of a tape. `description` is a line that is safe to print; `data` is the bytes it carries."""

    description: str = attrs.field(converter=printable)
    segments: tuple[Segment, ...] = attrs.field(default=(), repr=False)
    data: bytes = attrs.field(default=b"", repr=False)
    control: Control | None = attrs.field(default=None, repr=False)
    operands: tuple[int, ...] = attrs.field(default=(), repr=False)
    texts: tuple[str, ...] = attrs.field(default=(), repr=False)  # a remark, or a name for each choice
    foreign: bool = attrs.field(default=False, repr=False)  # its content is of a kind that we skip
    tstates: int = attrs.field(init=False)

    @tstates.default
    def _total(self) -> int:
        return sum(segment.tstates for segment in self.segments)


@attrs.frozen
class Tape:
    format: str
    blocks: tuple[Block, ...]
    archive: tuple[tuple[str, str], ...] = ()  # ("Title", "Xevious") and the like
    warnings: tuple[str, ...] = ()
    hardware: tuple[tuple[int, int, int], ...] = ()  # from TZX: a type, a model, and how the tape fares on it
    whole_bytes: int = 0  # of the file, up to the end of the last block that is all there
    salvaged: bool = False  # the last block is what remains of one that was cut short


def stretched(tape: Tape, factor: float) -> Tape:
    """The tape with every pulse longer by `factor`, as if the motor ran slow."""
    blocks = (
        attrs.evolve(block, segments=tuple(segment.stretched(factor) for segment in block.segments))
        for block in tape.blocks
    )
    return attrs.evolve(tape, blocks=tuple(blocks))


def with_choice(tape: Tape, choice: int) -> Tape:
    """The tape with a jump in place of each menu, to its choice of this number."""

    def answered(block: Block) -> Block:
        if block.control is not Control.SELECT:
            return block
        if choice > len(block.operands):
            raise Error(
                f"tape.choice is {choice}, but its menu has {len(block.operands)}: {'; '.join(block.texts)}"
            )
        return attrs.evolve(block, control=Control.JUMP, operands=block.operands[choice - 1 : choice])

    return attrs.evolve(tape, blocks=tuple(map(answered, tape.blocks)))


class Header(NamedTuple):
    kind: int
    name: bytes
    length: int
    parameter1: int
    parameter2: int


def header_of(data: bytes) -> Header | None:
    """The fields of a file's header, or None for another block. The ROM ignores bytes after the checksum."""
    fits = len(data) == HEADER_BYTES or (len(data) > HEADER_BYTES and not parity(data[:HEADER_BYTES]))
    if fits and len(data) <= HEADER_BYTES + _MOST_SPARE_BYTES and data[0] == HEADER_FLAG and data[1] <= CODE:
        return Header(*HEADER_FIELDS.unpack_from(data, 1))
    return None


def describe_data(data: bytes, checked: bool = True) -> str:
    """One line about a block. `checked` tests the ROM's checksum, which custom loaders do not use."""
    if header := header_of(data):
        name = header.name.decode("ascii", "backslashreplace").rstrip().translate(_SPECTRUM_SIGNS)
        text = f'{_KINDS[header.kind]}: "{name}"'
        if header.kind == PROGRAM and header.parameter1 < NO_LINE:
            text += f" LINE {header.parameter1}"
        elif header.kind == CODE:
            text += f" CODE {header.parameter1},{header.length}"
        if spare := len(data) - HEADER_BYTES:
            return f"{text} ({spare} spare byte{'s' * (spare != 1)})"
    elif checked and len(data) >= 2:
        text = f"Data: {len(data) - 2} bytes, flag {data[0]}"
    else:
        text = f"Data: {len(data)} bytes"
    return f"{text} (bad checksum)" if checked and parity(data) else text


def is_rom_leader(segment: Segment) -> bool:
    return (
        isinstance(segment, Tone)
        and segment.length in _READABLE_PILOTS
        and segment.pulse_count >= _LEAST_PILOT
    )


def rom_bit_lengths(segment: Segment) -> tuple[int, int] | None:
    """The pulse lengths for 0 and 1, if this is data that the ROM can read."""
    lengths = segment.bit_lengths if isinstance(segment, Symbols) else None
    return lengths if lengths and lengths[0] in _READABLE_ZEROS and lengths[1] in _READABLE_ONES else None


def has_rom_timings(block: Block) -> bool:
    return any(
        isinstance(segment, Symbols) and segment.bit_lengths == (ZERO, ONE) for segment in block.segments
    )


def pilot_pulses(data: bytes) -> int:
    return HEADER_PILOT_PULSES if data and data[0] < 0x80 else DATA_PILOT_PULSES


def remark(kind: str, text: str) -> Block:
    return Block(f"{kind}: {text}", texts=(text,))


def standard_block(data: bytes, pause_ms: int) -> Block:
    """A block with the ROM's timings."""
    pilot = Tone(PILOT, pilot_pulses(data))
    body = bits(ZERO, ONE, data, 8 * len(data))
    return Block(describe_data(data), (pilot, Pulses(spell(SYNC)), body, *pause(pause_ms)), data)
