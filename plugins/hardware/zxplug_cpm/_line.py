"""BDOS function 10: reading a line, with the editing keys of the CP/M 2.2 manual."""

from collections.abc import Callable

from zxplug_cpm._console import BACKSPACE, CR, LF, TAB

_REBOOT, _NEW_ROW, _RETYPE, _DISCARD, _ERASE = (ord(letter) & 0x1F for letter in "CERUX")
_RUBOUT = 0x7F
_RUB = bytes([BACKSPACE, ord(" "), BACKSPACE])


def read_line(
    capacity: int, read: Callable[[bool], int | None], echo: Callable[[bytes], None]
) -> bytes | None:
    """The edited line, or None for a warm boot. `read(line_is_empty)` gives None when the input ends."""
    line = bytearray()
    while len(line) < max(capacity, 1) and (code := read(not line)) not in (CR, LF, None):
        assert code is not None
        if code == _REBOOT and not line:
            echo(_shown(bytes([code])))
            return None
        if code == _RUBOUT:
            echo(_shown(line[-1:]))
            del line[-1:]
        elif code in (BACKSPACE, _ERASE):
            kept = 0 if code == _ERASE else max(len(line) - 1, 0)
            echo(_RUB * len(_shown(line[kept:])))
            del line[kept:]
        elif code in (_RETYPE, _DISCARD):
            if code == _DISCARD:
                line.clear()
            echo(b"#\r\n" + _shown(line))
        elif code == _NEW_ROW:
            echo(b"\r\n")
        else:
            line.append(code)
            echo(_shown(line[-1:]))
    echo(bytes([CR]))  # the program prints the line feed
    return bytes(line)


def _shown(codes: bytes | bytearray) -> bytes:
    return b"".join(bytes([c]) if c >= ord(" ") or c == TAB else b"^%c" % (c + ord("@")) for c in codes)
