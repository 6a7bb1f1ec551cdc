"""What SAVE makes can be loaded back, and is on disk exactly once whatever happens next."""

import pickle
import random

import pytest

import support
import tape_kit as kit
import zxplug
from tape_kit import command
from zxplug_cli import Job
from zxplug_tape import encode_tap, encode_tzx, file_blocks, tape_files

OLD = file_blocks(3, "old", b"abc", 40000)


def names_on(path):
    return [file.name.decode().strip() for file in tape_files(zxplug.MediaFile.read(path))]


def at_the_editor(model="zx48", **settings):
    machine = support.booted(model, settings={f"tape.{key}": value for key, value in settings.items()})
    if model == "zx128":
        machine.keyboard.tap("CAPS SHIFT", "6")
        command(machine, "")
    return machine


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr("platformdirs.user_data_path", lambda *_, **__: tmp_path)
    return tmp_path / "tapes"


def in_a_window(model="zx48", **settings):
    machine = at_the_editor(model, **settings)
    Job(machine).begin(headless=False)
    return machine


def save_until_the_header(machine, line):
    machine.keyboard.queue(line + "\n\n")
    count = len(machine.tape.recorded)
    machine.run(until=lambda: len(machine.tape.recorded) > count, frames=500)


@pytest.mark.parametrize("model", ["zx48", "zx128"])
def test_verify_and_load_find_the_newest_version(model):
    machine = at_the_editor(model)
    for line in "10 REM one", 'SAVE "p"', "10 REM two", 'SAVE "p"', 'VERIFY ""':
        command(machine, line)
    assert "0 OK" in machine.screen.text()
    for line in "", "10 REM three", 'LOAD ""':
        command(machine, line)
    assert "two" in machine.basic.listing()
    assert (machine.tape.name, machine.tape.playing) == ("", False)


def test_a_saved_file_plays_at_the_authentic_speed_too():
    machine = at_the_editor()
    for line in "POKE 40000,7", 'SAVE "c"CODE 40000,1', "POKE 40000,0":
        command(machine, line)
    machine.tape.fast = False
    command(machine, 'LOAD "c"CODE')
    assert (machine.tape.name, machine.memory[40000]) == ("Saved", 0)
    machine.run(frames=400)
    assert (machine.tape.name, machine.memory[40000]) == ("", 7)


def test_a_saved_program_gets_its_saved_parts_in_order():
    machine = at_the_editor()
    lines = (
        '10 LOAD ""CODE 40001: LOAD ""CODE 40002',
        'SAVE "p" LINE 10',
        "POKE 40000,1",
        'SAVE "a"CODE 40000,1',
    )
    for line in *lines, "POKE 40000,2", 'SAVE "b"CODE 40000,1', 'LOAD ""':
        command(machine, line)
    machine.run(frames=50)
    assert machine.memory[40001:40003] == b"\1\2"


def test_a_game_loads_its_saved_position_and_then_its_next_level():
    lines = '10 PAUSE 0: POKE 40000,5: SAVE "pos"CODE 40000,1: POKE 40000,0: LOAD "pos"CODE: LOAD ""CODE'
    machine = kit.started(encode_tap([*kit.listing(lines), *file_blocks(3, "level", b"\x09", 40001)]))
    kit.finish_loading(machine)
    machine.keyboard.type("a\n")
    machine.run(frames=150)
    assert (machine.memory[40000:40002], machine.tape.name) == (b"\5\x09", "test.tzx")


def test_a_block_with_no_header_is_found_by_its_flag_and_length():
    save, load = "dd21409c 110200 3e2a cdc204", "dd21509c 110200 3e2a 37 cd5605"
    machine = support.with_code(f"{save} {load} 18fe", "zx48")
    machine.tape.insert(kit.as_file(encode_tap(OLD)))
    machine.memory[40000:] = b"hi"
    machine.run(frames=20)
    assert (machine.memory[40016:40018], machine.tape.block) == (b"hi", 0)


def test_after_a_button_a_load_with_no_name_means_the_tape_again():
    machine = at_the_editor()
    machine.tape.insert(kit.as_file(encode_tap(kit.listing("10 REM bought"))))
    for line in "10 REM mine", 'SAVE "p"', 'LOAD ""':
        command(machine, line)
    assert "mine" in machine.basic.listing()
    machine.tape.rewind()
    command(machine, 'LOAD ""')
    assert "bought" in machine.basic.listing()


@pytest.mark.parametrize("padding", [b"\x1a" * 101, bytes(7), b"\r\n", b"\xff" * 30])
@pytest.mark.parametrize(("name", "encode"), [("t.tap", encode_tap), ("t.tzx", encode_tzx)])
def test_recording_takes_the_place_of_padding(tmp_path, padding, name, encode):
    (path := tmp_path / name).write_bytes(encode(OLD) + padding)
    machine = at_the_editor(record=path)
    command(machine, 'SAVE "new"CODE 0,9')
    assert path.read_bytes() == encode([*OLD, *machine.tape.recorded])


@pytest.mark.parametrize(
    ("name", "content", "reason"),
    [
        ("no/t.tap", None, "no such folder"),
        ("locked.tap", encode_tap(OLD), "read-only"),
        ("t.tap", encode_tap(OLD)[:-2], "cut off"),
        ("t.tzx", encode_tzx(OLD)[:-2], "cut off"),
        ("t.tzx", encode_tap(OLD), "not the kind"),
        ("t.tap", b"a shopping list", "is text"),
    ],
)
def test_a_file_unfit_to_record_on_is_refused_at_once(tmp_path, name, content, reason):
    path = tmp_path / name
    if content:
        path.write_bytes(content)
        path.chmod(0o444 if "locked" in name else 0o644)
    with pytest.raises(zxplug.Error, match=f"record.*{reason}"):
        zxplug.Machine.from_config("zx48", settings={"tape.record": path})
    assert not content or path.read_bytes() == content


def test_a_failed_recording_is_reported_once_and_the_deck_keeps_the_file(tmp_path):
    machine = at_the_editor(record=tmp_path / "t.tap")
    (tmp_path / "t.tap").mkdir()
    with pytest.raises(zxplug.OutputError, match="it is a folder"):
        command(machine, 'SAVE "a"CODE 0,9')
    machine.run(frames=20)
    command(machine, 'SAVE "b"CODE 0,9')
    assert len(machine.tape.recorded) == 4


def test_a_window_keeps_each_program_on_a_tape_of_its_own(folder):
    folder.mkdir()
    (folder / "p.tap").write_bytes(b"earlier work")
    machine = in_a_window()
    for line in "10 STOP", 'SAVE "p"', 'SAVE "c"CODE 0,9', 'SAVE "p"', 'SAVE "../x"+CHR$ 27':
        command(machine, line)
    paths = [folder / name for name in ("p-2.tap", "p-2.tap", "p-3.tap", "x.tap")]
    assert machine.ui.take_messages() == [f"Saved to {path}" for path in paths]
    assert (names_on(paths[0]), names_on(paths[2])) == (["p", "c"], ["p"])
    assert (folder / "p.tap").read_bytes() == b"earlier work"


@pytest.mark.parametrize(("model", "tape_in_deck"), [("zx48", False), ("zx48", True), ("zx128", False)])
def test_load_finds_the_newest_save_from_an_earlier_day_and_its_next_part(folder, model, tape_in_deck):
    with in_a_window() as yesterday:
        for version in (1, 2):
            yesterday.memory[40000] = version
            for line in f'10 LOAD ""CODE : REM {version}', 'SAVE "my prog" LINE 10', 'SAVE "c"CODE 40000,1':
                command(yesterday, line)
        command(yesterday, 'SAVE "my-prog"')  # another name, which gives a like file name
    (folder / "damaged.tap").write_bytes(b"my prog   ")
    machine = in_a_window(model)
    if tape_in_deck:
        machine.tape.insert(zxplug.MediaFile("old.tap", encode_tap(OLD)))
    command(machine, 'LOAD "my prog"')
    machine.run(frames=100)
    assert ("REM 2" in machine.basic.listing(), machine.memory[40000], machine.tape.recorded) == (True, 2, ())


def test_a_headless_run_does_not_load_from_the_folder(folder):
    folder.mkdir()
    (folder / "old.tap").write_bytes(encode_tap(OLD))
    for machine, expected in ((in_a_window(), b"abc"), (at_the_editor(), bytes(3))):
        machine.keyboard.type('LOAD "old"CODE\n')
        machine.run(frames=100)
        assert machine.memory[40000:40003] == expected


def test_a_headless_run_leaves_the_folder_alone(folder):
    machine = at_the_editor()
    Job(machine).begin(headless=True)
    command(machine, 'SAVE "c"CODE 0,9')
    assert machine.tape.recorded and not folder.exists()


@pytest.mark.parametrize(("model", "fast"), [("zx48", True), ("zx48", False), ("zx128", True)])
def test_closing_between_the_header_and_the_data_loses_nothing(folder, capsys, model, fast):
    with in_a_window(model, fast=fast) as machine:
        machine.memory[40000:] = b"mine"
        save_until_the_header(machine, 'SAVE "c"CODE 40000,4')
    assert [file.data for file in tape_files(zxplug.MediaFile.read(folder / "c.tap"))] == [b"mine"]
    assert str(folder / "c.tap") in capsys.readouterr().err


def test_a_folder_that_cannot_be_written_is_tried_again(folder):
    folder.write_text("in the way")
    with in_a_window() as machine:
        command(machine, 'SAVE "c"CODE 0,9')
        (message,) = machine.ui.take_messages()
        assert "not on disk" in message and message.error
        folder.unlink()
    assert names_on(folder / "c.tap") == ["c"]


def test_going_back_in_time_neither_loses_nor_repeats_a_file(tmp_path):
    machine = at_the_editor(record=tmp_path / "t.tap")
    before = machine.snapshot()
    save_until_the_header(machine, 'SAVE "a"CODE 40000,1')
    between = machine.snapshot()
    machine.run(frames=90)
    machine.restore(between)
    machine.run(frames=90)
    machine.restore(before)
    machine.run(frames=7)
    command(machine, 'SAVE "a"CODE 40000,1')
    machine.restore(between)
    machine.memory[40000] = 1  # the same header, and other data
    machine.run(frames=90)
    machine.restore(before)
    command(machine, 'SAVE "b"CODE 40000,1')
    machine.close()
    files = tape_files(zxplug.MediaFile.read(tmp_path / "t.tap"))
    assert [(file.name.strip(), file.data) for file in files] == [(b"a", b"\0"), (b"a", b"\1"), (b"b", b"\0")]


@pytest.mark.parametrize("model", ["zx48", "zx128"])
def test_a_run_that_waits_winds_back_saves_and_verifies_is_the_same_however_it_is_cut(model, tmp_path):
    lines = '10 BEEP .1,0: PAUSE 270: LOAD ""CODE: SAVE "s"CODE 40000,3: VERIFY ""CODE: LOAD "old"CODE 40010'
    data = encode_tap([*OLD, *kit.listing(lines)])
    whole, cut = (kit.started(data, model, record=tmp_path / name) for name in ("whole.tap", "cut.tap"))
    whole.run(frames=480)
    whole.keyboard.queue("\n")
    whole.run(frames=220)
    chance = random.Random(12)
    for end in 480, 700:
        while cut.frames < end - 8:
            cut.run(tstates=chance.choice([chance.randrange(1, 3000), chance.randrange(500_000)]))
            state = pickle.loads(pickle.dumps(cut.snapshot()))
            cut.run(tstates=chance.randrange(100_000))
            assert 0 <= cut.tape.progress <= 1
            cut.restore(state)
        cut.run(frames=end - cut.frames)
        if end == 480:
            cut.keyboard.queue("\n")
    assert cut.snapshot() == whole.snapshot()
    assert cut.memory[40010:40013] == b"abc"
    assert names_on(tmp_path / "cut.tap") == names_on(tmp_path / "whole.tap") == ["s"]
