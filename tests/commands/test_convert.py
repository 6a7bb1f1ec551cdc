"""`zxplug convert`, between each pair of kinds."""

import gzip
import itertools
import os
import random
import zipfile
from pathlib import Path

import pytest
from PIL import Image

import support
import zxplug
from zxplug_basic import read_program
from zxplug_tape import encode_tap, file_blocks

LISTING = "Auto 20\nVar a: Num = 7\n\n10 STOP\n20 PRINT a*6\n"
SCREEN = random.Random(0).randbytes(6912)
PRINTS_X = bytes.fromhex("3e02 cd0116 3e78 d7 c9")


def program_blocks(listing, name="p"):
    return read_program(zxplug.MediaFile("p.bas", listing.encode())).tape_blocks(name)


TAPE = encode_tap(
    [
        *program_blocks(LISTING, "first"),
        *file_blocks(3, "title", SCREEN, 0x4000),
        *file_blocks(3, "game", PRINTS_X, 40000),
        *program_blocks("5 CLS", "Second\x1b"),
    ]
)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, data in {"a.bas": LISTING.encode(), "a.tap": TAPE, "a.scr": SCREEN, "a.bin": PRINTS_X}.items():
        Path(name).write_bytes(data)


@pytest.fixture
def convert(cli):
    """Converts through each file in turn, and gives the last one's bytes and all that was said."""

    def run(*files, options=()):
        said = ""
        for source, target in itertools.pairwise(files):
            status, out, err = cli("convert", source, target, *options)
            assert (status, out) == (0, ""), err
            said += err
        return Path(files[-1]).read_bytes(), said

    return run


@pytest.fixture
def no_running(monkeypatch):
    monkeypatch.setattr(zxplug.Machine, "_run_to", lambda *arguments: pytest.fail("a machine was run"))


def shown(cli, file):
    return cli("run", file, "--headless", "--frames", 30, "--text")[1].split()


def test_a_tape_keeps_every_block(convert, no_running):
    assert convert("a.tap", "b.TZX", "b.pzx", "b.csw", "b.tap") == (TAPE, "")


@pytest.mark.parametrize(
    "listing", [LISTING, "10 CLS\n", "Auto none\n\n10 CLS\n", "Verbatim\n20 CLS\n10000 CLS\n5 CLS\n"]
)
def test_a_listing_comes_back_from_tape(convert, no_running, listing):
    Path("b.bas").write_text(listing)
    assert convert("b.bas", "b.tzx", "c.bas", "d.bas") == (listing.encode(), "")


def test_files_are_taken_from_a_tape_and_the_rest_are_named(convert, no_running):
    listing, said = convert("a.tap", "b.bas")
    assert listing == LISTING.encode()
    assert r"took 'first' and left out 'title', 'game', 'Second\x1b'" in said
    assert convert("a.tap", "b.bas", options=("--file", "second\x1b")) == (b"5 CLS\n", "")
    assert convert("a.tap", "b.scr") == (SCREEN, "")
    code, said = convert("a.tap", "b.bin")
    assert (code, "which is 40000" in said) == (PRINTS_X, True)
    assert convert("a.tap", "b.bin", options=("--file", "title"))[0] == SCREEN


def test_a_screen_goes_through_a_tape_and_a_binary_to_a_picture(convert, no_running):
    assert convert("a.scr", "b.tap", "b.scr", "b.bin", "c.scr") == (SCREEN, "")
    convert("c.scr", "b.png")
    machine = zxplug.Machine.from_config()
    machine.memory[0x4000:], machine.screen.border = SCREEN, 7
    assert Image.open("b.png").convert("RGB") == machine.screen.image(still=True).convert("RGB")


@support.needs_compiled
@pytest.mark.parametrize("route", [("b.tap",), ("b.szx", "b.z80", "b.sna"), ("b.tap", "b.z80")], ids=" ".join)
def test_a_listing_and_a_binary_still_run(cli, convert, route):
    convert("a.bas", *route)
    assert "42" in shown(cli, route[-1])
    convert("a.bin", *route, options=("--set", "binary.address=50000", "--set", "binary.start=50000"))
    assert "x" in shown(cli, route[-1])


@support.needs_compiled
def test_what_a_snapshot_holds(convert):
    Path("play.bas").write_text('Var a$: Str = "c"\n\n10 PLAY a$\n')
    listing, _ = convert("play.bas", "b.z80", "b.bas")
    assert listing == Path("play.bas").read_bytes()
    assert zxplug.Machine.from_config().formats.machine_for(zxplug.MediaFile.read("b.z80")) == "zx128"
    tape, said = convert("b.z80", "p.tap")
    assert (tape, "only its BASIC" in said) == (encode_tap(program_blocks(listing.decode())), True)
    assert convert("a.scr", "b.szx", "b.scr")[0] == SCREEN
    assert convert("b.szx", "b.bin", options=("--set", "binary.address=16384"))[0][:6912] == SCREEN


@support.needs_compiled
def test_a_tape_with_no_screen_file_is_loaded_for_its_picture(convert):
    Path("b.tap").write_bytes(encode_tap(file_blocks(3, "part", b"U", 0x4000)))
    picture, said = convert("b.tap", "b.scr")
    assert (picture[0], "no SCREEN$" in said) == (85, True)


def test_archives_are_opened(convert):
    with zipfile.ZipFile("a.zip", "w") as archive:
        archive.writestr("1.bas", "1 CLS")
        archive.writestr("2.bas.gz", gzip.compress(b"2 cls"))
    assert convert("a.zip", "b.bas", options=("--set", "archive.member=2.bas.gz")) == (b"2 CLS\n", "")


PLUGIN = """
import zxplug

def load(machine, file):
    machine.screen.bank.data[:6912] = bytes.fromhex(file.data.decode())

def save(machine, path):
    return bytes(machine.screen.bank.data[:6912]).hex().encode()

@zxplug.hookimpl
def zxplug_formats():
    return [zxplug.FileFormat(name="hex screen", extensions=(".hex",), load=load, save=save)]
"""


@support.needs_compiled
@pytest.mark.parametrize("installed", [False, True])
def test_another_plugins_format_takes_part(convert, installed, monkeypatch, tmp_path):
    Path("hex_screens.py").write_text(PLUGIN)
    if installed:
        Path("hex-1.dist-info").mkdir()
        Path("hex-1.dist-info/METADATA").write_text("Name: hex\nVersion: 1\n")
        Path("hex-1.dist-info/entry_points.txt").write_text("[zxplug]\nhex = hex_screens\n")
        monkeypatch.syspath_prepend(tmp_path)
    options = () if installed else ("--plugin", "hex_screens.py")
    assert convert("a.scr", "b.hex", "b.z80", "b.scr", options=options) == (SCREEN, "")


@pytest.mark.parametrize(
    ("arguments", "problem"),
    [
        ("a.bas b.png", "a.bas: a listing cannot become a picture: it has to be run"),
        ("a.scr b.bas", "a.scr: a screen cannot become a listing"),
        ("a.bin b.scr", "a.bin: cut off, or not a Spectrum screen"),
        ("a.tap b.zip", "b.zip: cannot convert to .zip; choose from .bas"),
        ("a.tap b", "b: cannot convert to a file with no extension"),
        ("a.tap b.bas --file frist", "a.tap: it has no BASIC program named 'frist'; did you mean 'first'"),
        ("a.tap b.tzx --file first", "--file: a tape is made from the whole tape"),
        ("a.bas b.tap --file first", "a.bas: --file chooses from a tape"),
        ("a.tap no/b.tzx", "no/b.tzx: cannot write: no such folder"),
        ("none.tap b.tzx", "none.tap: cannot read"),
        ("a.tap ./a.tap", "./a.tap: this is the input"),
        ("a.tap link.bas", "link.bas: this is the input"),
        ("code.tap a.bas", "code.tap: there is no BASIC program on it"),
        ("blank.sna a.bas", "blank.sna: there is no BASIC program in it"),
        ("bad.bas a.tap", "bad.bas:1:4: expected a command"),
        ("p.com b.z80", "b.z80: cannot save as .z80"),
        ("p.com b.png", "p.com: it runs on cpm, which has no screen"),
    ],
)
def test_a_refusal_is_one_line_and_changes_no_file(cli, arguments, problem):
    os.link("a.tap", "link.bas")
    Path("code.tap").write_bytes(encode_tap(file_blocks(3, "c", b"x", 40000)))
    Path("bad.bas").write_text("10 PRIMT")
    Path("p.com").write_bytes(b"\xc9")
    support.with_code("00", "zx48").save("blank.sna")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    status, out, err = cli("convert", *arguments.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert err.startswith(f"zxplug: {problem}")
    assert {path: path.read_bytes() for path in Path().iterdir()} == before
