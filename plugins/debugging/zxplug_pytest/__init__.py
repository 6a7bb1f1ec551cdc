"""The `zx` fixture for pytest: a fresh, booted machine for each test, and reports that show it on failure.

pytest loads `plugin` in every run, so that module imports nothing of zxplug until a test asks for a machine.
Nothing here is imported by tests: the interface is the fixtures, the marker and the options.
"""

__all__: list[str] = []
