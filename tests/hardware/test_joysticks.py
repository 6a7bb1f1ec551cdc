"""The joystick interfaces, as a program reads them."""

import pytest

import zxplug
from zxplug_joystick import joysticks

DIRECTIONS = ("left", "right", "down", "up", "fire")


@pytest.fixture
def machine():
    return zxplug.Machine.from_config("zx48", plugins=["kempston", "sinclair", "cursor"])


def keyboard_ports(machine):
    return [machine.bus.port_in(high << 8 | 0xFE) for high in (0x00, 0xF7, 0xEF, 0xE7, 0x18, 0xFE, 0xFF)]


@pytest.mark.parametrize(("control", "bits"), list(zip(DIRECTIONS, (2, 1, 4, 8, 16), strict=True)))
def test_kempston_sets_a_bit_for_each_switch(machine, control, bits):
    machine.kempston.press(control)
    assert machine.bus.port_in(0x001F) == bits
    machine.kempston.release(control)
    assert machine.bus.port_in(0x001F) == 0


def test_kempston_answers_when_a5_to_a7_are_low(machine):
    machine.kempston.press("UP", "Fire")
    assert [machine.bus.port_in(port) for port in (0xAB1F, 0x0001, 0x003F, 0x00FF)] == [24, 24, 255, 255]


@pytest.mark.parametrize(
    ("name", "keys"), [("sinclair", "67890"), ("sinclair2", "12345"), ("cursor", "58670")]
)
def test_the_others_read_as_keys(machine, name, keys):
    idle = keyboard_ports(machine)
    for control, key in zip(DIRECTIONS, keys, strict=True):
        machine.keyboard.press(key)
        typed = keyboard_ports(machine)
        machine.keyboard.release(key)
        machine.devices[name].press(control)
        assert keyboard_ports(machine) == typed != idle
        machine.devices[name].release()


def test_releasing_the_stick_does_not_lift_a_held_key(machine):
    machine.keyboard.press("0")
    machine.cursor.press("fire")
    machine.cursor.release()
    assert machine.bus.port_in(0xEFFE) & 1 == 0


def test_snapshots_hold_the_switches_and_reset_opens_them(machine):
    machine.kempston.press("left")
    state = machine.snapshot()
    machine.reset()
    assert machine.bus.port_in(0x1F) == 0
    machine.restore(state)
    assert (machine.kempston.held, machine.bus.port_in(0x1F)) == ({"left"}, 2)


def test_a_frontend_finds_every_stick(machine):
    assert list(joysticks(machine)) == ["sinclair", "sinclair2", "kempston", "cursor"]
    assert joysticks(zxplug.Machine.from_config("bare")) == {}


def test_an_unknown_switch_is_refused(machine):
    with pytest.raises(zxplug.Error, match="did you mean 'fire'"):
        machine.kempston.press("up", "fier")
    assert not machine.kempston.held
