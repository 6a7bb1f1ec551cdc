"""The AY-3-8912 itself. Compiled; knows no machine.

Five counters tick once in 8 cycles of the chip's clock: three tones, the noise and the envelope. Each counts
up and fires on reaching its period, so shortening a period below the count fires on the next tick. Any
stretch of time is crossed by division. While there is an output, the stretches end wherever the level may
change; the state reached is the same either way.
"""

import functools
from array import array
from collections.abc import Callable

REGISTER_COUNT = 16
# Unused bits are not stored, and read back as 0.
_REGISTER_MASKS = bytes.fromhex("ff0f ff0f ff0f 1f ff 1f1f1f ffff 0f ffff")
_NOISE_PERIOD = 6
_MIXER = 7  # a set bit turns off tone A, B, C, noise A, B, C; bits 6 and 7 make the I/O ports outputs
_VOLUME_A = 8
_ENVELOPE_PERIOD = 11
_ENVELOPE_SHAPE = 13
_PORT_A = 14
_PORT_A_PINS = 0xBF  # pulled up, but for the 128K's RS-232 handshake, which says "ready"

_USE_ENVELOPE = 0x10
_HOLD = 1
_ALTERNATE = 2
_ATTACK = 4
_CONTINUE = 8

_CHANNELS = 3
_NOISE = 3  # the counters after the three tones
_ENVELOPE = 4
_COUNTERS = 5
_RAMP = 16  # steps in one rise or fall of the envelope
_NOISE_LENGTH = (1 << 17) - 1

# A channel's pin at each volume, as measured on a Spectrum 128 by Matthew Westcott (2001, public domain).
_MILLIVOLTS = (1147, 1162, 1169, 1178, 1192, 1213, 1238, 1299, 1336, 1457, 1573, 1707, 1882, 2060, 2320, 2580)


@functools.cache
def _noise_sequence() -> bytes:
    """Everything that the 17-bit shift register puts out; it is fed with bit 0 XOR bit 3."""
    bits = bytearray(_NOISE_LENGTH)
    shifter = 1
    for index in range(_NOISE_LENGTH):
        bits[index] = shifter & 1
        shifter = shifter >> 1 | ((shifter ^ shifter >> 3) & 1) << 16
    return bytes(bits)


class Chip:
    """Times are in the caller's T-states, `tstates_per_tick` of which make 8 cycles of the chip's clock."""

    def __init__(self, tstates_per_tick: int, channel_level: float) -> None:
        self._tstates_per_tick = tstates_per_tick
        low, high = min(_MILLIVOLTS), max(_MILLIVOLTS)
        self._levels = array("d", [channel_level * (pin - low) / (high - low) for pin in _MILLIVOLTS])
        self._output: Callable[[int, float], None] | None = None
        self._registers = array("B", bytes(REGISTER_COUNT))
        self._counts = array("q", [0] * _COUNTERS)
        self._phases = array("q", [0] * _COUNTERS)  # how often each has fired, within its cycle
        self.reset(0)

    def reset(self, tstates: int) -> None:
        self.restore((bytes(REGISTER_COUNT), 0, tstates // self._tstates_per_tick, (0,) * 2 * _COUNTERS))

    def snapshot(self, tstates: int) -> tuple[bytes, int, int, tuple[int, ...]]:
        self.run_to(tstates)
        counts = [self._counts[counter] for counter in range(_COUNTERS)]
        phases = [self._phases[counter] for counter in range(_COUNTERS)]
        return self.registers(), self.selected, self._tick, tuple(counts + phases)

    def restore(self, state: tuple[bytes, int, int, tuple[int, ...]]) -> None:
        registers, self.selected, self._tick, counters = state
        for register in range(REGISTER_COUNT):
            self._registers[register] = registers[register] & _REGISTER_MASKS[register]
        for counter in range(_COUNTERS):
            self._counts[counter] = counters[counter]
            self._phases[counter] = counters[_COUNTERS + counter] % self._cycle(counter)

    def registers(self) -> bytes:
        return bytes([self._registers[register] for register in range(REGISTER_COUNT)])

    def connect(self, tstates: int, output: Callable[[int, float], None] | None) -> None:
        """From `tstates` on, tell `output(tstates, level)` the sum of the channels; None disconnects."""
        self._output = None
        self.run_to(tstates)
        if output is not None:
            self._noise = _noise_sequence()
            self._output = output
            output(tstates, self._level())

    def read(self) -> int:
        """The selected register. The top four bits of an address select the chip, and must be 0."""
        if self.selected >= REGISTER_COUNT:
            return 0xFF
        value = self._registers[self.selected]
        if self.selected < _PORT_A:
            return value
        pins = _PORT_A_PINS if self.selected == _PORT_A else 0xFF  # port B has no pins on the 8912
        is_output = self._registers[_MIXER] >> (6 + self.selected - _PORT_A) & 1
        return value & pins if is_output else pins

    def write(self, tstates: int, register: int, value: int) -> None:
        if not 0 <= register < REGISTER_COUNT:
            return
        self.run_to(tstates)
        self._registers[register] = value & _REGISTER_MASKS[register]
        if register == _ENVELOPE_SHAPE:  # any write restarts the envelope, even of the same shape
            self._counts[_ENVELOPE] = 0
            self._phases[_ENVELOPE] = 0
        if self._output is not None:
            self._output(tstates, self._level())

    def run_to(self, tstates: int) -> None:
        end = tstates // self._tstates_per_tick
        while self._tick < end:
            if self._output is None:
                self._advance(end - self._tick)
            else:
                self._advance(self._ticks_unchanged(end - self._tick))
                self._output(self._tick * self._tstates_per_tick, self._level())

    def _period(self, counter: int) -> int:
        """In ticks. A period of 0 acts as 1; the noise and the envelope count at half speed."""
        if counter == _NOISE:
            return 2 * max(1, self._registers[_NOISE_PERIOD])
        fine = _ENVELOPE_PERIOD if counter == _ENVELOPE else 2 * counter
        period = max(1, self._registers[fine] | self._registers[fine + 1] << 8)
        return 2 * period if counter == _ENVELOPE else period

    def _cycle(self, counter: int) -> int:
        if counter == _NOISE:
            return _NOISE_LENGTH
        return 2 * _RAMP if counter == _ENVELOPE else 2

    def _ticks_to_fire(self, counter: int) -> int:
        return max(1, self._period(counter) - self._counts[counter])

    def _advance(self, ticks: int) -> None:
        self._tick += ticks
        for counter in range(_COUNTERS):
            beyond = ticks - self._ticks_to_fire(counter)
            if beyond < 0:
                self._counts[counter] += ticks
                continue
            period = self._period(counter)
            self._counts[counter] = beyond % period
            phase = self._phases[counter] + 1 + beyond // period
            if counter == _ENVELOPE and self._envelope_is_single():
                self._phases[counter] = min(phase, _RAMP)
            else:
                self._phases[counter] = phase % self._cycle(counter)

    def _ticks_unchanged(self, ticks: int) -> int:
        """How many of the next `ticks` pass before a counter fires that can be heard."""
        for channel in range(_CHANNELS):
            volume = self._registers[_VOLUME_A + channel]
            if volume & _USE_ENVELOPE and not self._envelope_has_ended():
                ticks = min(ticks, self._ticks_to_fire(_ENVELOPE))
            if self._volume(channel):
                off = self._registers[_MIXER] >> channel
                if not off & 1:
                    ticks = min(ticks, self._ticks_to_fire(channel))
                if not off & 8:
                    ticks = min(ticks, self._ticks_to_fire(_NOISE))
        return ticks

    def _envelope_is_single(self) -> bool:
        return self._registers[_ENVELOPE_SHAPE] & (_CONTINUE | _HOLD) != _CONTINUE

    def _envelope_has_ended(self) -> bool:
        return self._envelope_is_single() and self._phases[_ENVELOPE] == _RAMP

    def _volume(self, channel: int) -> int:
        volume = self._registers[_VOLUME_A + channel]
        if not volume & _USE_ENVELOPE:
            return volume
        shape = self._registers[_ENVELOPE_SHAPE]
        step = self._phases[_ENVELOPE]
        rising = shape & _ATTACK != 0
        if step >= _RAMP and shape & _ALTERNATE:
            rising = not rising
        if self._envelope_has_ended():
            return _RAMP - 1 if rising and shape & _CONTINUE else 0
        return step % _RAMP if rising else _RAMP - 1 - step % _RAMP

    def _level(self) -> float:
        """A channel with tone and noise both off stays high, so its volume alone can play samples."""
        level = 0.0
        for channel in range(_CHANNELS):
            off = self._registers[_MIXER] >> channel
            if (self._phases[channel] | off) & (self._noise[self._phases[_NOISE]] | off >> 3) & 1:
                level += self._levels[self._volume(channel)]
        return level
