"""The +2A and +3 with made-up ROMs or Amstrad's, and a Z80 program that works the disk controller."""

import contextlib
import os
import subprocess

import pytest

import support

NAMES = [f"plus3-{number}.rom" for number in range(4)]


@contextlib.contextmanager
def roms_installed(folder, images):
    """Make `images` the only +3 ROMs that can be found, in the place where Debian's package puts them."""
    (roms := folder / "spectrum-roms").mkdir(exist_ok=True)
    for name, image in zip(NAMES, images, strict=False):
        (roms / name).write_bytes(image)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_DATA_DIRS", str(folder))
        patch.setenv("XDG_DATA_HOME", str(folder / "home"))
        yield roms


@pytest.fixture
def made_up_roms(tmp_path):
    """Each waits for ever at 0, returns from an interrupt, and has its number in its last byte."""
    code = b"\x18\xfe".ljust(0x38, b"\0") + b"\xfb\xc9"
    with roms_installed(tmp_path, [code.ljust(0x3FFF, b"\0") + bytes([n]) for n in range(4)]) as folder:
        yield folder


@pytest.fixture
def amstrad_roms(tmp_path):
    with roms_installed(tmp_path, [support.corpus_file(name).read_bytes() for name in NAMES]) as folder:
        yield folder


def fuse(roms, machine, file, address, *expressions, options=()):
    """The values of Fuse's debugger's expressions when it reaches `address`."""
    script = (
        f"break {address}\ncommands 1\n" + "".join(f"print {each}\n" for each in expressions) + "exit 0\nend"
    )
    command = [support.require_tool("fuse-sdl"), "--machine", machine, "--no-sound", "--speed", "1000000"]
    for number, name in enumerate(NAMES):
        command += [f"--rom-{machine}-{number}", roms / name]
    command += ["--no-autosave-settings", "--debugger-command", script, *options, file]
    unseen = os.environ | {"SDL_VIDEODRIVER": "dummy", "SDL_AUDIODRIVER": "dummy"}
    printed = subprocess.check_output(command, env=unseen, text=True, timeout=20)
    return [int(word, 16) for word in printed.split()[-len(expressions) :]]


# Gives the controller the bytes from DE on whenever it wants one, and stores from HL on those that it offers.
DRIVER = bytes.fromhex(
    "01FD2F"  # 8000  LD BC,2FFD
    "ED78"  #         IN A,(C)
    "063F"  #         LD B,3F
    "CB77"  #         BIT 6,A
    "2804"  #         JR Z,800F
    "EDA2"  #         INI
    "1804"  #         JR 8013
    "1A"  #     800F  LD A,(DE)
    "ED79"  #         OUT (C),A
    "13"  #           INC DE
    "062F"  #   8013  LD B,2F
    "ED78"  #         IN A,(C)
    "E610"  #         AND 10
    "20E5"  #         JR NZ,8000      while it is busy
    "76"  #     801B  HALT
)


def command(machine, text, data=b""):
    """Run one command, given in hexadecimal, with `data` to write. Returns all that the program read."""
    machine.memory[0x8000:] = DRIVER
    machine.memory[0x8100:] = bytes.fromhex(text) + data
    machine.cpu.pc, machine.cpu.de, machine.cpu.hl, machine.cpu.iff1 = 0x8000, 0x8100, 0xC000, False
    machine.run(until=0x801B, frames=100)
    return machine.memory[0xC000 : machine.cpu.hl]
