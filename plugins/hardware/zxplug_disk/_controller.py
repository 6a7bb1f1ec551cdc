"""The NEC uPD765A disk controller, as the +3 wires it.

A program writes a command's bytes to the data register, moves the data of each sector through it, and then
reads the result. Before each byte it polls the main status register. The +3 connects neither the interrupt
nor the terminal count line, so every transfer runs to its last sector, and reports "end of cylinder" there.

Disks turn and heads move in no time. The disk's position is only the sector that comes next.
"""

import enum
import struct
from collections.abc import Callable, Iterable

import attrs

import zxplug
from zxplug_disk._drive import LAST_CYLINDER, Drive
from zxplug_disk._image import MOST_SECTORS, MOST_TRACK_BYTES, Sector, Track, sector_size

# The main status register. Its low four bits say which drives are seeking.
_READY_FOR_BYTE, _TO_PROCESSOR, _TRANSFERRING, _BUSY = 0x80, 0x40, 0x20, 0x10
# Status register 0, whose low three bits are the head and the unit.
_INVALID, _ABNORMAL, _SEEK_END, _NOT_READY = 0x80, 0x40, 0x20, 0x08
# Status register 1.
_END_OF_CYLINDER, _CRC_ERROR, _OVERRUN, _NO_DATA, _NOT_WRITABLE, _NO_MARK = 0x80, 0x20, 0x10, 0x04, 0x02, 0x01
# Status register 2.
_CONTROL_MARK, _DATA_CRC_ERROR, _WRONG_CYLINDER, _BAD_CYLINDER, _NO_DATA_MARK = 0x40, 0x20, 0x10, 0x02, 0x01
_SCAN_EQUAL, _SCAN_FAILED = 0x08, 0x04
# Status register 3.
_PROTECTED, _DRIVE_READY, _TRACK_0, _TWO_SIDED = 0x40, 0x20, 0x10, 0x08

# A command's first byte has its number, and these options. The second has the head and the unit.
_NUMBER, _BOTH_SIDES, _SKIP_OTHER_MARK = 0x1F, 0x80, 0x20
_HEAD, _UNIT = 0x04, 0x03
_READ_TRACK, _SPECIFY, _SENSE_DRIVE, _WRITE, _READ, _RECALIBRATE, _SENSE_INTERRUPT = range(0x02, 0x09)
_WRITE_DELETED, _READ_ID, _READ_DELETED, _FORMAT, _SEEK = 0x09, 0x0A, 0x0C, 0x0D, 0x0F
_SCAN, _SCAN_LOW, _SCAN_HIGH = 0x11, 0x19, 0x1D
_READS, _WRITES = (_READ, _READ_DELETED, _READ_TRACK), (_WRITE, _WRITE_DELETED)
_SCANS = (_SCAN, _SCAN_LOW, _SCAN_HIGH)
_COMMAND_BYTES = {
    **dict.fromkeys((*_READS, *_WRITES, *_SCANS), 9),
    _SPECIFY: 3,
    _SENSE_DRIVE: 2,
    _RECALIBRATE: 2,
    _READ_ID: 2,
    _FORMAT: 6,
    _SEEK: 3,
}
# Where the fields are in a command that reads, writes or scans. The first four are a sector's ID.
_CYLINDER, _HEAD_ID, _SECTOR, _SIZE_CODE, _LAST_SECTOR, _SHORT_LENGTH = 2, 3, 4, 5, 6, 8
_ID = slice(_CYLINDER, _SIZE_CODE + 1)

# A program that leaves a transfer waiting gets an overrun. The real limits are one turn and 32 microseconds;
# these are longer, since the first byte here is ready at once.
_FIRST_BYTE_TSTATES, _NEXT_BYTE_TSTATES = 1_000_000, 10_000
_GAP_BYTE = b"\x4e"


class Phase(enum.IntEnum):
    """Each is the main status register's value."""

    COMMAND = _READY_FOR_BYTE
    READING = _READY_FOR_BYTE | _TO_PROCESSOR | _TRANSFERRING | _BUSY
    WRITING = _READY_FOR_BYTE | _TRANSFERRING | _BUSY
    RESULT = _READY_FOR_BYTE | _TO_PROCESSOR | _BUSY


@attrs.define
class Registers:
    """All of the controller's state."""

    phase: Phase = Phase.COMMAND
    command: bytearray = attrs.Factory(bytearray)  # its ID moves on from sector to sector
    buffer: bytearray = attrs.Factory(bytearray)  # a sector's data, or the result
    position: int = 0  # in the buffer
    status1: int = 0
    status2: int = 0
    seek_results: tuple[tuple[int, int], ...] = ()  # status 0 and the cylinder, for "sense interrupt"
    next_index: int = 0  # of the sector that comes under the head next
    sectors_done: int = 0  # in this command
    damaged_reads: int = 0  # so that a weak sector reads differently each time
    used_at: int = 0  # the T-state at which the data register was last used

    def copy(self) -> "Registers":
        return attrs.evolve(self, command=self.command.copy(), buffer=self.buffer.copy())

    def checked(self) -> "Registers":
        """Raise an exception unless the controller could have got into this state."""
        counts = self.position, self.next_index, self.sectors_done, self.damaged_reads, self.used_at
        bytes(
            [
                self.status1,
                self.status2,
                *(value for status, at in self.seek_results for value in (status, at)),
            ]
        )
        fits = type(self.command) is type(self.buffer) is bytearray and type(self.phase) is Phase
        fits = fits and all(type(count) is int and count >= 0 for count in counts)
        if self.phase is not Phase.COMMAND:
            fits = fits and self.position < len(self.buffer)
        if not fits or (self.phase & _TRANSFERRING and len(self.command) <= _SHORT_LENGTH):
            raise zxplug.Error("the disk controller's state is damaged")
        return self


class Controller:
    def __init__(self, bus: zxplug.Bus, drives: tuple[Drive, ...], motors_on: Callable[[], bool]) -> None:
        self._bus = bus
        self._drives = drives
        self._motors_on = motors_on
        self.registers = Registers()

    @property
    def idle(self) -> bool:
        return not self.registers.command and not self.registers.seek_results

    # The ports

    def read_status(self, port: int) -> int:
        state = self.registers
        if state.phase & _TRANSFERRING:
            limit = _NEXT_BYTE_TSTATES if state.position else _FIRST_BYTE_TSTATES
            if self._bus.tstates - state.used_at > limit:
                self._fail(_OVERRUN)
        status = state.phase | (_BUSY if state.command else 0)
        for status0, _ in state.seek_results:
            status |= 1 << (status0 & _UNIT)
        return status

    def read_data(self, port: int) -> int:
        state = self.registers
        if not state.phase & _TO_PROCESSOR:
            return 0xFF
        value = state.buffer[state.position]
        self._advance()
        return value

    def write_data(self, port: int, value: int) -> None:
        state = self.registers
        if state.phase is Phase.WRITING:
            state.buffer[state.position] = value
            self._advance()
        elif state.phase is Phase.COMMAND:
            state.used_at = self._bus.tstates
            state.command.append(value)
            if len(state.command) >= _COMMAND_BYTES.get(self._number, 1):
                self._execute()

    def _advance(self) -> None:
        state = self.registers
        state.used_at = self._bus.tstates
        state.position += 1
        if state.position < len(state.buffer):
            return
        if state.phase is Phase.RESULT:
            self._end_command()
        elif self._number == _FORMAT:
            self._format_track()
        else:
            self._finish_sector()

    # The command in hand

    @property
    def _number(self) -> int:
        return self.registers.command[0] & _NUMBER

    @property
    def _drive(self) -> Drive:
        return self._drives[self.registers.command[1] & 1]  # only one of the two unit lines is connected

    @property
    def _head(self) -> int:
        return int(bool(self.registers.command[1] & _HEAD))

    @property
    def _ready(self) -> bool:
        return self._drive.floppy is not None and self._motors_on()

    def _execute(self) -> None:
        state, number = self.registers, self._number
        state.status1 = state.status2 = state.sectors_done = 0
        if number == _SPECIFY:  # it sets times, which are not modelled
            self._end_command()
        elif number == _SENSE_INTERRUPT and state.seek_results:
            self._give_result(*state.seek_results[0])
            state.seek_results = state.seek_results[1:]
        elif number not in _COMMAND_BYTES:
            self._give_result(_INVALID)
        elif number == _SENSE_DRIVE:
            self._sense_drive()
        elif number in (_SEEK, _RECALIBRATE):
            self._seek(state.command[2] if number == _SEEK else 0)
        else:
            self._start_on_disk()

    def _sense_drive(self) -> None:
        floppy = self._drive.floppy
        status3 = self.registers.command[1] & (_HEAD | _UNIT) | _DRIVE_READY * self._ready
        status3 |= _TRACK_0 * (self._drive.cylinder == 0)
        # An empty drive says that it is protected, which is how +3DOS sees that the drive is there.
        status3 |= _PROTECTED * (floppy is None or floppy.protected)
        self._give_result(status3 | _TWO_SIDED * (floppy is not None and floppy.disk.sides == 2))

    def _seek(self, cylinder: int) -> None:
        state, unit = self.registers, self.registers.command[1] & _UNIT
        if self._ready:
            self._drive.cylinder = min(cylinder, LAST_CYLINDER)
            result = _SEEK_END | unit, cylinder
        else:
            result = _ABNORMAL | _SEEK_END | _NOT_READY | unit, self._drive.cylinder
        state.seek_results = (*(each for each in state.seek_results if each[0] & _UNIT != unit), result)
        self._end_command()

    def _start_on_disk(self) -> None:
        state, number, floppy = self.registers, self._number, self._drive.floppy
        state.command = state.command.ljust(_SHORT_LENGTH + 1, b"\0")  # every result ends with an ID
        if floppy is None or not self._ready:
            self._finish(_ABNORMAL | _NOT_READY)
        elif number in (*_WRITES, _FORMAT) and floppy.protected:
            self._fail(_NOT_WRITABLE)
        elif number == _FORMAT:
            self._expect_ids()
        elif number == _READ_ID:
            self._read_id()
        else:
            self._start_sector()

    def _read_id(self) -> None:
        state, sectors = self.registers, self._drive.track(self._head).sectors
        if not sectors:
            self._fail(_NO_MARK | _NO_DATA)
            return
        state.command[_ID] = sectors[state.next_index % len(sectors)][:4]
        state.next_index = state.next_index % len(sectors) + 1
        self._finish()

    # Formatting. The command has a size code, a count of sectors, a gap and a filler; the IDs follow as data.

    def _expect_ids(self) -> None:
        if count := self.registers.command[3]:
            self._begin(Phase.WRITING, bytes(4 * count))
        else:
            self._format_track()

    def _format_track(self) -> None:
        state = self.registers
        size_code, count, gap, filler = state.command[2:6]
        count = min(count, MOST_SECTORS)
        data = bytes([filler]) * min(sector_size(size_code), MOST_TRACK_BYTES // max(count, 1))
        ids = state.buffer[: 4 * count]
        sectors = [Sector(c, h, r, n, 0, 0, data) for c, h, r, n in struct.iter_unpack("4B", ids)]
        self._drive.write_track(self._head, Track(tuple(sectors), gap, filler))
        state.next_index = 0
        self._finish()

    # Reading, writing and scanning, a sector at a time

    def _start_sector(self) -> None:
        state = self.registers
        while (sector := self._find_sector()) is not None:
            other_mark = self._has_other_mark(sector)
            if other_mark and state.command[0] & _SKIP_OTHER_MARK:
                if self._move_to_next_sector():
                    continue
            elif self._number not in _WRITES and sector.status2 & _NO_DATA_MARK:
                self._fail(_NO_MARK, _NO_DATA_MARK)
            else:
                state.status2 |= _CONTROL_MARK * other_mark
                if self._number in _READS:
                    self._begin(Phase.READING, self._read_sector(sector))
                else:
                    self._begin(Phase.WRITING, bytes(self._length))
            return

    def _find_sector(self) -> Sector | None:
        """Turn the disk to the sector that the command wants. If there is none, end the command."""
        state, sectors = self.registers, self._drive.track(self._head).sectors
        wanted = tuple(state.command[_ID])
        if not sectors:
            self._fail(_NO_MARK)
            return None
        if self._number == _READ_TRACK:  # it takes them as they come, whatever their IDs
            state.next_index = state.sectors_done % len(sectors) + 1
            state.status1 |= _NO_DATA * (sectors[state.next_index - 1][:4] != wanted)
            return sectors[state.next_index - 1]
        for step in range(len(sectors)):
            index = (state.next_index + step) % len(sectors)
            if (sector := sectors[index])[:4] == wanted:
                state.next_index = index + 1
                if sector.status1 & _CRC_ERROR and not sector.status2 & _DATA_CRC_ERROR:  # in the ID itself
                    self._fail(_CRC_ERROR)
                    return None
                return sector
        others = {sector.cylinder for sector in sectors} - {wanted[0]}
        self._fail(_NO_DATA, _WRONG_CYLINDER * bool(others) | _BAD_CYLINDER * (0xFF in others))
        return None

    def _has_other_mark(self, sector: Sector) -> bool:
        """Whether it is marked as deleted and the command is for ordinary data, or the reverse."""
        if self._number in (*_WRITES, _READ_TRACK):
            return False
        return bool(sector.status2 & _CONTROL_MARK) != (self._number == _READ_DELETED)

    @property
    def _length(self) -> int:
        command = self.registers.command
        if command[_SIZE_CODE] or self._number in _SCANS:
            return sector_size(command[_SIZE_CODE])
        return min(max(command[_SHORT_LENGTH], 1), sector_size(0))

    def _read_sector(self, sector: Sector) -> bytes:
        """Copy protection checks that a sector with a CRC error reads differently each time."""
        state, data, size = self.registers, sector.data, sector_size(sector.size_code)
        copies = len(data) // size if len(data) % size == 0 else 1
        damaged = sector.status2 & _DATA_CRC_ERROR
        if damaged:
            state.status1 |= _CRC_ERROR
            state.status2 |= _DATA_CRC_ERROR
        if copies > 1:
            data = data[state.damaged_reads % copies * size :][:size]
        elif damaged and len(data) == 512:  # the image kept one copy; the weak bytes are in the second half
            data = data[:256] + bytes(byte ^ state.damaged_reads & 0xFF for byte in data[256:])
        state.damaged_reads += bool(damaged or copies > 1)
        return data[: self._length].ljust(self._length, _GAP_BYTE)

    def _finish_sector(self) -> None:
        state, track = self.registers, self._drive.track(self._head)
        index = state.next_index - 1
        if not self._ready or not 0 <= index < len(track.sectors):  # the disk has been taken out or changed
            self._finish(_ABNORMAL | _NOT_READY)
            return
        if self._number in _WRITES:
            self._write_sector(track, index)
        if self._number in _SCANS and self._scan_matches(track.sectors[index]):
            self._finish()
        elif self._number != _READ_TRACK and state.status2 & (_DATA_CRC_ERROR | _CONTROL_MARK):
            self._finish(_ABNORMAL)
        elif self._move_to_next_sector():
            self._start_sector()

    def _write_sector(self, track: Track, index: int) -> None:
        sectors, old = list(track.sectors), track.sectors[index]
        # An image may hold only the part of a long sector that fits round the track.
        room = MOST_TRACK_BYTES - sum(len(sector.data) for sector in sectors) + len(old.data)
        data = bytes(self.registers.buffer).ljust(sector_size(old.size_code), b"\0")[
            : max(room, len(old.data))
        ]
        sectors[index] = Sector(*old[:4], 0, _CONTROL_MARK * (self._number == _WRITE_DELETED), data)
        self._drive.write_track(self._head, attrs.evolve(track, sectors=tuple(sectors)))

    def _scan_matches(self, sector: Sector) -> bool:
        """Compare the sector with the program's bytes. 0xFF on either side matches anything."""
        state = self.registers
        pairs = zip(self._read_sector(sector), state.buffer, strict=True)
        differences = [on_disk - given for on_disk, given in pairs if 0xFF not in (on_disk, given)]
        lower, higher = min(differences, default=0) < 0, max(differences, default=0) > 0
        failed = (lower and self._number != _SCAN_LOW) or (higher and self._number != _SCAN_HIGH)
        state.status2 &= ~(_SCAN_FAILED | _SCAN_EQUAL)
        state.status2 |= _SCAN_FAILED if failed else _SCAN_EQUAL * (not lower and not higher)
        return not failed

    def _move_to_next_sector(self) -> bool:
        """False if that was the last, which ends the command."""
        state, command = self.registers, self.registers.command
        state.sectors_done += 1
        reached = state.sectors_done & 0xFF if self._number == _READ_TRACK else command[_SECTOR]
        if reached != command[_LAST_SECTOR] and state.sectors_done < 0x200:
            step = max(command[_SHORT_LENGTH], 1) if self._number in _SCANS else 1
            command[_SECTOR] = (command[_SECTOR] + step) & 0xFF
        elif command[0] & _BOTH_SIDES and self._number != _READ_TRACK and not self._head:
            command[1] |= _HEAD
            command[_HEAD_ID], command[_SECTOR] = command[_HEAD_ID] ^ 1, 1
        else:
            if self._number in _SCANS:
                self._finish()
            else:
                self._fail(_END_OF_CYLINDER)
            return False
        return True

    # Changing phase

    def _begin(self, phase: Phase, buffer: Iterable[int]) -> None:
        state = self.registers
        state.phase, state.buffer, state.position = phase, bytearray(buffer), 0

    def _fail(self, status1: int, status2: int = 0) -> None:
        self.registers.status1 |= status1
        self.registers.status2 |= status2
        self._finish(_ABNORMAL)

    def _finish(self, status0: int = 0) -> None:
        state = self.registers
        status0 |= state.command[1] & (_HEAD | _UNIT)
        self._give_result(status0, state.status1, state.status2, *state.command[_ID])

    def _give_result(self, *values: int) -> None:
        self._begin(Phase.RESULT, values)

    def _end_command(self) -> None:
        self._begin(Phase.COMMAND, b"")
        self.registers.command.clear()
