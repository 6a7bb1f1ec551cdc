"""The ULA: the frame interrupt, contention, the floating bus and the picture.

For 128 T-states of each of the 192 paper lines, the ULA fetches screen bytes and holds up a CPU that wants
the same RAM or an even port. A port that nobody answers reads the byte being fetched. Some machines do all
this one T-state later relative to the interrupt: late timing.
"""

from typing import Any, Literal

import attrs

import zxplug
from zxplug_ula._palette import palette_from
from zxplug_ula._screen import ULA_PORT, Screen
from zxplug_ula._timing import MODELS, SCREEN_BYTES, contention

__all__ = ["Plugin", "Screen"]


class Plugin:
    provides = ("screen",)
    requires = ("banks",)

    @attrs.frozen
    class Settings:
        model: Literal["48k", "128k"] = "48k"
        timing: Literal["early", "late"] = "early"
        palette: str | tuple[str, ...] = "standard"
        banks: tuple[str, ...] = ("ram5",)  # those that it can show; the first, after a reset

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine, settings: Settings) -> None:
        late = settings.timing == "late"
        timing = attrs.evolve(MODELS[settings.model], paper=MODELS[settings.model].paper + late)
        if timing.frame != machine.frame_tstates:
            raise zxplug.SettingError("model", f"needs frame_tstates = {timing.frame} in [clock]")
        screen_banks = [name for name, bank in machine.bus.banks.items() if len(bank.data) >= SCREEN_BYTES]
        for name in settings.banks or ("",):
            if name not in screen_banks:
                problem = f"no bank named {name!r} can hold a screen{zxplug.suggest(name, screen_banks)}"
                raise zxplug.SettingError("banks", problem)
        self._bus = machine.bus
        self._timing = timing
        self._bus.set_contention(contention(timing), *ULA_PORT)
        banks = [self._bus.bank(name) for name in settings.banks]
        self._screen = Screen(self._bus, timing, banks, palette_from(settings.palette), late)
        self._interrupt_timer = machine.scheduler.timer("ula.interrupt", self._interrupt)
        machine.provide("screen", self._screen)

    def _interrupt(self) -> None:
        self._bus.interrupt(self._bus.tstates - self._bus.frame_position() + self._timing.interrupt)

    @zxplug.hookimpl
    def zxplug_reset(self, machine: zxplug.Machine) -> None:
        self._screen._reset()
        self._interrupt()
        self._interrupt_timer.start((machine.frames + 1) * self._timing.frame, self._timing.frame)

    @zxplug.hookimpl
    def zxplug_snapshot(self) -> Any:
        return self._screen._snapshot()

    @zxplug.hookimpl
    def zxplug_restore(self, state: Any) -> None:
        self._screen._restore(state)
