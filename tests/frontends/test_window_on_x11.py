"""A real window on a private X server, worked by xdotool."""

import signal
import subprocess

import pytest

from support import require_tool
from x11_desktop import private_desktop, running

KEY_RIGHT_OF_T, KEY_RIGHT_OF_TAB, KEY_1 = "29", "24", "10"  # X key codes


@pytest.fixture
def desktop(tmp_path):
    with private_desktop(tmp_path) as desktop:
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


def test_a_typed_program_is_resumed_after_sigterm(desktop):
    with desktop.zxplug("--set", "pygame.speed=200"):
        desktop.xdotool("type", "10p6*7")
        desktop.xdotool("key", "Return")
        desktop.wait_for_line("  10>PRINT 6*7")
        desktop.process.send_signal(signal.SIGTERM)
        assert desktop.process.wait(30) == 128 + signal.SIGTERM
    with desktop.zxplug("--set", "pygame.speed=200"):
        desktop.wait_for_message("press Alt+R to resume")
        desktop.menu("Resume earlier work", "Untitled")
        desktop.wait_for_line("  10>PRINT 6*7")
        desktop.xdotool("key", "r", "Return")
        desktop.wait_for_line("42")


@pytest.mark.slow
def test_alt_1_edits_on_a_french_layout_and_the_panel_leaves_the_window_in_place(desktop):
    desktop.tool("setxkbmap", "fr")
    with desktop.zxplug("--set", "pygame.scale=2"):
        desktop.xdotool("type", "10p7")
        desktop.xdotool("key", "Return")
        desktop.wait_for_line("  10>PRINT 7")
        desktop.xdotool("key", f"alt+{KEY_1}")
        desktop.wait_until(lambda state: "PRINT 7" in state["lines"][23])

        desktop.xdotool("windowmove", "--sync", desktop.window, 30, 40)
        desktop.xdotool("key", "shift+F6")
        desktop.wait_until(lambda state: state["size"][0] > 640)
        assert "Position: 30,40" in desktop.xdotool("getwindowgeometry", desktop.window)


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
