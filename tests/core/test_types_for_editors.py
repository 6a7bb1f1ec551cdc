"""mypy knows the built-in devices in a script outside the checkout."""

import subprocess
import sys

import pytest

SCRIPT = """\
import zxplug

machine = zxplug.Machine.from_config("zx48")
machine.keyboard.type("x")
machine.keyboard.tpye("x")
machine.cpu.pc = "high"
machine.somebody_elses_device.works()
zxplug.MediaFile.raed("a.tap")
"""


@pytest.mark.slow
def test_mypy_finds_mistakes_in_the_use_of_built_in_devices(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    command = [sys.executable, "-m", "mypy", "script.py"]
    output = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    assert [line.split(":")[1] for line in output.splitlines() if ": error:" in line] == ["5", "6", "8"], (
        output
    )
