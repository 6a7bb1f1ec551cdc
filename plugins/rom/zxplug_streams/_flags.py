"""The flags --input and --output."""

import contextlib
import io
import os
import re
import sys
from collections.abc import Iterator, Sequence
from typing import IO, TYPE_CHECKING, Any

import zxplug
from zxplug_streams._device import require_stream

if TYPE_CHECKING:
    from zxplug_cli import Job, Options

_STANDARD = "-"  # standard input or output


def add_options(parser: "Options") -> None:
    inputs: list[str] = []  # the paths that --input reads, which --output must not overwrite

    def open_inputs(machine: zxplug.Machine, values: Sequence[str]) -> None:
        for number, path in _paths("--input", values).items():
            machine.streams.open_input(number, _open_input(machine, path))
            inputs.append(path)

    shape: dict[str, Any] = {"metavar": "N=FILE", "multiple": True, "adds": "streams"}
    parser.add("--input", help="Serve INPUT #N and INKEY$#N from a text file.", check=open_inputs, **shape)
    parser.add(
        "--output",
        help="Send PRINT #N and LIST #N to a text file.",
        output=lambda values: [path for path in _paths("--output", values).values() if path != _STANDARD],
        during=lambda job, values: _writing(job, _paths("--output", values), inputs),
        **shape,
    )


def _paths(flag: str, values: Sequence[str]) -> dict[int, str]:
    paths: dict[int, str] = {}
    for value in values:
        found = re.fullmatch(r"#?([0-9]{1,9})=(.+)", value, re.DOTALL)
        try:
            if found is None:
                raise zxplug.Error(f"give a stream's number and a file, as in {flag} 4=data.txt")
            if require_stream(int(found[1])) in paths:
                raise zxplug.Error(f"stream {int(found[1])} is given twice")
        except zxplug.Error as problem:
            raise zxplug.Error(f"{flag} {zxplug.printable(value)}: {problem}") from None
        paths[int(found[1])] = os.path.expanduser(found[2])  # the shell leaves a ~ after = alone
    return paths


def _open_input(machine: zxplug.Machine, path: str) -> IO[Any]:
    if path == _STANDARD:
        return io.BytesIO() if sys.stdin is None else sys.stdin.buffer
    file = machine.formats.unpack(zxplug.MediaFile.read(path))
    return io.StringIO(zxplug.decode_text(file.data))


@contextlib.contextmanager
def _writing(job: "Job", paths: dict[int, str], inputs: list[str]) -> Iterator[None]:
    """Two streams may name one file, and then share it."""
    for path in filter(os.path.isfile, paths.values()):
        if any(
            os.path.isfile(source) and os.path.samefile(path, source) for source in (*inputs, job.file or "")
        ):
            raise zxplug.Error(f"--output would overwrite {path}, which this run reads")
    files: dict[str, IO[str]] = {}
    with contextlib.ExitStack() as closing:
        for number, path in paths.items():
            real_path = os.path.realpath(path)
            if real_path not in files:
                files[real_path] = sys.stdout if path == _STANDARD else closing.enter_context(_create(path))
            closing.enter_context(job.machine.streams.open_output(number, files[real_path]))
        yield


@contextlib.contextmanager
def _create(path: str) -> Iterator[IO[str]]:
    """Each line is written as it ends, so that the file can be read during the run."""
    try:
        file = open(path, "w", buffering=1, encoding="utf-8")  # noqa: SIM115
    except OSError as error:
        raise zxplug.OutputError(f"{path}: cannot write: {error.strerror}") from None
    try:
        yield file
    finally:
        with contextlib.suppress(OSError):  # flushing the stream has reported it
            file.close()
