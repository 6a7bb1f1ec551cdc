"""What a newcomer gets wrong or cannot find, and how the window helps, with no display."""

import numpy as np
import pygame
import pytest

import zxplug
from support import booted, needs_compiled, with_code
from window_driver import TAPE_WITH_A_CHOICE, open_window
from zxplug_pygame._drawing.canvas import Layer
from zxplug_tape import encode_tap, file_blocks


@pytest.fixture
def machine(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    return with_code("18FE", "zx48")


@pytest.fixture
def driver(machine):
    with open_window(machine, scale=2) as driver:
        machine.ui.take_messages()
        yield driver


@pytest.fixture
def drawn(monkeypatch):
    """Each text that is drawn."""
    texts, draw_text = [], Layer.text
    monkeypatch.setattr(
        Layer, "text", lambda *args, **more: texts.append(args[3]) or draw_text(*args, **more)
    )
    return texts


@pytest.mark.parametrize("folder", ["{}/.games/", "~/.games/", "~.games//", ".games/../.games/", "./.games/"])
def test_the_pickers_follow_a_typed_path(driver, tmp_path, folder):
    (tmp_path / ".games").mkdir()
    driver.choose("Save", "Snapshot as")
    driver.type(folder.format(tmp_path) + "\n")
    driver.run()
    assert (tmp_path / ".games/untitled.szx").exists()
    driver.tap("f3")
    driver.tap("backspace")
    driver.type(folder.format(tmp_path) + "unt\n")
    driver.run()
    assert driver.messages() == ["Opened untitled.szx"]


@pytest.mark.parametrize(
    "pasted",
    ["{}/my games/a.z80\n", "'{}/my games/a.z80'", "file://{}/my%20games/a.z80\r\n", "~/my games/a.z80"],
)
def test_a_path_can_be_pasted_into_the_picker(driver, tmp_path, monkeypatch, pasted):
    (tmp_path / "my games").mkdir()
    for name in ("a.z80", "_a.z80"):
        driver.machine.save(tmp_path / "my games" / name)
    driver.tap("f3")
    for text in ("/no/such/folder.z80", pasted.format(tmp_path)):
        monkeypatch.setattr("zxplug_pygame._input.router.clipboard_text", lambda text=text: text)
        driver.tap("left ctrl", "v")
        driver.run()
    driver.tap("return")
    driver.run()
    assert driver.messages() == ["There is no folder /no/such", "Opened a.z80"]


@pytest.mark.parametrize(
    ("labels", "name"),
    [(["Open"], "bad.z80"), (["Open"], "bad.pok"), (["Cheats"], "bad.pok"), ([], "bad.tzx")],
)
def test_a_bad_file_leaves_the_picker_open_and_is_named_briefly(driver, tmp_path, labels, name):
    (tmp_path / name).write_text("nonsense")
    if labels:
        driver.choose(*labels)
    else:
        driver.tap("f8")
        driver.tap("i")
    driver.type("bad\n")
    driver.run()
    assert driver.messages()[0].startswith(f"{name}: ")
    assert [entry.name for entry in driver.dialog.shown] == [name]


def test_the_deck_offers_only_what_may_hold_a_tape(driver, tmp_path):
    for name in ("a.tap", "b.zip", "c.z80", "d.pok", "e.bas"):
        (tmp_path / name).touch()
    driver.tap("f8")
    driver.tap("i")
    driver.run()
    assert [entry.name for entry in driver.dialog.shown] == ["..", "a.tap", "b.zip"]


def test_playing_an_empty_deck(driver):
    driver.tap("left shift", "f8")
    driver.run()
    assert driver.messages() == ["There is no tape in the deck"]


@pytest.mark.parametrize("key", ["return", "escape"])
def test_the_deck_comes_back_after_a_choice_and_numbers_blocks_as_the_choice_does(driver, drawn, key):
    driver.machine.tape.insert(zxplug.MediaFile("levels.tzx", TAPE_WITH_A_CHOICE))
    driver.tap("f8")
    driver.run()
    assert driver.labels() == ["One", "Two"]
    driver.tap(key)
    driver.run()
    row = drawn.index("Select: One at block 1; Two at block 2")
    assert drawn[row - 1 : row + 4 : 2] == ["0", "1", "2"]


@needs_compiled
def test_a_load_with_no_tape_says_what_it_waits_for():
    with open_window(booted()) as driver:
        driver.machine.ui.take_messages()
        driver.run(60)
        assert driver.messages() == []
        driver.type('j""\n')
        driver.run(120)
        assert driver.messages() == ["LOAD is waiting for a tape. Press F8 to insert one, or Esc to give up."]


@pytest.mark.parametrize("size", [(256, 192), (640, 480), (600, 900)])
def test_notices_keep_to_the_top_and_leave_the_badges_in_view(driver, size):
    pygame.display.set_mode(size)
    driver.run(2)
    bare = driver.picture()
    for name in ("ONE", "A MUCH LONGER BADGE THAN MOST"):
        driver.machine.ui.indicate(name, name)
    driver.run()
    badged = driver.picture()
    badges = (badged != bare).any(axis=2)
    assert np.flatnonzero(badges.any(axis=1))[0] < 12
    driver.machine.ui.show("a long message " * 8)
    driver.run()
    assert not np.array_equal(driver.picture(), badged)
    assert np.array_equal(driver.picture()[badges], badged[badges])


def test_a_cheats_whole_name_is_in_its_question(driver, drawn, tmp_path):
    name = "Number of lives that you have at the start of each level"
    (tmp_path / "game.pok").write_text(f"N{name}\nZ 8 36865 256 0\nY\n")
    driver.machine.cheats.open("game.pok")
    pygame.display.set_mode((256, 192))
    driver.choose("Cheats", "Number")
    first = drawn.index("Value") + 1
    assert " ".join(drawn[first : first + 2]) == name


def test_a_name_too_long_for_its_row_is_shown_whole_while_selected(driver, drawn, tmp_path):
    name = "Infinite lives, and no loss of energy on touching the guardians of the last three levels"
    (tmp_path / "game.pok").write_text(f"NTime\nZ 8 36864 1 0\nN{name}\nZ 8 36865 1 0\nY\n")
    driver.machine.cheats.open("game.pok")
    pygame.display.set_mode((256, 192))
    driver.choose("Cheats")
    place = driver.position_of(1)
    assert drawn[-1] == "Open another POK file..."
    drawn.clear()
    driver.tap("down")
    driver.run()
    assert " ".join(drawn[drawn.index("Open another POK file...") + 1 :]) == name
    assert driver.position_of(1) == place, "the rows stay under the mouse"


@pytest.mark.parametrize("size", [(256, 192), (320, 240), (640, 480), (600, 900)])
@pytest.mark.parametrize("keys", [["f1"], ["left shift", "f1"], ["f3"], ["f8"]], ids="+".join)
@pytest.mark.parametrize("count", [1, 3])
def test_notices_leave_a_dialogs_title_in_view(driver, size, keys, count):
    pygame.display.set_mode(size)
    driver.tap(*keys)
    driver.run(2)
    bare, (_, top) = driver.picture(), driver.position_of("escape")  # the button beside the title
    for number in range(count):
        driver.machine.ui.show(f"message {number} " + "is a long one " * 30)
    driver.run()
    assert not np.array_equal(driver.picture(), bare)
    assert np.array_equal(driver.picture()[top : top + 16], bare[top : top + 16])


def test_the_deck_keeps_what_was_saved_with_the_other_saved_tapes(driver):
    deck = driver.machine.tape
    for block in file_blocks(3, "code", b"x"):
        deck._recording = deck._recording.adding(block)
    driver.tap("f8")
    driver.tap("k")
    driver.run()
    (kept,) = deck.folder.iterdir()
    assert kept.read_bytes() == encode_tap(deck.recorded)
    driver.tap("escape")
    driver.run()
    driver.choose("Open what you SAVEd")
    assert kept.name in [entry.name for entry in driver.dialog.shown]


def test_a_panel_opened_while_paused_says_why_it_lists_no_routines(driver, drawn):
    driver.tap("left shift", "f7")
    driver.run()
    for _ in range(4):  # from the page of code round to that of times
        driver.tap("left alt", "n")
    driver.run()
    assert "Shown once the machine has run" in drawn
