"""The `zx` fixture for pytest."""
