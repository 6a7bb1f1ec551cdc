"""From one tape format to another, with no machine.

TAP holds bytes, CSW and WAV hold sound, and TZX and PZX hold both with remarks and stops. Only TZX can jump,
loop, call or offer a choice, so for the others the blocks are laid out in the order in which they play.
"""

from collections.abc import Callable, Iterable

import zxplug
from zxplug_tape import _formats
from zxplug_tape._contents.index import TapeFile, index_of
from zxplug_tape._convert import audio, pzx, tzx
from zxplug_tape._formats import MAX_BLOCK_FILE_BYTES
from zxplug_tape._model.blocks import Block, Control, Tape, is_rom_leader, standard_block
from zxplug_tape._model.route import Route, plan, route_through
from zxplug_tape._model.saving import GAP_MS, MAX_BLOCK_BYTES, encode_tap, parity
from zxplug_tape._model.signal import TSTATES_PER_MS, Recording, Silence, Symbols
from zxplug_tape._playing.player import MAX_TRACED_PULSES

_MAX_SEGMENTS_PLAYED = 1_000_000
_MAX_PULSES_PLAYED = 8 * MAX_TRACED_PULSES  # a direct recording has several samples to each edge
_LONGEST_PAUSE_MS = 0xFFFF
_NUMBERS_SHOWN = 8

_Warn = Callable[[str], None]


def files_of(file: zxplug.MediaFile) -> tuple[TapeFile, ...]:
    tape = _read(file)[1]
    return tuple(index_of(tape, _every_block(tape)[0], MAX_TRACED_PULSES).files())


def convert(file: zxplug.MediaFile, extension: str) -> bytes:
    target = extension.removeprefix(".").upper()
    if target not in _formats.NAMES:
        raise zxplug.Error(f"{extension!r} is no tape format{zxplug.suggest(extension, _formats.EXTENSIONS)}")
    source, tape = _read(file)
    if source == target and not tape.salvaged:
        return file.data[: tape.whole_bytes or None]
    if source == target == "TZX":
        return file.data[: tape.whole_bytes] + tzx.encode_blocks(Tape("", tape.blocks[-1:]))
    route, unplayed = _every_block(tape)
    losses: list[str] = []
    _require_within_limits(tape, route)
    if target == "TAP":
        data = _to_tap(tape, route, losses.append)
    elif target in ("CSW", "WAV"):
        data = (audio.encode_csw if target == "CSW" else audio.encode_wav)(tape, route)
    elif target == "TZX":
        data = tzx.encode(_as_standard_blocks(tape, route))
    else:
        tidy = _as_standard_blocks(tape, route)
        data = pzx.encode(tidy, route if tidy is tape else plan(tidy.blocks))
    if target != "WAV" and len(data) > MAX_BLOCK_FILE_BYTES:
        raise zxplug.Error(
            f"as {target} it would pass the limit of {MAX_BLOCK_FILE_BYTES >> 20} MB for a tape"
        )
    if target in ("TZX", "PZX"):  # these may need several blocks for one of the source's
        _require_readable(target, data)
    if unplayed:
        losses.append(
            f"{target} cannot jump, so the end of the tape has {_numbers(unplayed)}, which a jump passed"
        )
    for loss in [*losses, *_lost_features(tape, target)]:
        file.warn(loss)
    return data


def _read(file: zxplug.MediaFile) -> tuple[str, Tape]:
    name = _formats.identify(file)
    tape = _formats.parse(name, file.data)
    for warning in tape.warnings:
        file.warn(warning.replace("playing", "keeping"))
    return name, tape


def _every_block(tape: Tape) -> tuple[Route, list[int]]:
    """The route from the start, and then any blocks with sound that it never reaches."""
    steps = plan(tape.blocks).blocks
    played = set(steps)
    unplayed = [number for number, block in enumerate(tape.blocks) if _sounds(block) and number not in played]
    return route_through(tape.blocks, [*steps, *unplayed]), unplayed


def _sounds(block: Block) -> bool:
    return any(segment.tstates and not isinstance(segment, Silence) for segment in block.segments)


def _require_within_limits(tape: Tape, route: Route) -> None:
    pulses = [sum(segment.pulse_count for segment in block.segments) for block in tape.blocks]
    if sum(pulses[number] for number in route.blocks) > _MAX_PULSES_PLAYED:
        raise zxplug.Error(f"has more than the limit of {_MAX_PULSES_PLAYED:,} pulses and samples to convert")
    if sum(len(tape.blocks[number].segments) for number in route.blocks) > _MAX_SEGMENTS_PLAYED:
        raise zxplug.Error(f"has more than the limit of {_MAX_SEGMENTS_PLAYED:,} tones to convert")


def _require_readable(target: str, data: bytes) -> None:
    try:
        _formats.parse(target, data)
    except zxplug.Error as problem:
        raise zxplug.Error(f"as {target} it could not be loaded, since it {problem}; try .csw") from None


def _as_standard_blocks(tape: Tape, route: Route) -> Tape:
    """A recording of nothing but intact standard blocks, as those blocks; any other tape as it is."""
    if len(tape.blocks) > 1 or not isinstance(tape.blocks[0].segments[-1], Recording):
        return tape
    index = index_of(tape, route, MAX_TRACED_PULSES)
    if index.undecoded or not index.found:
        return tape
    if any(found.turbo or parity(found.data) or len(found.data) > MAX_BLOCK_BYTES for found in index.found):
        return tape
    starts = [found.start for found in index.found[1:]] + [index.found[-1].end + GAP_MS * TSTATES_PER_MS]
    gaps = [
        round((start - found.end) / TSTATES_PER_MS) for found, start in zip(index.found, starts, strict=True)
    ]
    pairs = zip(index.found, gaps, strict=True)
    return Tape(
        "", tuple(standard_block(found.data, min(max(gap, 0), _LONGEST_PAUSE_MS)) for found, gap in pairs)
    )


def _to_tap(tape: Tape, route: Route, warn: _Warn) -> bytes:
    index = index_of(tape, route, MAX_TRACED_PULSES)
    held: dict[int, list[bytes]] = {}
    for found in index.found:
        if len(found.data) <= MAX_BLOCK_BYTES and _is_binary(tape.blocks[found.block]):
            held.setdefault(found.block, []).append(found.data)
    if not held:
        raise zxplug.Error("has no blocks of bytes, which are all that TAP can hold; try .tzx")
    size = {number: sum(map(len, blocks)) for number, blocks in held.items()}
    if sum(size.get(number, 0) for number in route.blocks) > MAX_BLOCK_FILE_BYTES:
        raise zxplug.Error(f"as TAP it would pass the limit of {MAX_BLOCK_FILE_BYTES >> 20} MB for a tape")
    kept = [found for found in index.found if found.block in held]
    if retimed := [f.block for f in kept if f.turbo]:
        warn(f"TAP has only the ROM's timings, so a turbo loader may fail on {_numbers(retimed)}")
    if damaged := [f.block for f in kept if not tape.blocks[f.block].data and parity(f.data)]:
        warn(f"bytes read from the recording in {_numbers(damaged)} have a bad checksum")
    # Dropping a lone leader loses nothing, nor does dropping what is left of a fully decoded recording.
    covered = {
        route.blocks[step]
        for f in kept
        for step in range(route.step_at(f.start), route.step_at(f.end - 1) + 1)
    }
    lost = [
        number
        for number, block in enumerate(tape.blocks)
        if number in index.undecoded or (_sounds(block) and number not in covered and not _is_leader(block))
    ]
    if lost:
        warn(f"TAP cannot hold tones, recorded sound or very long blocks: left out of {_numbers(lost)}")
    return encode_tap(data for number in route.blocks for data in held.get(number, ()))


def _is_binary(block: Block) -> bool:
    return all(segment.width <= 1 for segment in block.segments if isinstance(segment, Symbols))


def _is_leader(block: Block) -> bool:
    return any(map(is_rom_leader, block.segments)) and not block.data


def _lost_features(tape: Tape, target: str) -> Iterable[str]:
    """The things besides sound that the tape has and the target format cannot hold."""

    def having(*controls: Control) -> list[int]:
        return [number for number, block in enumerate(tape.blocks) if block.control in controls]

    lost = []
    if target not in ("TZX", "PZX"):
        remarks = [number for number, block in enumerate(tape.blocks) if block.texts and not block.control]
        lost += ["the title and other archive text"] if tape.archive else []
        lost += [f"the text in {_numbers(remarks)}"] if remarks else []
        lost += (
            [f"the stop in {_numbers(stops)}"] if (stops := having(Control.STOP, Control.STOP_48K)) else []
        )
    lost += [f"the menu in {_numbers(menus)}"] if (menus := having(Control.SELECT)) else []
    lost += ["the hardware information"] if tape.hardware else []
    foreign = [number for number, block in enumerate(tape.blocks) if block.foreign]
    lost += [f"the custom or unknown content of {_numbers(foreign)}"] if foreign else []
    return [f"{target} cannot hold {'; '.join(lost)}"] if lost else []


def _numbers(blocks: list[int]) -> str:
    blocks = sorted(set(blocks))
    more = f" and {len(blocks) - _NUMBERS_SHOWN} more" if len(blocks) > _NUMBERS_SHOWN else ""
    return f"block{'s' * (len(blocks) > 1)} {', '.join(map(str, blocks[:_NUMBERS_SHOWN]))}{more}"
