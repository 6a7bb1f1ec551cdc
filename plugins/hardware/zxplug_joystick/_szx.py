"""Joysticks in an SZX file, which says which interfaces are plugged in, and nothing of their switches.

The JOY block has four bytes of flags, then the kind of each player's joystick. The fifth byte of the KEYB
block is the kind that the host's keys work.
"""

from collections.abc import Callable

import zxplug
from zxplug_snapshots import SzxBlock

_NONE = 8
_PLUGINS = {0: "kempston", 2: "cursor"}  # by SZX's number for the kind
_NAMES = {
    0: "the Kempston joystick",
    1: "a Fuller joystick",
    2: "the cursor joystick",
    6: "a Timex joystick",
    7: "a second Timex joystick",
}
_PORT_31_ANSWERS = 0x01  # the flag with which Fuse records a Kempston interface that no host device works


def _save(machine: zxplug.Machine) -> bytes:
    fitted = [kind for kind, device in _PLUGINS.items() if device in machine.devices]
    return bytes([_PORT_31_ANSWERS * (0 in fitted), 0, 0, 0, *[*fitted, _NONE, _NONE][:2]])


def _block(
    tag: bytes, size: int, read: Callable[[bytes], bytes], save: Callable[[zxplug.Machine], bytes] | None
) -> SzxBlock:
    def kinds(data: bytes) -> list[int]:
        return [kind for kind in _NAMES if kind in read(data)]

    def warn_of_missing(machine: zxplug.Machine, data: bytes, file: zxplug.MediaFile) -> None:
        for kind in kinds(data):
            if kind not in _PLUGINS:
                file.warn(f"saved with {_NAMES[kind]}, which is not emulated and is left out")
            elif _PLUGINS[kind] not in machine.devices:
                file.warn(
                    f"saved with {_NAMES[kind]}; add the plugin {_PLUGINS[kind]} if the program reads it"
                )

    return SzxBlock(
        tag=tag,
        size=size,
        save=save,
        load=warn_of_missing,
        holds=lambda data: [_NAMES[kind] for kind in kinds(data)],
        settings=lambda data: {f"{_PLUGINS[kind]}.enabled": True for kind in kinds(data) if kind in _PLUGINS},
    )


BLOCKS = (
    _block(b"JOY\0", 6, lambda data: data[4:6] + b"\0" * (data[0] & _PORT_31_ANSWERS), _save),
    _block(b"KEYB", 4, lambda data: data[4:5], None),
)
