"""Making a recording.

A frame ends where interrupts are disabled: just after one is taken, or at the ULA's if it finds them so.
Emulators differ on what a frame's end means anywhere else. A snapshot follows any frame that would not play
back as it ran.
"""

import os
import warnings
from collections.abc import Iterator
from pathlib import Path

import attrs

import zxplug
from zxplug_rzx import _file
from zxplug_rzx._file import Frame
from zxplug_rzx._rehearsal import Rehearsal
from zxplug_z80 import Z80

_OVERDUE_FETCHES = 40_000  # end a frame here even with interrupts on, since its count has 16 bits
_SNAPSHOTS_TO_WARN_AT = 25  # in as many frames
_MOST_BYTES = _file.MOST_INPUT_BYTES - (1 << 20)


@attrs.frozen
class _Start:
    szx: bytes
    tstates: int


@attrs.frozen
class Mark:
    """How far a recording has got, for the machine's snapshots."""

    recording_id: bytes
    head: int
    fetches: int
    reads: bytes
    interrupted: bool
    clock_frame: int
    rehearsal: zxplug.State


class Recorder:
    def __init__(self, machine: zxplug.Machine, timer: zxplug.Timer, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        self._destination = self.path.absolute()  # the script may be in another folder by the end
        self._machine = machine
        self._cpu = machine.device(Z80)
        self._timer = timer
        self._id = os.urandom(8)
        # Each entry with the index of the one before it. Rewinding only moves the head, and so can be undone.
        self._entries: list[tuple[int, Frame | _Start]] = []
        self._head = -1
        self._bytes = self._snapshots = self._snapshots_in_a_row = 0
        self._rehearsing = False
        self._reads = bytearray()
        self._rehearsal = Rehearsal(machine, self._add_snapshot())
        self._begin_frame()
        self._watch = machine.bus.watch("in", lambda kind, port, value: self._reads.append(value))
        self.look_now()

    @property
    def full(self) -> bool:
        """Whether recording any more would make a file too large for zxplug to read."""
        blocks = 2 * self._snapshots + 8
        frames = len(self._entries) + 2
        return self._bytes >= _MOST_BYTES or blocks >= _file.MOST_BLOCKS or frames >= _file.MOST_FRAMES

    def look_now(self) -> None:
        self._timer.start(self._machine.tstates)

    def look_after_interrupt(self) -> None:
        self._timer.start(self._machine.tstates + 1)

    def on_timer(self) -> None:
        machine, cpu, now = self._machine, self._cpu, self._machine.tstates
        # While the interrupt line is active, look again after every instruction.
        waiting = now < machine.bus.interrupt_until
        self._timer.start(now + 1 if waiting else (machine.frames + 1) * machine.frame_tstates)
        due = cpu.interrupts != self._interrupts or machine.frames != self._clock_frame
        if (due and not cpu.iff1 and not cpu.mid_instruction()) or self._fetches > _OVERDUE_FETCHES:
            self._end_frame()

    @property
    def _fetches(self) -> int:
        return self._cpu.fetches - self._first_fetch

    def _begin_frame(self) -> None:
        self._first_fetch, self._interrupts = self._cpu.fetches, self._cpu.interrupts
        self._clock_frame = self._machine.frames
        self._overlays = self._active_overlays()
        self._reads.clear()

    def _active_overlays(self) -> list[zxplug.Overlay]:
        return [overlay for overlay in self._machine.bus.overlays if overlay.active]

    def _end_frame(self) -> None:
        cut_short, self._rehearsing = self._rehearsing, True  # still set if Ctrl-C interrupted the last one
        played = within_frame = None
        if self._fetches and not cut_short:
            fetches = min(self._fetches, _file.MOST_FETCHES - 1)
            played, within_frame = self._rehearsal.play(fetches, bytes(self._reads))
        # A button can switch an overlay with no effect that the rehearsal would see.
        in_step = not cut_short and self._rehearsal.matches() and self._overlays == self._active_overlays()
        # Cut a frame that diverged to one frame's time. Otherwise Fuse would stop and warn of its length.
        if (frame := played if in_step else within_frame) is not None:
            self._add(frame, len(frame[1]))
        if not in_step:
            self._rehearsal.load(self._add_snapshot())
            self._snapshots_in_a_row += 1
        else:
            self._snapshots_in_a_row = 0
        self._begin_frame()
        self._rehearsing = False
        if self._snapshots_in_a_row == _SNAPSHOTS_TO_WARN_AT:
            warnings.warn(
                f"{self.path}: a hook or plugin changes the machine in every frame, so the recording needs a "
                "snapshot for each and will be large",
                stacklevel=1,
            )

    def _add(self, entry: Frame | _Start, size: int) -> None:
        self._entries.append((self._head, entry))
        self._head = len(self._entries) - 1
        self._bytes += size

    def _add_snapshot(self) -> bytes:
        machine, name = self._machine, Path("snapshot.szx")
        with warnings.catch_warnings():
            if self._snapshots:  # the first snapshot has already warned of what SZX cannot hold
                warnings.simplefilter("ignore", zxplug.FileWarning)
            szx = machine.formats.for_saving(name)(machine, name)
        self._add(_Start(szx, machine.bus.frame_position()), len(szx))
        self._snapshots += 1
        return szx

    def _parts(self) -> Iterator[tuple[bytes, int, list[Frame]]]:
        """Each snapshot with its T-state and the frames after it, from the last to the first."""
        # A player raises no interrupt after an empty frame, so this leaves it just where we stopped.
        frames: list[Frame] = [(0, b"")]
        index = self._head
        while index >= 0:
            index, entry = self._entries[index]
            if not isinstance(entry, _Start):
                frames.append(entry)
            elif frames:
                yield entry.szx, entry.tstates, frames[::-1]
                frames = []

    def save(self) -> None:
        self._end_frame()
        self._rehearsal.load(self._add_snapshot())
        zxplug.write_file(self._destination, _file.write(reversed([*self._parts()])))

    def close(self) -> None:
        self._watch.remove()
        self._timer.cancel()
        self._rehearsal.machine.close()

    def snapshot(self) -> Mark:
        frame = (
            self._fetches,
            bytes(self._reads),
            self._cpu.interrupts != self._interrupts,
            self._clock_frame,
        )
        return Mark(self._id, self._head, *frame, self._rehearsal.machine.snapshot())

    def restore(self, mark: Mark | None) -> None:
        self._begin_frame()
        if mark is None or mark.recording_id != self._id:  # back to before the recording began
            self._head = -1
            self._rehearsing = True  # so the next frame ends with a snapshot, once all plugins have restored
            self._clock_frame = -1
        else:
            self._head, self._clock_frame, self._reads[:] = mark.head, mark.clock_frame, mark.reads
            self._first_fetch -= mark.fetches
            self._interrupts -= mark.interrupted
            self._rehearsal.machine.restore(mark.rehearsal)
            self._rehearsing = False
        self.look_now()
