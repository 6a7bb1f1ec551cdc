"""Where the time goes, from a look at PC some forty times a frame.

The profiler is exact, but a timer costs less, leaves the accelerators on, and works with any processor.
"""

from collections import Counter, deque

import zxplug

_SAMPLES_A_FRAME = 41  # a prime, and the period is made odd, so as not to keep step with a program's loop
_FRAMES_KEPT = 50


class Sampler:
    def __init__(self, machine: zxplug.Machine) -> None:
        self._machine = machine
        self._routines = machine.devices.get("routines")
        self._period = machine.frame_tstates // _SAMPLES_A_FRAME | 1
        self._timer: zxplug.Timer | None = None
        self._names: dict[tuple[int, zxplug.Bank | None], str] = {}
        self._samples: deque[str] = deque(maxlen=_SAMPLES_A_FRAME * _FRAMES_KEPT)
        self._wanted = False

    def keep_going(self) -> None:
        """Start the timer. Call it for every picture, since a reset or a restore stops the timer."""
        self._wanted = True
        if self._timer is None:
            self._timer = self._machine.scheduler.timer(f"pygame.sampler.{id(self)}", self._sample)
        if self._timer.due is None:
            self._timer.start(self._machine.tstates + self._period, self._period)

    def stop(self) -> None:
        self._wanted = False
        self._samples.clear()
        self._names.clear()
        if self._timer is not None:
            self._timer.cancel()

    def shares(self, count: int) -> tuple[tuple[str, int], ...]:
        """The busiest routines of the machine's last second, with their per cent of it."""
        total = len(self._samples)
        return tuple(
            (name, round(100 * hits / total)) for name, hits in Counter(self._samples).most_common(count)
        )

    def _sample(self) -> None:
        if not self._wanted:  # rewinding has brought the timer back
            self.stop()
            return
        if self._machine.replaying:
            return
        pc = self._machine.cpu.pc
        place = pc, self._machine.bus.bank_at(pc)
        if place not in self._names:
            routine = self._routines and self._routines.routine_at(pc)
            self._names[place] = routine.name if routine else f"{pc & 0xFF00:04X}-{pc | 0xFF:04X}"
        self._samples.append(self._names[place])
