"""Assemble catch.asm with pasmo, and write catch.z80 and catch.sym beside it, or in the folder given."""

import subprocess
import sys
import tempfile
from pathlib import Path

import zxplug

here = Path(__file__).parent
out = Path(sys.argv[1]) if sys.argv[1:] else here

with tempfile.TemporaryDirectory() as folder:
    binary = Path(folder, "catch.bin")
    subprocess.run(["pasmo", here / "catch.asm", binary, out / "catch.sym"], check=True)
    machine = zxplug.Machine.from_config("zx48", settings={"routines.symbols": [out / "catch.sym"]})
    machine.routines.boot()
    machine.load(binary)
machine.cpu.pc = machine.routines.address("start")
machine.run(frames=5, until="frame")
machine.save(out / "catch.z80")
