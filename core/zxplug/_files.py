"""Reading the user's files, with errors that name them."""

import codecs
import os

from zxplug._errors import Error

MAX_FILE_BYTES = 512 << 20  # a 45-minute stereo recording of a tape

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def require_path(path: str | os.PathLike[str]) -> str:
    """`path` as text. `open` would take a number for a file descriptor, and a file's bytes for a name."""
    name = os.fspath(path) if isinstance(path, os.PathLike) else path
    if not isinstance(name, str) or not name or "\0" in name:
        raise Error(f"{path!r:.40} is not the name of a file")
    return name


def read_file(path: str | os.PathLike[str], limit: int = MAX_FILE_BYTES) -> bytes:
    """The file's bytes, or an Error if it cannot be read or is longer than `limit`."""
    try:
        with open(require_path(path), "rb") as file:
            too_long = os.fstat(file.fileno()).st_size > limit
            data = bytearray()
            while not too_long and (chunk := file.read(1 << 16)):  # a pipe has no size to ask for
                data += chunk
                too_long = len(data) > limit
    except OSError as error:
        raise Error(f"{path}: cannot read: {error.strerror}") from None
    if too_long:
        raise Error(f"{path}: larger than the limit of {limit:,} bytes")
    return bytes(data)


def decode_text(data: bytes) -> str:
    """Text as editors save it (UTF-8, -16 or -32, or else Windows-1252), with "\\n" line ends."""
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    if encoding is None and len(data) % 2 == 0:
        # UTF-16 with no mark: mostly ASCII, so every other byte is zero.
        if data[1::2].count(0) > len(data) // 4:
            encoding = "utf-16-le"
        elif data[0::2].count(0) > len(data) // 4:
            encoding = "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        text = data.decode(encoding or "cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").removesuffix("\x1a")


def printable(text: str) -> str:
    """`text` with control codes escaped, so that a file's contents cannot drive the terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
