"""The deck's mechanism: where the tape is, whether it moves, and starting and stopping by itself.

The position is worked out only when it is read. Everything that the program could notice, such as stopping,
happens on a port read, a trap or the tick of a timer, so reading the position never changes a run.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import zxplug
from zxplug_spectrum import spectrum_of
from zxplug_tape._loaders import patience
from zxplug_tape._loaders.ear import AT_REST, Ear
from zxplug_tape._model.blocks import Block, Control, is_rom_leader
from zxplug_tape._model.signal import TSTATES_PER_MS, TSTATES_PER_SECOND, Silence
from zxplug_tape._playing.player import Place, Player
from zxplug_tape._playing.sound import Loudspeaker

if TYPE_CHECKING:
    from zxplug_tape._contents.index import Index
    from zxplug_tape._contents.reel import Reel
    from zxplug_tape._model.route import Route

_TICKS_PER_SECOND = 10
_TICK = TSTATES_PER_SECOND // _TICKS_PER_SECOND
_IDLE_TICKS = 15  # with no reads, loading is over; the ROM's loader pauses for a second in each leader
_DECOY_TICKS = 50  # unheard for this long, the data is probably a later level and not a decoy block
_BOOT_TICKS = 50
_STARVED_TICKS = 20
_SMALLEST_LEVEL = 256  # bytes; protected tapes often end with shorter blocks that nothing reads
_ULA_PORT = 0x0001, 0x0000  # mask and match

_Mark = tuple[int, Place]


class Transport:
    def __init__(self, machine: zxplug.Machine, automatic: bool, ran_out: Callable[[], None]) -> None:
        self._machine = machine
        self._ran_out = ran_out  # called when a loader goes on listening after the end of the tape
        self._starved = 0  # ticks for which a loader has listened past the end
        self._automatic = automatic
        spectrum = spectrum_of(machine)
        self.has_128k = spectrum is not None and spectrum.model.has_paging
        self._stops = {Control.STOP} if self.has_128k else {Control.STOP, Control.STOP_48K}
        self._ear = Ear(machine.bus, machine.cpu.core, self.request)
        self._reader: zxplug.Handle | None = None
        self._timer = machine.scheduler.timer("tape", self._tick)
        self._speaker = Loudspeaker(machine, self._follower)
        self.reel: Reel | None = None
        self._player: Player | None = None
        self._indexed: tuple[Route, Index] | None = None  # the last route that was not the reel's own
        self.playing = False
        self.passed: frozenset[int] = frozenset()  # where files begin that went by and were never loaded
        self._known_position = 0  # the position while stopped; while playing, at the last tick
        self._heard_at: _Mark | None = None  # where a loader last listened
        self._mark: _Mark | None = None  # that place, or the latest silence after it
        self._idle = patience.BRIEF  # ticks since a loader listened; negative while auto-load is typing
        self._patience = patience.BRIEF  # how many idle ticks mean that loading is over
        self._held = False  # the user stopped it while a loader was listening, so it stays stopped
        self._expected = False  # auto-load has asked for this tape
        self._set_aside: tuple[Any, ...] | None = (
            None  # the user's tape, while a saved file plays in its place
        )

    # The position

    @property
    def position(self) -> int:
        """T-states from the start of the route."""
        if self._player is None or not self.playing:
            return self._known_position
        position = self._machine.tstates - self._ear.origin
        self._player.level_at(position)
        return min(position, self._player.edge)

    @property
    def player(self) -> Player | None:
        """The player, moved on to the present position."""
        if self._player is not None:
            self._player.level_at(self.position)
        return self._player

    @property
    def loading(self) -> bool:
        if not self._expected or not self._has_more():
            return False
        if self._set_aside is None and not self._has_sound():  # only a file that has gone by could be wanted
            return self._patience > max(self._idle, patience.BRIEF)
        return self.playing or self._idle < self._patience

    @property
    def busy(self) -> bool:
        """Whether a loader is at work. False if the tape runs on while the program does something else."""
        if not self.playing:
            return self._idle < 0
        return self._idle < _IDLE_TICKS and self._has_sound()

    @property
    def just_loaded(self) -> bool:
        return self.reel is not None and self._idle < patience.BRIEF

    @property
    def playing_saved(self) -> bool:
        """Whether a file that was just saved is still playing in place of the tape."""
        return self._set_aside is not None and self._has_sound()

    @property
    def index(self) -> Index | None:
        """The index of the blocks on the route that the tape is following."""
        if self.reel is None or self._player is None:
            return None
        route = self._player.route
        if route == self.reel.route:
            return self.reel.index
        if self._indexed is None or self._indexed[0] is not route:
            self._indexed = route, self.reel.index_along(route)
        return self._indexed[1]

    @property
    def menu(self) -> Block | None:
        """The select block at which the tape is waiting."""
        player = self.player if Control.SELECT in self._stops else None
        if player is None or player.halted_by is not Control.SELECT:
            return None
        return player.blocks[player.route.blocks[player.step - 1]]

    @property
    def waits_at_menus(self) -> bool:
        return Control.SELECT in self._stops

    @waits_at_menus.setter
    def waits_at_menus(self, waits: bool) -> None:
        self._stops.discard(Control.SELECT)
        if waits:
            self._stops.add(Control.SELECT)
            if self._player is not None and not self.playing and not self._known_position:
                self._go_to(0, self._player.route)  # go back to any menu at the very start

    def _has_more(self) -> bool:
        return bool(self.passed) or self._set_aside is not None or self._has_sound()

    def _has_sound(self) -> bool:
        if self._player is None:
            return False
        position = self._machine.bus.tstates - self._ear.origin if self.playing else self._known_position
        return position < self._player.route.sound_ends or self.position < self._player.route.sound_ends

    # The buttons

    def insert(self, reel: Reel | None) -> None:
        self._stop_motor()
        self._mount(reel)
        self._set_aside, self._expected = None, False
        self._idle = self._patience = patience.BRIEF
        self.seek(0)

    def expect_loader(self) -> None:
        self._expected = True
        self._idle = -_BOOT_TICKS
        self._keep_ticking()

    def play(self) -> None:
        self._held = False
        self._start()
        self._heard_at = self._mark = None  # so that it keeps playing for a loader that we do not recognise

    def stop(self) -> None:
        self._held = self._held or (self.playing and (self._ear.heard or self._idle < _IDLE_TICKS))
        self._expected = False
        self._idle = max(self._idle, 0)
        self._stop_motor()
        self.stop_playing_saved()

    def pass_menu(self) -> None:
        if self.menu is not None and self._player is not None:
            was_playing = self.playing
            self._stop_motor()
            self._player.resume()
            if was_playing:
                self._start()

    def seek(self, block: int) -> None:
        was_playing = self.playing
        route = self.reel.route_with(block) if self.reel else None
        self._stop_motor()
        self._held = self._ear.heard = False
        self._heard_at = self._mark = None
        self._known_position, self.passed = 0, frozenset()
        if route is not None:
            self._go_to(route.blocks.index(block), route)
        if was_playing:
            self._start()

    # For loaders

    def request(self) -> None:
        """Start the tape, if that is allowed, since a loader is listening."""
        self._ear.heard = True
        if (self._automatic or self._idle < 0) and not self._held and self.menu is None:
            self._start()
        self._keep_ticking()

    def wind_to(self, position: int) -> None:
        """While playing, jump forward with no time passing."""
        self._speaker.catch_up(self._machine.tstates)
        self._ear.origin = self._machine.tstates - position
        self._known_position = position
        self._speaker.follow()

    def wind_back(self, position: int) -> None:
        """Stop, and go back to the block that starts at `position`."""
        if self._player is None:
            return
        # A program that loads itself over and over must not keep a command waiting for ever.
        self._expected = self._expected and position in self.passed
        self.passed -= {position}
        self._stop_motor()
        self._heard_at = self._mark = None
        self._go_to(self._player.route.step_at(position), self._player.route)
        self._known_position = position

    def change_side(self, reel: Reel) -> None:
        """Insert another side, for a loader that is listening."""
        expected = self._expected
        self.insert(reel)
        self._expected = expected

    def play_saved(self, reel: Reel) -> None:
        """Play `reel` in place of the tape in the deck, which comes back afterwards as it was."""
        self._stop_at(self._mark if self.playing else None)
        player = self.player
        set_aside = self.reel, player.place() if player else None, self._known_position, self.passed
        self._mount(reel)
        self.seek(0)
        self._set_aside = set_aside
        self._start()

    def stop_playing_saved(self) -> None:
        if self._set_aside is not None:
            self._stop_motor()
            (reel, place, self._known_position, self.passed), self._set_aside = self._set_aside, None
            self._heard_at = self._mark = None
            self._mount(reel)
            if self._player is not None:
                self._player.go_to(place)

    # The motor

    def _go_to(self, step: int, route: Route) -> None:
        if self._player is not None:
            self._player = Player(self._player.blocks, route, step, self._stops)
            self._known_position = route.starts[step]

    def _start(self) -> None:
        player = self.player
        if player is None or player.at_end or (self.playing and not player.halted):
            return
        position = self.position
        player.resume()
        self._set_playing(True)
        self._ear.player = player
        self._idle, self._patience = 0, patience.USUAL
        self.wind_to(position)
        self._keep_ticking()

    def _stop_motor(self) -> None:
        if self.playing:
            self._speaker.catch_up(self._machine.tstates)
            self._known_position = self.position
            self._set_playing(False)
            self._ear.player = None
            self._speaker.follow()

    def _set_playing(self, playing: bool) -> None:
        self.playing = playing
        if hasattr(self._machine.keyboard, "ear_driven"):  # a replacement need not feed the EAR bit back
            self._machine.keyboard.ear_driven = playing

    def _keep_ticking(self) -> None:
        if self._timer.due is None:
            self._timer.start(self._machine.tstates + _TICK, _TICK)

    def _tick(self) -> None:
        ear = self._ear
        heard, keys_read, ear.heard, ear.keys_read = ear.heard, ear.keys_read, False, False
        self._idle = 0 if heard else min(self._idle + 1, patience.LONGEST)
        self._held = self._held and self._idle < _IDLE_TICKS
        if heard and not self.playing and not self._has_sound():
            self._expected = False  # the loader wants more, and the tape has ended
            self._starved += 1
            if self._starved == _STARVED_TICKS and self._automatic:
                self._ran_out()
        elif self._idle >= _IDLE_TICKS:
            self._starved = 0
        if not self._expected or not self._has_more():
            self._patience = patience.BRIEF
        elif heard:
            self._patience = patience.USUAL
        elif 0 < self._idle <= self._patience:
            self._patience = patience.reconsider(self._machine, self._patience, self._idle, keys_read)
        if (player := self.player) is not None and self.playing:
            self._known_position = self.position
            self._stop_if_due(player, heard)
        elif self._idle >= self._patience:
            self._timer.cancel()

    def _stop_if_due(self, player: Player, heard: bool) -> None:
        """Stop the tape at a stop block or when no loader listens, and wind back over what was not heard."""
        if player.halted:
            if (
                self._machine.tstates - self._ear.origin >= player.edge + TSTATES_PER_MS
            ):  # the last edge is seen
                self._stop_at(self._heard_at if self._automatic and self._missed_data(player) else None)
        elif heard:
            self._heard_at = self._mark = self._known_position, player.place()
        elif self._mark is not None and self._automatic:
            # Some loaders stop listening to decrypt themselves while a decoy block plays, so do not stop yet.
            if isinstance(player.segment, Silence):
                self._mark = self._known_position, player.place()
            elif self._idle >= _DECOY_TICKS:
                self._stop_at(self._heard_at)
            elif self._idle >= _IDLE_TICKS and (self._ear.wants_keys or is_rom_leader(player.segment)):
                self._stop_at(self._mark)

    def _missed_data(self, player: Player) -> bool:
        """Whether a whole block has gone by since a loader last listened."""
        index, since = self.index, self._heard_at
        if index is None or since is None or self._idle == 0:
            return False
        unheard = (
            found for found in index.found if since[0] - _TICK <= found.start and found.end <= player.edge
        )
        return any(len(found.data) >= _SMALLEST_LEVEL for found in unheard)

    def _stop_at(self, mark: _Mark | None) -> None:
        self._stop_motor()
        if mark is not None and self._player is not None:
            self._known_position, place = mark
            self._player.go_to(place)
        self._heard_at = self._mark = None
        self.stop_playing_saved()

    def _follower(self) -> tuple[Player, int] | None:
        """A second player at the same position, for the sound, and the T-state of the tape's start."""
        player = self.player
        if player is None or not self.playing:
            return None
        follower = Player(player.blocks, player.route, 0, self._stops)
        follower.go_to(player.place())
        return follower, self._ear.origin

    def _mount(self, reel: Reel | None) -> None:
        self.reel = reel
        self._player = Player(reel.tape.blocks, reel.route, 0, self._stops) if reel else None
        if reel is not None and self._reader is None:
            self._reader = self._machine.bus.on_in(*_ULA_PORT, self._ear.read)
        elif reel is None and self._reader is not None:
            self._reader.remove()
            self._reader = None

    # State

    def reset(self) -> None:
        """Stop the tape, and leave it in the deck."""
        if self.playing and self._player is not None:
            # The clock has jumped already, so use the position at the last tick, which is always the same.
            self._go_to(self._player.route.step_at(self._known_position), self._player.route)
        self.playing = self._held = self._expected = False
        self._heard_at = self._mark = self._ear.player = None
        self._starved = 0
        self._idle = self._patience = patience.BRIEF
        self._ear.restore(AT_REST)
        self.stop_playing_saved()

    def snapshot(self) -> tuple[Any, ...]:
        player = self.player
        places = self._known_position, self._heard_at, self._mark, self.passed, self._set_aside
        flags = self.playing, self._idle, self._patience, self._held, self._expected, self._starved
        return self.reel, player.place() if player else None, places, flags, self._ear.snapshot()

    def restore(self, state: tuple[Any, ...]) -> None:
        reel, place, places, flags, ear = state
        if reel is not self.reel:
            self._mount(reel)
        if self._player is not None:
            self._player.go_to(place)
        self._known_position, self._heard_at, self._mark, self.passed, self._set_aside = places
        self.playing, self._idle, self._patience, self._held, self._expected, self._starved = flags
        self._ear.player = self._player if self.playing else None
        self._ear.restore(ear)
