"""Multi-load games: levels that have gone by, and the other side."""

import zipfile
from pathlib import Path

import pytest

import support
import tape_kit as kit
import zxplug
from zxplug_tape import encode_tap, file_blocks
from zxplug_tape._contents.sides import other_sides
from zxplug_tape._model.saving import saved_block

pytestmark = support.needs_compiled

ROM, COPY = 0x0556, 0x9556


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def level(number, flag=None):
    return saved_block(flag or number, bytes([64 + number]) * 2)


def game(order, flag=None, loader=ROM):
    """It loads blocks until it has the level that it wants, prints that level's letter, and plays a while."""
    code = "3e02 cd0116"
    for number in order:
        code += f"dd2100a0 110200 3e{flag or number:02x} 37 cd{loader.to_bytes(2, 'little').hex()} 30f1"
        code += f"3a00a0 fe{64 + number:02x} 20ea d7 fb 0664 76 10fd"
    # The ROM's loader, moved up by 0x9000, is a custom one to the deck.
    moved = bytes(support.booted("zx48").memory[0x053F:0x0605])
    for address in b"\x3f\x05", b"\xe3\x05", b"\xe7\x05", b"\xca\x05":
        moved = moved.replace(address, address[:1] + b"\x95")
    listing = kit.listing('10 CLEAR 32767: LOAD ""CODE: LOAD ""CODE: CLS: RANDOMIZE USR 32768')
    return [
        *listing,
        *file_blocks(3, "l", moved, 0x953F),
        *file_blocks(3, "g", bytes.fromhex(code + "c9"), 32768),
    ]


def played(blocks):
    machine = kit.started(encode_tap(blocks))
    machine.run(frames=200)
    machine.advance(9000, until=0x1303)
    return machine.screen.lines()[0]


@pytest.mark.parametrize(
    ("order", "flag", "loader"),
    [("1231", None, ROM), ("1211", None, ROM), ("3213", None, ROM), ("1322", 255, ROM), ("1312", 255, COPY)],
)
def test_a_level_that_has_gone_by_is_loaded_again(order, flag, loader):
    blocks = [*game(map(int, order), flag, loader), *(level(number, flag) for number in (1, 2, 3))]
    assert played(blocks) == order.translate(str.maketrans("123", "ABC"))


@pytest.mark.parametrize("loader", [ROM, COPY])
@pytest.mark.parametrize("packed", [False, True])
def test_the_other_side_is_found_in_a_folder_or_an_archive(cli, packed, loader):
    sides = {
        "Game - Side A.tap": encode_tap([*game([1, 2, 1], loader=loader), level(1)]),
        "game - side b.TAP": encode_tap([level(2)]),
    }
    with zipfile.ZipFile("game.zip", "w") as archive:
        for name, data in sides.items():
            archive.writestr(name, data) if packed else Path(name).write_bytes(data)
    name = "game.zip/" * packed + "Game - Side A.tap"
    _, out, said = cli("run", name, "--headless", "--until", "MAIN-4", "--frames", 9000, "--text")
    assert out.startswith("ABA ")
    assert [line.split(",")[0] for line in said.splitlines()] == [
        "zxplug: changed to game - side b.TAP",
        "zxplug: changed to Game - Side A.tap",
    ]


def test_a_level_that_is_nowhere_is_reported(cli):
    Path("game.tap").write_bytes(encode_tap([*game([1, 2]), level(1)]))
    said = cli("run", "game.tap", "--headless", "--frames", 600)[2]
    assert said == "zxplug: game.tap: the program is waiting for more, and the tape has ended\n"


def test_turning_over_by_hand():
    for side in "12":
        Path(f"a (Side {side}).tap").write_bytes(encode_tap([level(int(side))]))
    deck = zxplug.Machine.from_config("zx48").tape
    deck.insert("a (Side 2).tap")
    deck.turn_over()
    assert (deck.name, deck.other_side) == ("a (Side 1).tap", "a (Side 2).tap")
    deck.eject()
    with pytest.raises(zxplug.Error, match="no other side"):
        deck.turn_over()


@pytest.mark.parametrize(
    ("name", "first"),
    [
        ("G (Tape 1 of 2 Side A).tzx", "G (Tape 1 of 2 Side b).tzx"),
        ("GameSide2.tap", "GameSide3.tap"),
        ("game_b.tap", "game_a.tap"),
        ("Sidearms.tap", None),
        ("game2.tap", None),
    ],
)
def test_the_names_of_sides(name, first):
    there = {first: zxplug.MediaFile(str(first), b"x")}
    asked = []
    sides = other_sides(
        zxplug.MediaFile(name, b"", folder=lambda each: asked.append(each) or there.get(each))
    )
    assert ([side.name for side in sides], bool(asked)) == (([first], True) if first else ([], False))
