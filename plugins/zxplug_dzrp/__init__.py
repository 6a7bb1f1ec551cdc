"""A server for the DeZog Remote Protocol."""

__all__: list[str] = []
