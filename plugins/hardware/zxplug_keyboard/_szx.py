"""The keyboard's block in an SZX file: four bytes of flags, and the joystick that the host's keys work."""

import zxplug
from zxplug_snapshots import SzxBlock
from zxplug_spectrum import require_spectrum

_ISSUE_2 = 0x01
_NO_JOYSTICK = 8


def _load(machine: zxplug.Machine, data: bytes, file: zxplug.MediaFile) -> None:
    if data[0] & _ISSUE_2 and not require_spectrum(machine, "a snapshot").model.has_paging:
        machine.keyboard.issue = 2


BLOCK = SzxBlock(
    tag=b"KEYB",
    size=4,
    save=lambda machine: bytes([_ISSUE_2 * (machine.keyboard.issue == 2), 0, 0, 0, _NO_JOYSTICK]),
    load=_load,
    holds=lambda data: ["the issue 2 keyboard"] if data[0] & _ISSUE_2 else [],
)
