"""The command `zxplug convert`.

A tape or a snapshot becomes another directly. Otherwise the output's format says what is wanted of the
input: its program, its picture, its code, or a machine with it loaded, which any plugin's format can save.
"""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import zxplug

if TYPE_CHECKING:
    import click

__all__ = ["Plugin"]


class Plugin:
    """Convert a file to another format: `zxplug convert`."""

    after = ("tape", "basic", "binary")

    @zxplug.hookimpl
    def zxplug_commands(self) -> "Iterable[click.Command]":
        from zxplug_convert._command import convert

        return [convert]
