"""Switching off whatever runs the guest's code natively, since a recording counts every fetch."""

import zxplug

ACCELERATORS = (("fp_accel", "active"), ("basic_accel", "active"))
ALL_SHORTCUTS = (*ACCELERATORS, ("tape", "fast"))


class Aside:
    """Holds switches off for any number of users, and puts back those that were on."""

    def __init__(self, machine: zxplug.Machine) -> None:
        self._machine = machine
        self._wanted: dict[object, tuple[tuple[str, str], ...]] = {}
        self._held: list[tuple[object, str]] = []
        self._were_on: set[tuple[object, str]] = set()

    def hold(self, user: object, switches: tuple[tuple[str, str], ...]) -> None:
        """`switches` are devices' attributes, by name. They take the place of those that `user` held."""
        self._wanted[user] = switches
        devices = self._machine.devices
        names = {switch for each in self._wanted.values() for switch in each}
        self._held = [(devices[device], switch) for device, switch in names if device in devices]
        for device, switch in self._were_on.difference(self._held):
            setattr(device, switch, True)
        self._were_on.intersection_update(self._held)
        self.keep_off()

    def release(self, user: object) -> None:
        self.hold(user, ())

    def keep_off(self) -> None:
        """A switch that has been thrown meanwhile takes effect when it is released."""
        for device, switch in self._held:
            if getattr(device, switch, False):
                setattr(device, switch, False)
                self._were_on.add((device, switch))
