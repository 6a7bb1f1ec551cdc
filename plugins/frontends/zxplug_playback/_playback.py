"""Moving the machine through time: playing at its true rate with sound, pausing, hurrying and rewinding."""

import contextlib
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, TypeVar

import zxplug
from zxplug_cli import Job
from zxplug_playback import _failures
from zxplug_playback._pacing import SAMPLE_RATE, Pacer, Speedometer
from zxplug_playback._resume_menu import add_resume_entry
from zxplug_playback._rewind import History
from zxplug_playback._work import Work
from zxplug_ui import Hotkey, Removable

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from zxplug.contracts import SoundStream

_SHARE_OF_TICK_FOR_HURRYING = 0.8  # the rest is for input and drawing
_ANNOUNCED = "playback.announced"  # in `job.carried`

_T = TypeVar("_T")


class Playback:
    """Runs a job for a user. Call `tick` and `wait` once for each picture shown, whatever the speed.

    `before_frame()` is where a frontend gives the machine its input. `play(samples)` takes each frame's
    sound, and returns the seconds that were still unplayed, as `SoundQueue.push` does.
    """

    def __init__(
        self,
        job: Job,
        *,
        before_frame: Callable[[], object] = lambda: None,
        play: "Callable[[NDArray[np.int16]], float] | None" = None,
        fast_forward: int = 10,
        rewind_seconds: float = 40,
    ) -> None:
        self.paused = False
        self.stepped = False  # true from a `step` until the next whole frame
        self.hurrying = False
        self.rewinding = False
        self.muted = False
        self.speed = 100  # per cent
        self.error = ""  # to keep in view until it is cleared
        self._repeats = _failures.Repeats(job.machine)
        self._still_failing = False  # the user has carried on, and the same exception keeps coming
        self._job = job
        self._machine = machine = job.machine
        if not hasattr(machine.plugins.hook, "zxplug_tick"):
            raise zxplug.Error(f"this frontend needs the plugin 'playback', which {machine.name} lacks")
        self._before_frame = before_frame
        self._play = play if "audio" in machine.devices else None
        self._fast_forward = fast_forward
        self._frame_seconds = machine.frame_tstates / machine.clock_hz
        self._percent_owed = 0
        self._pacer = Pacer(self._frame_seconds, time.perf_counter())
        self._speedometer = Speedometer()
        self._stream: SoundStream | None = None
        self.work = Work(job)
        self.work.on_new_program(self.carry_on)
        self._tracker = tracker = self.work._tracker
        self._history = History(
            rewind_seconds, self._frame_seconds, lambda: (machine.snapshot(), tracker.current)
        )
        self.keys = self._bind_keys()
        self._added: list[Removable] = [*self.keys.values()]
        if self.work.can_save:
            self._added.append(
                add_resume_entry(machine.ui, self.work, announce=_ANNOUNCED not in job.carried)
            )
            job.carried[_ANNOUNCED] = True

    def _bind_keys(self) -> dict[str, Hotkey]:
        add = self._machine.ui.add_hotkey

        def add_held(key: str, description: str, flag: str) -> Hotkey:
            press, release = (partial(setattr, self, flag, down) for down in (True, False))
            return add(key, description, press, release=release)

        keys = {
            "pause": add("F5", "Pause", self._toggle_pause),
            "reset": add("Shift+F5", "Reset", self.work.reset),
            "rewind": add_held("F6", "Rewind (hold)", "rewinding"),
            "fast-forward": add_held("F7", "Fast-forward (hold)", "hurrying"),
        }
        if self.work.can_save:
            keys["quick save"] = add("F2", "Quick save", self.work.quick_save)
            keys["quick load"] = add("F4", "Quick load", self.work.quick_load)
        return keys

    def __enter__(self) -> "Playback":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Keep the user's work, free the keys and stop listening to the sound."""
        added, self._added = self._added, []
        if added:
            self.work.keep()
        for each in added:
            each.remove()
        self.work._close()
        self._listen(False)

    @property
    def hold(self) -> str:
        """Why something other than the user, such as a remote debugger, has paused the machine; or ""."""
        return zxplug.printable(self._job.held or "")

    @property
    def measured_speed(self) -> int:
        """The speed over the last second, in per cent."""
        return self._speedometer.percent

    @property
    def badges(self) -> tuple[str, ...]:
        """The words for a frontend to keep in view, such as "PAUSED"."""
        badges = {
            f"REWIND  {self._history.seconds:.0f} s": self.rewinding and not self.hold,
            f"PAUSED: {self.hold}": self.hold,
            "PAUSED": self.paused and not self.rewinding and not self.hold,
            "FAST-FORWARD": self.hurrying and not self.paused,
            f"SPEED {self.speed}%": self.speed != 100,
            "MUTED": self.muted,
            "PLUGIN STILL FAILING": self._still_failing and self._repeats.recent and not self.paused,
        }
        return tuple(text for text, shown in badges.items() if shown)

    def show_error(self, problem: BaseException) -> None:
        """Keep an exception's message, file and line in view, and print the user's own frames."""
        self._set_error(_failures.describe(problem))
        _failures.print_traceback(problem)

    def _set_error(self, text: str) -> None:
        self.error = text
        self._machine.ui.show(text, error=True)

    def clear_error(self) -> None:
        self.error = ""
        self._repeats.forget()

    def carry_on(self) -> None:
        """Clear the error, and end the pause."""
        self.clear_error()
        self.paused = False

    def _toggle_pause(self) -> None:
        self.paused = not self.paused
        if not self.paused:
            self.error = ""  # but the failure is remembered, in case it comes straight back

    def _fail(self, problem: Exception, running: bool) -> None:
        """Pause, and show the exception, unless it repeats the one that the user has just seen."""
        machine = self._machine
        self._still_failing = self._repeats.is_repeat(problem)
        if self._still_failing:
            return
        self.paused = True
        self._set_error(f"{_failures.describe(problem)}  ({self.keys['pause'].key} carries on)")
        _failures.print_traceback(problem)
        arguments = {"machine": machine, "playback": self, "problem": problem, "running": running}
        for name in machine.plugins.implementing("zxplug_failed"):
            try:
                machine.plugins.call(name, "zxplug_failed", **arguments)
            except Exception as second:
                _failures.print_traceback(second)
        # Queued text would go on being typed over whatever the user does next. A tape still needs its LOAD.
        cancel_typing = getattr(machine.devices.get("keyboard"), "cancel_typing", None)
        with contextlib.suppress(Exception):  # it may be `zxplug_loading` that is failing
            if cancel_typing and running and self.paused and not machine.loading:
                cancel_typing()

    def step(self) -> None:
        """Run one instruction if the machine is paused; otherwise pause it."""
        if self.paused:
            self._machine.step()
            self.stepped = True
        self.paused = True

    @contextlib.contextmanager
    def reporting(self) -> Iterator[None]:
        """Show what goes wrong in the block, and do not raise it. All but a `zxplug.Error` also pause."""
        show_error = partial(self._machine.ui.show, error=True)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", zxplug.FileWarning)
            try:
                yield
            except zxplug.Error as problem:
                show_error(str(problem))
            except Exception as problem:
                self._fail(problem, running=False)
        for warning in caught:
            if issubclass(warning.category, zxplug.FileWarning):
                show_error(str(warning.message))
            else:
                warnings.showwarning(warning.message, warning.category, warning.filename, warning.lineno)

    def tick(self, *, waiting: bool = False) -> bool:
        """Run the frames that are due, unless `waiting` for the user. False once the job is done."""
        machine = self._machine
        for name in machine.plugins.implementing("zxplug_tick"):
            with self.reporting():
                machine.plugins.call(name, "zxplug_tick", machine=machine, playback=self)
        if self.rewinding or self.paused or waiting or self.hold:
            self._listen(False)
            self._speedometer.clear()
            if self.hold:
                self._attempt(self._job.run_frame)  # runs nothing, but lets whoever holds it do its work
            elif self.rewinding and not waiting:
                self._attempt(self._step_back)
        else:
            self._run_forwards()
        return not self._job.done

    def wait(self) -> None:
        """Sleep until the next tick is due."""
        time.sleep(self._pacer.wait_seconds(time.perf_counter()))

    def _run_forwards(self) -> None:
        self.stepped = False
        self._attempt(self._history.record)
        self._listen(self.speed == 100 and not (self.hurrying or self.muted or self._flat_out()))
        due, self._percent_owed = divmod(self._percent_owed + self.speed, 100)
        due = max(due, self._fast_forward * self.hurrying)
        stop_at = time.perf_counter() + self._frame_seconds * _SHARE_OF_TICK_FOR_HURRYING
        frames = 0
        while not self.paused and (frames < due or (self._stream is None and self._flat_out())):
            frames += self._run_frame()
            if self._job.done or self.hold or time.perf_counter() >= stop_at:
                break
        self._attempt(self._play_sound)
        self._speedometer.record(time.perf_counter(), frames * self._frame_seconds)

    def _play_sound(self) -> None:
        if self._stream is not None and self._play is not None:
            self._pacer.follow(self._play(self._stream.read()), time.perf_counter())

    def _step_back(self) -> None:
        if (earlier := self._history.step_back()) is not None:
            state, program = earlier
            try:
                self._machine.restore(state)
            except zxplug.Error as problem:  # a plugin has added memory since, as when it is reloaded
                self._history.clear()
                self._machine.ui.show(f"Cannot rewind any further: {problem}", error=True)
            else:
                self._tracker.current = program

    def _run_frame(self) -> bool:
        """Run one frame, and say whether it got to its end."""
        start, start_tstates = self._machine.frames, self._machine.tstates
        self._attempt(self._before_frame)
        self._attempt(self._job.run_frame)
        if self._still_failing and self._machine.tstates == start_tstates:
            self._repeats.forget()  # the failure keeps the machine from running at all, so show it again
        self._attempt(self._tracker.look)
        return self._machine.frames != start

    def _attempt(self, action: Callable[[], _T]) -> _T | None:
        """Do something that calls plugins. If one of them raises, pause and return None."""
        try:
            return action()
        except Exception as problem:
            if self._job.done or self._job.frames is not None or self._job.until is not None:
                raise  # a script is waiting for the outcome
            self._fail(problem, running=True)
            return None

    def _flat_out(self) -> bool:
        ask = partial(self._machine.plugins.hook.zxplug_flat_out, machine=self._machine)
        return any(self._attempt(ask) or ())

    def _listen(self, wanted: bool) -> None:
        """Open or close the stream of sound. The machine makes sound only while one is open."""
        if wanted and self._stream is None and self._play is not None:
            self._stream = self._machine.audio.stream(rate=SAMPLE_RATE)
        elif not wanted and self._stream is not None:
            self._stream.close()
            self._stream = None
            self._pacer.forget_card()
