"""Sinclair BASIC in native code."""

__all__: list[str] = []
