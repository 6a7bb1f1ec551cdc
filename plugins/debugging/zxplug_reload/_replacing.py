"""Putting new code in the place of old, in a machine that carries on. It is all done, or none of it."""

import contextlib
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import zxplug
from zxplug import discovery
from zxplug_reload._old_states import accept_old_states
from zxplug_reload._sources import importing_afresh, source_files
from zxplug_reload._unloading import unload

if TYPE_CHECKING:
    from zxplug_cli import Job


def reload_plugins(
    machine: zxplug.Machine,
    files: Mapping[str, Path],
    wanted: Collection[str],
    job: "Job | None",
    reloaded: dict[str, bool],
) -> None:
    sources = {name: source_files(file) for name, file in files.items()}
    changed = set[Path]().union(*(sources[name] for name in wanted))
    names = [name for name in files if sources[name] & changed]  # also any that shares a module with those
    overlays = [overlay for overlay in machine.bus.overlays if overlay.bank.owner in names]
    closers = [
        each for each in machine.plugins.hook.zxplug_close.get_hookimpls() if each.plugin_name in names
    ]
    with contextlib.ExitStack() as undo:
        undo.enter_context(importing_afresh(changed.union(*(sources[name] for name in names))))
        new = {name: discovery.load(files[name]) for name in names}
        _undo_failed_call(machine)
        undo.callback(accept_old_states, machine, dict(reloaded))
        for name in names:
            _replace(machine, name, new[name], sources[name], job, reloaded, undo)
        undo.pop_all()
    remade = {
        (overlay.address, overlay.bank, overlay.offset, overlay.size) for overlay in machine.bus.overlays
    }
    for overlay in overlays:  # nothing would ever switch out one that the new code has dropped
        if (overlay.address, overlay.bank, overlay.offset, overlay.size) not in remade:
            overlay.active = False
    for closer in closers:  # the old code finishes its files
        closer.function(*[machine for _ in closer.argnames])


def _undo_failed_call(machine: zxplug.Machine) -> None:
    """If a hook has just raised, have the new code called in its place when the machine next runs."""
    if not machine.failed:
        return
    if machine.supervisor is not None:  # a history, which can also undo what the hook had half done
        with contextlib.suppress(zxplug.Error):  # the machine has been moved since
            machine.debug.back_to_failure()
    elif machine.bus.served(machine.cpu.pc):
        machine.bus.mark_served(-1)


def _replace(
    machine: zxplug.Machine,
    name: str,
    plugin: object,
    files: Collection[Path],
    job: "Job | None",
    reloaded: dict[str, bool],
    undo: contextlib.ExitStack,
) -> None:
    plugins = machine.plugins
    old_state = plugins.call(name, "zxplug_snapshot", machine=machine)
    reloaded[name] = reloaded.get(name, False) or not old_state
    old_timers = dict(machine.scheduler.timers)
    undo.callback(_provide_again, machine, name, dict(machine.devices))
    undo.callback(plugins.replace, name, plugins[name])
    undo.enter_context(unload(machine, name, files))
    undo.callback(unload, machine, name, files)  # whatever the new code added before it failed
    with _acting_as(machine, name):
        settings = plugins.replace(name, plugin)
        accept_old_states(machine, reloaded)
        plugins.call(name, "zxplug_attach", machine=machine, settings=settings)
        plugins.call(name, "zxplug_ready", machine=machine)
        plugins.hook.zxplug_reloaded(machine=machine, name=name)
        if job is not None:
            job.begin_again(name)
    plugins.call(name, "zxplug_reset", machine=machine)
    for state in old_state:  # there is none if the old code kept no state
        plugins.call(name, "zxplug_restore", machine=machine, state=state)
    for key, timer in machine.scheduler.timers.items():
        before = old_timers.get(key, timer)
        if before is not timer and before.due is not None:
            timer.start(before.due, timer.period or before.period)


@contextlib.contextmanager
def _acting_as(machine: zxplug.Machine, name: str) -> Iterator[None]:
    """Make the plugin the owner of all that the block registers, and blame it if the block fails."""
    outer, machine.bus.owner = machine.bus.owner, name
    try:
        yield
    except Exception as problem:
        machine.plugins.blame(problem, name)
        raise
    finally:
        machine.bus.owner = outer


def _provide_again(machine: zxplug.Machine, name: str, devices: Mapping[str, object]) -> None:
    with _acting_as(machine, name):
        for key, device in devices.items():
            if machine.devices[key] is not device:
                machine.provide(key, device)
