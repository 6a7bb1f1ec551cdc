"""A real window on a private X server, worked by xdotool."""

import contextlib
import json
import os
import subprocess
import sys
import time

import pytest

from support import require_tool

TIMEOUT_SECONDS = 40
KEY_RIGHT_OF_T, KEY_RIGHT_OF_TAB = "29", "24"  # X key codes

PROBE = """
import json, os, zxplug

@zxplug.hookimpl
def zxplug_frame_end(machine):
    if machine.frames % 5 == 0:
        state = {"lines": machine.screen.lines(), "held": sorted(machine.keyboard.held)}
        with open("state.part", "w") as file:
            json.dump(state, file)
        os.replace("state.part", "state.json")
"""


@contextlib.contextmanager
def running(*command, **options):
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.terminate()
            try:
                process.wait(TIMEOUT_SECONDS)
            except subprocess.TimeoutExpired:
                process.kill()
                raise


class Desktop:
    def __init__(self, folder, display):
        self.folder = folder
        self.environment = {
            **{name: value for name, value in os.environ.items() if name != "WAYLAND_DISPLAY"},
            "DISPLAY": display,
            "SDL_VIDEODRIVER": "x11",
            "SDL_AUDIODRIVER": "dummy",
            "XMODIFIERS": "@im=none",
            "LC_ALL": "C.UTF-8",
        }

    def tool(self, *command):
        options = {"env": self.environment, "timeout": TIMEOUT_SECONDS}
        return subprocess.check_output(command, text=True, **options).strip()

    def xdotool(self, *arguments):
        return self.tool("xdotool", *arguments)

    def wait_until(self, condition):
        deadline = time.monotonic() + TIMEOUT_SECONDS
        state = None
        while time.monotonic() < deadline:
            with contextlib.suppress(FileNotFoundError):
                state = json.loads((self.folder / "state.json").read_text())
                if condition(state):
                    return
            time.sleep(0.05)
        pytest.fail(f"the machine is still at {state}")

    def wait_for_line(self, line):
        self.wait_until(lambda state: line in state["lines"])

    @contextlib.contextmanager
    def zxplug(self):
        (self.folder / "probe.py").write_text(PROBE)
        command = (sys.executable, "-m", "zxplug", "run", "--plugin", "probe.py", "--set", "pygame.scale=2")
        with running(*command, env=self.environment, cwd=self.folder) as process:
            self.wait_until(lambda state: "Sinclair" in state["lines"][23])
            self.window = self.xdotool("search", "--sync", "--pid", str(process.pid))
            self.xdotool("windowfocus", "--sync", self.window)
            time.sleep(0.3)  # SDL takes a change of focus as real only once it has lasted 200 ms
            yield
        assert process.returncode == 0  # SDL turns SIGTERM into a request to close the window


@pytest.fixture
def desktop(tmp_path):
    for tool in ("Xvfb", "xdotool", "setxkbmap"):
        require_tool(tool)
    command = ("Xvfb", "-displayfd", "1", "-noreset", "-nolisten", "tcp", "-screen", "0", "1280x800x24")
    with running(*command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        desktop = Desktop(tmp_path, f":{int(server.stdout.readline())}")
        desktop.xdotool("key", "shift")  # its virtual keyboard comes into use with a layout of its own
        yield desktop


@pytest.mark.parametrize(
    ("layout", "letters"), [("us", "yq"), ("de", "zq"), pytest.param("fr", "ya", marks=pytest.mark.slow)]
)
def test_typing_a_sum(desktop, layout, letters):
    desktop.tool("setxkbmap", layout)
    with desktop.zxplug():
        desktop.xdotool("type", 'p"a:";(6*7)+0.5')
        desktop.xdotool("key", "Return")
        desktop.wait_for_line("a:42.5")
        # Two keys by their place show that the layout is really in force. Abroad, @ and [ need AltGr.
        desktop.xdotool("type", 'p"')
        desktop.xdotool("key", KEY_RIGHT_OF_T, KEY_RIGHT_OF_TAB, "at", "bracketleft", "quotedbl", "Return")
        desktop.wait_for_line(f"{letters}@[")


@pytest.mark.slow
def test_a_dead_key_types_its_sign_and_nothing_else(desktop):
    desktop.tool("setxkbmap", "us", "-variant", "intl")
    with desktop.zxplug():
        desktop.xdotool("key", "p", "2", "dead_circumflex", "space", "3", "Return")
        desktop.wait_for_line("8")


@pytest.mark.slow
def test_paste_title_and_losing_focus(desktop):
    require_tool("xclip")
    (desktop.folder / "clip").write_text('FOR i=1 TO 3: PRINT "£";i;: NEXT i\r\n', encoding="utf-8")
    owner = ("xclip", "-quiet", "-selection", "clipboard", desktop.folder / "clip")
    with running(*owner, env=desktop.environment, stderr=subprocess.DEVNULL), desktop.zxplug():
        desktop.xdotool("key", "ctrl+v")
        desktop.wait_for_line("£1£2£3")

        desktop.xdotool("keydown", "F7")
        desktop.wait_until(lambda _: desktop.xdotool("getwindowname", desktop.window).endswith("%)"))
        desktop.xdotool("keyup", "F7", "keydown", "q")
        desktop.wait_until(lambda state: state["held"] == ["Q"])
        desktop.xdotool("windowfocus", desktop.xdotool("search", "--maxdepth", "0", "--name", ""))
        desktop.wait_until(lambda state: state["held"] == [])
