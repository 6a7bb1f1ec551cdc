"""`machine.tape`: the deck's buttons and counter, and what SAVE has recorded."""

import os
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path, PurePath
from typing import Any

import zxplug
from zxplug_tape import _formats
from zxplug_tape._formats.reading import MAX_BLOCK_FILE_BYTES
from zxplug_tape._loaders.rom import FastLoader, SaveCatcher
from zxplug_tape._model.blocks import Block, header_of, stretched
from zxplug_tape._model.route import plan
from zxplug_tape._model.saving import CODE, PROGRAM, TZX_SIGNATURE
from zxplug_tape._model.signal import TSTATES_PER_SECOND
from zxplug_tape._playing.transport import Cassette, TapeBlock, Transport
from zxplug_tape._settings import Settings

_MAX_RECORDED_BLOCKS = MAX_BLOCK_FILE_BYTES >> 16  # 512, which a file can hold however long they are
_ROM_LOADER = range(0x0556, 0x0605)


class Deck:
    """A cassette recorder. It starts when a loader listens, and stops when the loader has gone."""

    def __init__(self, machine: zxplug.Machine, settings: Settings) -> None:
        self._machine = machine
        self._settings = settings
        self._recorded: tuple[bytes, ...] = ()
        self._transport = Transport(machine, settings.autoplay)
        # Gives the blocks for a tape of this name, to save when SAVE has recorded none.
        self.fallback: Callable[[str], Sequence[bytes]] | None = None
        SaveCatcher(machine, settings.fast, self._record)
        if settings.fast:
            FastLoader(machine, self._transport)

    def insert(self, source: "str | os.PathLike[str] | zxplug.MediaFile") -> None:
        """Change the tape and leave the machine running, as for side B. `machine.load` also starts it."""
        file = source if isinstance(source, zxplug.MediaFile) else zxplug.MediaFile.read(source)
        found, file = self._machine.formats.open(file)
        if found.name not in _formats.NAMES:
            raise zxplug.Error(zxplug.printable(f"{file.name}: not a tape, but a {found.name} file"))
        self._machine.load(file, autoload=False)

    def eject(self) -> None:
        self._transport.insert(None)

    def play(self) -> None:
        """Play until a stop block or the end, or until a loader has come and gone."""
        self._transport.play()

    def stop(self) -> None:
        """A loader that is listening now will not start the tape again; the next one will."""
        self._transport.stop()

    def rewind(self) -> None:
        self._transport.seek(0)

    def seek(self, block: int) -> None:
        """Go to the start of a block, numbered from 0 as in `blocks` and `zxplug info`."""
        if not self.blocks:
            raise zxplug.Error("there is no tape in the deck")
        self._transport.seek(zxplug.require_int("the block number", block, 0, len(self.blocks) - 1))

    @property
    def name(self) -> str:
        """The file's name without its folder, or "" if the deck is empty."""
        cassette = self._transport.cassette
        return cassette.name if cassette else ""

    @property
    def blocks(self) -> tuple[TapeBlock, ...]:
        cassette = self._transport.cassette
        return cassette.contents if cassette else ()

    @property
    def block(self) -> int:
        """The number of the block at the head; `len(blocks)` at the end of the tape."""
        player = self._transport.player
        return len(self.blocks) if player is None or player.at_end else player.route.blocks[player.step]

    @property
    def playing(self) -> bool:
        return self._transport.playing

    @property
    def flat_out(self) -> bool:
        """Whether a frontend should run the machine as fast as it can, to get the loading over."""
        return self._settings.fast and self._transport.busy

    @property
    def seconds(self) -> float:
        return self._transport.position / TSTATES_PER_SECOND

    @property
    def length_seconds(self) -> float:
        player = self._transport.player
        return player.route.starts[-1] / TSTATES_PER_SECOND if player else 0.0

    @property
    def progress(self) -> float:
        """From 0 to 1."""
        return self.seconds / (self.length_seconds or 1)

    @property
    def recorded(self) -> tuple[bytes, ...]:
        """Each block that the ROM has saved, with its flag and checksum. A reset keeps them."""
        return self._recorded

    def clear_recorded(self) -> None:
        self._recorded = ()

    def _load(self, file: zxplug.MediaFile, kind: str, autoload: bool | None) -> None:
        tape = _formats.parse(kind, file.data)
        if self._settings.motor_speed != 100:
            tape = stretched(tape, 100 / self._settings.motor_speed)
        route = plan(tape.blocks)
        autoload = self._settings.autoload if autoload is None else autoload
        kinds = {header.kind for block in tape.blocks if (header := header_of(block.data))}
        autoload = autoload and not self._carries_on(tape.blocks, kinds)
        if autoload:
            self.eject()
            _ask_for_tape(self._machine, code=CODE in kinds and PROGRAM not in kinds)
        contents = tuple(
            TapeBlock(b.description, b.data, b.tstates / TSTATES_PER_SECOND) for b in tape.blocks
        )
        self._transport.insert(Cassette(zxplug.printable(PurePath(file.name).name), contents, tape, route))
        if autoload:
            self._transport.expect_loader()
        for warning in tape.warnings + route.warnings:
            file.warn(warning)

    def _carries_on(self, blocks: tuple[Block, ...], kinds: set[int]) -> bool:
        """Whether a tape with files of these kinds is the next side of the one in the deck."""
        if not self.blocks or PROGRAM in kinds or not any(block.data for block in blocks):
            return False
        return not kinds or self._machine.cpu.pc in _ROM_LOADER

    def _record(self, block: bytes) -> None:
        if len(self._recorded) == _MAX_RECORDED_BLOCKS:
            warnings.warn(f"the deck keeps only the last {_MAX_RECORDED_BLOCKS} saved blocks", stacklevel=1)
        self._recorded = (*self._recorded, block)[-_MAX_RECORDED_BLOCKS:]
        if self._settings.record is not None:
            _append(self._settings.record, block)

    def _blocks_to_save(self, name: str) -> Sequence[bytes]:
        blocks = self._recorded or (self.fallback(name) if self.fallback else ())
        if not blocks:
            raise zxplug.Error("nothing has been saved to tape")
        return blocks

    def _snapshot(self) -> Any:
        return self._transport.snapshot(), self._recorded

    def _restore(self, state: Any) -> None:
        transport, self._recorded = state
        self._transport.restore(transport)


def _ask_for_tape(machine: zxplug.Machine, code: bool) -> None:
    machine.reset()
    keyboard = machine.keyboard
    if "paging" not in machine.devices:
        keyboard.queue('LOAD ""CODE\n' if code else 'LOAD ""\n')
    elif code:  # the 128K's tape loader takes only programs
        keyboard.type(" ")  # waits for the menu, and means nothing to it
        keyboard.tap("CAPS SHIFT", "6")  # down to 128 BASIC
        keyboard.queue('\nLOAD ""CODE\n')
    else:
        keyboard.queue("\n")  # the menu opens on the tape loader


def _append(path: Path, block: bytes) -> None:
    encode = _formats.ENCODERS[path.suffix.lower()]
    empty = encode([])
    old = (zxplug.read_file(path, MAX_BLOCK_FILE_BYTES) if path.exists() else b"") or empty
    if old.startswith(TZX_SIGNATURE) != empty.startswith(TZX_SIGNATURE):
        raise zxplug.Error(f"{path}: cannot record on it: it is not the kind of file that its name says")
    zxplug.write_file(path, old + encode([block])[len(empty) :])
