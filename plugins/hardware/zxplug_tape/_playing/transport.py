"""The deck's mechanism: where the tape is, whether it moves, and starting and stopping by itself.

The tape is only brought up to date when somebody looks. Everything that the program could notice, such as
stopping, happens on a port read, a trap or the tick of a timer, so looking never changes a run.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import zxplug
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
_IDLE_TICKS = 15  # a loader has gone; the ROM's own looks away for a second in every leader
_DECOY_TICKS = 50  # by then it is more likely a level that is going by; a decoy can be played again
_BOOT_TICKS = 50
_SMALLEST_LEVEL = 256  # bytes; protected tapes often end with shorter blocks that nothing reads
_ULA_PORT = 0x0001, 0x0000  # mask and match

_Mark = tuple[int, Place]


class Transport:
    def __init__(self, machine: zxplug.Machine, automatic: bool) -> None:
        self._machine = machine
        self._automatic = automatic
        self._stops = {Control.STOP} if "paging" in machine.devices else {Control.STOP, Control.STOP_48K}
        self._ear = Ear(machine.bus, machine.cpu.core, self.request)
        self._reader: zxplug.Handle | None = None
        self._timer = machine.scheduler.timer("tape", self._tick)
        self._speaker = Loudspeaker(machine, self._follower)
        self.reel: Reel | None = None
        self._player: Player | None = None
        self._indexed: tuple[Route, Index] | None = None  # the last route that was not the reel's own
        self.playing = False
        self.passed: frozenset[int] = frozenset()  # where files begin that went by and were never loaded
        self._parked = 0  # the position while stopped; while playing, at the last tick
        self._heard_at: _Mark | None = None  # where a loader last listened
        self._mark: _Mark | None = None  # the same, or the last silence since
        self._idle = patience.BRIEF  # ticks since a loader listened; negative while auto-load is typing
        self._patience = patience.BRIEF  # the ticks after which it is not expected back
        self._held = False  # stopped by hand under a loader, which must not start it again
        self._expected = False  # auto-load has asked for this tape
        self._shelved: tuple[Any, ...] | None = None  # the user's tape, during an interlude

    # Looking

    @property
    def position(self) -> int:
        """T-states from the start of the route."""
        if self._player is None or not self.playing:
            return self._parked
        position = self._machine.tstates - self._ear.origin
        self._player.level_at(position)
        return min(position, self._player.edge)

    @property
    def player(self) -> Player | None:
        """Brought up to date."""
        if self._player is not None:
            self._player.level_at(self.position)
        return self._player

    @property
    def loading(self) -> bool:
        if not self._expected or not self._has_more():
            return False
        if self._shelved is None and not self._has_sound():  # only a file that has gone by could be wanted
            return self._patience > max(self._idle, patience.BRIEF)
        return self.playing or self._idle < self._patience

    @property
    def busy(self) -> bool:
        """Whether the machine is loading, and not doing something else while the tape runs on."""
        if not self.playing:
            return self._idle < 0
        return self._idle < _IDLE_TICKS and self._has_sound()

    @property
    def in_interlude(self) -> bool:
        """Whether a saved file is playing, and is not over."""
        return self._shelved is not None and self._has_sound()

    @property
    def index(self) -> Index | None:
        """Of the blocks on the route that the tape is following."""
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
            if self._player is not None and not self.playing and not self._parked:
                self._go_to(0, self._player.route)  # looking has taken the head past any menu at the start

    def _has_more(self) -> bool:
        return bool(self.passed) or self._shelved is not None or self._has_sound()

    def _has_sound(self) -> bool:
        if self._player is None:
            return False
        position = self._machine.bus.tstates - self._ear.origin if self.playing else self._parked
        return position < self._player.route.sound_ends or self.position < self._player.route.sound_ends

    # The buttons

    def insert(self, reel: Reel | None) -> None:
        self._park()
        self._take(reel)
        self._shelved, self._expected = None, False
        self._idle = self._patience = patience.BRIEF
        self.seek(0)

    def expect_loader(self) -> None:
        self._expected = True
        self._idle = -_BOOT_TICKS
        self._keep_ticking()

    def play(self) -> None:
        self._held = False
        self._start()
        self._heard_at = self._mark = (
            None  # a loader that we do not recognise must not have the tape stopped under it
        )

    def stop(self) -> None:
        self._held = self._held or (self.playing and (self._ear.heard or self._idle < _IDLE_TICKS))
        self._expected = False
        self._idle = max(self._idle, 0)
        self._park()
        self.end_interlude()

    def pass_menu(self) -> None:
        if self.menu is not None and self._player is not None:
            was_playing = self.playing
            self._park()
            self._player.resume()
            if was_playing:
                self._start()

    def seek(self, block: int) -> None:
        was_playing = self.playing
        route = self.reel.route_with(block) if self.reel else None
        self._park()
        self._held = self._ear.heard = False
        self._heard_at = self._mark = None
        self._parked, self.passed = 0, frozenset()
        if route is not None:
            self._go_to(route.blocks.index(block), route)
        if was_playing:
            self._start()

    # For loaders

    def request(self) -> None:
        """A loader is listening."""
        self._ear.heard = True
        if (self._automatic or self._idle < 0) and not self._held and self.menu is None:
            self._start()
        self._keep_ticking()

    def wind_to(self, position: int) -> None:
        """While playing, jump forward with no time passing."""
        self._speaker.catch_up(self._machine.tstates)
        self._ear.origin = self._machine.tstates - position
        self._parked = position
        self._speaker.follow()

    def wind_back(self, position: int) -> None:
        """For a file that has gone by."""
        if self._player is None:
            return
        # A program that loads itself over and over must not keep a command waiting for ever.
        self._expected = self._expected and position in self.passed
        self.passed -= {position}
        self._park()
        self._heard_at = self._mark = None
        self._go_to(self._player.route.step_at(position), self._player.route)
        self._parked = position

    def begin_interlude(self, reel: Reel) -> None:
        """Play `reel` in place of the tape in the deck, which comes back afterwards as it was."""
        self._stop_at(self._mark if self.playing else None)
        player = self.player
        shelved = self.reel, player.place() if player else None, self._parked, self.passed
        self._take(reel)
        self.seek(0)
        self._shelved = shelved
        self._start()

    def end_interlude(self) -> None:
        if self._shelved is not None:
            self._park()
            (reel, place, self._parked, self.passed), self._shelved = self._shelved, None
            self._heard_at = self._mark = None
            self._take(reel)
            if self._player is not None:
                self._player.go_to(place)

    # The motor

    def _go_to(self, step: int, route: Route) -> None:
        if self._player is not None:
            self._player = Player(self._player.blocks, route, step, self._stops)
            self._parked = route.starts[step]

    def _start(self) -> None:
        player = self.player
        if player is None or player.at_end or (self.playing and not player.halted):
            return
        position = self.position
        player.resume()
        self.playing = self._machine.keyboard.ear_driven = True
        self._ear.player = player
        self._idle, self._patience = 0, patience.USUAL
        self.wind_to(position)
        self._keep_ticking()

    def _park(self) -> None:
        if self.playing:
            self._speaker.catch_up(self._machine.tstates)
            self._parked = self.position
            self.playing = self._machine.keyboard.ear_driven = False
            self._ear.player = None
            self._speaker.follow()

    def _keep_ticking(self) -> None:
        if self._timer.due is None:
            self._timer.start(self._machine.tstates + _TICK, _TICK)

    def _tick(self) -> None:
        ear = self._ear
        heard, keys_read, ear.heard, ear.keys_read = ear.heard, ear.keys_read, False, False
        self._idle = 0 if heard else min(self._idle + 1, patience.LONGEST)
        self._held = self._held and self._idle < _IDLE_TICKS
        if heard and not self.playing and not self._has_sound():
            self._expected = False  # it wants what this tape does not have
        if not self._expected or not self._has_more():
            self._patience = patience.BRIEF
        elif heard:
            self._patience = patience.USUAL
        elif 0 < self._idle <= self._patience:
            self._patience = patience.reconsider(self._machine, self._patience, self._idle, keys_read)
        if (player := self.player) is not None and self.playing:
            self._parked = self.position
            self._mind(player, heard)
        elif self._idle >= self._patience:
            self._timer.cancel()

    def _mind(self, player: Player, heard: bool) -> None:
        """Stop a playing tape if its time has come, and give back what went by unheard."""
        if player.halted:
            if (
                self._machine.tstates - self._ear.origin >= player.edge + TSTATES_PER_MS
            ):  # the last edge is seen
                self._stop_at(self._heard_at if self._automatic and self._missed_data(player) else None)
        elif heard:
            self._heard_at = self._mark = self._parked, player.place()
        elif self._mark is not None and self._automatic:
            # Some loaders decrypt themselves while a decoy goes by, so not listening is not enough.
            if isinstance(player.segment, Silence):
                self._mark = self._parked, player.place()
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
        self._park()
        if mark is not None and self._player is not None:
            self._parked, place = mark
            self._player.go_to(place)
        self._heard_at = self._mark = None
        self.end_interlude()

    def _follower(self) -> tuple[Player, int] | None:
        """A second head at the same place on a playing tape, and the T-state of the tape's start."""
        player = self.player
        if player is None or not self.playing:
            return None
        follower = Player(player.blocks, player.route, 0, self._stops)
        follower.go_to(player.place())
        return follower, self._ear.origin

    def _take(self, reel: Reel | None) -> None:
        self.reel = reel
        self._player = Player(reel.tape.blocks, reel.route, 0, self._stops) if reel else None
        if reel is not None and self._reader is None:
            self._reader = self._machine.bus.on_in(*_ULA_PORT, self._ear.read)
        elif reel is None and self._reader is not None:
            self._reader.remove()
            self._reader = None

    # State

    def reset(self) -> None:
        """The tape stays in, and stops."""
        if self.playing and self._player is not None:
            # The clock has jumped already, so go by the last tick: this does not depend on who looked since.
            self._go_to(self._player.route.step_at(self._parked), self._player.route)
        self.playing = self._held = self._expected = False
        self._heard_at = self._mark = self._ear.player = None
        self._idle = self._patience = patience.BRIEF
        self._ear.restore(AT_REST)
        self.end_interlude()

    def snapshot(self) -> tuple[Any, ...]:
        player = self.player
        places = self._parked, self._heard_at, self._mark, self.passed, self._shelved
        flags = self.playing, self._idle, self._patience, self._held, self._expected
        return self.reel, player.place() if player else None, places, flags, self._ear.snapshot()

    def restore(self, state: tuple[Any, ...]) -> None:
        reel, place, places, flags, ear = state
        if reel is not self.reel:
            self._take(reel)
        if self._player is not None:
            self._player.go_to(place)
        self._parked, self._heard_at, self._mark, self.passed, self._shelved = places
        self.playing, self._idle, self._patience, self._held, self._expected = flags
        self._ear.player = self._player if self.playing else None
        self._ear.restore(ear)
