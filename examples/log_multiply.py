"""Print every multiplication that the ROM's calculator does."""

from zxplug_number import Number
from zxplug_routines import Call, hook


@hook("multiply")
def log(call: Call) -> None:
    first, second = call.cpu.hl, call.cpu.de  # where the two five-byte numbers are
    a, b = (Number.from_bytes(call.memory[at : at + 5]) for at in (first, second))
    print(f"{float(a):.9g} * {float(b):.9g} at T-state {call.tstates}")
