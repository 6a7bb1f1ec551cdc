import pytest

import zxplug
from zxplug_ui import Menu


@pytest.fixture
def ui():
    return zxplug.Machine.from_config("zx48").ui


def test_a_hotkey_is_pressed_released_and_removed(ui):
    calls = []
    hotkey = ui.add_hotkey(
        "shift + ctrl+f9", "Test", lambda: calls.append(1), release=lambda: calls.append(2)
    )
    assert hotkey.key == "Ctrl+Shift+F9"
    ui.press("Ctrl+Shift+F9")
    assert calls == [1, 2]
    hotkey.remove()
    with pytest.raises(zxplug.Error, match="no hotkey is bound"):
        ui.press(hotkey.key)
    successor = ui.add_hotkey(hotkey.key, "Next", print)
    hotkey.remove()
    assert ui.hotkeys[hotkey.key] is successor


def test_a_taken_key_moves_to_a_spare_one(ui):
    assert [ui.add_hotkey("F9", "Test", print).key for _ in range(3)] == ["F9", "Ctrl+F12", "Ctrl+F11"]


@pytest.mark.parametrize(
    ("key", "problem"),
    [
        ("A", "Alt\\+A"),
        ("Shift+1", "emulated keyboard"),
        ("PagUp", "PageUp"),
        ("Ctrl", "one key"),
        (9, "string"),
    ],
)
def test_keys_that_cannot_be_hotkeys(ui, key, problem):
    with pytest.raises(zxplug.Error, match=problem):
        ui.add_hotkey(key, "Test", print)


def test_remapping():
    machine = zxplug.Machine.from_config("zx48", settings={"ui.remap": {"f11": "alt+enter"}})
    assert machine.ui.add_hotkey("F11", "Test", print).key == "Alt+Enter"
    with pytest.raises(zxplug.Error, match=r"remap.*F13"):
        zxplug.Machine.from_config("zx48", settings={"ui.remap": {"F1": "F13"}})


def test_messages_are_bounded_printable_and_taken_once(ui):
    for number in range(1000):
        ui.show(f"{number}\x1b")
    messages = ui.take_messages()
    assert len(messages) < 100
    assert messages[-1] == "999\\x1b"
    assert ui.take_messages() == []


def test_indicators(ui):
    ui.indicate("a", "ONE")
    ui.indicate("b", "TWO")
    ui.indicate("a", None)
    ui.indicate("never set", None)
    assert ui.indicators == ("TWO",)


def test_a_switch_keeps_its_state_in_the_plugin(ui):
    state = {"on": False}
    switch = ui.add_switch("alt+l", "Lives", lambda: state["on"], lambda on: state.update(on=on))
    ui.press("Alt+L")
    assert (state["on"], switch.key, ui.take_messages()) == (True, "Alt+L", ["Lives: on"])
    state["on"] = False
    assert not switch.on
    assert switch in ui.switches
    switch.remove()
    switch.remove()
    assert switch not in ui.switches
    assert "Alt+L" not in ui.hotkeys


def test_a_switch_needs_no_key_but_does_need_functions(ui):
    before = ui.hotkeys
    assert ui.add_switch(None, "Quiet", bool, print).key is None
    assert ui.hotkeys == before
    with pytest.raises(zxplug.Error, match="function"):
        ui.add_switch(None, "Quiet", True, print)


def test_an_error_is_marked_as_one(ui):
    ui.show("Saved")
    ui.show("Disk full", error=True, seconds=9)
    assert [(text, text.error, text.seconds) for text in ui.take_messages()] == [
        ("Saved", False, 0),
        ("Disk full", True, 9),
    ]


def test_a_dialog_goes_to_the_frontend_or_is_refused(ui):
    menu, opened = Menu("Disk", list), []
    with ui.on_open(opened.append):
        ui.open(menu)
        with pytest.raises(zxplug.Error, match="takes a Menu"):
            ui.open("Disk")
    assert (opened, ui.can_open) == ([menu], False)
    with pytest.raises(zxplug.Error, match="cannot show menus"):
        ui.open(menu)
