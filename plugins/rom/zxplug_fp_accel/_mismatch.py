"""What the verify setting raises."""

import zxplug


class Mismatch(zxplug.Error):
    """A native step left something other than the ROM does; the message says what, where and on what."""
