"""Sinclair BASIC as text: `.bas` files, and `machine.basic`.

A listing is tokenised here, as the ROM's editor would have done it, and put in the memory of a machine
that has just started; the ROM then runs it as if RUN had been typed.
"""

import re
from pathlib import Path

import attrs

import zxplug
from zxplug_basic._device import Basic

__all__ = ["Basic", "Plugin"]

_SNIFFED_BYTES = 4096
_FIRST_LINE = re.compile(r"(?:[ \t]*(?:#.*)?\n)*[ \t]*\d{1,4}[ \t]*[A-Za-z]{2}")


def _sniff(data: bytes) -> zxplug.Fit:
    fits = _FIRST_LINE.match(zxplug.decode_text(data[:_SNIFFED_BYTES]))
    return zxplug.Fit.PLAUSIBLE if fits else zxplug.Fit.NO


def _save(machine: zxplug.Machine, path: Path) -> bytes:
    listing = machine.device(Basic).listing()
    if not listing:
        raise zxplug.Error("there is no BASIC program in memory")
    return listing.encode()


def _describe(file: zxplug.MediaFile) -> str:
    from zxplug_basic._files import describe

    return describe(file)


def _machine(file: zxplug.MediaFile) -> str | None:
    from zxplug_basic._files import read

    return "zx128" if read(file).needs_128 else None


class Plugin:
    """Load, list and save BASIC programs as text."""

    provides = ("basic",)
    requires = ("keyboard",)
    after = ("tape",)

    @attrs.frozen
    class Settings:
        run: bool = True  # false leaves a loaded program in the editor

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine, settings: Settings) -> None:
        self._settings = settings
        basic = Basic(machine)
        machine.provide("basic", basic)
        if "tape" in machine.devices:
            machine.tape.fallback = basic.tape_blocks

    @zxplug.hookimpl
    def zxplug_formats(self) -> list[zxplug.FileFormat]:
        listing = zxplug.FileFormat(
            name="BASIC listing",
            extensions=(".bas",),
            sniff=_sniff,
            load=self._load,
            save=_save,
            describe=_describe,
            machine=_machine,
        )
        return [listing]

    def _load(self, machine: zxplug.Machine, file: zxplug.MediaFile, run: bool | None = None) -> None:
        from zxplug_basic._files import load

        load(machine, file, self._settings.run if run is None else run)
