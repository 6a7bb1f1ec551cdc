"""Two routines of Catch, rewritten in Python. The addresses are from catch.sym."""

from zxplug_routines import Call, hook

SCORE, BASKET = 0x8200, 0x8202


@hook("steer")
def steer(call: Call) -> None:
    keys = ~call.machine.bus.port_in(0xDFFE)
    if keys & 1:  # P
        call.memory[BASKET] = min(call.memory[BASKET] + 1, 29)
    elif keys & 2:  # O
        call.memory[BASKET] = max(call.memory[BASKET] - 1, 0)
    call.replace(spoils=["af", "bc", "hl"])


@hook("add_point")
def add_point(call: Call) -> None:
    call.memory[SCORE] = min(call.memory[SCORE] + 1, 255)
    call.replace(spoils=["f", "hl"])
