"""What the verify setting raises."""

from zxplug_routines import MismatchError


class Mismatch(MismatchError):
    """A native statement left something other than the ROM does; the message says which, and what."""
