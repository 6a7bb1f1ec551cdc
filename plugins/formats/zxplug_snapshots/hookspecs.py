"""The hook through which a device writes and reads its own block of an SZX file.

A device that SZX has no block for needs no hook: its `zxplug_snapshot` state is saved for it.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import attrs

import zxplug

__all__ = ["SzxBlock", "zxplug_szx_blocks"]


@attrs.frozen(kw_only=True)
class SzxBlock:
    """One kind of block. In the signatures below, `data` is the block's bytes without its tag and length."""

    tag: bytes = attrs.field(validator=attrs.validators.matches_re(rb"(?s)[0-9A-Za-z+].{3}"))
    size: int = 0  # a block shorter than this is refused as damaged
    save: Callable[[zxplug.Machine], bytes | None] | None = None  # None leaves the block out
    load: Callable[[zxplug.Machine, bytes, zxplug.MediaFile], object] | None = None  # (machine, data, file)
    holds: Callable[[bytes], Sequence[str]] = lambda data: ()  # names for messages, such as "the tape"
    idle: Callable[[bytes], bool] = lambda data: False  # if true, a program would not miss the device
    settings: Callable[[bytes], Mapping[str, Any]] = lambda data: {}  # to fit the device to a machine
    describe: Callable[[bytes], str] | None = None  # a line for `zxplug info`, in place of the names
    unpack: Callable[[bytes, zxplug.MediaFile], zxplug.MediaFile | None] | None = None  # a file in the block


@zxplug.hookspec(wrappers=False)
def zxplug_szx_blocks() -> Iterable[SzxBlock]:
    """Return the SZX blocks that the plugin writes or reads. They load in plugin order, after memory.

    Also called on a plugin that is not attached, to describe a file or to choose a machine for it.
    """
    return ()
