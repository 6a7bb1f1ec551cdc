"""The loudspeaker: bits 4 (EAR) and 3 (MIC) of any even port.

Both bits drive one pin of the ULA, EAR strongly and MIC weakly, which makes four levels. The bus logs the
writes for the border anyway; the beeper reads that log once a frame, and only while somebody listens.
"""

import attrs

import zxplug
from zxplug_audio import Audio

__all__ = ["Plugin"]

_PIN_VOLTS = (0.34, 0.66, 3.56, 3.70)  # an issue 3 ULA's pin 28, for EAR and MIC = 00, 01, 10, 11
_MIC_BIT = 3
_SWING = 0.4  # of full scale, which leaves room for the AY's three channels


class Plugin:
    """The loudspeaker on port 0xFE."""

    requires = ("audio",)

    @attrs.frozen
    class Settings:
        volume: float = attrs.field(default=1.0, validator=[attrs.validators.ge(0), attrs.validators.le(2)])

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine, settings: Settings) -> None:
        low, high = _PIN_VOLTS[0], _PIN_VOLTS[-1]
        self._levels = [settings.volume * _SWING * (volts - low) / (high - low) for volts in _PIN_VOLTS]
        self._bus = machine.bus
        self._log = machine.bus.out_log(mask=0x0001, match=0)
        self._track = machine.device(Audio).add_track(start=self._start, catch_up=self._catch_up)

    def _start(self) -> None:
        self._next_entry = self._log.count
        self._track.set_level(self._bus.tstates, self._levels[self._log.last >> _MIC_BIT & 3])

    def _catch_up(self, tstate: int) -> None:
        import numpy as np

        log = self._log
        if self._next_entry < log.count:
            slots = np.arange(max(self._next_entry, log.first()), log.count) % len(log.times)
            self._next_entry = log.count
            ear_and_mic = np.take(log.values, slots) >> _MIC_BIT & 3
            self._track.set_levels(np.take(log.times, slots), np.take(self._levels, ear_and_mic))
