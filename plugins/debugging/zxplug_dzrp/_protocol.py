"""The DeZog Remote Protocol 2.1 as bytes. Numbers are little-endian.

command       length of the payload (4), sequence number (1), command (1), payload
response      length of the rest (4), the command's sequence number (1), payload
notification  as a response, with sequence number 0

`Code` lists the commands that are served, and `_models` explains the numbering of slots and banks.

- No command takes emulated time. While the processor is halted, PC is given as the address of the HALT.
- A breakpoint carries its bank's number plus one, or 0 for any bank. A client may have 4,096 of them, and
  they are removed when it leaves.
- An unknown command gets an empty response. A malformed one, or a payload over `MAX_PAYLOAD`, ends the
  connection and leaves the machine as it was.
- A second client waits until the first has gone, or has been stuck in mid-message for half a second.
"""

import enum
import struct

import attrs

import zxplug

VERSION = (2, 1, 0)
MAX_PAYLOAD = 3 + 0x10000  # WRITE_MEM of the whole address space

_HEADER = struct.Struct("<IBB")
_PAUSE_NOTIFICATION = 1


class Code(enum.IntEnum):
    INIT = 1
    CLOSE = 2
    GET_REGISTERS = 3
    SET_REGISTER = 4
    WRITE_BANK = 5
    CONTINUE = 6
    PAUSE = 7
    READ_MEM = 8
    WRITE_MEM = 9
    SET_SLOT = 10
    SET_BORDER = 12
    READ_PORT = 20
    WRITE_PORT = 21
    INTERRUPT_ON_OFF = 23
    ADD_BREAKPOINT = 40
    REMOVE_BREAKPOINT = 41


class Reason(enum.IntEnum):
    """Why the machine paused."""

    STEP = 0
    MANUAL = 1
    BREAKPOINT = 2


# Each payload's fixed fields, and whether bytes of any length follow them.
_LAYOUTS = {
    Code.INIT: ("<3x", True),  # the client's version, and its name
    Code.CLOSE: ("", False),
    Code.GET_REGISTERS: ("", False),
    Code.SET_REGISTER: ("<BH", False),
    Code.WRITE_BANK: ("<B", True),
    Code.CONTINUE: ("<?H?H5x", False),  # the last five bytes ask for optional shortcuts, and are ignored
    Code.PAUSE: ("", False),
    Code.READ_MEM: ("<xHH", False),
    Code.WRITE_MEM: ("<xH", True),
    Code.SET_SLOT: ("<BB", False),
    Code.SET_BORDER: ("<B", False),
    Code.READ_PORT: ("<H", False),
    Code.WRITE_PORT: ("<HB", False),
    Code.INTERRUPT_ON_OFF: ("<?", False),
    Code.ADD_BREAKPOINT: ("<HB", True),
    Code.REMOVE_BREAKPOINT: ("<H", False),
}


@attrs.frozen
class Command:
    """`code` is a plain number, with no arguments, if it is not a `Code`."""

    sequence: int
    code: int
    arguments: tuple[int | bytes, ...]
    size: int  # of the whole message


def parse(data: bytes | bytearray) -> Command | None:
    """The command that `data` starts with, None if more of it is to come, or an Error if it is malformed."""
    if len(data) < _HEADER.size:
        return None
    length, sequence, code = _HEADER.unpack_from(data)
    if length > MAX_PAYLOAD:
        raise zxplug.Error(f"a message of {length:,} bytes is over the limit of {MAX_PAYLOAD:,}")
    if sequence == 0:
        raise zxplug.Error("a command has the sequence number 0, which is for notifications")
    size = _HEADER.size + length
    if code not in _LAYOUTS:
        return Command(sequence, code, (), size) if len(data) >= size else None
    code = Code(code)
    layout, open_ended = _LAYOUTS[code]
    fixed = struct.calcsize(layout)
    if length < fixed or (length > fixed and not open_ended):
        raise zxplug.Error(f"{code.name} takes {'at least ' * open_ended}{fixed} bytes, not {length:,}")
    if len(data) < size:
        return None
    arguments = struct.unpack_from(layout, data, _HEADER.size)
    if open_ended:
        arguments += (bytes(data[_HEADER.size + fixed : size]),)
    return Command(sequence, code, arguments, size)


def response(sequence: int, payload: bytes) -> bytes:
    return struct.pack("<IB", 1 + len(payload), sequence) + payload


def pause_notification(reason: Reason, address: int, bank: int) -> bytes:
    return response(0, struct.pack("<BBHB", _PAUSE_NOTIFICATION, reason, address, bank + 1) + string(""))


def string(text: str) -> bytes:
    return text.encode("ascii", "replace") + b"\0"
