"""The built-in machine files."""
