"""The deck's mechanism: where the tape is, whether it moves, and starting and stopping by itself.

The tape is only brought up to date when somebody looks. Everything that the program could notice, such as
stopping, happens on a port read, a trap or the tick of a timer, so looking never changes a run.
"""

from typing import Any

import attrs

import zxplug
from zxplug_tape._loaders.ear import Ear
from zxplug_tape._model.blocks import Tape, is_rom_leader
from zxplug_tape._model.route import Route, plan
from zxplug_tape._model.signal import TSTATES_PER_MS, TSTATES_PER_SECOND, Silence
from zxplug_tape._playing.player import Place, Player
from zxplug_tape._playing.sound import Loudspeaker

_TICKS_PER_SECOND = 10
_TICK = TSTATES_PER_SECOND // _TICKS_PER_SECOND
_IDLE_TICKS = 15  # a loader has gone; the ROM's own looks away for a second in every leader
_PATIENCE_TICKS = 50  # the loader is not coming back soon for the rest of the tape
_BOOT_TICKS = 50
_ULA_PORT = {"mask": 0x0001, "match": 0x0000}
_EAR_AT_REST = (0, False, False, 0, 0, 0)


@attrs.frozen
class TapeBlock:
    """One block of the tape in the deck."""

    description: str  # one line, safe to print
    data: bytes = attrs.field(repr=False)  # with any flag and checksum; empty for tones, recordings and text
    seconds: float


@attrs.frozen
class Cassette:
    name: str
    contents: tuple[TapeBlock, ...]
    tape: Tape
    route: Route  # from the first block


class Transport:
    def __init__(self, machine: zxplug.Machine, automatic: bool) -> None:
        self._machine = machine
        self._automatic = automatic
        self._is_48k = "paging" not in machine.devices
        self._ear = Ear(machine.bus, machine.cpu.core, self.request)
        self._reader: zxplug.Handle | None = None
        self._timer = machine.scheduler.timer("tape", self._tick)
        self._speaker = Loudspeaker(machine, self._follower)
        self.cassette: Cassette | None = None
        self._player: Player | None = None
        self.playing = False
        self._parked = 0  # the position while stopped; while playing, at the last tick
        self._mark: tuple[int, Place] | None = None  # where a loader last listened, or silence followed it
        self._idle = _PATIENCE_TICKS  # ticks since a loader listened; negative while auto-load is typing
        self._held = False  # stopped by hand under a loader, which must not start it again
        self._expected = False  # auto-load has asked for this tape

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
        waiting = self.playing or self._idle < _PATIENCE_TICKS
        return self._expected and waiting and self._has_more()

    @property
    def busy(self) -> bool:
        """Whether the machine is loading, and not showing the user something while the tape runs on."""
        if not self.playing:
            return self._idle < 0
        return (self._idle < _IDLE_TICKS or not self._ear.wants_keys) and self._has_more()

    def _has_more(self) -> bool:
        if self._player is None:
            return False
        position = self._machine.bus.tstates - self._ear.origin if self.playing else self._parked
        return position < self._player.route.sound_ends or self.position < self._player.route.sound_ends

    # The buttons

    def insert(self, cassette: Cassette | None) -> None:
        self._park()
        self._take(cassette)
        self._expected = False
        self._idle = _PATIENCE_TICKS
        self.seek(0)

    def expect_loader(self) -> None:
        self._expected = True
        self._idle = -_BOOT_TICKS
        self._keep_ticking()

    def play(self) -> None:
        self._held = False
        self._start()
        self._mark = None  # a loader that we do not recognise must not have the tape stopped under it

    def stop(self) -> None:
        self._held = self._held or (self.playing and (self._ear.heard or self._idle < _IDLE_TICKS))
        self._expected = False
        self._idle = max(self._idle, 0)
        self._park()

    def seek(self, block: int) -> None:
        was_playing = self.playing
        route = None
        if self.cassette is not None:
            route = self.cassette.route
            if block not in route.blocks:  # only a menu or a jump leads there
                route = plan(self.cassette.tape.blocks, block)
        self._park()
        self._held = self._ear.heard = False
        self._mark = None
        self._parked = 0
        if self.cassette is not None and route is not None:
            step = route.blocks.index(block)
            self._player = Player(self.cassette.tape.blocks, route, step, self._is_48k)
            self._parked = route.starts[step]
        if was_playing:
            self._start()

    # For loaders

    def request(self) -> None:
        """A loader is listening."""
        self._ear.heard = True
        if (self._automatic or self._idle < 0) and not self._held:
            self._start()
        self._keep_ticking()

    def wind_to(self, position: int) -> None:
        """While playing, jump forward with no time passing."""
        self._speaker.catch_up(self._machine.tstates)
        self._ear.origin = self._machine.tstates - position
        self._parked = position
        self._speaker.follow()

    # The motor

    def _start(self) -> None:
        player = self.player
        if player is None or player.at_end or (self.playing and not player.halted):
            return
        position = self.position
        player.resume()
        self.playing = self._machine.keyboard.ear_driven = True
        self._ear.player = player
        self._idle = 0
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
        heard, self._ear.heard = self._ear.heard, False
        self._idle = 0 if heard else min(self._idle + 1, _PATIENCE_TICKS)
        self._held = self._held and self._idle < _IDLE_TICKS
        player = self.player
        if player is None or not self.playing:
            if self._idle == _PATIENCE_TICKS:
                self._timer.cancel()
            return
        self._parked = self.position
        if player.halted:
            if self._machine.tstates - self._ear.origin >= player.edge + TSTATES_PER_MS:
                self._park()  # the last edge has had time to be seen
        elif heard or (self._mark is not None and isinstance(player.segment, Silence)):
            self._mark = self._parked, player.place()
        elif self._automatic and self._mark is not None and self._is_abandoned(player):
            self._park()
            self._parked, place = self._mark  # give back what went by unheard
            player.go_to(place)

    def _is_abandoned(self, player: Player) -> bool:
        # Some loaders decrypt themselves while a decoy goes by, so not listening is not enough.
        return self._idle >= _IDLE_TICKS and (self._ear.wants_keys or is_rom_leader(player.segment))

    def _follower(self) -> tuple[Player, int] | None:
        """A second head at the same place on a playing tape, and the T-state of the tape's start."""
        player = self.player
        if player is None or not self.playing:
            return None
        follower = Player(player.blocks, player.route, 0, self._is_48k)
        follower.go_to(player.place())
        return follower, self._ear.origin

    def _take(self, cassette: Cassette | None) -> None:
        self.cassette = cassette
        self._player = Player(cassette.tape.blocks, cassette.route, 0, self._is_48k) if cassette else None
        if cassette is not None and self._reader is None:
            self._reader = self._machine.bus.on_in(**_ULA_PORT, handler=self._ear.read)
        elif cassette is None and self._reader is not None:
            self._reader.remove()
            self._reader = None

    # State

    def reset(self) -> None:
        """The tape stays in, and stops."""
        if self.playing and self._player is not None:
            # The clock has jumped already, so go by the last tick: this does not depend on who looked since.
            route = self._player.route
            step = route.step_at(self._parked)
            self._player = Player(self._player.blocks, route, step, self._is_48k)
            self._parked = route.starts[step]
        self.playing = self._held = self._expected = False
        self._mark = self._ear.player = None
        self._idle = _PATIENCE_TICKS
        self._ear.restore(_EAR_AT_REST)

    def snapshot(self) -> tuple[Any, ...] | None:
        player = self.player
        if player is None:
            return None
        flags = self.playing, self._parked, self._mark, self._idle, self._held, self._expected
        return self.cassette, player.place(), flags, self._ear.snapshot()

    def restore(self, state: tuple[Any, ...] | None) -> None:
        cassette = state[0] if state else None
        if cassette is not self.cassette:
            self._take(cassette)
            self.playing, self._parked = False, 0
            self.reset()
        if state is not None and self._player is not None:
            _, place, flags, ear = state
            self._player.go_to(place)
            self.playing, self._parked, self._mark, self._idle, self._held, self._expected = flags
            self._ear.player = self._player if self.playing else None
            self._ear.restore(ear)
