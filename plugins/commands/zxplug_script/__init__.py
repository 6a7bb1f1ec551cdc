"""`zxplug basic FILE`: run a Sinclair BASIC program like a script.

It is a frontend made of ROM hooks. What the program prints goes to standard output, INPUT reads standard
input, and the report that ends it sets the exit status.
"""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import attrs

import zxplug

if TYPE_CHECKING:
    import click

    from zxplug_cli import Job

__all__ = ["Plugin"]


class Plugin:
    """Run BASIC on standard input and output: `zxplug basic`."""

    requires = ("routines", "keyboard")
    after = ("basic",)
    headless = True

    @attrs.frozen
    class Settings:
        keys: bool = True  # false hides standard input from INKEY$

    @zxplug.hookimpl
    def zxplug_attach(self, settings: Settings) -> None:
        self._settings = settings

    @zxplug.hookimpl
    def zxplug_commands(self) -> "Iterable[click.Command]":
        from zxplug_script._command import basic

        return [basic]

    @zxplug.hookimpl
    def zxplug_frontend(self, job: "Job") -> bool:
        from zxplug_script._script import run_script

        run_script(job, self._settings.keys)
        return True
