"""From the host's keys to what the ROM and games see."""

import pygame
import pytest

import zxplug
from support import booted, needs_compiled, with_code
from window_driver import open_window
from zxplug_keyboard import CHARACTERS
from zxplug_pygame._input.host_keys import CAPS, SYMBOL, HostKey, translate

GAME = "18FE"  # JR $, with interrupts off: nothing reads keys through the ROM
PUNCTUATION = "!\"#$%&'()*+,-./:;<=>?@[\\]_{|}~"


@pytest.fixture
def editor():
    with open_window(booted()) as driver:
        driver.run(2)
        yield driver


@pytest.fixture
def game():
    with open_window(with_code(GAME, "zx48", plugins=["kempston"])) as driver:
        yield driver


def held_in_each_frame(driver, frames):
    seen = []
    for _ in range(frames):
        driver.run()
        seen.append(set(driver.machine.keyboard.held))
    return seen


@pytest.mark.parametrize(
    ("key", "chord"),
    [
        (HostKey("p", "p"), ("P",)),
        (HostKey("p", "P", shift=True), (CAPS, "P")),
        (HostKey("p", "P"), ("P",)),  # the host's Caps Lock is on, and so is the Spectrum's
        (HostKey("'", '"', shift=True), (SYMBOL, "P")),
        (HostKey("2", '"', "2", shift=True), (SYMBOL, "P")),  # British, German
        (HostKey("3", '"', "3"), (SYMBOL, "P")),  # French
        (HostKey("3", "3", "3", shift=True), ("3",)),  # French
        (HostKey("é", "é", "2"), ("2",)),  # French
        (HostKey("q", "@", "Q", alt_gr=True), (SYMBOL, "2")),  # German
        (HostKey("3", "#", "3", alt=True), (SYMBOL, "3")),  # a British Mac
        (HostKey("z", "z", "Y"), ("Z",)),  # German
        (HostKey("з", "з", "P"), ("P",)),  # Russian
        (HostKey("keypad 7", "7"), ("7",)),
        (HostKey("keypad +", "+"), (SYMBOL, "K")),
        (HostKey("f", ctrl=True), (SYMBOL, "F")),
        (HostKey("9", "9", "9", alt=True), (CAPS, "9")),
        (HostKey("&", "&", "1", alt=True), (CAPS, "1")),  # French
        (HostKey("1", "&", "1", alt=True), (CAPS, "1")),  # French, as some versions of SDL name the key
        (HostKey("é", "é", "2", alt=True), (CAPS, "2")),
        (HostKey("space", " "), ("SPACE",)),
        (HostKey("backspace", shift=True), (CAPS, "0")),
        (HostKey("escape"), (CAPS, "SPACE")),
        (HostKey("caps lock"), (CAPS, "2")),
    ],
)
def test_translation(key, chord):
    assert translate(key, CHARACTERS).chords == (chord,)


@pytest.mark.parametrize(
    "key",
    [
        HostKey("6", "", "6", shift=True),  # a dead key
        HostKey("3", "§", "3", shift=True),
        HostKey("e", "€", "E", alt_gr=True),
        HostKey("ö", "ö"),
        HostKey("tab", alt=True),
        HostKey("left shift", shift=True),
        HostKey(""),
    ],
)
def test_keys_that_mean_nothing(key):
    assert translate(key, CHARACTERS) is None


@needs_compiled
def test_a_burst_of_typing_in_one_frame_loses_nothing(editor):
    editor.type('10p"Aabb  ccC";\n20p111;\nr\np"' + PUNCTUATION.replace('"', "") + '"\n')
    editor.run(400)
    assert editor.machine.screen.lines()[:2] == ["Aabb  ccC111!#$%&'()*+,-./:;<=>?", "@[\\]_{|}~"]


@needs_compiled
def test_overlapping_keys_lose_and_repeat_nothing(editor):
    editor.type('p"')
    previous = None
    for letter in "thequickbrownfox":
        editor.down(letter, letter)
        editor.run(2)
        if previous:
            editor.up(previous)
        editor.run(2)
        previous = letter
    editor.up(previous)
    editor.type('"\n')
    editor.run(60)
    assert editor.machine.screen.lines()[0] == "thequickbrownfox"


@needs_compiled
def test_typing_during_start_up_is_kept():
    with open_window(zxplug.Machine.from_config("zx48")) as driver:
        driver.run(5)
        driver.type("p77\n")
        driver.run(140)
        assert driver.machine.screen.lines()[0] == "77"


@needs_compiled
def test_typing_on_the_128k():
    with open_window(booted("zx128")) as driver:
        driver.run(2)
        driver.tap("down")
        driver.type('\n10 print "aa";\n20 print 6*7\nrun\n')
        driver.run(600)
        assert driver.machine.screen.lines()[0] == "aa42"


@needs_compiled
def test_editing_keys(editor):
    editor.type('p"acx')
    for key in ("backspace", "left", "caps lock", "b", "caps lock", "right"):
        editor.tap(key)
    editor.type('d";')
    editor.tap("tab")
    editor.type("m\n")
    editor.run(120)
    assert editor.machine.screen.lines()[0] == "aBcd3.1415927"


@needs_compiled
def test_escape_breaks_into_a_program(editor):
    editor.type("10g10\nr\n")
    editor.run(120)
    editor.tap("escape")
    editor.run(15)
    assert editor.machine.screen.lines()[23].startswith("L BREAK into program")


@needs_compiled
def test_a_held_key_repeats_at_the_roms_rate_and_not_the_hosts(editor):
    editor.down("1", "1")
    for _ in range(20):
        editor.post(pygame.TEXTINPUT, text="1")
        editor.run()
    editor.up("1")
    editor.run(20)
    assert editor.machine.screen.lines()[23] == "1K"


@needs_compiled
@pytest.mark.parametrize("loop", ["LET k=IN 254: PAUSE 1", "LET k$=INKEY$"])
def test_a_basic_game_gets_several_keys_at_once(editor, loop):
    editor.machine.keyboard.type(f"10 {loop}: GO TO 10\nRUN\n")
    editor.run(30)
    editor.down("q", "q")
    editor.run(12)
    editor.down("p", "p")
    assert held_in_each_frame(editor, 2) == [{"Q", "P"}] * 2


@needs_compiled
def test_paste_types_keywords_and_escape_cancels_it(editor, monkeypatch):
    monkeypatch.setattr(
        "zxplug_pygame._input.router.clipboard_text", lambda: "PRINT SQR 49\n" + "PRINT 1\n" * 99
    )
    editor.tap("left ctrl", "v")
    editor.run(40)
    editor.tap("escape")
    editor.run(2)
    assert editor.machine.screen.lines()[0] == "7"
    assert not editor.machine.keyboard.typing


@needs_compiled
def test_pasted_lines_arrive_at_once_and_a_misspelt_one_is_refused(editor, monkeypatch):
    listing = "".join(f"{number} PRINT {number}\n" for number in range(1, 101))
    for text in (listing, "30 prnt i\n"):
        monkeypatch.setattr("zxplug_pygame._input.router.clipboard_text", lambda text=text: text)
        editor.tap("left ctrl", "v")
        editor.run()
        assert editor.machine.basic.listing().split() == listing.split()
        editor.run(30)
    assert "PRINT" in editor.messages()[-1]


@needs_compiled
@pytest.mark.parametrize(("answering", "expected"), [(False, "  12>PRINT 34"), (True, "1234")])
def test_home_and_end_move_the_cursor_and_keep_the_line(editor, answering, expected):
    if answering:
        editor.machine.keyboard.type("INPUT a: PRINT a\n")
    editor.type("23" if answering else "2p3")
    for key, text in (("home", "1"), ("end", "4\n")):
        editor.tap(key)
        editor.type(text)
    editor.run(60)
    assert editor.machine.screen.lines()[0] == expected


@needs_compiled
def test_home_on_an_empty_line_is_edit(editor):
    editor.machine.keyboard.type("10 STOP\n")
    editor.tap("home")
    editor.run(20)
    assert "STOP" in editor.machine.screen.lines()[23]


def test_a_paste_that_cannot_be_typed_says_why(game, monkeypatch):
    monkeypatch.setattr("zxplug_pygame._input.router.clipboard_text", lambda: "PRINT é")
    game.tap("left shift", "insert")
    game.run()
    assert any("cannot type 'é'" in message for message in game.messages())


def test_a_game_gets_keys_together_and_at_once(game):
    for key in ("q", "p", "space", "left shift", "right ctrl"):
        game.down(key)
    assert held_in_each_frame(game, 1) == [{"Q", "P", "SPACE", CAPS, SYMBOL}]


@pytest.mark.parametrize(("name", "key"), [("m", "M"), ("left shift", CAPS)])
def test_a_tap_between_frames_registers(game, name, key):
    game.tap(name)
    assert held_in_each_frame(game, 4) == [{key}] * 3 + [set()]


def test_two_taps_of_one_key_stay_two(game):
    game.type("mm")
    assert held_in_each_frame(game, 8) == ([{"M"}] * 3 + [set()]) * 2


def test_shift_does_not_leak_into_punctuation(game):
    game.down("left shift")
    game.run(5)
    game.down("8", "*")
    assert held_in_each_frame(game, 4) == [{SYMBOL, "B"}] * 4
    game.up("left shift")
    assert held_in_each_frame(game, 2) == [{SYMBOL, "B"}] * 2
    game.up("8")
    assert held_in_each_frame(game, 1) == [set()]


def test_losing_focus_releases_everything(game):
    game.tap("left shift", "f10")
    for key in ("f7", "q", "left", "left shift"):
        game.down(key)
    game.run()
    assert (game.machine.keyboard.held, game.machine.kempston.held) == ({"Q", CAPS}, {"left"})
    game.post(pygame.WINDOWFOCUSLOST)
    game.run()
    assert not game.machine.keyboard.held
    assert not game.machine.kempston.held
    assert not game.window.playback.hurrying


def test_rewinding_leaves_no_key_stuck(game):
    game.down("q", "q")
    game.run(20)
    game.up("q")
    game.run()
    game.down("f6")
    game.run(3)
    game.up("f6")
    assert held_in_each_frame(game, 1) == [set()]


def test_gamepads(game):
    def switches_after(kind, **attributes):
        game.post(kind, instance_id=3, **attributes)
        game.run()
        return game.machine.kempston.held

    assert switches_after(pygame.JOYAXISMOTION, axis=0, value=-0.2) == set()
    assert switches_after(pygame.JOYAXISMOTION, axis=0, value=-0.9) == {"left"}
    assert switches_after(pygame.JOYHATMOTION, hat=0, value=(0, 1)) == {"left", "up"}
    assert switches_after(pygame.JOYBUTTONDOWN, button=2) == {"left", "up", "fire"}
    assert switches_after(pygame.JOYDEVICEREMOVED) == set()
    assert switches_after(pygame.CONTROLLERAXISMOTION, axis=1, value=30000) == {"down"}
    right = pygame.CONTROLLER_BUTTON_DPAD_RIGHT
    assert switches_after(pygame.CONTROLLERBUTTONDOWN, button=right) == {"down", "right"}
    game.post(pygame.CONTROLLERBUTTONDOWN, instance_id=3, button=0)
    assert "fire" in switches_after(pygame.CONTROLLERBUTTONUP, button=0)
