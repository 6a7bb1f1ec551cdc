"""What a program does with each byte of each bank, and who calls whom, recorded in the Z80's own loop.

    with Analyser(machine) as analyser:
        machine.run(frames=500)
    analyser.map().runs[0x8000]

The plugin records a whole session as `machine.analyser`, and adds `--map` and `zxplug analyse`. The profiler
and coverage are views of the same record.
"""

from typing import TYPE_CHECKING

import zxplug

if TYPE_CHECKING:
    import click

    import zxplug_cli
    from zxplug_analyser._analyser import Analyser
    from zxplug_analyser._results import CallTree, Executed, Map, is_conditional, work_by_routine
else:
    __getattr__ = zxplug.lazy_imports(
        __name__,
        {
            "._analyser": ["Analyser"],
            "._results": ["CallTree", "Executed", "Map", "is_conditional", "work_by_routine"],
        },
    )

__all__ = ["Analyser", "CallTree", "Executed", "Map", "Plugin", "is_conditional", "work_by_routine"]


class Plugin:
    """Records which bytes are run, read and written, and who calls whom."""

    requires = ("cpu",)
    after = ("debug", "routines")
    provides = ("analyser",)

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine) -> None:
        from zxplug_analyser._analyser import Analyser

        self._analyser = Analyser(machine)
        machine.provide("analyser", self._analyser)

    @zxplug.hookimpl
    def zxplug_ready(self) -> None:
        self._analyser.start()

    @zxplug.hookimpl
    def zxplug_addoption(self, parser: "zxplug_cli.Options") -> None:
        parser.add(
            "--map",
            metavar="FILE",
            help="Save the addresses that ran, for SkoolKit's sna2ctl.py -m.",
            adds="analyser",
            output=True,
            during=lambda job, path: job.machine.analyser,
            after=lambda job, path: job.machine.analyser.save_code_map(path),
        )

    @zxplug.hookimpl
    def zxplug_commands(self) -> "list[click.Command]":
        from zxplug_analyser._command import command

        return [command]
