"""What add-ons have that SZX has no block for: their state, timers and RAM, and their part of the memory map.

It is stored as compressed JSON in the file's creator block, which other emulators pass over in silence.
"""

import base64
import contextlib
import functools
import json
import zlib
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import attrs

import zxplug
from zxplug_snapshots import add_on_plugins
from zxplug_snapshots._snapshot import inflate
from zxplug_spectrum import BANK_SIZE

if TYPE_CHECKING:
    import cattrs

_MOST_BYTES = 64 << 20
Area = tuple[int, int, str | None, int]  # address, size, the name of the bank there, and the offset in it


@attrs.frozen(kw_only=True)
class AddOns:
    frame: int = 0  # on the clock, which is put back since timers and states may hold T-states
    states: dict[str, Any] = attrs.Factory(dict)  # by plugin, as JSON values
    timers: dict[str, tuple[int, int]] = attrs.Factory(dict)  # when each is due, and its period
    ram: dict[str, bytes] = attrs.Factory(dict)
    ports: list[tuple[int, int, int]] = attrs.Factory(list)  # each `out_log`'s mask, match and last value
    mappings: list[Area] = attrs.Factory(list)  # the lowest first; none if they are just the model's
    overlays: list[Area] = attrs.Factory(list)  # those that are active
    nmi_pending: bool = False

    def names(self) -> list[str]:
        """What it holds, for messages."""
        return [
            *(f"the state of the plugin {name}" for name, state in self.states.items() if state is not None),
            *(f"the timer {name}" for name in self.timers),
            *(f"the RAM bank {name}" for name in self.ram),
            *(f"the byte written to port 0x{last >> 8:04X}" for _, _, last in self.ports),
            *(f"the overlay {name}" for _, _, name, _ in self.overlays),
            *["an add-on's memory map"] * bool(self.mappings),
        ]

    def pack(self) -> bytes:
        return zlib.compress(json.dumps(_converter().unstructure(self), separators=(",", ":")).encode())

    @classmethod
    def unpack(cls, packed: bytes) -> "AddOns":
        try:
            return _converter().structure({**json.loads(inflate(packed, _MOST_BYTES) or b"")}, cls)
        except (ValueError, RecursionError, TypeError, ExceptionGroup):
            raise zxplug.Error(
                f"the state of its add-ons is damaged, or over the limit of {_MOST_BYTES:,} bytes"
            ) from None


@functools.cache
def _converter() -> "cattrs.Converter":
    import cattrs

    converter = cattrs.Converter()
    converter.register_unstructure_hook(bytes, lambda data: base64.b64encode(data).decode())
    converter.register_structure_hook(bytes, lambda text, _: base64.b64decode(text))
    return converter


def capture(
    machine: zxplug.Machine, frame: int, own_ram: list[zxplug.Bank], slots: list[str | None], lost: list[str]
) -> AddOns | None:
    """Capture the add-ons' state: all but the model's `own_ram` and the banks in its four `slots`.

    Failures are named in `lost`.
    """
    bus, plugins, add_ons = machine.bus, machine.plugins, add_on_plugins(machine)
    states = {}
    for name in plugins.implementing("zxplug_restore", add_ons):
        from zxplug_snapshots import _plain_data  # slow to import, and most machines have no add-on

        try:
            states[name] = _plain_data.encode(_state_of(machine, name), {})
        except (zxplug.Error, RecursionError) as problem:
            lost.append(f"the state of the plugin {name} ({problem})")
    mappings = [(at, size, bank.name if bank else None, offset) for at, size, bank, offset in bus.mappings]
    found = AddOns(
        states=states,
        timers={
            name: (timer.due, timer.period)
            for name, timer in machine.scheduler.timers.items()
            if timer.owner in add_ons and timer.due is not None
        },
        ram={name: bytes(b.data) for name, b in bus.banks.items() if b.writable and b not in own_ram},
        ports=[(*ports, log.last) for ports, log in _port_logs(bus, add_ons).items() if log.last],
        mappings=[] if _pages(mappings) == _pages(_in_slots(slots)) else mappings,
        overlays=[(o.address, o.size, o.bank.name, o.offset) for o in bus.overlays if o.active],
    )
    return None if found == AddOns() else attrs.evolve(found, frame=frame, nmi_pending=bus.nmi_pending)


def _state_of(machine: zxplug.Machine, name: str) -> Any:
    return next(iter(machine.plugins.call(name, "zxplug_snapshot", machine=machine)), None)


def _port_logs(bus: zxplug.Bus, add_ons: list[str]) -> dict[tuple[int, int], zxplug.Log]:
    """The bus's logs of port writes, which may be the only place where an add-on keeps a register."""
    taps = [tap for tap in bus.taps() if tap.kind == "out" and tap.owner in add_ons]
    return {(tap.mask, tap.match): tap.log for tap in taps if tap.log is not None}


def _in_slots(slots: list[str | None]) -> list[Area]:
    return [(slot * BANK_SIZE, BANK_SIZE, name, 0) for slot, name in enumerate(slots)]


def _pages(areas: list[Area]) -> dict[int, tuple[str, int]]:
    """The bank and offset that each mapped page of 256 bytes shows."""
    pages = {
        address + step: (name, offset + step)
        for address, size, name, offset in areas
        for step in range(0, size, 0x100)
    }
    return {page: (name, offset) for page, (name, offset) in pages.items() if name is not None}


def resume(machine: zxplug.Machine, saved: AddOns) -> Iterator[str]:
    """Put back all that the machine has a place for, and yield the names of the rest."""
    bus, timers = machine.bus, machine.scheduler.timers
    for name, data in saved.ram.items():
        if name in bus.banks and bus.banks[name].writable and len(bus.banks[name].data) == len(data):
            bus.banks[name].data[:] = data
        else:
            yield f"the RAM bank {name}"
    for address, size, bank, offset in saved.mappings:
        if bank is None:
            bus.unmap(address, size)
        elif bank in bus.banks:
            bus.map(address, bus.banks[bank], offset, size)
        else:
            yield f"the bank {bank} at 0x{address:04X}"
    for overlay in bus.overlays:
        overlay.active = False  # a plugin's reset may have switched it in
    for address, size, bank, offset in saved.overlays:
        if bank in bus.banks:
            bus.overlay(address, bus.banks[bank], offset, size).active = True
        else:
            yield f"the overlay {bank}"
    plugins = machine.plugins
    # A plugin may put its state in files only at times, as a disk drive does while it has a disk.
    add_ons = [
        name for name in plugins if hasattr(plugins[name], "state_in_files") or not plugins.built_in(name)
    ]
    for name, timer in timers.items():
        if timer.owner in add_ons and name in saved.timers:
            timer.start(*saved.timers[name])
        elif timer.owner in add_ons and timer.owner in saved.states:
            timer.cancel()
    logs = _port_logs(bus, add_ons)
    for mask, match, last in saved.ports:
        if (mask, match) in logs:
            logs[mask, match].clear(last & 0xFFFFFF)
    bus.nmi_pending = saved.nmi_pending
    for name in add_ons:
        if name in saved.states:
            _restore(machine, name, saved.states[name])
    for name, state in saved.states.items():
        if name not in add_ons and state is not None:
            yield f"the plugin {name}"


def _restore(machine: zxplug.Machine, name: str, state: Any) -> None:
    from zxplug_snapshots import _plain_data

    classes = _plain_data.classes_of(machine.plugins[name])
    with contextlib.suppress(zxplug.Error):
        _plain_data.encode(_state_of(machine, name), classes)  # finds classes that were made in a function
    try:
        machine.plugins.call(
            name, "zxplug_restore", machine=machine, state=_plain_data.decode(state, classes)
        )
    except Exception as problem:  # the file is damaged, or from another version of the plugin
        cause = str(problem) if isinstance(problem, zxplug.Error) else repr(problem)
        raise zxplug.Error(
            f"the state that it holds for the plugin {name} does not fit: {cause}"
        ) from problem
