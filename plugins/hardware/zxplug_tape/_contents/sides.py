"""Finding a tape's other sides, which are files whose names differ only in "Side A", "Side B" and so on."""

import contextlib
import re
from pathlib import PurePath

import zxplug

# The last such label in the name counts, as in "Tape 1 Side B". A lone letter counts only at the very end.
_LABEL = re.compile(r"(?i).*(?:(?:side|cara|lado|tape|part)[ _.-]*([a-d1-4])(?![a-z\d])|[ _(-]([ab])\)?$)")
_SERIES = "abcd", "1234"


def other_sides(file: zxplug.MediaFile) -> tuple[zxplug.MediaFile, ...]:
    """The sides that lie beside `file`: first the later ones, in order, and then the earlier."""
    path = PurePath(file.name)
    found = _LABEL.match(path.stem)
    if found is None:
        return ()
    start, end = found.span(found.lastindex or 0)
    own = path.stem[start:end].lower()
    earlier, _, later = next(series for series in _SERIES if own in series).partition(own)
    sides = []
    for label in later + earlier:
        with contextlib.suppress(zxplug.Error):  # a side that cannot be read does not spoil this one
            if side := file.beside(path.stem[:start] + label + path.stem[end:] + path.suffix):
                sides.append(zxplug.MediaFile(side.name, side.data))
    return tuple(sides)
