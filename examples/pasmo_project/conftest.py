import subprocess
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def build(tmp_path_factory):
    """The folder into which dice.asm has been assembled, once for the whole run."""
    folder = tmp_path_factory.mktemp("build")
    source = Path(__file__).with_name("dice.asm")
    subprocess.run(["pasmo", source, folder / "dice.bin", folder / "dice.sym"], check=True)
    return folder


@pytest.fixture
def zx(zx, build):
    """zxplug's booted machine, with the program and its labels loaded."""
    zx.load(build / "dice.bin", address=0x8000)
    zx.routines.load_symbols(build / "dice.sym")
    return zx
