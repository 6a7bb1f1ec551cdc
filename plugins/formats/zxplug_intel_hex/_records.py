"""The records of an Intel HEX file. Each is a line with a colon and then these bytes, as pairs of hex digits:

length of the data, address (2), type, the data, and a checksum that makes all the bytes add up to 0.
"""

import re

import zxplug
from zxplug_binary import Code

_DATA, _END, _SEGMENT, _SEGMENT_START, _UPPER_ADDRESS, _START = range(6)
_DATA_LENGTHS = {_SEGMENT: 2, _SEGMENT_START: 4, _UPPER_ADDRESS: 2, _START: 4}
_FRAMING_BYTES = 5
_MEMORY_SIZE = 0x10000
_RECORD = re.compile(r":((?:[0-9A-Fa-f]{2})+)")


def parse(text: str) -> list[Code]:
    """Each unbroken run of bytes, lowest first. Where records overlap, the later one wins."""
    memory, filled = bytearray(_MEMORY_SIZE), bytearray(_MEMORY_SIZE)
    base, start = 0, None
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if not line:
            continue
        try:
            kind, address, data = _read_record(line)
            if kind == _END:
                start = address or start  # older tools give the start address here
                break
            if kind == _DATA:
                place = _within_memory(base + address, len(data))
                memory[place], filled[place] = data, b"\1" * len(data)
            elif kind in (_SEGMENT, _UPPER_ADDRESS):
                base = int.from_bytes(data) << (4 if kind == _SEGMENT else 16)
            else:
                high, low = int.from_bytes(data[:2]), int.from_bytes(data[2:])
                start = _within_memory((high << (4 if kind == _SEGMENT_START else 16)) + low, 1).start
        except zxplug.Error as problem:
            raise zxplug.Error(f"line {number}: {problem}") from None
    else:
        raise zxplug.Error("cut off: it has no end record (:00000001FF)")
    runs = [run.span() for run in re.finditer(b"\1+", filled)]
    if not runs:
        raise zxplug.Error("there is no data in it")
    return [Code(bytes(memory[first:end]), first, start) for first, end in runs]


def _read_record(line: str) -> tuple[int, int, bytes]:
    """Its type, address and data."""
    found = _RECORD.match(line)
    record = bytes.fromhex(found[1]) if found else b""
    is_last = len(record) == _FRAMING_BYTES and record[3] == _END  # padding may follow it on the same line
    if not found or (found.end() < len(line) and not is_last):
        raise zxplug.Error(f"expected a colon and pairs of hex digits, not {line[:30]!r}")
    if len(record) != record[0] + _FRAMING_BYTES:
        raise zxplug.Error(
            f"the record has {len(record)} bytes, and should have {record[0] + _FRAMING_BYTES}"
        )
    if sum(record) & 0xFF:
        raise zxplug.Error(
            f"bad checksum: it is {record[-1]:02X}, and should be {-sum(record[:-1]) & 0xFF:02X}"
        )
    kind, data = record[3], record[4:-1]
    if kind > _START:
        raise zxplug.Error(f"unknown record type {kind:02X}")
    if len(data) != _DATA_LENGTHS.get(kind, len(data)):
        raise zxplug.Error(f"a record of type {kind:02X} must have {_DATA_LENGTHS[kind]} bytes of data")
    return kind, int.from_bytes(record[1:3]), data


def _within_memory(address: int, length: int) -> slice:
    if address + length > _MEMORY_SIZE:
        raise zxplug.Error(f"address 0x{max(address, _MEMORY_SIZE):X} is past the end of the Z80's memory")
    return slice(address, address + length)
