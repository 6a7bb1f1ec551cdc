"""Makes booted machines quickly: each kind is booted once, and later ones restore that snapshot."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

import zxplug
from zxplug_spectrum import spectrum_of

_ESSENTIAL = ("routines", "debug")
_UNKNOWN_ROM_FRAMES = 100  # we cannot tell when such a ROM has booted; Sinclair's takes 87 frames


@attrs.frozen
class _Template:
    plugins: frozenset[str]
    banks: frozenset[str]
    state: zxplug.State


_templates: dict[tuple[str, str], _Template] = {}


def new_machine(
    name: str, plugins: Sequence[object], settings: Mapping[str, Any], boot: bool
) -> zxplug.Machine:
    """Assemble a new machine, so that it has no hook, symbol or patch from an earlier test."""
    machine = zxplug.Machine.from_config(name, [*_ESSENTIAL, *plugins], settings)
    try:
        if boot and spectrum_of(machine) is not None:
            _boot(machine, name, settings)
    except BaseException:
        machine.close()
        raise
    return machine


def _boot(machine: zxplug.Machine, name: str, settings: Mapping[str, Any]) -> None:
    # The template is booted without the test's own plugins. Otherwise only the first test's would see a boot.
    try:
        tables = {"clock", *_template(name, {}).plugins}
        template = _template(name, {key: settings[key] for key in settings if key.split(".")[0] in tables})
    except zxplug.Error:  # the machine or its settings make sense only with those plugins
        _start_up(machine)
        return
    if template.banks == set(machine.bus.banks):
        machine.restore(template.state)
    else:  # a plugin adds memory, which may well change how the machine starts
        _start_up(machine)


def _template(name: str, settings: Mapping[str, Any]) -> _Template:
    key = (name, repr(sorted(settings.items())))
    if key not in _templates:
        with zxplug.Machine.from_config(name, _ESSENTIAL, settings) as machine:
            _start_up(machine)
            _templates[key] = _Template(
                frozenset(machine.plugins), frozenset(machine.bus.banks), machine.snapshot()
            )
    return _templates[key]


def _start_up(machine: zxplug.Machine) -> None:
    if machine.routines.rom_banks:
        machine.routines.boot()
    else:
        machine.run(frames=_UNKNOWN_ROM_FRAMES)
