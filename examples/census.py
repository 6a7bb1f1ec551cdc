"""Count how often each ROM routine is entered: `zxplug batch FOLDER --plugin census.py --out DIR`."""

from collections import Counter

import zxplug
from zxplug_routines import rom48

calls = Counter[str]()  # each machine has its own copy of this file


@zxplug.hookimpl
def zxplug_job(machine: zxplug.Machine) -> None:
    for symbol in rom48():
        if symbol.kind == "routine":
            machine.routines.hook(symbol, lambda call: calls.update([call.name]))


@zxplug.hookimpl
def zxplug_results() -> dict[str, object]:
    return {"calls": dict(calls.most_common())}
