"""Recording to a WAV file, a frame at a time.

The standard library's `wave` can neither write to a pipe nor pass 4 GB, which a headless run soon reaches.
"""

import contextlib
import os
import struct
from collections.abc import Iterator

import zxplug

_HEADER = struct.Struct("<4sI4s 4sIHHIIHH 4sI")
_UNKNOWN_LENGTH = 0xFFFF_FFFF  # players take this as "to the end of the file"
_PCM = 1


@contextlib.contextmanager
def record(machine: zxplug.Machine, path: str | os.PathLike[str], rate: int | None) -> Iterator[None]:
    interrupt = failure = None
    with zxplug.writing(path) as file, contextlib.closing(machine.audio.stream(rate)) as stream:

        def write_samples() -> None:
            nonlocal failure
            if failure is None:
                try:
                    file.write(stream.read().astype("<i2", copy=False).data)
                except OSError as error:
                    failure = zxplug.OutputError(f"{path}: cannot write: {error.strerror}")
                    stream.close()
                    raise failure from None

        rate = round(stream.rate)
        file.write(_header(rate, _UNKNOWN_LENGTH))
        # Without this, samples would pile up in a program that always restores before the frame ends.
        with machine.on_frame_end(write_samples), machine.on_jump(write_samples, lambda: None):
            try:
                yield
            except KeyboardInterrupt as caught:
                interrupt = caught
            except OSError as error:  # the note keeps it from being taken for a failure to write `path`
                error.add_note(f"while recording {path}")
                raise
        write_samples()
        if failure is not None:  # the caller caught the write error and carried on
            raise failure
        if file.seekable():
            length = max(0, file.tell() - _HEADER.size)  # the null device stays at 0
            file.seek(0)
            file.write(_header(rate, length))
    if interrupt is not None:
        raise interrupt


def _header(rate: int, data_length: int) -> bytes:
    riff = b"RIFF", min(_HEADER.size - 8 + data_length, _UNKNOWN_LENGTH), b"WAVE"
    mono_16_bit = b"fmt ", 16, _PCM, 1, rate, 2 * rate, 2, 16
    return _HEADER.pack(*riff, *mono_16_bit, b"data", min(data_length, _UNKNOWN_LENGTH))
