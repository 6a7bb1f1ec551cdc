"""The command `zxplug batch`."""

__all__: list[str] = []
