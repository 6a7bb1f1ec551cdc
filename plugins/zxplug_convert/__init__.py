"""The command `zxplug convert`."""

__all__: list[str] = []
