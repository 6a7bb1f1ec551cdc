"""The side panel in a real window, worked by real key and mouse events."""

import pytest

from support import booted, needs_compiled
from x11_desktop import private_desktop

pytestmark = [needs_compiled, pytest.mark.slow]

# 8000 main: halt / call count / jr main        8006 count: ld hl,9000 / inc (hl) / ret
GAME = "76 cd0680 18fa  210090 34 c9"


def shows(text):
    return lambda state: any(text in line for line in state["panel"])


def answer(desktop, text):
    desktop.wait_for(dialog="LineDialog")
    desktop.xdotool("type", text)
    desktop.xdotool("key", "Return")
    desktop.wait_for(dialog=None)


@pytest.mark.parametrize("scale", [1, 0], ids=["smallest", "default"])
def test_a_breakpoint_a_step_back_and_a_poke(tmp_path, scale):
    game = booted()
    game.memory[0x8000:] = bytes.fromhex(GAME)
    game.cpu.pc = 0x8000
    game.save(tmp_path / "game.z80")
    (tmp_path / "game.sym").write_text("main EQU 08000H\ncount EQU 08006H\nlives EQU 09000H\n")
    settings = ["--set", f"pygame.scale={scale}", "--set", "routines.symbols=game.sym"]
    with private_desktop(tmp_path) as desktop, desktop.zxplug("game.z80", *settings):
        desktop.xdotool("key", "shift+F6")
        desktop.click("Alt+P")
        answer(desktop, "count")
        desktop.wait_for(pc=0x8006)
        desktop.click("code 8009", "F5")
        stop = desktop.wait_for(pc=0x8009)
        desktop.wait_until(shows("* 8009 INC (HL)"))

        desktop.xdotool("key", "shift+F7")
        assert desktop.wait_for(pc=0x800A)["bytes"][0] == (stop["bytes"][0] + 1) % 256
        desktop.click("Alt+B")
        desktop.wait_for(pc=0x8009, tstates=stop["tstates"], bytes=stop["bytes"])

        desktop.click("tab Memory")
        desktop.xdotool("key", "alt+g")
        answer(desktop, "lives")
        desktop.click("byte 9001", "Alt+Enter")
        answer(desktop, "200")
        desktop.wait_until(lambda state: state["bytes"][1] == 200 and shows(" C8 ")(state))

        desktop.xdotool("keydown", "alt", "keydown", "o")  # held, so that it repeats
        desktop.wait_until(lambda state: (state["bytes"][0] - stop["bytes"][0]) % 256 >= 3)
        desktop.xdotool("keyup", "o", "keyup", "alt")
