"""File formats: what a plugin registers, and choosing one for a file."""

import contextlib
import enum
import functools
import inspect
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import PurePath
from typing import Any

import attrs

from zxplug import Error, discovery, printable
from zxplug_files._media import MediaFile, naming

_MAX_NESTING = 3


class Fit(enum.IntEnum):
    """How strongly a file's content says that it has some format."""

    NO = 0
    PLAUSIBLE = 1  # the length or the structure fits, but the format has no signature
    CERTAIN = 2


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
    members: "Callable[[MediaFile, Formats], Sequence[str]] | None" = None  # those worth loading, best first
    is_companion: bool = False  # such a file goes with a program, and cannot be run alone
    limit: int | None = None  # in bytes; a larger file is refused, and a much larger one is not even read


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

    def require_size(self, head: MediaFile, size: int) -> None:
        """Refuse a file of `size` bytes that is too large for its format. `head` need only hold its start."""
        found = self.identify(head)
        if found is not None and found.limit is not None and size > found.limit:
            kind = f" for {found.name} files" if found.name else ""
            raise Error(f"larger than the limit of {found.limit:,} bytes{kind}")

    def unpack(self, file: MediaFile, options: dict[str, Any] | None = None) -> MediaFile:
        """The file inside `file` if that is an archive, or else `file` itself.

        Options that an archive takes are removed from `options`.
        """
        options = {} if options is None else options
        for _ in range(_MAX_NESTING + 1):
            with naming(file.name):
                found = self.identify(file) if file.data else None
                if found is None or found.unpack is None:
                    return file
                taken = {key: options.pop(key) for key in option_names(found.unpack) if key in options}
                inner = found.unpack(file, self, **taken)
            file = inner if inner.folder else attrs.evolve(inner, folder=file.beside)
        raise Error(printable(f"{file.name}: archives are nested more than {_MAX_NESTING} deep"))

    def open(self, file: MediaFile, options: dict[str, Any] | None = None) -> tuple[FileFormat, MediaFile]:
        """As `unpack`, and gives the format too. A file that has none of these formats is an error."""
        file = self.unpack(file, options)
        with naming(file.name):
            if not file.data:
                raise Error("the file is empty")
            found = self.identify(file)
            if found is None:
                advice = _suggest_machine(file) or f" ({' '.join(self.extensions) or 'none'})"
                raise Error(f"not a format that this machine loads{advice}")
            if found.limit is not None and len(file.data) > found.limit:
                self.require_size(file, len(file.data))
        return found, file

    def choices(self, file: MediaFile) -> list[str]:
        """The paths of the members of an archive that are equally worth loading; empty for any other file."""
        with naming(file.name):
            found = self.identify(file)
            members = found.members(file, self) if found and found.members else ()
        return [f"{file.name}/{member}" for member in members]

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


def installed_formats() -> Formats:
    """The file formats of all the installed plugins, for a tool that has no machine yet."""
    return _formats_of(tuple(discovery.installed()))


@functools.lru_cache(maxsize=1)
def _formats_of(installed: tuple[str, ...]) -> Formats:
    plugins, found = discovery.working(), []
    for name in plugins.implementing("zxplug_formats"):
        with contextlib.suppress(Exception):  # a broken plugin breaks only the machines that name it
            found += [each for group in plugins.call(name, "zxplug_formats") for each in group]
    return Formats(found)


def _suggest_machine(file: MediaFile) -> str:
    """A clause that names the machine for a file, if an installed plugin's format knows of one."""
    found = installed_formats().identify(file)
    with contextlib.suppress(Error):
        if found and found.machine and (name := found.machine(file)):
            return f"; use the machine {name}"
    return ""


def option_names(function: Callable[..., Any]) -> list[str]:
    """The names of a format's keyword options, which follow its two fixed arguments."""
    return list(inspect.signature(function).parameters)[2:]
