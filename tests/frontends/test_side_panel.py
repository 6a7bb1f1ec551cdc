"""The side panel, in a window that is on no display."""

import pygame
import pytest

import zxplug
import zxplug_pygame._inspector.panel  # noqa: F401  # before any window opens, to get the test's clock
from support import booted, needs_compiled
from window_driver import open_window

pytestmark = needs_compiled

# 8000 main: halt / call count / jr main        8006 count: ld hl,9000 / inc (hl) / ret
GAME = "76 cd0680 18fa  210090 34 c9"
SUMS = '10 LET n$="zx": DIM m(2,3)\n20 FOR i=1 TO 1000\n30 LET a=1.5+SQR 2\n40 NEXT i'


def game(name="zx48"):
    machine = booted(name)
    machine.memory[0x8000:] = bytes.fromhex(GAME)
    machine.cpu.pc = 0x8000
    for label, address in {"main": 0x8000, "count": 0x8006, "lives": 0x9000}.items():
        machine.routines.define(label, address)
    return machine


class User:
    def __init__(self, driver):
        self.driver, self.machine = driver, driver.machine
        self.press("Shift+F6")

    def press(self, *keys):
        for key in keys:
            self.machine.ui.press(key)  # the host's Shift would reach the machine
            self.driver.run()

    def answer(self, key, text):
        self.press(key)
        self.driver.type(text + "\n")
        self.driver.run()

    def click(self, label):
        [layer] = [layer for layer in self.driver.window.overlays._layers.values() if layer.rect.left >= 320]
        rect = next(rect for rect, target in layer._targets if str(target) == label)
        position = rect.move(layer.rect.topleft).center
        self.driver.post(pygame.MOUSEBUTTONDOWN, button=pygame.BUTTON_LEFT, pos=position)
        self.driver.run()

    @property
    def lines(self):
        return self.driver.window.inspector.panel.sheet.lines()

    def sees(self, text):
        return any(text in line for line in self.lines)


@pytest.fixture
def user():
    with open_window(game()) as driver:
        yield User(driver)


@pytest.fixture
def in_basic():
    machine = booted()
    machine.basic.load(SUMS)
    with open_window(machine) as driver:
        user = User(driver)
        driver.run(45)
        yield user


def test_it_shows_the_busiest_routines_and_changes_nothing():
    shown, plain = booted(), booted()
    for machine in (shown, plain):
        machine.basic.load(SUMS)
    with open_window(shown) as driver:
        user = User(driver)
        driver.run(70)
        assert pygame.display.get_window_size() == (520, 384)
        assert user.lines[1] == "Busiest routines last second" and "multiply" in str(user.lines[2:5])
        user.press("F5", "Shift+F7", "Alt+B", "Shift+F7", "Shift+F6")
        assert pygame.display.get_window_size() == (320, 240)
        plain.run(tstates=shown.tstates - plain.tstates)
        assert shown.snapshot() == plain.snapshot()  # timers included


def test_closed_it_leaves_nothing_behind_and_opened_again_it_has_its_breakpoints():
    with open_window(game()) as driver:
        machine = driver.machine
        driver.run()
        before = len(machine.bus.taps()), list(machine.ui.hotkeys), machine.snapshot()._timers.keys()
        user = User(driver)
        user.answer("Alt+P", "count")
        driver.run(8)
        user.press("Shift+F6", "F5")
        driver.down("f6")  # rewinding must not bring the sampler's timer back for long
        driver.run()
        driver.up("f6")
        driver.run(3)
        assert (
            len(machine.bus.taps()),
            list(machine.ui.hotkeys),
            machine.snapshot()._timers.keys(),
        ) == before
        assert machine.supervisor is None and not driver.window.playback.paused
        user.press("Shift+F6")
        driver.run(2)
        assert machine.cpu.pc == 0x8006 and driver.window.playback.paused


def test_the_first_step_passes_over_the_interrupt_unless_asked(user):
    user.press("Shift+F7", "Shift+F7")
    assert user.machine.cpu.pc == 0x8001
    user.press("Alt+B", "Alt+I", "Shift+F7")
    assert user.machine.cpu.pc == 0x38 and user.sees("Steps go into interrupts")


def test_a_clicked_line_is_a_breakpoint_with_a_backtrace_and_the_buttons_step(user):
    machine = user.machine
    user.click("F5")
    user.click("code 8009")
    assert user.sees("* 8009 INC (HL)") and user.sees("* count+3 remove")
    for _ in range(2):
        lives = machine.memory[0x9000]
        user.click("F5")
        user.driver.run(2)
        assert machine.cpu.pc == 0x8009 and user.sees("8004 main+4")
    assert machine.memory[0x9000] == lives + 1
    user.click("remove count+3")
    seen = []
    for key in ["Alt+U", "Shift+F7", "Shift+F7", "Alt+O", "Alt+B"]:
        user.click(key)
        seen.append(machine.cpu.pc)
    assert seen == [0x8004, 0x8000, 0x8001, 0x8004, 0x800A] and machine.debug.breakpoints == []


def test_a_typed_breakpoint_with_a_condition_and_a_mistake_first(user):
    user.answer("Alt+P", "cuont")
    assert "count" in user.driver.dialog.problem
    for _ in "cuont":
        user.driver.tap("backspace")
    user.driver.type("count if peek(lives) = 5\n")
    user.driver.run(10)
    assert (user.machine.cpu.pc, user.machine.memory[0x9000]) == (0x8006, 5)


def test_a_plugins_breakpoint_pauses_the_window_and_opens_the_panel():
    machine = game()
    machine.debug.add_breakpoint("count")
    job = zxplug.Job(machine)
    job.begin(headless=False)
    with open_window(machine, job) as driver:
        driver.run(3)
        assert driver.window.inspector.open and driver.window.playback.paused and machine.cpu.pc == 0x8006


def test_the_code_scrolls_by_wheel_and_by_key(user):
    user.press("F5")
    user.answer("Alt+G", "PREP-ADD")
    assert user.sees("2F9B LD A,(HL)")
    user.driver.post(pygame.MOUSEWHEEL, y=-2)
    user.driver.run()
    assert not user.sees("2F9B") and user.sees("INC HL")
    user.press("Alt+PageUp", "Alt+Down", "Alt+Enter")
    [breakpoint] = user.machine.debug.breakpoints
    assert breakpoint.locations[0].address < 0x2F9B and user.sees(f"* {breakpoint.locations[0].address:04X}")


def test_step_keys_repeat_and_others_do_not(user):
    user.press("F5")
    driver, before = user.driver, user.machine.memory[0x9000]
    driver.down("left alt")
    for _ in range(7):
        driver.down("o")
        driver.run()
    driver.up("o")
    assert pygame.key.get_repeat()[0] and user.machine.memory[0x9000] == before + 2
    for _ in range(2):
        driver.down("i")
        driver.run()
    assert user.sees("Steps go into interrupts")


def test_memory_is_poked_and_asked_what_last_wrote_it(user):
    user.driver.run(3)
    user.press("F5")
    user.click("tab Memory")
    user.answer("Alt+G", "lives")
    lives = user.machine.memory[0x9000]
    user.click("byte 9001")
    user.answer("Alt+Enter", "$41 66")
    assert user.machine.memory[0x9001:0x9003] == b"AB" and user.sees(f"9000 {lives:02X} 41 42 00")
    user.press("Alt+Left", "Alt+W")
    assert user.machine.cpu.pc == 0x8009 and user.sees(f"count+3 is about to write ${lives:02X}")
    user.answer("Alt+G", "0")
    user.answer("Alt+Enter", "1")
    assert user.driver.dialog.problem == "There is no RAM at $0000"


def test_a_search_finds_pokes_and_saves(user, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    user.press("F5")
    user.click("tab Find")
    user.press("Alt+O", "Alt+O", "Alt+H", "Alt+O", "Alt+A")
    user.answer("Alt+E", str(user.machine.memory[0x9000]))
    user.click("found 9000")
    user.answer("Alt+Enter", "99")
    assert user.sees("9000 36864 lives 99")
    user.answer("Alt+V", "7")
    user.driver.type("cheat\n")
    user.driver.run()
    assert "Z 8 36864 7 0" in (tmp_path / "cheat.pok").read_text()


def test_paused_in_basic_it_shows_the_line_and_the_variables(in_basic):
    user = in_basic
    user.press("F5")
    assert user.sees("line 30, statement 1") and user.sees("30 LET a=1.5+SQR 2")
    assert user.sees('n$ "zx"') and user.sees("m() 2 x 3: 0, 0") and user.sees("a 2.9142136")
    user.click("Alt+S")
    assert user.sees("line 40, statement 1")
    user.click("line 30")
    user.press("F5")
    user.driver.run()
    assert user.sees("* 30 LET") and user.sees("line 30, statement 1")
    while not user.sees("Next: stk-half"):
        user.click("Alt+C")
    after = user.lines[user.lines.index("Next: stk-half") + 1 :]
    assert after[:2] == ["2 00 00 02 00 00", "1.5 81 40 00 00 00"]


def test_a_step_that_waits_for_a_key_leaves_the_window_alive():
    machine = booted()
    machine.basic.load("10 PAUSE 0\n20 STOP")
    with open_window(machine) as driver:
        user = User(driver)
        driver.run(10)
        user.press("F5", "Alt+S")
        assert "STEPPING" in machine.ui.indicators
        user.press("F5")
        assert driver.window.playback.paused and not machine.ui.indicators
        user.press("Alt+S")
        driver.tap("a", text="a")
        driver.run(10)
        assert user.sees("line 20, statement 1")


def test_running_on_from_the_past_replays_the_keys_and_a_joystick_that_the_window_plugged_in():
    machine = game()
    machine.memory[0x8009:] = bytes.fromhex("db1f 86 77 3efd dbfe 86 77 23 34 c9")  # adds up both, and counts
    with open_window(machine, joystick="kempston", arrows_joystick=True) as driver:
        machine.plugins["pygame"]._controls = driver.window._controls  # as when the plugin opens the window
        user = User(driver)
        for key, text in ("up", ""), ("a", "a"):
            driver.down(key, text)
            driver.run(5)
            driver.up(key)
            driver.run(2)
        user.press("F5")
        end = machine.snapshot()
        for _ in range(11):
            machine.debug.back_to_write(0x9001)
        user.press("F5")
        assert "REPLAY" in machine.ui.indicators
        while machine.tstates < end.tstates:
            driver.run()
        assert machine.snapshot() == end
