"""Machine files: assembled, run and closed.

A machine file may rightly run a Python file and write anywhere, so one that could is never given to zxplug.
"""

import contextlib
import os
import random
import re
import tomllib
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path

import zxplug
from fuzz.targets import Target
from fuzz.targets.media import require_running
from zxplug import discovery

_VALUE = re.compile(rb'(?<== )(?:"[^"\n]*"|[\w.+-]+)')
_NUMBERS = "0 -1 1 2 100 255 256 1000 0x4000 0x8000 0xFF00 0xFFFF 0x10000 69888 0x400000 10000000 0x7FFFFFFF"
_TEXTS = (
    "",
    "-",
    ".",
    "\\u0000",
    "\\n",
    "é",
    "out.tap",
    "input.toml",
    "zx48",
    "ram5",
    "rom",
    "128k",
    "multiply",
)
_VALUES = [
    *_NUMBERS.split(),
    *(f'"{text}"' for text in _TEXTS),
    *(f'["{text}"]' for text in _TEXTS),
    *("0x100000000", "9223372036854775808", "1.5", "1e308", "inf", "nan", "true", "false", "1982-04-23"),
    *("[]", "[[]]", "[0, 1]", "[{}]", "{}", '["ram5", "ram5"]', '[{ name = "extra", size = 256 }]'),
]


def is_harmless(data: bytes) -> bool:
    """Whether it names no plugin's file, and no path outside its own folder."""
    try:
        document = tomllib.loads(zxplug.decode_text(data))
    except (ValueError, RecursionError):  # zxplug reads it in the same way, and will get no further
        return True
    pending: list[object] = [document]
    while pending:
        value = pending.pop()
        if isinstance(value, dict):
            if "path" in value:
                return False
            pending += value.values()
        elif isinstance(value, list):
            pending += value
        elif isinstance(value, str) and re.search(r"[/\\:~]|\.\.", value):
            return False
    return True


class MachineFile(Target):
    words = (b"enabled = false\n", b'use = "z80"\n', b'extends = "zx128"\n', b"[clock]\n", b"[plugins.")

    def __init__(self) -> None:
        self._settings = {
            name: [*discovery.settings_of(plugin)] for name, plugin in discovery.working().items()
        }

    def seeds(self) -> Iterator[bytes]:
        for name in discovery.machines():
            text = files("zxplug_machines").joinpath(f"{name}.toml").read_bytes()
            yield re.sub(rb"(?m)^description.*\n|#.*", b"", text)
        for name in self._settings.keys() - {"paging", "cpm"}:
            yield f'extends = "zx48"\n[plugins.{name}]\n'.encode()

    def reshape(self, data: bytes, chance: random.Random) -> bytes | None:
        """Most changes to bytes only break the TOML, which is not the project's own parser."""
        value = chance.choice(_VALUES).encode()
        if chance.random() < 0.4 and (values := list(_VALUE.finditer(data))):
            old = chance.choice(values)
            return data[: old.start()] + value + data[old.end() :]
        name = chance.choice(
            [name for name, keys in sorted(self._settings.items()) for _ in range(len(keys) + 1)]
        )
        table = f"[plugins.{name}]\n".encode()
        key = chance.choice(self._settings[name] or ["enabled"]).encode()
        before, _, after = data.partition(table)
        return before + b"\n" + table + key + b" = " + value + b"\n" + after

    def accepts(self, data: bytes) -> bool:
        if not is_harmless(data):
            return False
        for left_over in os.listdir():
            os.remove(left_over)
        Path("input.toml").write_bytes(data)
        try:
            machine = zxplug.Machine.from_config("input.toml")
        except zxplug.Error:
            return False
        with contextlib.suppress(zxplug.OutputError), machine:
            require_running(machine)
            if "screen" in machine.devices:
                assert machine.screen.pixels.size
            machine.restore(machine.snapshot())
        return True
