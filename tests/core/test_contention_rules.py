"""The bus waits as a plugin's tables say, and knows no chip's rules."""

import pytest

import zxplug
from support import with_code

CONTENDED_PAGE = 0x40
OWN_PORT = 0xFE


def time_of(code, at=0x8000, a=0, **rules):
    """How long one instruction takes on a 48K in which every wait is 100 T-states."""
    machine = with_code(code, "zx48", at=at)
    machine.cpu.iff1, machine.cpu.a, machine.cpu.hl = False, a, 0x6000
    machine.bus.set_contention(bytes([100]) * machine.frame_tstates, 0x00FF, OWN_PORT, **rules)
    machine.step()
    return machine.tstates


@pytest.mark.parametrize("opcode", ["DB", "D3"])
@pytest.mark.parametrize(
    ("port_waits", "waits"),
    [(bytes(4), [0, 0, 0, 0]), (bytes([0b0001, 0b0110, 0b1101, 0b1111]), [1, 2, 3, 4]), (None, [0, 1, 4, 2])],
)
def test_each_kind_of_port_waits_in_the_tstates_given(opcode, port_waits, waits):
    rules = {} if port_waits is None else {"port_waits": port_waits}
    ports = [(high, low) for high in (0, CONTENDED_PAGE) for low in (0xFF, OWN_PORT)]
    times = [time_of(f"{opcode} {low:02X}", a=high, **rules) for high, low in ports]
    assert times == [11 + 100 * count for count in waits]


@pytest.mark.parametrize(
    ("code", "tstates", "memory_cycles", "idle_tstates"),
    [("18 00", 12, 2, 5), ("34", 11, 3, 1), ("ED B1", 21, 3, 10), ("DD 7E 00", 19, 3, 5)],
)
def test_idle_cycles_wait_only_if_asked_to(code, tstates, memory_cycles, idle_tstates):
    assert time_of(code, at=0x7000, a=1, idle_waits=False) == tstates + 100 * memory_cycles
    assert time_of(code, at=0x7000, a=1) == tstates + 100 * (memory_cycles + idle_tstates)


def test_port_rules_of_the_wrong_length_are_refused():
    with pytest.raises(zxplug.Error, match="port_waits"):
        time_of("00", port_waits=bytes(3))
