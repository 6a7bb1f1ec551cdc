"""The traps that put a host file behind a stream which the ROM takes to be closed.

No channel is added in RAM, since that would move the program. Instead CURCHL, which should point at the
current channel's record, is given an address in the ROM that stands for the stream.
"""

from collections.abc import Iterator, Mapping
from typing import TypeVar

import zxplug
from zxplug_routines import BasicReport, avert_report
from zxplug_spectrum import require_spectrum, sysvars
from zxplug_streams._text import Reader, Writer

# In the BASIC ROM
_PO_T_UDG = 0x0B52  # spells a keyword out, through the current channel
_EDITOR = 0x0F2C
_CALL_SUB, _CALL_ROUTINE, _ROUTINE_DONE = 0x15F7, 0x15FB, 0x15FE  # how a channel's routines are called
_REPORT_O, _CHAN_FLAG, _CLOSE_2 = 0x160E, 0x1615, 0x1701

# A record's fifth byte names its kind, and must not be K, S or P. In these it is a blank row of the font.
_RECORDS = range(0x3CFC, 0x3D7C, 8)
_INPUT_ROUTINE = 2  # its place in a record
_STREAM_TABLE = range(sysvars.STRMS + 6, sysvars.CHARS, 2)  # from stream 0
_FIRST_KEYWORD, _FIRST_128_KEYWORD = 0xA5, 0xA3
_CARRY = 0x01

_T = TypeVar("_T")


class HostChannels:
    def __init__(
        self, machine: zxplug.Machine, readers: Mapping[int, Reader], writers: Mapping[int, Writer]
    ) -> None:
        self._machine = machine
        self._readers, self._writers = readers, writers
        self._cpu, self._memory = machine.cpu, machine.memory
        self._spectrum = require_spectrum(machine, "a stream")
        if self._spectrum.basic_rom.name not in machine.routines.rom_banks:
            raise zxplug.Error(f"streams need Sinclair's BASIC ROM, and {machine.name} has another")

    def set_traps(self) -> Iterator[zxplug.Handle]:
        handlers = {
            _REPORT_O: self._select,
            _CALL_SUB: self._transfer,
            _EDITOR: self._input,
            _CLOSE_2: self._close,
        }
        for address, handler in handlers.items():
            place = zxplug.Location(address, self._spectrum.basic_rom)
            yield avert_report(self._machine, place, handler, "streams")

    def _stream_at(self, table: range, address: int) -> int | None:
        """The number of the stream whose entry in `table` is there, if that stream has a file."""
        number = table.index(address) if address in table else None
        return number if number in self._readers or number in self._writers else None

    def _select(self) -> None:
        """CHAN-OPEN has found a stream closed, with A at 0 and HL in its entry."""
        cpu = self._cpu
        if cpu.a == 0 and (number := self._stream_at(_STREAM_TABLE, cpu.hl - 1)):
            cpu.hl, cpu.pc = _RECORDS[number], _CHAN_FLAG

    def _close(self) -> None:
        """CLOSE # of a closed stream would crash the ROM. The file stays attached."""
        cpu = self._cpu
        if cpu.bc == 0 and (number := self._stream_at(_STREAM_TABLE, cpu.hl)):
            if number in self._writers:
                self._writers[number].flush()
            cpu.pc = cpu.pop()

    def _transfer(self) -> None:
        """HL points at the address of the channel's output or input routine."""
        cpu = self._cpu
        if cpu.hl > _RECORDS.stop:
            return
        if number := self._stream_at(_RECORDS, cpu.hl):
            self._print(number, cpu.a)
        elif number := self._stream_at(_RECORDS, cpu.hl - _INPUT_ROUTINE):
            cpu.a = _unless_ended(self._reader(number).character())
            cpu.f, cpu.pc = _CARRY, _ROUTINE_DONE

    def _print(self, number: int, code: int) -> None:
        cpu, memory, writer = self._cpu, self._memory, self._writers.get(number)
        cpu.pc = _ROUTINE_DONE
        if writer is None:
            if memory[sysvars.TV_FLAG] & sysvars.TV_FLAG_LOWER_SCREEN:  # an INPUT's prompt or comma
                return
            raise BasicReport("Invalid I/O device")
        in_128_basic = self._spectrum.editor.full_screen and memory[sysvars.FLAGS] & sysvars.FLAGS_128_BASIC
        if not writer.wants_parameter:
            if code >= (_FIRST_128_KEYWORD if in_128_basic else _FIRST_KEYWORD):
                cpu.hl, cpu.pc = _PO_T_UDG, _CALL_ROUTINE
                return
            if code >= ord(" "):
                memory[sysvars.FLAGS] &= ~sysvars.FLAGS_NO_LEADING_SPACE
                memory[sysvars.FLAGS] |= sysvars.FLAGS_NO_LEADING_SPACE if code == ord(" ") else 0
        writer.put(code, silently=self._machine.replaying)

    def _input(self) -> None:
        """Put a line at the cursor, in place of the editor, which would take some characters for commands."""
        cpu, memory, workspace = self._cpu, self._memory, self._spectrum.workspace
        number = self._stream_at(_RECORDS, memory.word(sysvars.CURCHL))
        if number is None:
            return
        answer, flagx = _unless_ended(self._reader(number).line()), memory[sysvars.FLAGX]
        if flagx & sysvars.FLAGX_NUMERIC and "basic" in self._machine.devices:
            answer = self._machine.basic.tokenise_typed(answer[: workspace.free + 1], answer=True)
        elif not flagx & sysvars.FLAGX_LINE:
            answer = answer.replace(b'"', b'""')  # the cursor is between quotes
        if len(answer) > workspace.free:
            raise BasicReport("Out of memory")
        cursor = memory.word(sysvars.K_CUR)
        workspace.splice(cursor, cursor, answer)
        cpu.pc = cpu.pop()

    def _reader(self, number: int) -> Reader:
        if number not in self._readers:
            raise BasicReport("Invalid I/O device")
        return self._readers[number]


def _unless_ended(read: _T | None) -> _T:
    if read is None:
        raise BasicReport("End of file")
    return read
