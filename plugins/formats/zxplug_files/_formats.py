"""File formats: what a plugin registers, and choosing one for a file."""

import contextlib
import enum
import inspect
import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import PurePath
from typing import Any, TypeVar

import attrs

from zxplug import Error, printable, read_file

_T = TypeVar("_T")
_MAX_NESTING = 3


class FileWarning(UserWarning):
    """A file bends its format, and what could be read of it was used."""


class Fit(enum.IntEnum):
    """How strongly a file's content says that it has some format."""

    NO = 0
    PLAUSIBLE = 1  # the length or the structure fits, but the format has no signature
    CERTAIN = 2


@attrs.frozen
class MediaFile:
    """A file's contents. `name` is for messages and its extension; it need not exist on disk."""

    name: str
    data: bytes = attrs.field(repr=False)
    _parsed: dict[object, Any] = attrs.field(factory=dict, init=False, repr=False, eq=False)

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> "MediaFile":
        return cls(os.fspath(path), read_file(path))

    @property
    def extension(self) -> str:
        """In lower case, with its dot."""
        return PurePath(self.name).suffix.lower()

    def parsed(self, parse: Callable[["MediaFile"], _T]) -> _T:
        """`parse(self)`, worked out once, since choosing a machine and loading both read the file."""
        if parse not in self._parsed:
            self._parsed[parse] = parse(self)
        result: _T = self._parsed[parse]
        return result

    def warn(self, problem: str) -> None:
        warnings.warn(printable(f"{self.name}: {problem}"), FileWarning, stacklevel=2)


@attrs.frozen(kw_only=True)
class FileFormat:
    """One format, returned from `zxplug_formats`. Leave out what it cannot do.

    An `Error` from any of these gets the file's name put in front, unless it starts with it already.
    Keyword arguments of `machine.load` and `machine.save` are passed on to `load`, `unpack` and `save`.
    """

    name: str
    extensions: tuple[str, ...]  # in lower case, with the dot
    sniff: Callable[[bytes], Fit] | None = None
    load: Callable[..., None] | None = None  # (machine, file); if it raises, the machine is restored
    save: Callable[..., bytes] | None = None  # (machine, path); the bytes are then written atomically
    describe: Callable[[MediaFile], str] | None = None  # for `zxplug info`
    machine: Callable[[MediaFile], str | None] | None = None  # the built-in machine that the file needs
    settings: Callable[[MediaFile], Mapping[str, Any]] | None = None  # what to change in that machine
    unpack: Callable[..., MediaFile] | None = None  # (file, formats): the member of an archive to use


class Formats:
    """The formats of a machine, the preferred first."""

    def __init__(self, formats: Iterable[FileFormat]) -> None:
        self._formats = tuple(formats)

    def __iter__(self) -> Iterator[FileFormat]:
        return iter(self._formats)

    @property
    def extensions(self) -> list[str]:
        """The extensions of the files that can be loaded."""
        return sorted({ext for f in self._formats if f.load or f.unpack for ext in f.extensions})

    def identify(self, file: MediaFile) -> FileFormat | None:
        """Choose a format by the file's content first and its extension second. None if no format fits."""
        extension = file.extension

        def rank(candidate: FileFormat) -> tuple[bool, bool, bool, bool]:
            fit = candidate.sniff(file.data) if candidate.sniff else Fit.NO
            named = extension in candidate.extensions
            # A format that cannot sniff, such as raw binary, takes whatever bears its extension.
            fits = fit > Fit.NO or (named and candidate.sniff is None)
            return fit == Fit.CERTAIN, fits and named, fits, named

        ranked = [(rank(f), f) for f in self._formats if f.load or f.unpack or f.describe]
        best = max(ranked, key=lambda pair: pair[0], default=None)
        return best[1] if best is not None and any(best[0]) else None

    def open(self, file: MediaFile, options: dict[str, Any] | None = None) -> tuple[FileFormat, MediaFile]:
        """The format of `file` and the file itself, or those of what it holds if it is an archive.

        Options that an archive takes are removed from `options`.
        """
        options = {} if options is None else options
        for _ in range(_MAX_NESTING + 1):
            with naming(file.name):
                if not file.data:
                    raise Error("the file is empty")
                found = self.identify(file)
                if found is None:
                    raise Error(
                        f"not a format that this machine loads ({' '.join(self.extensions) or 'none'})"
                    )
                if found.unpack is None:
                    return found, file
                taken = {key: options.pop(key) for key in option_names(found.unpack) if key in options}
                file = found.unpack(file, self, **taken)
        raise Error(printable(f"{file.name}: archives are nested more than {_MAX_NESTING} deep"))

    def machine_for(self, file: MediaFile) -> str | None:
        """The name of the built-in machine that `file` needs, if it says."""
        found, file = self.open(file)
        with naming(file.name):
            return found.machine(file) if found.machine else None

    def settings_for(self, file: MediaFile) -> Mapping[str, Any]:
        """The settings that fit that machine to `file`, as `Machine.from_config` takes them."""
        found, file = self.open(file)
        with naming(file.name):
            return found.settings(file) if found.settings else {}

    def for_saving(self, path: str | os.PathLike[str]) -> Callable[..., bytes]:
        extension = PurePath(path).suffix.lower()
        savers = {ext: f.save for f in reversed(self._formats) if f.save for ext in f.extensions}
        if extension not in savers:
            kind = extension or "a file with no extension"
            raise Error(f"{path}: cannot save as {kind}; choose from {', '.join(sorted(savers)) or 'none'}")
        return savers[extension]


def option_names(function: Callable[..., Any]) -> list[str]:
    return list(inspect.signature(function).parameters)[2:]


@contextlib.contextmanager
def naming(name: str) -> Iterator[None]:
    """Put the file's name in front of any `Error`, and make its message safe to print."""
    try:
        yield
    except Error as problem:
        message = str(problem)
        problem.args = (printable(message if message.startswith(name) else f"{name}: {message}"),)
        raise
