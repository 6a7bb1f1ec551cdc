"""The errors that verifying raises."""

from collections.abc import Mapping

import zxplug

Values = tuple[object, object]


class MismatchError(zxplug.Error):
    """A replacement for some Z80 code gave a different result from that code.

    This is the base of the `Mismatch` classes of `routines`, `fp_accel` and `basic_accel`.
    """


class Mismatch(MismatchError):
    """A routine's replacement left something other than the original does.

    `registers` and `memory` are the routine's inputs: each register by name, and each run of RAM that it
    read by address. `differences` maps a register's name, an address or "ports" to two values: the
    replacement's and the original's. `frame` counts from the start of the recording if one was
    playing, and otherwise is `machine.frames`.
    """

    def __init__(
        self,
        message: str,
        routine: str = "",
        registers: Mapping[str, int] | None = None,
        memory: Mapping[int, bytes] | None = None,
        differences: Mapping[str | int, Values] | None = None,
        frame: int = 0,
    ) -> None:
        super().__init__(message)
        self.routine = routine
        self.registers = dict(registers or {})
        self.memory = dict(memory or {})
        self.differences = dict(differences or {})
        self.frame = frame
