"""The fixture as its users meet it: small projects, run by a pytest of their own."""

import os
import re
import shutil
import subprocess
import sys

import pytest
from PIL import Image

import zxplug
from support import ROOT, require_tool
from zxplug_pytest._bench import _file_name


def run_pytest(folder, *arguments):
    command = [sys.executable, "-m", "pytest", "-q", "-p", "zxplug", "--strict-markers", *arguments]
    environment = {**os.environ, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    command.append(f"--basetemp={folder}/temporary")
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True).stdout


@pytest.mark.parametrize("turn", [1, 2])
def test_nothing_leaks_from_one_test_to_the_next(zx, turn):
    assert "1982 Sinclair" in zx.screen.text()
    assert (zx.memory[0x8000], zx.memory[0], zx.routines.symbol_at(0x8000)) == (0, 0xF3, None)
    zx.run(frames=2)
    zx.memory[0x8000] = zx.bus.bank("rom").data[0] = 1
    zx.routines.define("mine", 0x8000)
    zx.routines.hook("KEYBOARD", lambda call: pytest.fail("an earlier test's hook ran"))


def test_added_plugins_never_see_the_boot(zx_factory, tmp_path):
    (tmp_path / "ticker.py").write_text(
        "import zxplug\nframes = []\n@zxplug.hookimpl\ndef zxplug_frame_end():\n    frames.append(1)\n"
    )
    for _ in range(2):
        machine = zx_factory(plugins=[tmp_path / "ticker.py"], settings={"keyboard.issue": 2})
        machine.run(frames=3)
        assert len(machine.plugins["ticker"].frames) == 3


def test_a_restored_machine_is_the_same_as_one_that_booted(zx, zx_factory):
    cold = zx_factory(boot=False)
    assert cold.tstates == 0
    cold.routines.boot()
    assert cold.snapshot() == zx.snapshot()


def test_a_plugin_that_adds_memory_keeps_it(zx_factory):
    class Expansion:
        @zxplug.hookimpl
        def zxplug_attach(self, machine):
            machine.bus.map(0x8000, machine.bus.add_bank("extra", 0x8000))

    assert zx_factory("zx16").memory.word(0x5CB4) == 0x7FFF  # P-RAMT
    assert zx_factory("zx16", plugins=[Expansion]).memory.word(0x5CB4) == 0xFFFF


@pytest.mark.zx("zx16", plugins=["profiler"], settings={"profiler.rows": 0, "keyboard.issue": 3})
class TestMarkers:
    @pytest.mark.zx(plugins="ay", settings={"keyboard.issue": 2})
    def test_they_add_up(self, zx):
        assert (zx.name, zx.keyboard.issue) == ("zx16", 2)
        assert {"profiler", "ay"} <= set(zx.plugins)

    @pytest.mark.zx("zx128")
    def test_the_nearest_machine_wins(self, zx):
        assert "128 BASIC" in zx.screen.text()


@pytest.mark.zx("bare")
def test_a_machine_with_no_rom_is_left_at_power_on(zx):
    assert (zx.tstates, zx.cpu.pc) == (0, 0)


def test_every_test_gets_a_safe_file_name_of_its_own():
    tests = ["t[a b]", "t[a?b]", "t[a/b]", "t[a.b]", "t[é]", "t[" + "x" * 300 + "]", "t[" + "x" * 301 + "]"]
    names = {_file_name(test) for test in tests}
    assert len(names) == len(tests)
    assert all(re.fullmatch(r"[\w.\[\]-]{1,120}", name, re.ASCII) for name in names)


def test_a_run_that_does_not_use_the_fixture_imports_nothing(tmp_path):
    (tmp_path / "test_other.py").write_text(
        "import sys\n"
        "def test_it():\n"
        "    ours = [name for name in sys.modules if name.startswith(('zxplug', 'numpy', 'PIL'))]\n"
        "    assert ours == ['zxplug_pytest', 'zxplug_pytest.plugin']\n"
    )
    assert "1 passed" in run_pytest(tmp_path)


FAILURES = """
import pytest

def test_stuck(zx):
    zx.memory[0x8000:] = bytes.fromhex("213412 18FE")
    zx.routines.define("stuck", 0x8003)
    zx.routines.call(0x8000, tstates=100)

@pytest.mark.zx("bare")
def test_no_screen(zx):
    assert zx.cpu.pc == 1

@pytest.mark.zx(plugin=["trace"])
def test_misspelt(zx):
    pass

def test_not_a_picture(zx):
    zx.assert_screen(__file__)

def test_no_reference(zx):
    zx.assert_screen()

def test_passes(zx):
    pass
"""


def test_a_failure_shows_registers_code_and_screen(tmp_path):
    (tmp_path / "test_it.py").write_text(FAILURES)
    out = run_pytest(tmp_path, "--show-capture=no")
    assert "4 failed, 1 passed, 1 error" in out
    assert "HL =1234" in out
    assert re.search(r"^> 8003 +18 FE +stuck +JR stuck$", out, re.MULTILINE)
    assert "23 |© 1982 Sinclair Research Ltd" in out
    assert Image.open(re.search(r"^screen: (.*)", out, re.MULTILINE)[1]).size == (352, 296)
    assert re.search(r"- bare -+\nAF =FFFF", out)
    assert "no option 'plugin'; did you mean 'plugins'?" in out
    assert "test_it.py: not a picture" in out
    assert "test_no_reference.png; --zx-update makes it" in out
    assert not (tmp_path / "screens").exists()


def test_a_reference_picture_is_made_compared_and_updated(tmp_path):
    source = "def test_dot(zx):\n    zx.assert_screen()\n    zx.memory[0x4000] = {}\n    zx.assert_screen()\n"
    reference = tmp_path / "screens/test_it/test_dot.2.png"
    (tmp_path / "test_it.py").write_text(source.format("0x80"))
    reference.parent.mkdir(parents=True)
    Image.new("RGB", (8, 8)).save(reference)  # the first is missing, and the second wrong
    assert "1 passed" in run_pytest(tmp_path, "--zx-update")
    made = reference.read_bytes()

    (tmp_path / "test_it.py").write_text(source.format("0b1100_0000"))
    out = run_pytest(tmp_path, "--zx-output=pictures")
    assert "test_dot.2.png: 1 pixel differs, within x 49-49, y 48-48" in out
    picture = Image.open(tmp_path / "pictures/test_it.test_dot.difference.png")
    old, new, marked = (picture.getpixel((360 * panel + 49, 48)) for panel in range(3))
    assert (old != new, new, marked) == (True, (0, 0, 0), (255, 0, 96))
    assert reference.read_bytes() == made


@pytest.mark.parametrize("parallel", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_the_pasmo_example_passes(tmp_path, parallel):
    require_tool("pasmo")
    arguments = ["-p", pytest.importorskip("xdist").__name__, "-n", "2"] if parallel else []
    project = shutil.copytree(ROOT / "examples/pasmo_project", tmp_path / "project")
    assert re.search(r"^10 passed in", run_pytest(project, *arguments), re.MULTILINE)


def test_an_error_is_shown_at_the_line_of_the_test(tmp_path):
    (tmp_path / "test_it.py").write_text(
        "import pytest\n"
        "@pytest.mark.zx(boot=False)\ndef test_call(zx):\n    zx.routines.call('nowhere')\n"
        "@pytest.mark.zx('zx84')\ndef test_marker(zx):\n    pass\n"
    )
    output = run_pytest(tmp_path)
    assert "test_it.py:4: " in output
    assert "unknown machine 'zx84'" in output
    assert "raise " not in output
    assert "runner.py" not in output
