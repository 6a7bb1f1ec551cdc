import shutil
import subprocess
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def build(tmp_path_factory):
    """A folder with bar.sna and bar.sld, freshly assembled."""
    if not shutil.which("sjasmplus"):
        pytest.skip("sjasmplus is not installed")
    folder = tmp_path_factory.mktemp("build")
    source = Path(__file__).with_name("main.asm")
    subprocess.run(["sjasmplus", "--sld=bar.sld", "--fullpath", source], cwd=folder, check=True)
    return folder


@pytest.fixture
def zx(zx_factory, build):
    """A 128K that is about to start the program, with its labels and source lines loaded."""
    zx = zx_factory("zx128")
    zx.load(build / "bar.sna")
    zx.routines.load_symbols(build / "bar.sld")
    return zx
