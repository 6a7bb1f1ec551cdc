"""A screen, keyboard or sound device with just its contract's members works, or is refused in one line."""

import pytest

import support
from zxplug_tape import encode_tap, file_blocks

DEVICES = {
    "screen": ("ula", "pixels = numpy.zeros((8, 8), numpy.uint8)\n    palette = [(0, 0, 0)]"),
    "keyboard": ("keyboard", "typing = untyped = False\n    check = queue = lambda self, text: None"),
    "audio": ("audio", "stream = lambda self, rate=None: Stream()"),
}
SOURCE = """
import numpy, zxplug
provides = ({device!r},)
class Stream:
    rate = 8000
    read = lambda self: numpy.zeros(160, numpy.int16)
    close = lambda self: None
class Device:
    __slots__ = ()
    {members}
@zxplug.hookimpl
def zxplug_attach(machine): machine.provide({device!r}, Device())
"""
WORKS = [
    (
        "--save",
        "out.szx",
        "--record",
        "out.rzx",
        "--wav",
        "out.wav",
        "--screenshot",
        "out.png",
        "--type",
        "a",
    ),
    ("in.szx", "--save", "out.z80", "--set", "gif.file=out.gif", "--fast"),
    ("in.rzx",),
]
MAY_BE_REFUSED = [("in.tap", "--until", 0), ("in.bas",), ("in.scr", "--save", "out.scr"), ("--text",)]


@pytest.mark.parametrize("model", ["zx48", pytest.param("zx128", marks=pytest.mark.slow)])
@pytest.mark.parametrize("device", DEVICES)
def test_a_bare_device_never_gives_a_traceback(device, model, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table, members = DEVICES[device]
    (tmp_path / "mine.py").write_text(SOURCE.format(device=device, members=members))
    (tmp_path / "m.toml").write_text(f'extends = "{model}"\n[plugins.{table}]\npath = "mine.py"\n')
    (tmp_path / "in.tap").write_bytes(encode_tap(file_blocks(3, "code", b"1", 40000)))
    (tmp_path / "in.bas").write_text("10 PRINT 1\n")
    (tmp_path / "in.scr").write_bytes(bytes(6912))
    stock = support.booted(model)
    stock.save("in.szx")
    with stock.rzx.record("in.rzx"):
        stock.run(frames=2)
    for arguments in WORKS + MAY_BE_REFUSED:
        status, _, errors = cli("run", "--headless", "--machine", "m.toml", "--frames", 2, *arguments)
        assert status == 0 or (arguments not in WORKS and errors.count("\n") == 1), (arguments, errors)
