"""RZX files built by hand, and the other programs that play them."""

import contextlib
import io
import os
import struct
import subprocess
import zlib

import pytest

import support
import zxplug
from zxplug_memory import rom_image

SAME_READS = None
# IM 1; EI; for ever: read the keys from 1 to 5, add them and R to a ring at 0x9000, and every so often HALT.
GAME = "ed56 fb 3ef7 dbfe 86 77 2c ed5f 86 77 2c 20f2 76 18ef"


def game(name="zx48", code=GAME, **options):
    machine = support.booted(name, **options)
    if name in ("zx128", "pentagon"):
        machine.paging.latch = 0x10
    machine.memory[0x8000:] = bytes.fromhex(code)
    machine.cpu.pc, machine.cpu.hl, machine.cpu.sp = 0x8000, 0x9000, 0xBF00
    return machine


def play(machine, frames):
    """As a player would: keys go down and up."""
    for frame in range(frames):
        (machine.keyboard.press if frame % 3 else machine.keyboard.release)("12345"[frame % 5])
        machine.run(frames=1)


def szx(machine):
    return machine.formats.for_saving("a.szx")(machine, "a.szx")


def ram(machine):
    return {name: bytes(bank.data) for name, bank in machine.bus.banks.items() if bank.writable}


def block(kind, body):
    return struct.pack("<BI", kind, 5 + len(body)) + body


def snapshot_block(data, extension=b"szx", compressed=True):
    fields = struct.pack("<I4sI", 2 * compressed, extension, len(data))
    return block(0x30, fields + (zlib.compress(data) if compressed else data))


def link_block(name):
    return block(0x30, struct.pack("<I4sII", 1, b"szx", 0, 0) + name + b"\0")


def input_block(frames, compressed=True, tstates=0, count=None, flags=0):
    data = b"".join(
        struct.pack("<HH", fetches, 0xFFFF if reads is SAME_READS else len(reads)) + (reads or b"")
        for fetches, reads in frames
    )
    fields = struct.pack("<IxII", count or len(frames), tstates, 2 * compressed | flags)
    return block(0x80, fields + (zlib.compress(data) if compressed else data))


def rzx(*blocks, creator=b"test"):
    return b"RZX!\0\x0d" + bytes(4) + block(0x10, struct.pack("<20sHH", creator, 1, 0)) + b"".join(blocks)


def blocks_of(data):
    found, position = [], 10
    while position < len(data):
        kind, length = struct.unpack_from("<BI", data, position)
        found.append((kind, data[position : position + length]))
        position += length
    return found


def snapshots_in(path):
    return sum(kind == 0x30 for kind, _ in blocks_of(path.read_bytes()))


def without_closing_snapshot(path):
    """A copy that ends with what its frames make of the machine, and not with what the recorder saw."""
    data = path.read_bytes()
    closing = sum(len(body) for _, body in blocks_of(data)[-2:])
    (bare := path.with_name("bare.rzx")).write_bytes(data[:-closing])
    return bare


def opened(source, name="zx48", **options):
    machine = zxplug.Machine.from_config(name, **options)
    machine.load(zxplug.MediaFile("a.rzx", source) if isinstance(source, bytes) else source)
    return machine


def played(source, name="zx48", **options):
    machine = opened(source, name, **options)
    machine.run()
    return machine


def played_by_skoolkit(path, folder, name, *options):
    """A machine that holds the snapshot which rzxplay.py writes at the end."""
    rzxplay = pytest.importorskip("skoolkit.rzxplay")
    with contextlib.redirect_stdout(io.StringIO()):
        rzxplay.main(["--no-screen", "--fps", "0", "--quiet", *options, str(path), str(folder / "end.szx")])
    machine = zxplug.Machine.from_config(name, plugins=["kempston"])  # which its snapshots always have
    machine.load(folder / "end.szx")
    return machine


def played_by_fuse(path, name, address, visits):
    """AF, HL and R at the last of so many visits to `address`. At the very end Fuse waits for a key."""
    for rom in ("zx48", "zx128-0", "zx128-1"):
        (path.parent / rom).write_bytes(rom_image(rom))
    options = "--rom-48 zx48 --rom-128-0 zx128-0 --rom-128-1 zx128-1 --no-sound --speed 1000000 --rate 50"
    script = f"break {address}\nignore 1 {visits - 1}\ncommands 1\n"
    script += "print z80:af\nprint z80:hl\nprint z80:r\nexit 0\nend"
    command = [support.require_tool("fuse-sdl"), *options.split(), "--no-autosave-settings"]
    command += ["--machine", name[2:], "--debugger-command", script, "--playback", path.name]
    unseen = os.environ | {"SDL_VIDEODRIVER": "dummy", "SDL_AUDIODRIVER": "dummy"}
    printed = subprocess.check_output(command, cwd=path.parent, env=unseen, text=True, timeout=120)
    return tuple(int(word, 16) for word in printed.split()[-3:])
