"""Readers of the symbol files that assemblers, compilers and disassemblers write.

This is a library, with no plugin. `machine.routines.load_symbols` uses it, and a plugin can add a reader of
its own with the hook `zxplug_read_symbols`.
"""

from pathlib import Path

from zxplug_symbols import _boriel, _equates, _sdcc, _sjasmplus, _skoolkit
from zxplug_symbols._contents import Label, SourceLine, SymbolFile

__all__ = ["EXTENSIONS", "Label", "SourceLine", "SymbolFile", "read_symbols"]

EXTENSIONS = (".sld", ".sym", ".map", ".noi", ".skool", ".ctl", ".exp", ".l", ".txt")
"""Those that such files usually have. They only help to choose from an archive."""

# Each gives None for a file of another kind. The reader of equates is last, and explains what it cannot read.
_READERS = (
    _sjasmplus.read_sld,
    _sjasmplus.read_labels_list,
    _sdcc.read_noi,
    _sdcc.read_map,
    _boriel.read_map,
    _skoolkit.read_ctl,
    _skoolkit.read_skool,
)


def read_symbols(text: str, path: str | Path = "") -> SymbolFile:
    """Read a file of any known kind, told by its content. Source files are sought beside `path`."""
    found = (contents for read in _READERS if (contents := read(text, Path(path))) is not None)
    return next(found, None) or _equates.read_equates(text, Path(path))
