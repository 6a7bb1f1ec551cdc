"""`--pok` and `--trainer`."""

import re
from collections.abc import Sequence

import zxplug
from zxplug_cheats._device import Cheats

_WITH_VALUES = re.compile(r"(.*)=\s*([0-9]{1,9}(?:\s*,\s*[0-9]{1,9})*)\s*", re.DOTALL)


def obey(cheats: Cheats, file: str, wanted: Sequence[str], can_ask: bool) -> None:
    """If the flags leave a choice, and there is a window, that asks."""
    cheats.open(file)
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
        raise zxplug.Error(f"{zxplug.printable(file)}: {problem} (--trainer NAME[=VALUE])") from None
