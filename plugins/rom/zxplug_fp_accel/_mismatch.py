"""What the verify setting raises."""

from zxplug_routines import MismatchError


class Mismatch(MismatchError):
    """A native step left something other than the ROM does; the message says what, where and on what."""
