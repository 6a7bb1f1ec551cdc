"""The hook that the accelerators declare."""

from collections.abc import Mapping

import zxplug

__all__ = ["zxplug_arithmetic_mends"]


@zxplug.hookspec
def zxplug_arithmetic_mends(machine: zxplug.Machine) -> Mapping[int, str] | None:
    """Say which of the plugin's hooks on the ROM only mend a known bug: the bug's name by the hook's address.

    Any other hook sends every sum that passes it to the Z80. These two do not:

    - "division": native code finds the quotient's 34th bit too.
    - "minus_65536": native code leaves to the ROM an addition of small integers that comes to -65536, and INT
      of a number whose size is from 65536 to 131071.

    Asked of every plugin whenever the traps have changed.
    """
