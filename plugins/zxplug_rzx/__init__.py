"""RZX input recordings."""

__all__: list[str] = []
