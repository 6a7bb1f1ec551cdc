"""Refusing, with a clear error, what needs a Z80 on a machine that has another processor."""

import zxplug
from zxplug_z80 import Z80


def require_z80(machine: zxplug.Machine, what: str) -> Z80:
    """The machine's Z80, or an Error that says that `what` needs one."""
    if not isinstance(machine.cpu, Z80):
        raise zxplug.Error(f"{what} needs a Z80, and {machine.name} has another processor")
    return machine.cpu
