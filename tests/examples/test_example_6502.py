import subprocess
import sys

import pytest
from PIL import Image

import zxplug
from support import ROOT, zxplug_process

pytest.importorskip("py65")
FOLDER = ROOT / "examples" / "zxplug-6502"
MACHINE = FOLDER / "sketchpad.toml"


def test_its_own_tests_pass():
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", FOLDER]
    assert "3 passed" in subprocess.run(command, capture_output=True, text=True).stdout


def test_it_has_none_of_the_spectrums_hardware():
    assert not {"z80", "ula", "keyboard"} & set(zxplug.Machine.from_config(MACHINE).plugins)


def test_the_devices_flags_serve_it(cli, tmp_path):
    options = "--headless", "--type", "d ", "--until", "wait", "--screenshot", tmp_path / "pen.png"
    assert cli("run", "--machine", MACHINE, *options) == (0, "", "")
    with Image.open(tmp_path / "pen.png") as image:
        assert [image.size, image.getpixel((16, 16)), image.getpixel((17, 16))] == [
            (32, 32),
            (255, 0, 0),
            (0, 255, 0),
        ]


@pytest.mark.parametrize(
    ("flag", "message"),
    [
        ("--text", "cannot be read as text"),
        ("--wav=a.wav", "--wav: sketchpad has no audio"),
        ("--type=é", "ASCII"),
    ],
)
def test_what_it_lacks_is_one_line(cli, flag, message):
    status, _, err = cli("run", "--machine", MACHINE, "--headless", flag)
    assert (status, err.count("\n"), message in err) == (2, 1, True)


def test_it_runs_in_the_window(monkeypatch):
    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")
    done = zxplug_process(
        "run", "--machine", MACHINE, "--plugin", FOLDER / "log_plots.py", "--type=w", "--frames=3"
    )
    assert (done.returncode, done.stderr, done.stdout.splitlines()[-1]) == (0, "", "colour 1 at 16, 15")


def test_a_snapshot_carries_on_the_same():
    first, second = (zxplug.Machine.from_config(MACHINE) for _ in range(2))
    first.keyboard.queue("dds sa" * 20)
    first.run(tstates=5000)
    second.restore(first.snapshot())
    for machine in (first, second):
        machine.run(frames=5)
    assert (second.snapshot(), second.keyboard.typing) == (first.snapshot(), False)
