"""`machine.tape`: the deck's buttons and counter, and what SAVE has recorded."""

from __future__ import annotations

import contextlib
import os
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import zxplug
from zxplug_files import naming
from zxplug_spectrum import PLUS3, require_spectrum
from zxplug_tape import _formats
from zxplug_tape._loaders.rom import (
    ROM_LOADER,
    FastLoader,
    SaveCatcher,
    has_usual_loader,
    is_loading_a_block,
    on_request,
)
from zxplug_tape._model.blocks import header_of, stretched, with_choice
from zxplug_tape._model.saving import CODE, NO_LINE, PROGRAM
from zxplug_tape._model.signal import TSTATES_PER_SECOND
from zxplug_tape._playing.transport import Transport
from zxplug_tape._saving.recording import MAX_BLOCKS, Recording
from zxplug_tape._saving.writer import SaveWriter
from zxplug_tape._settings import Settings

if TYPE_CHECKING:
    from zxplug_tape._contents.index import Index
    from zxplug_tape._contents.reel import Reel, TapeBlock

_LOAD = 'LOAD ""\n'
_TRY_CONVERT = "`zxplug convert` copies a whole tape"


class Deck:
    """A cassette recorder. It starts when a loader reads the port, and stops when the reading ends."""

    def __init__(self, machine: zxplug.Machine, settings: Settings) -> None:
        self._machine = machine
        self._settings = settings
        self._recording = Recording()
        self._save_writer = SaveWriter(machine, settings.record)
        self._transport = Transport(machine, settings.autoplay, self._ran_out)
        self._sides: tuple[
            zxplug.MediaFile, ...
        ] = ()  # the other sides in order, and last the one in the deck
        self._tell: Callable[[str], object] = lambda line: None  # announces what the deck does by itself
        if settings.usr0 and not self._transport.has_128k:
            raise zxplug.SettingError("usr0", "needs a 128K: use the machine zx128")
        self.fast = settings.fast  # while false, the ROM does all of its loading and saving itself
        self._suspensions: list[None] = []
        # Gives the blocks for a tape of this name, to save when SAVE has recorded none.
        self.fallback: Callable[[str], Sequence[bytes]] | None = None
        SaveCatcher(machine, self._is_fast, self._record)
        FastLoader(machine, self._transport, self._is_fast)
        on_request(machine, self._find)

    def insert(self, source: str | os.PathLike[str] | zxplug.MediaFile) -> None:
        """Change the tape and leave the machine running, as for side B. `machine.load` also starts it."""
        formats = self._machine.formats
        file = source if isinstance(source, zxplug.MediaFile) else zxplug.MediaFile.read(source, formats)
        tapes_only = zxplug.Formats(each for each in formats if each.unpack or each.name in _formats.NAMES)
        found, file = formats.open(tapes_only.unpack(file))
        if found.name not in _formats.NAMES:
            raise zxplug.Error(zxplug.printable(f"{file.name}: not a tape, but a {found.name} file"))
        self._machine.load(file, autoload=False)

    @property
    def other_side(self) -> str | None:
        """The name of the tape's next side, if that lies in the same folder or archive."""
        return zxplug.printable(Path(self._sides[0].name).name) if self._sides else None

    def turn_over(self) -> None:
        """Insert `other_side`. The deck does this by itself when a program asks for what is there."""
        if not self._sides:
            raise zxplug.Error("no other side of this tape was found beside it")
        side = self._sides[0]
        with naming(side.name):
            self._transport.insert(self._as_played(_formats.read_reel(side), side))
        self._prefer_tape()
        self._sides = (*self._sides[1:], side)

    def eject(self) -> None:
        self._sides = ()
        self._transport.insert(None)

    def play(self) -> None:
        """Play until a stop block or the end, or until a loader has come and gone."""
        self._prefer_tape()
        self._transport.play()

    def stop(self) -> None:
        """Stop the tape. A loader that is listening now will not start it again; the next one will."""
        self._transport.stop()

    def rewind(self) -> None:
        self._prefer_tape()
        self._transport.seek(0)

    def seek(self, block: int) -> None:
        """Go to the start of a block, numbered from 0 as in `blocks` and `zxplug info`."""
        self._prefer_tape()
        if not self.blocks:
            raise zxplug.Error("there is no tape in the deck")
        self._transport.seek(zxplug.require_int("the block number", block, 0, len(self.blocks) - 1))

    @property
    def asks(self) -> bool:
        """Set by a frontend that shows `choices`: the tape then waits at a menu instead of playing on."""
        return self._transport.waits_at_menus

    @asks.setter
    def asks(self, asks: bool) -> None:
        self._transport.waits_at_menus = bool(asks)

    @property
    def choices(self) -> tuple[str, ...]:
        """The choices of the menu at which the tape is waiting, safe to print; otherwise empty."""
        menu = self._transport.menu
        return tuple(map(zxplug.printable, menu.texts)) if menu else ()

    def choose(self, index: int | None) -> None:
        """Go to one of `choices`, counting from 0; with None, carry on after the menu."""
        menu = self._transport.menu
        if menu is None:
            raise zxplug.Error("the tape is not waiting at a menu")
        if index is None:
            self._transport.pass_menu()
        else:
            self.seek(menu.operands[zxplug.require_int("the choice", index, 0, len(menu.operands) - 1)])

    @property
    def name(self) -> str:
        """The file's name without its folder, or "" if the deck is empty."""
        reel = self._transport.reel
        return reel.name if reel else ""

    @property
    def blocks(self) -> tuple[TapeBlock, ...]:
        reel = self._transport.reel
        return reel.contents if reel else ()

    @property
    def block(self) -> int:
        """The number of the block at the head; `len(blocks)` at the end of the tape."""
        player = self._transport.player
        return len(self.blocks) if player is None or player.at_end else player.route.blocks[player.step]

    @property
    def playing(self) -> bool:
        return self._transport.playing

    @property
    def just_loaded(self) -> bool:
        """Whether a loader has listened in the last five seconds, so that its program may be unpacking."""
        return self._transport.just_loaded

    @property
    def flat_out(self) -> bool:
        """Whether a frontend should run the machine as fast as it can, to get the loading over."""
        return self._is_fast() and self._transport.busy

    @property
    def seconds(self) -> float:
        return self._transport.position / TSTATES_PER_SECOND

    @property
    def length_seconds(self) -> float:
        player = self._transport.player
        return player.route.starts[-1] / TSTATES_PER_SECOND if player else 0.0

    @property
    def progress(self) -> float:
        """How much of the tape has played, from 0 to 1."""
        return self.seconds / (self.length_seconds or 1)

    @property
    def recorded(self) -> tuple[bytes, ...]:
        """Each block that the ROM has saved, with its flag and checksum. A reset keeps them."""
        return self._recording.blocks

    @property
    def folder(self) -> Path:
        """Where a SAVE in a window goes, unless `tape.record` names a file. It is made when first needed."""
        from zxplug_tape._saving.folder import users_folder

        return users_folder()

    def clear_recorded(self) -> None:
        self._recording = Recording(total=self._recording.total)

    def _is_fast(self) -> bool:
        return self.fast and not self._suspensions

    def _suspend_fast_loading(self) -> zxplug.Handle:
        self._suspensions.append(None)
        return zxplug.Handle(self._suspensions.pop)

    def _as_played(self, reel: Reel, file: zxplug.MediaFile) -> Reel:
        """The tape with the settings for its speed and its menus applied."""
        settings = self._settings
        if settings.motor_speed != 100:
            reel = reel.of(stretched(reel.tape, 100 / settings.motor_speed), file.name)
        if settings.choice is not None:
            reel = reel.of(with_choice(reel.tape, settings.choice), file.name)
        return reel

    def _load(self, reel: Reel, file: zxplug.MediaFile, autoload: bool | None) -> None:
        from zxplug_tape._contents.sides import other_sides

        settings, reel = self._settings, self._as_played(reel, file)
        self._prefer_tape()
        autoload = (settings.autoload if autoload is None else autoload) and not self._is_next_side(reel)
        if autoload:
            self.eject()
            self._type_load(_load_command(reel, settings.run))
        others = other_sides(file)
        self._sides = (*others, zxplug.MediaFile(file.name, file.data)) if others else ()
        self._transport.insert(reel)
        if autoload:
            self._transport.expect_loader()
        for warning in reel.warnings:
            file.warn(warning)
        if self._machine.name in reel.needs.refused and reel.needs.machine:
            file.warn(f"needs the machine {reel.needs.machine}, as {reel.needs.reason}")
        unreadable = reel.index.complete and not any(found.readable for found in reel.index.found)
        if autoload and unreadable and has_usual_loader(self._machine):
            file.warn("has nothing at the speed of the Spectrum's ROM; it needs another loader or ROM")

    def _type_load(self, command: str) -> None:
        """Reset the machine, and give it the command."""
        self._machine.reset()
        keyboard = self._machine.keyboard
        if self._settings.usr0:
            spectrum = require_spectrum(self._machine, "tape.usr0")
            spectrum.latches = spectrum.model.values_for(spectrum.latches, rom=len(spectrum.roms) - 1)
        if self._settings.usr0 or not self._transport.has_128k:
            keyboard.queue(command)
        elif command != _LOAD:  # which is all that the 128K's tape loader can do
            if not hasattr(keyboard, "tap"):
                raise zxplug.Error("this keyboard cannot work the 128K's menu; set tape.autoload to false")
            if require_spectrum(self._machine, "a tape").model is PLUS3:
                command = 'LOAD "t:": ' + command  # or it would look on the disk
            keyboard.type(" ")  # waits for the menu, which ignores it
            keyboard.tap("CAPS SHIFT", "6")  # down to 128 BASIC
            keyboard.queue("\n" + command)
        else:
            keyboard.queue("\n")  # the menu opens on the tape loader

    def _is_next_side(self, reel: Reel) -> bool:
        """Whether a tape is the next side of the one in the deck."""
        kinds = reel.index.kinds
        if not self.blocks or PROGRAM in kinds or not reel.index.found:
            return False
        return not kinds or self._machine.cpu.pc in ROM_LOADER

    def _prefer_tape(self) -> None:
        """Make a LOAD that names no file read the tape in the deck, and not the last SAVE."""
        self._transport.stop_playing_saved()
        self._recording = self._recording.stale()

    def _find(self) -> None:
        from zxplug_tape._loaders.finder import find

        self._recording = find(
            self._machine,
            self._transport,
            self._recording,
            self._settings.autoplay,
            self._turn_to,
            self._save_writer.users_tapes,
        )

    def _turn_to(self, has_it: Callable[[Index], bool]) -> bool:
        """Insert the first of the other sides that has what a loader wants. False if none has."""
        for count, side in enumerate(self._sides[:-1], 1):
            with contextlib.suppress(zxplug.Error):  # it is damaged, or is not a tape
                if has_it((reel := _formats.read_reel(side)).index):
                    self._transport.change_side(self._as_played(reel, side))
                    self._sides = self._sides[count:] + self._sides[:count]
                    self._report(f"changed to {reel.name}, as the program wants what is on it")
                    return True
        return False

    def _ran_out(self) -> None:
        """The tape has ended while a custom loader still listens: try the next side, or the levels again."""
        from zxplug_tape._loaders.finder import headerless

        if not is_loading_a_block(self._machine):  # `_find` looks after the ROM's own loader
            index = self._transport.index
            if self._turn_to(lambda side: True):
                return
            if index is not None and (levels := headerless(index)):
                self._transport.wind_back(levels[0].start)
                return
        self._report(f"{self.name}: the program is waiting for more, and the tape has ended")

    def _report(self, line: str) -> None:
        if not self._machine.replaying:
            self._tell(line)

    def _record(self, block: bytes, coming: bytes | None) -> None:
        if len(self.recorded) == MAX_BLOCKS:
            warnings.warn(f"the deck keeps only the last {MAX_BLOCKS} saved blocks", stacklevel=1)
        self._recording = self._recording.adding(block)
        self._save_writer.saved(self._recording, coming)

    def _blocks_to_save(self, path: Path) -> Sequence[bytes]:
        blocks = self.recorded or (self.fallback(path.stem) if self.fallback else ())
        reel = self._transport.reel
        if not blocks:
            raise zxplug.Error("nothing has been saved to tape" + f"; {_TRY_CONVERT}" * (reel is not None))
        if reel is not None and not self.recorded:
            on_tape = [found.data for found in reel.index.found]
            if reel.index.undecoded or list(map(_unnamed, on_tape)) != list(map(_unnamed, blocks)):
                problem = f"holds only the BASIC program in memory, not all of {reel.name}; {_TRY_CONVERT}"
                zxplug.MediaFile(os.fspath(path), b"").warn(problem)
        return blocks

    def _snapshot(self) -> Any:
        return self._transport.snapshot(), self._recording, self._sides

    def _restore(self, state: Any) -> None:
        transport, self._recording, self._sides = state
        self._transport.restore(transport)


def _load_command(reel: Reel, run: bool) -> str:
    headers = (found.header for found in reel.index.found)
    program = next((header for header in headers if header and header.kind == PROGRAM), None)
    if program is None:
        return 'LOAD ""CODE\n' if CODE in reel.index.kinds else _LOAD
    return 'LOAD "": RUN\n' if run and program.parameter1 >= NO_LINE else _LOAD


def _unnamed(block: bytes) -> object:
    return (header.kind, *header[2:]) if (header := header_of(block)) else block
