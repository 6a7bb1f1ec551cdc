"""The terminal frontend: installed as a third party's package would be, and driven through a pty."""

import importlib
import os
import re
import select
import shutil
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

from support import ROOT, booted, zxplug_process

termios = pytest.importorskip("termios")

PATIENCE_SECONDS = 60
CUBE_LEVELS = (0, 95, 135, 175, 215, 255)
HOTKEY_PLUGIN = """
import zxplug

@zxplug.hookimpl
def zxplug_attach(machine):
    machine.ui.add_hotkey("Shift+F9", "Greet", lambda: machine.ui.show("Greetings"))
    machine.ui.add_hotkey("Alt+X", "Fail", lambda: 1 / 0)
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """Where pip has installed the package."""
    pytest.importorskip("setuptools", minversion="77")
    folder = tmp_path_factory.mktemp("terminal")
    source = shutil.copytree(ROOT / "examples" / "zxplug-terminal", folder / "source")
    options = ["--quiet", "--no-index", "--no-deps", "--no-build-isolation", "--target", folder / "site"]
    subprocess.run([sys.executable, "-m", "pip", "install", *options, source], check=True)
    return folder / "site"


@pytest.fixture
def installed(site, monkeypatch):
    """Makes it importable here and in child processes, and gives its modules by name."""
    monkeypatch.setenv("PYTHONPATH", str(site), prepend=os.pathsep)
    monkeypatch.syspath_prepend(site)
    return lambda name: importlib.import_module(f"zxplug_terminal.{name}")


class Pty:
    def __init__(self, arguments):
        self.master, self.slave = os.openpty()
        termios.tcsetwinsize(self.slave, (24, 80))
        self.modes = termios.tcgetattr(self.slave)
        self.output = b""
        command = [sys.executable, "-m", "zxplug", "run", "--frontend", "terminal", *map(str, arguments)]
        self.process = subprocess.Popen(command, stdin=self.slave, stdout=self.slave, stderr=self.slave)

    def send(self, keys):
        os.write(self.master, keys.encode())

    def read_until(self, condition):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while True:
            if select.select([self.master], [], [], 0.05)[0]:
                self.output += os.read(self.master, 0x10000)
            elif condition():
                return
            assert time.monotonic() < deadline, self.letters()[-500:]

    def letters(self):
        return re.sub(r"\x1b\[[0-?]*[@-~]|\s", "", self.output.decode(errors="ignore"))

    def expect(self, text):
        self.read_until(lambda: text.replace(" ", "") in self.letters())

    def finish(self):
        """The exit status, once the terminal is seen to be as it was."""
        self.read_until(lambda: self.process.poll() is not None)
        self.read_until(lambda: True)
        assert termios.tcgetattr(self.slave) == self.modes
        switches = dict(re.findall(rb"\x1b\[\?(\d+)([hl])", self.output))
        assert switches == {b"1049": b"l", b"25": b"h", b"7": b"h", b"2004": b"l"}
        return self.process.returncode


@pytest.fixture
def terminal(installed):
    started = []
    yield lambda *arguments: started.append(Pty(arguments)) or started[-1]
    for pty in started:
        pty.process.kill()
        pty.process.wait()
        os.close(pty.master)
        os.close(pty.slave)


def test_it_is_found_by_entry_point_and_ships_its_types(installed, site, cli):
    status, out, _ = cli("plugins", "terminal")
    assert status == 0
    assert 'scale = "fit"' in out
    assert (site / "zxplug_terminal" / "py.typed").exists()


def test_keys_and_pasted_text_reach_basic_and_ctrl_c_keeps_the_outputs(terminal, tmp_path):
    pty = terminal("--screenshot", tmp_path / "shot.png")
    pty.expect("© 1982 Sinclair Research Ltd")
    pty.send("p111*9x\x7f\r")
    pty.expect("999")
    pty.send("\x1b[200~PRINT SQR 1522756\r\x1b[201~")
    pty.expect("1234")
    pty.send("\x03")
    assert pty.finish() == 0
    assert (tmp_path / "shot.png").exists()


def test_a_job_that_ends_prints_on_the_ordinary_screen(terminal):
    pty = terminal("--frames", 5, "--until", "0x8000")
    assert pty.finish() == 1
    assert b"was not reached" in pty.output.rpartition(b"\x1b[?1049l")[2]


def test_hotkeys_show_messages_and_a_traceback_waits_for_the_ordinary_screen(terminal, tmp_path):
    (tmp_path / "keys.py").write_text(HOTKEY_PLUGIN)
    pty = terminal("--plugin", tmp_path / "keys.py")
    pty.expect("Ctrl+C quits")
    pty.send("\x1b[20;2~")
    pty.expect("Greetings")
    pty.send("\x1bx")
    pty.expect("division by zero")
    pty.send("\x03")
    assert pty.finish() == 0
    assert b"ZeroDivisionError" in pty.output.rpartition(b"\x1b[?1049l")[2]


@pytest.mark.slow
def test_it_has_the_kits_keys(terminal):
    pty = terminal()
    pty.expect("© 1982")
    for keys, shown in (("OQ", "Saved"), ("OS", "Loaded"), ("[17~", "REWIND"), ("[18~", "FAST-FORWARD")):
        pty.send(f"\x1b{keys}")
        pty.expect(shown)
    pty.send("\x1b[15~")
    pty.expect("PAUSED")


@pytest.mark.parametrize(
    "name", ["SIGTERM", *(pytest.param(n, marks=pytest.mark.slow) for n in ("SIGINT", "SIGHUP", "SIGQUIT"))]
)
def test_a_signal_restores_the_terminal(terminal, name):
    pty = terminal()
    pty.expect("Ctrl+C quits")
    pty.process.send_signal(signal.Signals[name])
    assert pty.finish() == 128 + signal.Signals[name]


def test_without_a_terminal_the_job_runs_headless(installed):
    result = zxplug_process("run", "--frontend", "terminal", "--frames", 100, stdin=subprocess.DEVNULL)
    assert (result.returncode, result.stderr.count("\n")) == (0, 1)
    assert "needs a POSIX terminal" in result.stderr
    assert "1982 Sinclair" in result.stdout


def shown_pixels(lines):
    """What a terminal would show for rows of half-blocks, as RGB."""
    rows = []
    for line in lines:
        runs = re.findall(r"38;5;(\d+);48;5;(\d+)m([▀ ]+)", line)
        rows.append([int(ink if cell == "▀" else paper) for ink, paper, cells in runs for cell in cells])
        rows.append([int(paper) for _, paper, cells in runs for _ in cells])
    return np.array(CUBE_LEVELS)[np.stack(np.unravel_index(np.array(rows) - 16, (6, 6, 6)), axis=-1)]


def test_at_full_size_every_pixel_has_its_colour(installed):
    machine = booted()
    machine.memory[0x4000:] = np.random.default_rng(1).bytes(6912)
    machine.screen.border = 2
    machine.run(frames=2)
    lines = installed("_picture").render(machine.screen, columns=272, rows=100, scale=1, letters=True)
    expected = np.array(machine.screen.palette)[machine.screen.pixels[44:244, 40:312]]
    assert np.array_equal(shown_pixels(lines), expected)


@pytest.mark.parametrize(
    ("columns", "rows", "scale"),
    [(1, 1, 4), (63, 23, 4), (80, 24, 4), (128, 47, 4), (128, 48, 2), (500, 200, 1)],
)
def test_the_picture_never_overflows_the_terminal(installed, columns, rows, scale):
    picture = installed("_picture")
    assert picture.finest_scale(columns, rows) == scale
    lines = picture.render(booted().screen, columns, rows, scale, letters=True)
    assert len(lines) == rows
    assert 0 < max(len(re.sub(r"\x1b\[[\d;]*[mK]", "", line)) for line in lines) <= columns


def test_input_means_the_same_however_it_is_split(installed):
    keys = installed("_input")
    typed = "a\x1b1\x1b[A\x1bOP\x1b[200~x\ry\x1b[201~\x1b[24;6~\x1b[99~é\x1b"
    for cut in range(1, len(typed)):
        decoder = keys.Decoder()
        assert [*decoder.feed(typed[:cut]), *decoder.feed(typed[cut:]), *decoder.feed("")] == [
            keys.Stroke((("A",),)),
            keys.Stroke((("CAPS SHIFT", "1"),)),
            keys.Stroke((("CAPS SHIFT", "7"),)),
            keys.Hotkey("F1"),
            keys.Paste("x\ry"),
            keys.Hotkey("Ctrl+Shift+F12"),
            keys.Stroke((("CAPS SHIFT", "SPACE"),)),
        ]


def test_ctrl_c_gets_through_a_paste_that_never_ends(installed):
    keys = installed("_input")
    decoder = keys.Decoder()
    assert decoder.feed("\x1b[200~10 PRINT") == []
    assert decoder.feed("\x03") == [keys.Hotkey("Ctrl+C")]


def test_an_auto_repeating_key_stays_down_and_comes_up_soon_after(installed):
    keyboard = booted().keyboard
    fingers, stroke = installed("_fingers").Fingers(keyboard), installed("_input").Stroke((("Q",),))
    held = []
    for frame in range(60):
        fingers.next_frame([stroke] if frame <= 40 and frame % 2 == 0 else [])
        held.append("Q" in keyboard.held)
    assert held == [True] * 44 + [False] * 16
