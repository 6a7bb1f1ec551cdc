import pytest

from support import booted

MENU = ("Tape Loader", "128 BASIC", "Calculator", "48 BASIC")


@pytest.fixture
def choose_from_menu():
    """A 128K on which that item of the opening menu has been chosen."""

    def choose(item):
        machine = booted("zx128")
        for _ in range(MENU.index(item)):
            machine.keyboard.tap("CAPS SHIFT", "6")
        machine.keyboard.type("\n")
        return machine

    return choose
