"""What a verified replacement raises when it differs from the code that it replaces."""

from collections.abc import Mapping

import zxplug

Values = tuple[object, object]


class Mismatch(zxplug.Error):
    """A replacement left something other than the original does.

    `registers` and `memory` are the routine's inputs: by name, and the runs of RAM that it read by address.
    `differences` maps each register's name, address or "ports" to (the replacement's, the original's).
    """

    def __init__(
        self,
        message: str,
        routine: str = "",
        registers: Mapping[str, int] | None = None,
        memory: Mapping[int, bytes] | None = None,
        differences: Mapping[str | int, Values] | None = None,
    ) -> None:
        super().__init__(message)
        self.routine = routine
        self.registers = dict(registers or {})
        self.memory = dict(memory or {})
        self.differences = dict(differences or {})
