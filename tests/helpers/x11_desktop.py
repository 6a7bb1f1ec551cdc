"""A real window on a private X server, worked by xdotool's key and mouse events."""

import contextlib
import json
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from support import require_tool

TIMEOUT_SECONDS = 40
PROBE = Path(__file__).with_name("x11_probe.py")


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


@contextlib.contextmanager
def private_desktop(folder):
    for tool in ("Xvfb", "xdotool", "setxkbmap"):
        require_tool(tool)
    command = ("Xvfb", "-displayfd", "1", "-noreset", "-nolisten", "tcp", "-screen", "0", "1600x900x24")
    with running(*command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        desktop = Desktop(folder, f":{int(server.stdout.readline())}")
        desktop.xdotool("key", "shift")  # its virtual keyboard comes into use with a layout of its own
        yield desktop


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
            "XDG_CONFIG_HOME": str(folder / ".config"),
            "XDG_DATA_HOME": str(folder / ".data"),
        }

    def tool(self, *command):
        options = {"env": self.environment, "timeout": TIMEOUT_SECONDS}
        return subprocess.check_output(command, text=True, **options).strip()

    def xdotool(self, *arguments):
        return self.tool("xdotool", *map(str, arguments))

    def wait_until(self, condition):
        """Returns what the probe last reported."""
        deadline = time.monotonic() + TIMEOUT_SECONDS
        state = None
        while time.monotonic() < deadline and self.process.poll() is None:
            with contextlib.suppress(FileNotFoundError):
                state = json.loads((self.folder / "state.json").read_text())
                if condition(state):
                    return state
            time.sleep(0.03)
        return pytest.fail(f"the window is still at {state}")

    def wait_for(self, **expected):
        return self.wait_until(lambda state: all(state[key] == value for key, value in expected.items()))

    def wait_for_line(self, line):
        self.wait_until(lambda state: line in state["lines"])

    def wait_for_message(self, part):
        self.wait_until(lambda state: any(part in message for message in state["messages"]))

    def mouse(self, x, y, *then):
        self.xdotool("mousemove", "--window", self.window, x, y, *then)

    def click(self, *labels):
        """On the rows or buttons that start so, each as soon as it is on show."""
        for label in labels:
            state = self.wait_until(
                lambda state, label=label: any(t.startswith(label) for t in state["targets"])
            )
            self.mouse(0, 0)  # or two clicks in one place would be a double click
            self.mouse(
                *next(at for text, at in state["targets"].items() if text.startswith(label)), "click", 1
            )
            self.wait_until(lambda now, before=state["clicks"]: now["clicks"] > before)

    def menu(self, *labels):
        self.wait_for(dialog=None)
        self.mouse(3, 3, "click", 3)
        self.click(*labels)

    def focus(self):
        """There is no window manager to do it."""
        self.window = self.wait_until(lambda state: state["window"])["window"]
        self.xdotool("windowfocus", "--sync", self.window)
        self.wait_for(focused=True)

    @contextlib.contextmanager
    def zxplug(self, *arguments):
        (self.folder / "state.json").unlink(missing_ok=True)
        command = (sys.executable, "-m", "zxplug", "run", "--plugin", PROBE, *arguments)
        with running(*command, env=self.environment, cwd=self.folder) as self.process:
            self.wait_until(lambda state: any(state["lines"]) and state["booted"])
            self.focus()
            yield
        assert self.process.returncode in (0, 143)  # by Quit, or by SIGTERM
