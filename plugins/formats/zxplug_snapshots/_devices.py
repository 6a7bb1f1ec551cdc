"""Handing a snapshot's blocks to the devices that know them, through `zxplug_szx_blocks`."""

import contextlib
import functools
from collections.abc import Iterator
from typing import Any

import zxplug
from zxplug import discovery
from zxplug_snapshots import _unemulated
from zxplug_snapshots._snapshot import Snapshot, tag_name
from zxplug_snapshots.hookspecs import SzxBlock

Readers = list[tuple[str, SzxBlock]]  # each with its plugin's name
_HOOK = "zxplug_szx_blocks"


def of_machine(machine: zxplug.Machine, add_ons: bool = True) -> Readers:
    plugins = machine.plugins
    names = [name for name in plugins.implementing(_HOOK) if add_ons or plugins.built_in(name)]
    return [each for name in names for each in _of_plugin(plugins, name)]


def installed() -> Readers:
    """The blocks of every installed plugin, which imports them all."""
    return _of_installed(tuple(discovery.installed()))


@functools.lru_cache(maxsize=1)
def _of_installed(names: tuple[str, ...]) -> Readers:
    plugins, found = discovery.working(), []
    for name in plugins.implementing(_HOOK):
        with contextlib.suppress(Exception):  # a broken plugin breaks only the machines that name it
            found += _of_plugin(plugins, name)
    return found


def _of_plugin(plugins: zxplug.Plugins, name: str) -> Readers:
    return [(name, block) for group in plugins.call(name, _HOOK) for block in group or ()]


def matched(snapshot: Snapshot, readers: Readers) -> Iterator[tuple[str, SzxBlock, bytes]]:
    """Each reader that the snapshot has a block for, with that block. One that plugins share comes once."""
    seen = []
    for plugin, block in readers:
        name = tag_name(block.tag)
        if block.tag == snapshot.cut_off_block:
            raise zxplug.Error(f"cut off inside the {name} block of the SZX snapshot")
        if (data := snapshot.blocks.get(block.tag)) is not None and block not in seen:
            if len(data) < block.size:
                raise zxplug.Error(
                    f"damaged: the {name} block of the SZX snapshot has only {len(data)} bytes"
                )
            seen.append(block)
            yield plugin, block, data


def save(machine: zxplug.Machine, add_ons: bool) -> dict[bytes, bytes]:
    written = [(block.tag, block.save(machine)) for _, block in of_machine(machine, add_ons) if block.save]
    return {tag: bytes(data) for tag, data in written if data is not None}


def load(machine: zxplug.Machine, snapshot: Snapshot, file: zxplug.MediaFile) -> None:
    """Give each block to its device, and warn of the devices that the machine lacks."""
    readers = of_machine(machine)
    for _, block, data in matched(snapshot, readers):
        if block.load:
            block.load(machine, data, file)
    if unread := snapshot.blocks.keys() - {block.tag for _, block in readers}:
        absent = [(plugin, block) for plugin, block in installed() if block.tag in unread]
        for plugin, block, data in matched(snapshot, absent):
            for name in () if block.idle(data) else block.holds(data):
                file.warn(f"saved with {name}, which this machine lacks; add the plugin {plugin}")
        readers += absent
    for name in unemulated(snapshot, readers):
        file.warn(f"saved with {name}, which is not emulated and is left out")


def unemulated(snapshot: Snapshot, readers: Readers) -> list[str]:
    """The names of the snapshot's hardware that none of `readers` knows."""
    known = {block.tag for _, block in readers}
    unknown = {tag: data for tag, data in snapshot.blocks.items() if tag not in known}
    return [*snapshot.unemulated, *_unemulated.names(unknown, snapshot.model)]


def held(snapshot: Snapshot, readers: Readers, *, idle_too: bool) -> list[str]:
    """The names of what the snapshot's blocks hold."""
    blocks = [
        (block, data) for _, block, data in matched(snapshot, readers) if idle_too or not block.idle(data)
    ]
    return list(dict.fromkeys(name for block, data in blocks for name in block.holds(data)))


def settings_for(snapshot: Snapshot) -> dict[str, Any]:
    """The settings that give a built-in machine the snapshot's devices."""
    found = [block.settings(data) for _, block, data in matched(snapshot, installed())]
    return {key: value for settings in found for key, value in settings.items()}
