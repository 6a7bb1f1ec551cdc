"""The loudspeaker: bits 4 (EAR) and 3 (MIC) of any even port.

Both bits drive one pin of the ULA, EAR strongly and MIC weakly, which makes four levels. The bus logs the
writes for the border anyway; the beeper reads that log once a frame, and only while somebody listens.
"""

import attrs

import zxplug

__all__ = ["Plugin"]

_PIN_VOLTS = (0.34, 0.66, 3.56, 3.70)  # an issue 3 ULA's pin 28, for EAR and MIC = 00, 01, 10, 11
_MIC_BIT = 3
_SWING = 0.4  # of full scale, which leaves room for the AY's three channels


class Plugin:
    """The loudspeaker on port 0xFE."""

    after = ("audio",)

    @attrs.frozen
    class Settings:
        volume: float = attrs.field(default=1.0, validator=[attrs.validators.ge(0), attrs.validators.le(2)])

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine, settings: Settings) -> None:
        if not hasattr(machine.devices.get("audio"), "add_track"):  # no mixer to feed
            return
        low, high = _PIN_VOLTS[0], _PIN_VOLTS[-1]
        self._levels = [settings.volume * _SWING * (volts - low) / (high - low) for volts in _PIN_VOLTS]
        self._bus = machine.bus
        self._log = machine.bus.out_log(mask=0x0001, match=0)
        self._track = machine.audio.add_track(start=self._start, catch_up=self._catch_up)

    def _start(self) -> None:
        import numpy as np

        self._times, self._writes = np.asarray(self._log.times), np.asarray(self._log.values)
        self._level_of_byte = np.take(self._levels, np.arange(256) >> _MIC_BIT & 3)
        self._next_entry = self._log.count
        self._track.set_level(self._bus.tstates, self._level_of_byte[self._log.last & 0xFF])

    def _catch_up(self, tstates: int) -> None:
        log = self._log
        entry, self._next_entry = max(self._next_entry, log.first()), log.count
        while entry < log.count:  # twice, where the ring wraps
            slot = entry % len(self._times)
            slots = slice(slot, slot + log.count - entry)
            levels = self._level_of_byte.take(self._writes[slots] & 0xFF)
            self._track.set_levels(self._times[slots], levels)
            entry += len(levels)
