"""A newcomer's first visits, in a real window with real mouse and key events."""

import json

import pytest

from support import needs_compiled, with_code
from window_driver import TAPE_WITH_A_CHOICE
from x11_desktop import private_desktop

pytestmark = needs_compiled


@pytest.fixture
def desktop(tmp_path):
    with private_desktop(tmp_path) as desktop:
        yield desktop


def type_line(desktop, text):
    desktop.xdotool("type", text)
    desktop.xdotool("key", "Return")


PLUGIN = """
import zxplug

@zxplug.hookimpl
def zxplug_attach(machine):
    def poke(value):
        machine.memory[0x9001] = value

    machine.ui.add_hotkey("Alt+L", "Refill lives", lambda: poke(9))
    machine.ui.add_switch("Alt+G", "God mode", lambda: machine.memory[0x9001] == 1, poke)
"""


def test_the_menu_by_mouse_and_keyboard(desktop):
    game = with_code("DB1F 320090 18F9", "zx48")  # copies the Kempston's port to 0x9000
    game.memory[0x4000:0x4800] = b"\x55" * 0x800
    game.save(desktop.folder / "game.z80")
    (desktop.folder / "lives.py").write_text(PLUGIN)
    with desktop.zxplug("game.z80", "--plugin", "lives.py"):
        desktop.menu("Joystick", "Kempston", "Arrows", "escape", "escape")
        desktop.xdotool("keydown", "Left")
        desktop.wait_for(bytes=[2, 0])
        desktop.xdotool("keyup", "Left")

        desktop.menu("Refill lives")
        desktop.wait_for(bytes=[0, 9])
        desktop.menu("Save", "Snapshot as")
        type_line(desktop, "nine")
        desktop.menu("God mode")
        desktop.wait_for(bytes=[0, 1], ticked=["God mode"])
        desktop.click("Recent files", "nine.szx")
        desktop.wait_for(bytes=[0, 9])
        desktop.menu("Open a file", "game.z80")
        desktop.wait_for(bytes=[0, 0])
        desktop.menu("Save", "Screenshot as", "game.png")
        desktop.wait_for_message("game.png")
        assert (desktop.folder / "game.png").exists()

        desktop.xdotool("key", "shift+F1", "v", "Return", "Down", "Return")
        desktop.wait_for(page="Volume", volume=60)
        desktop.xdotool("key", "Left", "b", "Return", "Home", "Return")
        desktop.wait_for(page="Border", size=[768, 576])
        desktop.xdotool("key", "Left", "Up", "Up", "Right", "Down", "space")
        desktop.wait_for(page="Speed", speed=200)
        desktop.xdotool("key", "Escape", "h", "Return")
        desktop.wait_for(dialog="Help")


def test_a_damaged_choice_costs_a_warning_and_a_flag_wins(desktop):
    choices = desktop.folder / ".config/zxplug/window.json"
    choices.parent.mkdir(parents=True)
    choices.write_text('{"scale": 1, "border": "nne", "volume": 30, "speed": 200, "welcomed": true}')
    (desktop.folder / "hello.bas").write_text('10 PRINT "hello"\n')
    with desktop.zxplug("hello.bas", "--set", "pygame.scale=2"):
        desktop.wait_for_message("damaged; using the default for border")
        desktop.wait_for(size=[640, 480], volume=30, speed=200)
        desktop.menu("Border", "None")
        desktop.wait_for(size=[512, 384])
    kept = json.loads(choices.read_text())
    assert (kept["scale"], kept["border"]) == (1, "none")


@pytest.mark.slow
def test_editing_a_line_saving_it_and_finding_it_the_next_day(desktop):
    with desktop.zxplug():
        type_line(desktop, "10p1/3")  # the authentic keyboard
        desktop.wait_for_line("  10>PRINT 1/3")
        desktop.xdotool("key", "alt+k", "Home", *["Right"] * 4)
        type_line(desktop, "*pi")
        desktop.wait_for_line("  10>PRINT 1/3*PI")
        type_line(desktop, 'save "p" line 10')
        desktop.wait_for_line("Start tape, then press any key.")
        desktop.xdotool("key", "Return")
        desktop.wait_for_message("p.tap")
        desktop.wait_for_line("0 OK, 0:1")
        type_line(desktop, 'load ""')
        desktop.wait_for_line("1.0471976")
    with desktop.zxplug():
        desktop.menu("Open what you SAVEd", "p.tap")
        desktop.wait_for_line("1.0471976")


@pytest.mark.slow
def test_spelling_keywords_out_and_finding_it_remembered(desktop):
    with desktop.zxplug():
        desktop.wait_for_message("letter by letter")
        desktop.menu("Size", "2x")
        desktop.wait_for(size=[640, 480], ticked=["2x  (640 x 480)"])
        desktop.click("escape", "Spell keywords out", "escape")
        type_line(desktop, "input a: print 1/3*pi;a")
        desktop.wait_until(lambda state: state["lines"][23] == "L")
        type_line(desktop, "sgn -5")
        desktop.wait_for_line("1.0471976-1")
        desktop.menu("Machine", "ZX Spectrum 16K")
        desktop.wait_for(machine="zx16")
        desktop.focus()
        desktop.xdotool("key", "shift+F1", "Up", "Return")
        assert desktop.process.wait(30) == 0
    with desktop.zxplug():
        state = desktop.wait_for(machine="zx16", size=[640, 480])
        assert not any("letter by letter" in message for message in state["messages"])
        type_line(desktop, "print 6*7")
        desktop.wait_for_line("42")


def test_acceleration_the_panel_and_saving(desktop):
    (desktop.folder / "sum.bas").write_text('10 PRINT "on"\n20 LET a=1.5+SQR 2: GO TO 20\n')
    with desktop.zxplug("sum.bas"):
        desktop.menu("Watch the ROM", "escape")
        desktop.wait_until(lambda state: "multiply" in str(state["panel"][:5]) and not state["accelerated"])
        desktop.wait_until(lambda state: "1.5 81 40 00 00 00" in state["panel"])
        desktop.xdotool("key", "F9")
        desktop.wait_until(lambda state: state["accelerated"] and "multiply" not in str(state["panel"][:5]))
        desktop.xdotool("key", "F9")
        desktop.wait_for(accelerated=False)

        desktop.click("F5")
        pc = desktop.wait_until(lambda state: "Run Step Over Out" in state["panel"])["pc"]
        desktop.xdotool("key", "shift+F7")
        desktop.wait_until(lambda state: state["pc"] != pc and f"PC {state['pc']:04X}" in str(state["panel"]))

        desktop.menu("Save", "BASIC listing as")
        desktop.wait_for(dialog="SavePicker")
        type_line(desktop, "copy")
        desktop.wait_for_message("Saved")
        assert "SQR 2" in (desktop.folder / "copy.bas").read_text()


def test_cheats_and_a_tapes_choices(desktop):
    game = with_code("18FE", "zx48")
    game.memory[0x4000:0x4800] = b"\x55" * 0x800
    game.save(desktop.folder / "game.z80")
    (desktop.folder / "game.pok").write_text("NLives\nZ 8 36864 5 0\nNAmmo\nZ 8 36865 256 0\nY\n")
    (desktop.folder / "levels.tzx").write_bytes(TAPE_WITH_A_CHOICE)
    with desktop.zxplug("game.z80"):
        desktop.wait_for_message("game.pok has cheats")
        desktop.menu("Cheats", "Lives", "Ammo")
        desktop.wait_for(dialog="ByteDialog")
        desktop.xdotool("type", "41")
        desktop.click("up", "return")
        desktop.wait_for(bytes=[5, 42], ticked=["Lives", "Ammo"])
        desktop.click("Lives", "escape")
        desktop.wait_for(bytes=[0, 42])

        desktop.menu("Tape deck", "i", "levels.tzx", "Two")
        desktop.wait_for(tape_block=2)
