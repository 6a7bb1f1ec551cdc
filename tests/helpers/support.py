"""What several test folders share: outside material, a booted machine, and the command line."""

import functools
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import zxplug

ROOT = Path(__file__).resolve().parents[2]
SOURCE_ROOTS = [ROOT / "core", *sorted(path for path in (ROOT / "plugins").iterdir() if path.is_dir())]
SHARED = ROOT.parent / "shared"
COMPILED = not zxplug.bus.__file__.endswith(".py")
FRAME = 69_888

needs_compiled = pytest.mark.skipif(not COMPILED, reason="too slow, or meaningless, uncompiled")


def shared_file(relative):
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"../shared/{relative} is absent")
    return path


def find_in_corpus(name):
    """The first file of that name (or glob) anywhere under ZXPLUG_CORPUS, or None."""
    folder = os.environ.get("ZXPLUG_CORPUS")
    return min(Path(folder).rglob(name), default=None) if folder else None


def corpus_file(name):
    return find_in_corpus(name) or pytest.skip(f"{name} is not in ZXPLUG_CORPUS")


def require_tool(name):
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


@functools.cache
def _booted_state(name):
    machine = zxplug.Machine.from_config(name)
    machine.run(frames=100)
    return machine.snapshot()


def booted(name="zx48", **options):
    """A new machine that has run 100 frames: at its copyright line or menu."""
    machine = zxplug.Machine.from_config(name, **options)
    machine.restore(_booted_state(name))
    return machine


def with_code(code, name="bare", at=0x8000, tstates=0, **options):
    """A new machine about to run `code` (bytes, or hexadecimal text), with interrupts off."""
    machine = zxplug.Machine.from_config(name, **options)
    machine.reset(tstates)
    machine.memory[at:] = bytes.fromhex(code) if isinstance(code, str) else code
    machine.cpu.pc = at
    machine.cpu.sp = 0xFF00
    return machine


def zxplug_process(*arguments, **options):
    """Run the command line in a process of its own."""
    command = [sys.executable, "-m", "zxplug", *map(str, arguments)]
    return subprocess.run(command, **{"capture_output": True, "text": True, "timeout": 120, **options})
