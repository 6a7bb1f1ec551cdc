"""Sinclair BASIC as text: `.bas` files, and `machine.basic`.

A listing is tokenised here, as the ROM's editor would have done it, and put in the memory of a machine
that has just started; the ROM then runs it as if RUN had been typed.
"""

import re
from pathlib import Path
from typing import TYPE_CHECKING

import attrs

import zxplug
from zxplug_basic._device import MAX_LISTING_BYTES, Basic, Entry
from zxplug_binary import Plus3File

if TYPE_CHECKING:
    from zxplug_basic._program import Program
else:
    __getattr__ = zxplug.lazy_imports(__name__, {"._program": ["Program"]})

__all__ = ["Basic", "Plugin", "Program", "check_word", "read_program"]

_PROGRAM_FILE = 0  # the kind in a +3DOS header
_SNIFFED_BYTES = 4096
_FIRST_LINE = (
    r"(?:[ \t]*(?:#.*)?\n)*+[ \t]*"
    r"(?:\d{1,4}[ \t]*[A-Za-z]{2}|Check [0-9A-F]{8}\n|Auto (?:\d+|none)\n|Var \w+\$?:|Verbatim\n)"
)


def read_program(file: zxplug.MediaFile, machine: zxplug.Machine | None = None) -> "Program":
    """The program in a `.bas` file: in standard BASIC, or with the words and numbers of `machine`."""
    from zxplug_basic._files import read

    return read(file, machine.basic._dialect()) if machine and "basic" in machine.devices else read(file)


def check_word(word: str) -> str:
    """A new command ("*DPOKE") or function ("HYPOT") in capitals, or an Error if it cannot be one."""
    from zxplug_basic._dialect import require_new_word

    return require_new_word(word)


def _sniff(data: bytes) -> zxplug.Fit:
    text = zxplug.decode_text(data[:_SNIFFED_BYTES])
    fits = Plus3File.kind_of(data) == _PROGRAM_FILE or re.match(_FIRST_LINE, text)
    return zxplug.Fit.PLAUSIBLE if fits else zxplug.Fit.NO


def _save(machine: zxplug.Machine, path: Path) -> bytes:
    from zxplug_basic._listing import list_all

    basic = machine.device(Basic)
    program = basic._to_save()
    if not program.code:
        raise zxplug.Error("there is no BASIC program in memory")
    return list_all(program, basic._dialect(rom_numbers=False)).encode()


def _describe(file: zxplug.MediaFile) -> str:
    from zxplug_basic._files import describe

    return describe(file)


def _machine(file: zxplug.MediaFile) -> str | None:
    from zxplug_basic._files import needs_128

    return "zx128" if needs_128(file) else None


class Plugin:
    """Load, list and save BASIC programs as text."""

    provides = ("basic",)
    requires = ("keyboard",)
    after = ("tape", "routines", "rzx", "binary")

    @attrs.frozen
    class Settings:
        run: bool = True  # false leaves a loaded program in the editor

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine, settings: Settings) -> None:
        self._settings = settings
        self._basic = basic = Basic(machine)
        basic._paste_timer = machine.scheduler.timer("basic.paste", basic._enter_pasted)
        machine.provide("basic", basic)
        if "tape" in machine.devices:
            machine.tape.fallback = basic.tape_blocks

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_paste(self, text: str) -> bool | None:
        return self._basic.paste(text) or None

    @zxplug.hookimpl
    def zxplug_reset(self) -> None:
        self._basic._pasted = ()

    @zxplug.hookimpl
    def zxplug_snapshot(self) -> tuple[Entry, ...]:
        return self._basic._pasted

    @zxplug.hookimpl
    def zxplug_restore(self, state: tuple[Entry, ...]) -> None:
        self._basic._pasted = state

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
            limit=MAX_LISTING_BYTES,
        )
        return [listing]

    def _load(self, machine: zxplug.Machine, file: zxplug.MediaFile, run: bool | None = None) -> None:
        from zxplug_basic._files import load

        basic = self._basic
        program = read_program(file, machine)
        load(machine, basic._spectrum, program, self._settings.run if run is None else run)
        basic._loaded = program
