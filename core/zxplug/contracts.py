"""What a device must offer under each well-known name. Frontends and tools depend on these, not on a plugin.

A device meets a contract by having its members; it need not inherit from it.
"""

from typing import TYPE_CHECKING, Protocol

from zxplug._lazy import lazy_imports

if TYPE_CHECKING:
    from zxplug_contracts import Keyboard, Pointer, Screen, SoundSource, SoundStream
else:
    __getattr__ = lazy_imports(
        __name__, {"zxplug_contracts": ["Keyboard", "Pointer", "Screen", "SoundSource", "SoundStream"]}
    )

__all__ = ["Keyboard", "Pointer", "Processor", "Screen", "SoundSource", "SoundStream"]


class Processor(Protocol):
    """The device named "cpu", and the only one that the core itself needs."""

    pc: int

    def run(self) -> None:
        """Execute until `bus.tstates` reaches `bus.deadline`, calling `bus.serve_traps` where flagged."""

    def mid_instruction(self) -> bool:
        """Whether the last thing executed was only a prefix."""
