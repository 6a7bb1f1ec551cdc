"""Machine files: assembled, run and closed.

A machine file may rightly run a Python file and write anywhere, so one that could is never given to zxplug.
"""

import contextlib
import random
import re
import tomllib
from collections.abc import Iterator
from importlib.resources import files

import zxplug
from fuzz.targets import Target
from fuzz.targets.media import require_running, write_input
from zxplug import discovery

_VALUE = re.compile(rb'(?<== )(?:"[^"\n]*"|[\w.+-]+)')
_NUMBERS = "0 -1 1 2 3 50 200 256 1000 0x4000 0xFF00 0xFFFF 0x10000 69888 0x400000 10000000 0x100000000"
_TEXTS = r"-|.|\u0000|\n|é|out.tap|input.toml|zx48|ram5|rom|128k|multiply|0x8000|"
_ODD = '9223372036854775808|1e308|inf|nan|1982-04-23|[]|[[]]|[0, 1]|[{}]|{}|[{ name = "more", size = 256 }]'
# By a word in the description of a setting's type.
_VALUES = {
    "number": [*_NUMBERS.split(), "1.5"],
    "true": ["true", "false"],
    "text|path": [f'"{text}"' for text in _TEXTS.split("|")],
    "list": [f"[{items}]" for text in _TEXTS.split("|") for items in (f'"{text}"', f'"{text}", "{text}"')],
    "table": _ODD.split("|"),
}


def _value(kind: str, chance: random.Random) -> bytes:
    """Mostly of the right type, to get past the first check."""
    fitting = [values for word, values in _VALUES.items() if re.search(word, kind)]
    fitting += [choices] if (choices := re.findall(r"'\w+'|\d+", kind)) else []
    kinds = fitting if fitting and chance.random() < 0.9 else list(_VALUES.values())
    return chance.choice(chance.choice(kinds)).encode()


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
        self._plugins = discovery.working()
        self._settings = [("clock", key, "number") for key in ("hz", "frame_tstates")]
        for name, plugin in self._plugins.items():
            kinds = {key: kind for key, (_, kind) in discovery.settings_of(plugin).items()}
            self._settings += [(f"plugins.{name}", *each) for each in (kinds | {"enabled": "true"}).items()]

    def seeds(self) -> Iterator[bytes]:
        for name in sorted(discovery.machines().keys() - {"plus2a", "plus3"}):  # their ROMs may be absent
            text = files("zxplug_machines").joinpath(f"{name}.toml").read_bytes()
            yield re.sub(rb"(?m)^description.*\n|#.*", b"", text)
        for name in sorted(self._plugins.keys() - {"paging", "plus2a", "disk", "cpm"}):
            yield f'extends = "zx48"\n[plugins.{name}]\n'.encode()

    def reshape(self, data: bytes, chance: random.Random) -> bytes | None:
        """Most changes to bytes only break the TOML, which is not the project's own parser."""
        if chance.random() < 0.4 and (values := list(_VALUE.finditer(data))):
            old = chance.choice(values)
            kind = "number" if old[0][:1].isdigit() else "text" if old[0].startswith(b'"') else "true"
            return data[: old.start()] + _value(kind, chance) + data[old.end() :]
        table, key, kind = chance.choice(self._settings)
        heading = f"[{table}]\n".encode()
        before, _, after = data.partition(heading)
        return before + b"\n" + heading + f"{key} = ".encode() + _value(kind, chance) + b"\n" + after

    def accepts(self, data: bytes) -> bool:
        if not is_harmless(data):
            return False
        write_input("input.toml", data)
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
