"""Hooks on the ROM's tape routines that skip the leader and all but the last byte of a block.

The ROM itself still reads the sync pulses, the flag and the last byte from real edges, and writes the last
byte. Whatever goes wrong with a block, it is therefore the ROM that finds out and sets the registers.
"""

import struct
import zlib
from collections.abc import Callable
from functools import partial

import zxplug
from zxplug_tape._model.blocks import header_of, is_rom_leader, rom_bit_lengths
from zxplug_tape._model.saving import DATA_FLAG, parity, saved_block
from zxplug_tape._model.signal import CHUNK, Silence, Symbols, Tone
from zxplug_tape._playing.player import Player
from zxplug_tape._playing.transport import Transport

ROM_LOADER = range(0x0556, 0x0605)  # LD-BYTES to LD-SAMPLE
_SA_LD_RET = 0x053F  # LD-BYTES returns through here
_SA_FLAG, _SA_LOOP = 0x04D0, 0x04FE
_SA_CONTROL = range(0x0970, 0x09A1)  # BASIC's SAVE: the header, a second's wait, and the data
_LD_BEGIN = 0x0562  # past the part of LD-BYTES that some callers do for themselves
_LD_START, _LD_FIRST_EDGE, _LD_SYNC, _LD_LOOP, _LD_ANY_MORE = 0x056C, 0x0571, 0x058F, 0x05A9, 0x05DB
# The code that each hook stands in for, and its CRC-32. A ROM with other code there gets real edges.
_Code = tuple[slice, int]
_SAVER = slice(0x04D0, 0x053F), 0xD748E099
_LOADER = slice(0x056B, 0x0605), 0xD634BA42
_WHOLE_LOADER = slice(0x0556, 0x0605), 0x3F961FD1  # a ROM that adds a fast loader branches off at the start

_CARRY, _ZERO = 0x01, 0x40
_LAST_EAR = 0x20  # in C, which the loader complements at each edge
_AF_AFTER_SYNC = 0x0DBA  # what the saver's leader and sync pulses leave in AF'
_MIC_OFF_YELLOW = 0x0E
_LONGEST_BLOCK = 0xFEFF  # the saver takes D = 0xFF for the end


def _holds(bank: zxplug.Bank, code: _Code) -> bool:
    place, crc = code
    return not bank.writable and zlib.crc32(bank.data[place]) == crc


def _banks_with(machine: zxplug.Machine, code: _Code) -> list[zxplug.Bank]:
    return [bank for bank in machine.bus.banks.values() if _holds(bank, code)]


def _hook(machine: zxplug.Machine, code: _Code, address: int, handler: Callable[[], None]) -> None:
    def if_still_there(bank: zxplug.Bank) -> None:
        if _holds(bank, code):  # a snapshot may have brought a ROM of its own
            handler()

    for bank in _banks_with(machine, code):
        machine.bus.on_execute(address, partial(if_still_there, bank), bank=bank)


def has_usual_loader(machine: zxplug.Machine) -> bool:
    return bool(_banks_with(machine, _WHOLE_LOADER))


def is_loading_a_block(machine: zxplug.Machine) -> bool:
    """Whether LD-BYTES itself is running, and not a custom loader that borrows its subroutines."""
    stack = struct.unpack("<3H", machine.bus.peek_range(machine.cpu.sp, 6))
    return _SA_LD_RET in stack and machine.cpu.pc in ROM_LOADER


def on_request(machine: zxplug.Machine, handler: Callable[[], None]) -> None:
    _hook(machine, _LOADER, _LD_BEGIN, handler)


class FastLoader:
    def __init__(self, machine: zxplug.Machine, transport: Transport, fast: Callable[[], bool]) -> None:
        self._bus = machine.bus
        self._cpu = machine.cpu
        self._transport = transport
        self._fast = fast
        _hook(machine, _LOADER, _LD_START, self._skip_to_sync)
        _hook(machine, _LOADER, _LD_FIRST_EDGE, self._skip_to_sync)
        _hook(machine, _LOADER, _LD_LOOP, self._skip_to_last_byte)

    def _moving_player(self) -> Player | None:
        player = self._transport.player
        return player if player and self._transport.playing and not player.halted else None

    def _skip_to_sync(self) -> None:
        """Wind to the end of the leader that the ROM is waiting for."""
        transport = self._transport
        if transport.reel is None or not self._fast():
            return
        transport.request()
        # Pass the end of an unwanted block and its pause. If there is more, this hook is called again.
        for _ in range(4):
            if (player := self._moving_player()) is None:
                return
            segment = player.segment
            if isinstance(segment, Tone) and is_rom_leader(segment):
                end = player.segment_start + segment.tstates
                transport.wind_to(max(transport.position, end - 2 * segment.length))
                if player.level_at(transport.position) != bool(self._cpu.c & _LAST_EAR):
                    self._cpu.c ^= 0xFF
                self._cpu.h = 0
                self._cpu.pc = _LD_SYNC
                return
            if not isinstance(segment, Silence) and not rom_bit_lengths(segment):
                return
            transport.wind_to(player.segment_start + segment.tstates)

    def _skip_to_last_byte(self) -> None:
        """Copy in all but the last byte. L holds the latest byte, H the parity so far, and DE the count."""
        cpu = self._cpu
        player = self._moving_player() if self._fast() else None
        if player is None or not cpu.af_alt & _ZERO:  # that byte is the flag
            return
        segment = player.segment
        lengths = rom_bit_lengths(segment)
        done, part = divmod(2 * CHUNK * player.chunk_number + player.index - 1, 16)
        if not lengths or part or not isinstance(segment, Symbols):
            return
        # Leave one whole byte for the ROM to read from real edges.
        ahead = segment.data[done : min(done + cpu.de - 1, segment.count // 8 - 1)]
        stream = bytes([cpu.l]) + ahead
        count = len(ahead)
        if not cpu.af_alt & _CARRY:  # VERIFY: stop with the first byte that differs in L
            memory = self._bus.peek_range(cpu.ix, count)
            count = next((n for n in range(count) if memory[n] != stream[n]), count)
        else:
            self._bus.poke_range(cpu.ix, stream[:count])
        if count:
            cpu.ix = cpu.ix + count & 0xFFFF
            cpu.de -= count
            cpu.h ^= parity(ahead[:count])
            cpu.l = stream[count]
            cpu.pc = _LD_ANY_MORE
            ones = int.from_bytes(ahead[:count]).bit_count()
            tstates = 2 * (lengths[0] * (8 * count - ones) + lengths[1] * ones)
            self._transport.wind_to(self._transport.position + tstates)


class SaveCatcher:
    def __init__(
        self, machine: zxplug.Machine, fast: Callable[[], bool], record: Callable[[bytes, bytes | None], None]
    ) -> None:
        self._bus = machine.bus
        self._cpu = machine.cpu
        self._fast = fast
        self._record = record
        _hook(machine, _SAVER, _SA_FLAG, self._save)

    def _save(self) -> None:
        """Record the block that the ROM is about to send: the flag in A, then DE bytes from IX."""
        cpu = self._cpu
        if cpu.de > _LONGEST_BLOCK:
            self._record(bytes([cpu.a]), None)
            return
        block = saved_block(cpu.a, self._bus.peek_range(cpu.ix, cpu.de))
        coming = self._data_after(block)
        if self._fast():
            cpu.iff1 = cpu.iff2 = False
            cpu.ix = cpu.ix + cpu.de & 0xFFFF
            cpu.de, cpu.h, cpu.c, cpu.af_alt = 0, block[-1], _MIC_OFF_YELLOW, _AF_AFTER_SYNC
            cpu.b = 1  # no delay before the first pulse
            cpu.pc = _SA_LOOP
        self._record(block, coming)  # last, so that a full disk changes nothing in the machine

    def _data_after(self, block: bytes) -> bytes | None:
        """The block that will follow this one, if it is a header that BASIC is saving."""
        _, caller, header_address, start = struct.unpack("<4H", self._bus.peek_range(self._cpu.sp, 8))
        header = header_of(block)
        if header is None or caller not in _SA_CONTROL or header_address != self._cpu.ix:
            return None
        return saved_block(DATA_FLAG, self._bus.peek_range(start, min(header.length, _LONGEST_BLOCK)))
