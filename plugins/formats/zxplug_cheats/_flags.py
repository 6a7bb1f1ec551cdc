"""`--pok` and `--trainer`."""

import re
from collections.abc import Sequence

import zxplug
from zxplug_cheats._device import Cheats

_WITH_VALUES = re.compile(r"(.*)=\s*([0-9]{1,9}(?:\s*,\s*[0-9]{1,9})*)\s*", re.DOTALL)


def obey(cheats: Cheats, file: str | zxplug.MediaFile, wanted: Sequence[str], can_ask: bool) -> None:
    """Enable the `wanted` trainers, or the only one. With `can_ask`, any choice is left to the window."""
    cheats.open(file)
    name = file if isinstance(file, str) else file.name
    usable = [trainer for trainer in cheats.trainers if trainer.pokes]
    names = {trainer.name.casefold() for trainer in usable}
    try:
        if not wanted and not (can_ask and (usable[1:] or usable[0].questions)):
            cheats.enable(cheats._only_trainer())
        for text in wanted:
            given = _WITH_VALUES.fullmatch(text)
            if given is None or text.casefold() in names:  # a trainer may well be called "Lives=255"
                cheats.enable(text)
            else:
                values = [int(value) for value in given[2].split(",")]
                cheats.enable(given[1], values if values[1:] else values[0])
    except zxplug.Error as problem:
        raise zxplug.Error(f"{zxplug.printable(name)}: {problem} (--trainer NAME[=VALUE])") from None
