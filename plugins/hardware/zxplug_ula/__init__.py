"""The ULA: the frame interrupt, contention, the floating bus and the picture.

For 128 T-states of each of the 192 paper lines, the ULA fetches screen bytes and holds up a CPU that wants
the same RAM or an even port. A port that nobody answers reads the byte being fetched. Some machines do all
this one T-state later relative to the interrupt: late timing.
"""

from typing import TYPE_CHECKING, Any, Literal

import attrs

import zxplug
from zxplug_ula._colours import Colours
from zxplug_ula._palette import palette_from
from zxplug_ula._screen import ULA_PORT, Screen
from zxplug_ula._timing import (
    BORDER_LINES,
    LEFT_BORDER_TSTATES,
    MODELS,
    PAPER_LINES,
    PORT_WAITS,
    SCREEN_BYTES,
    Timing,
    contention,
)

if TYPE_CHECKING:
    import zxplug_cli

__all__ = ["Colours", "Plugin", "Screen"]

_VISIBLE_LINE_TSTATES = 176
_LONGEST_FRAME = 1 << 20


class Plugin:
    provides = ("screen",)
    requires = ("banks",)

    @attrs.frozen
    class Settings:
        model: Literal["48k", "128k"] = "48k"
        timing: Literal["early", "late"] = "early"
        palette: str | tuple[str, ...] = "standard"
        banks: tuple[str, ...] = ("ram5",)  # those that it can show; a reset selects the first
        # A clone sets whichever of these differ from `model`. With `line_tstates`, any frame length will do.
        line_tstates: int | None = None
        first_pixel: int | None = None
        interrupt_tstates: int | None = None
        contention: bool = True
        floating_bus: bool = True

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine, settings: Settings) -> None:
        late = settings.timing == "late"
        timing = _timing(settings, machine.frame_tstates)
        screen_banks = [name for name, bank in machine.bus.banks.items() if len(bank.data) >= SCREEN_BYTES]
        for name in settings.banks or ("",):
            if name not in screen_banks:
                problem = f"no bank named {name!r} can hold a screen{zxplug.suggest(name, screen_banks)}"
                raise zxplug.SettingError("banks", problem)
        self._bus = machine.bus
        self._timing = timing
        self._bus.set_contention(contention(timing), *ULA_PORT, port_waits=PORT_WAITS)
        banks = [self._bus.bank(name) for name in settings.banks]
        self._screen = Screen(machine, timing, banks, palette_from(settings.palette), late)
        self._interrupt_timer = machine.scheduler.timer("ula.interrupt", self._interrupt)
        machine.provide("screen", self._screen)

    @zxplug.hookimpl
    def zxplug_addoption(self, parser: "zxplug_cli.Options") -> None:
        from zxplug_ula._options import add_options

        add_options(parser)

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


def _timing(settings: Plugin.Settings, frame: int) -> Timing:
    model = MODELS[settings.model]
    if settings.line_tstates is None and frame != model.frame:
        raise zxplug.SettingError("model", f"needs frame_tstates = {model.frame} in [clock]")

    def setting(key: str, default: int, lowest: int, highest: int) -> int:
        value: int = default if getattr(settings, key) is None else getattr(settings, key)
        if not lowest <= value <= highest:
            raise zxplug.SettingError(key, f"must be from {lowest} to {highest} in this frame, not {value}")
        return value

    # The whole picture must fall within one frame.
    lines = 2 * BORDER_LINES + PAPER_LINES
    if not lines * _VISIBLE_LINE_TSTATES <= frame <= _LONGEST_FRAME:
        problem = f"needs frame_tstates from {lines * _VISIBLE_LINE_TSTATES} to {_LONGEST_FRAME} in [clock]"
        raise zxplug.SettingError("line_tstates", problem)
    line = setting("line_tstates", model.line, _VISIBLE_LINE_TSTATES, frame // lines)
    if frame % line:
        raise zxplug.SettingError("line_tstates", f"must divide frame_tstates, which is {frame}")
    earliest = BORDER_LINES * line + LEFT_BORDER_TSTATES
    latest = earliest + frame - (lines - 1) * line - _VISIBLE_LINE_TSTATES
    return Timing(
        line=line,
        lines=frame // line,
        paper=setting("first_pixel", model.paper, earliest, latest) + (settings.timing == "late"),
        interrupt=setting("interrupt_tstates", model.interrupt, 1, line),
        contends=settings.contention,
        floats=settings.floating_bus,
    )
