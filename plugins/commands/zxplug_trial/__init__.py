"""Finds out which Spectrum a tape needs, by trying it on spare machines before the user's own is made.

_attempt  runs a file on one spare machine, and sums up how it went
_verdict  compares attempts, and chooses between a 48K, a 48K with an AY, a 128K and USR 0 mode
_advice   suggests another machine when the user named one, or when a program pages later than the trial saw
_ports    watches what a program does with the paging and sound ports
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import zxplug
from zxplug_tape import TAPE_EXTENSIONS

if TYPE_CHECKING:
    from zxplug_cli import Job, MachineChoice

__all__ = ["Plugin"]

_AY_SIGNS = b"\x01\xfd\xff", b"65533"  # the AY's port in LD BC, and in a listing


class Plugin:
    requires = ("cpu",)
    after = ("tape",)

    @zxplug.hookimpl
    def zxplug_choose_machine(
        self,
        file: zxplug.MediaFile,
        file_format: zxplug.FileFormat,
        choice: "MachineChoice",
        settings: Mapping[str, Any],
    ) -> "MachineChoice | None":
        is_tape = bool(set(file_format.extensions) & set(TAPE_EXTENSIONS))
        if not is_tape and not any(sign in file.data for sign in _AY_SIGNS):
            return None
        from zxplug_trial._verdict import add_ay, choose

        return (choose if is_tape else add_ay)(file, choice, settings)

    @zxplug.hookimpl
    def zxplug_job(self, job: "Job") -> None:
        from zxplug_trial._advice import advise

        advise(job)
