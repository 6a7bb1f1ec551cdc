"""What the verify setting raises."""

import zxplug


class Mismatch(zxplug.Error):
    """A native statement left something other than the ROM does; the message says which, and what."""
