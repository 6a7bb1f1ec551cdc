"""POK cheat files."""

__all__: list[str] = []
