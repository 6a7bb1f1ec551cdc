"""Playing a recording: it answers every port read, and says after how many fetches each interrupt comes.

The clock runs as usual, so the picture, the sound and any observer work unchanged. A recording from an
emulator with other timing drifts against the clock; when one of its frames ends early, the player waits.
"""

import itertools
import warnings
from collections.abc import Callable, Iterator

import attrs

import zxplug
from zxplug.taps import Tap
from zxplug_rzx import _opening
from zxplug_rzx._errors import LostStep
from zxplug_rzx._file import Frame, Recording
from zxplug_snapshots import add_on_plugins
from zxplug_z80 import Z80
from zxplug_z80.core import Core

_LONGEST_INSTRUCTION = 2  # in fetches
_NO_FRAME: Frame = (0, b"")


@attrs.frozen
class Place:
    """How far a playback has got, for the machine's snapshots."""

    name: str
    recording: Recording
    part: int
    frame: int
    fetches: int
    fetches_left: int
    reads: bytes
    reads_used: int
    ending: bool


class Player:
    def __init__(
        self,
        machine: zxplug.Machine,
        timer: zxplug.Timer,
        changed: Callable[[], object],
        interrupting: Callable[[], object],
        finished: Callable[[], object],
    ) -> None:
        self._machine = machine
        self._bus = machine.bus
        self._z80 = machine.device(Z80)
        self._cpu: Core = self._z80.core
        self._on_limit = self._check_frame  # bound once, since every frame passes it
        self._timer = timer
        self._suspensions: list[zxplug.Handle] = []
        self._changed = changed
        self._interrupting = interrupting
        self._finished = finished
        self._port: zxplug.Handle | None = None
        self._add_ons: list[str] = []
        self._add_on_ports: list[Tap] = []
        self._loading = False
        self._ending = False  # the last frame is over, and its interrupt is being taken
        self._frames: Iterator[Frame] = iter(())
        self._part = self._fetches = self._due = self._reads_used = 0
        self._reads = b""
        self.frame = 0
        self.frames = 0

    @property
    def playing(self) -> bool:
        return self._port is not None

    def start(self, name: str, recording: Recording, snapshot: zxplug.MediaFile) -> None:
        self.stop()
        self._load(snapshot, recording.parts[0].tstates % self._machine.frame_tstates)
        self._seek(name, recording, part=0, frame=0)
        self._ending = False
        self._begin_frame(interrupt=False)
        if self.playing:
            self._cpu.watch_fetches(0, self._on_limit)

    def stop(self) -> None:
        if self._port is not None:
            self._port.remove()
            self._port = None
            self._z80.watch_fetches(None)
            self._timer.cancel()
            while self._suspensions:
                self._suspensions.pop().remove()
            self._changed()

    def take_over(self) -> None:
        if self.playing and not self._ending and self._due <= self._cpu.opcode_fetches():
            self._bus.interrupt(self._bus.tstates + 1)  # the player has cancelled the ULA's own
        self.stop()

    def _seek(self, name: str, recording: Recording, part: int, frame: int) -> None:
        """Make `frame`, which is in `part`, the next to be read."""
        self._name, self._recording, self._part = name, recording, part
        self.frame, self.frames = frame, recording.frames
        self._part_ends = list(itertools.accumulate(each.count for each in recording.parts))
        skipped = frame - (self._part_ends[part - 1] if part else 0)
        self._frames = itertools.islice(recording.parts[part].frames(), skipped, None)
        # Fuse interrupts after a snapshot and after an empty frame, never after EI, and has the parity bug.
        self._by_fuse = recording.creator.startswith("Fuse")
        if self._port is None:
            self._add_ons = add_on_plugins(self._machine)
            readers = [tap for tap in self._bus.taps() if tap.kind == "in" and tap.handler is not None]
            self._add_on_ports = [tap for tap in readers if tap.owner in self._add_ons]
            self._port = self._bus.on_in(0, 0, self._read_port, exclusive=True)
            suspend = self._machine.plugins.hook.zxplug_suspend_shortcuts
            self._suspensions = suspend(machine=self._machine, loaders=True)
            self._changed()

    def _load(self, snapshot: zxplug.MediaFile, tstates: int) -> None:
        machine = self._machine
        _opening.require_snapshot(machine.formats, snapshot)
        self._loading = True
        try:
            machine.load(snapshot, tstates=tstates)
        finally:
            self._loading = False
        self._timer.start((machine.frames + 1) * machine.frame_tstates, machine.frame_tstates)

    # Each frame

    def _read_port(self, port: int) -> int:
        for tap in self._add_on_ports:  # a read may change an add-on, though the recording gives the answer
            if port & tap.mask == tap.match and tap.active and tap.handler is not None:
                tap.handler(port)
        used = self._reads_used
        self._reads_used = used + 1
        if used < len(self._reads):
            return self._reads[used]
        if not self._frame_may_differ():
            raise self._lost_step()
        return 0xFF

    def upcoming_reads(self) -> Iterator[int]:
        yield from self._reads[self._reads_used :]
        self._frames, later = itertools.tee(self._frames)
        for _, reads in later:
            yield from reads

    def _frame_may_differ(self) -> bool:
        """A frame in which an add-on acted is recorded as it runs without one, and a snapshot undoes it."""
        if not self._add_ons:
            return False
        last_of_part = self.frame + 1 == self._part_ends[self._part] < self.frames
        return last_of_part and self._recording.parts[self._part + 1].snapshot is not None

    def on_timer(self) -> None:
        if self._ending:
            self._finish()
        elif self._port is not None:
            self._bus.interrupt(0)
            self._cpu.watch_fetches(0, self._on_limit)  # look again as soon as the CPU runs

    def _check_frame(self) -> None:
        if self._cpu.opcode_fetches() < self._due:
            self._cpu.watch_fetches(self._due, self._on_limit)
            return
        if self._reads_used != len(self._reads) and not self._frame_may_differ():
            raise self._lost_step()
        early = self._early()
        if early > 0:  # timers that this makes due run first
            self._bus.tstates += early
            self._cpu.watch_fetches(0, self._on_limit)
            return
        self.frame += 1
        self._begin_frame(interrupt=True)

    def _early(self) -> int:
        """The T-states from now, negative if past, to the nearest time at which the next frame can begin."""
        position = 0
        if self.frame + 1 == self._part_ends[self._part] < self.frames:
            following = self._recording.parts[self._part + 1]
            position = following.tstates if following.snapshot else 0
        return self._time_to(position)

    def _time_to(self, position: int) -> int:
        frame = self._bus.frame_tstates
        ahead = position + frame - self._bus.frame_position()  # positive, since C's % keeps the sign
        return (ahead + frame // 2) % frame - frame // 2

    def _begin_frame(self, interrupt: bool) -> None:
        cpu = self._cpu
        bus = self._bus
        while True:
            self._fetches, self._reads = frame = next(self._frames, _NO_FRAME)
            if self._fetches:
                break
            if frame is not _NO_FRAME:
                self.frame += 1
                interrupt = interrupt or self._by_fuse
            elif self._part + 1 < len(self._recording.parts):
                interrupt = self._begin_part(interrupt)
            else:
                break
        self._due, self._reads_used = cpu.opcode_fetches() + self._fetches, 0
        interrupt = interrupt and self._admit_interrupt()
        if interrupt:
            bus.interrupt(bus.tstates + 1)
            self._interrupting()
        elif self._fetches:
            bus.interrupt(0)
        if self._fetches:
            cpu.watch_fetches(self._due, self._on_limit)
        elif interrupt:
            self._ending = True
            self._timer.start(bus.tstates + 1)
        else:
            self._finish()

    def _admit_interrupt(self) -> bool:
        """Whether the emulator that made the recording took an interrupt here; if so, our CPU will."""
        cpu = self._cpu
        if not cpu.iff1 or cpu.mid_instruction():
            return False
        if cpu.deferred_at == cpu.fetches:  # after EI
            # A frame of one instruction is how an emulator records that the interrupt had to wait for it.
            if self._by_fuse or 0 < self._fetches <= _LONGEST_INSTRUCTION:
                return False
            cpu.deferred_at = -1
        if not self._by_fuse:
            cpu.iff_read_at = -1
        return True

    def _begin_part(self, interrupt: bool) -> bool:
        """Start the next part, loading its snapshot if it has one. Return whether an interrupt is due."""
        self._part += 1
        part = self._recording.parts[self._part]
        self._frames = part.frames()
        if part.snapshot is None:
            return interrupt
        # The clock goes on from where it is, so that it counts the whole recording.
        tstates = max(self._bus.tstates + self._time_to(part.tstates), 0)
        try:
            with warnings.catch_warnings(
                action="ignore", category=zxplug.FileWarning
            ):  # the first snapshot gave them
                self._load(_opening.snapshot_file(self._name, part.snapshot), tstates)
        except zxplug.Error as problem:
            self.stop()
            raise zxplug.Error(f"{problem} (at frame {self.frame:,} of the recording)") from None
        return self._by_fuse

    def _finish(self) -> None:
        self._ending = False
        self.stop()
        self._finished()

    def _lost_step(self) -> LostStep:
        fetched = self._fetches - (self._due - self._cpu.opcode_fetches())
        self.stop()
        causes = self._machine.plugins.hook.zxplug_explain_lost_step(machine=self._machine)
        return LostStep(
            f"{zxplug.printable(self._name)}: lost step in frame {self.frame:,} of {self.frames:,}: "
            f"the program made {self._reads_used:,} port reads in {fetched:,} fetches, "
            f"and the recording has {len(self._reads):,} in {self._fetches:,}"
            + "".join([f"; {cause}" for cause in causes])
        )

    # State

    def reset(self) -> None:
        if not self._loading:
            self.stop()

    def snapshot(self) -> Place | None:
        if not self.playing:
            return None
        left = self._due - self._cpu.opcode_fetches()
        frame = (self._fetches, left, self._reads, self._reads_used)
        return Place(self._name, self._recording, self._part, self.frame, *frame, self._ending)

    def restore(self, place: Place | None) -> None:
        if place is None:
            self.stop()
            return
        here = self.playing and (self._recording, self._part, self.frame)
        if here != (place.recording, place.part, place.frame):
            self._seek(place.name, place.recording, place.part, place.frame + 1)
        self.frame, self._ending = place.frame, place.ending
        self._fetches, self._due = place.fetches, self._cpu.opcode_fetches() + place.fetches_left
        self._reads, self._reads_used = place.reads, place.reads_used
        self._z80.watch_fetches(None if place.ending else 0, self._on_limit)
