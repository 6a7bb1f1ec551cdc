"""An archive is a folder, any flag takes a packed file, and a file far over its limit is not read."""

import gzip
import io
import struct
import zipfile
from pathlib import Path

import pytest

import zxplug
import zxplug_files
from batch_kit import printing_tape
from support import booted
from zxplug_memory import rom_image


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()


def write(name, data):
    Path(name).write_bytes(data)
    return name


def opened(name):
    return zxplug_files.formats().unpack(zxplug.MediaFile.read(name))


def test_the_nearest_companion_is_taken():
    members = {"in/game.tap": b"t", "in/NEAR.x": b"1", "near.x": b"2", "far/far.x.gz": gzip.compress(b"3")}
    write("outside.x", b"4")
    write("Game (1984).pok", b"5")
    game = opened(write("Game (1984).zip", zipped(members)))
    found = [game.beside(name) for name in ("near.x", r"C:\games\far.x", "outside.x")] + [
        game.companion(".pok")
    ]
    assert [file.data for file in found] == [b"1", b"3", b"4", b"5"]
    assert game.beside("absent.x") is None


def test_a_link_cannot_leave_the_folder(tmp_path):
    write("secret", b"s")
    Path("sub").mkdir()
    file = zxplug.MediaFile.read(write("sub/a.tap", b"t"))
    assert [file.beside(name) for name in ("../secret", str(tmp_path / "secret"), "..", "")] == [None] * 4


def test_the_choices_in_an_archive_are_paths_that_can_be_read():
    write("a.zip", zipped({"x/side 10.tap": b"10", "x/side 2.tap": b"2", "cover.scr": b"s", "read.me": b""}))
    choices = zxplug_files.formats().choices(zxplug.MediaFile.read("a.zip"))
    assert [zxplug.MediaFile.read(path).data for path in choices] == [b"2", b"10"]
    assert zxplug_files.formats().choices(zxplug.MediaFile("a.tap", b"t")) == []
    with pytest.raises(zxplug.Error, match=r"a\.zip: the archive has no file 'b\.tap'"):
        zxplug.MediaFile.read("a.zip/b.tap")


def test_the_deck_takes_the_tape_from_an_archive_that_also_has_a_snapshot(snapshot):
    write("a.zip", zipped({"a.z80": snapshot, "b.tap": printing_tape("b"), "c.tap": printing_tape("c")}))
    deck = zxplug.Machine.from_config("zx48", settings={"archive.member": "c.tap"}).tape
    deck.insert("a.zip")
    assert deck.name == "c.tap"
    deck = zxplug.Machine.from_config("zx48").tape
    deck.insert(zxplug.MediaFile("b.zip", zipped({"a.z80": snapshot, "b.tap": printing_tape("b")})))
    assert deck.name == "b.tap"


def recording(link=None):
    """Five frames that read no port, from a snapshot that is only named, or not even that."""
    name = bytes(4) + (link or "").encode() + b"\0"
    snapshot = b"\x30" + struct.pack("<II4sI", 17 + len(name), 1, b"z80", len(name)) + name if link else b""
    frames = struct.pack("<HH", 5000, 0) * 5
    return (
        b"RZX!\0\x0d\0\0\0\0"
        + snapshot
        + b"\x80"
        + struct.pack("<IIBII", 18 + len(frames), 5, 0, 0, 0)
        + frames
    )


@pytest.fixture
def snapshot():
    machine = booted("zx128")
    machine.memory[0x8000:] = b"\xf3\x18\xfe"
    machine.cpu.pc = 0x8000
    machine.save("made.z80")
    return Path("made.z80").read_bytes()


@pytest.mark.parametrize("link", ["START.Z80", None])
def test_a_recording_finds_its_snapshot_in_an_archive_or_packed_beside_it(cli, snapshot, link):
    start = "start.z80" if link else "game.z80"
    write("both.zip", zipped({"game.rzx": recording(link), start: snapshot}))
    assert cli("run", "both.zip", "--headless")[0] == 0
    write(f"{start}.gz", gzip.compress(snapshot))
    assert cli("run", write("game.rzx.gz", gzip.compress(recording(link))), "--headless")[0] == 0


@pytest.mark.slow
def test_a_batch_sends_each_file_its_companions(cli, snapshot):
    write("start.z80", snapshot)
    files = write("found.rzx", recording("start.z80")), write("lost.rzx", recording("absent.z80"))
    status, out, said = cli("batch", *files, "--out", "out", "--jobs", 1)
    assert (status, out[:15]) == (1, "2 run, 1 failed") and "lost.rzx: the recording needs" in said


@pytest.mark.parametrize(
    "pack", [lambda name, data: zipped({"read.me": b"?", name: data}), lambda _, data: gzip.compress(data)]
)
@pytest.mark.parametrize("flag", ["--pok=", "memory.rom=", "routines.symbols=", "rzx.snapshot="])
def test_a_flag_takes_a_packed_file_under_any_name(cli, snapshot, flag, pack):
    name, data, *more = {
        "--pok=": ("a.pok", b"NLives\nZ 8 40000 1 0\nY", "--frames", 0),
        "memory.rom=": ("a.rom", rom_image("zx48"), "--frames", 0),
        "routines.symbols=": ("a.sym", b"here EQU 11CBH\n", "--until", "here"),
        "rzx.snapshot=": ("a.z80", snapshot, write("a.rzx", recording()), "--machine", "zx128"),
    }[flag]
    words = [flag + write("packed.dat", pack(name, data))]
    assert cli("run", "--headless", *["--set"] * (flag[0] != "-"), *words, *more) == (0, "", "")


def sparse(name, start=b""):
    with open(name, "wb") as file:
        file.write(start)
        file.truncate(500 << 20)
    return name


@pytest.fixture
def nothing_large_is_read(monkeypatch):
    def read_file(path, *limit):
        assert Path(path).stat().st_size < 1 << 20
        return Path(path).read_bytes()

    monkeypatch.setattr(zxplug, "read_file", read_file)


@pytest.mark.usefixtures("nothing_large_is_read")
def test_every_format_but_the_largest_has_a_limit_that_is_checked_before_reading():
    for extension in sorted({*zxplug_files.formats().extensions} - {".wav", ".zip", ".gz"}):
        with pytest.raises(zxplug.Error, match=f"big{extension}: larger than the limit"):
            zxplug.MediaFile.read(sparse(f"big{extension}"))
    with pytest.raises(zxplug.Error, match="for TZX files"):
        zxplug.MediaFile.read(sparse("big.wav", b"ZXTape!\x1a"))


@pytest.mark.usefixtures("nothing_large_is_read")
@pytest.mark.parametrize(
    "words",
    [
        "info big.tap",
        "convert big.tap a.tzx",
        "basic big.tap",
        "disassemble big.tap",
        "run --headless --pok big.tap",
    ],
)
def test_every_command_refuses_it(cli, words):
    sparse("big.tap")
    status, _, said = cli(*words.split())
    assert (status, said.count("\n"), "limit" in said) == (2, 1, True)


@pytest.mark.parametrize("pack", [lambda data: zipped({"a.bas": data}), gzip.compress])
def test_a_packed_file_is_refused_before_it_is_all_unpacked(pack):
    whole = pack(bytes(20 << 20))
    damaged = whole[:18_000] + bytes(1000) + whole[19_000:]  # which only unpacking it all would find
    with pytest.raises(zxplug.Error, match="limit of 1,048,576 bytes for BASIC listing"):
        zxplug_files.formats().open(zxplug.MediaFile("a.bas.gz", damaged))


def test_a_plugins_format_may_allow_a_larger_file(cli):
    plugin = "[zxplug.FileFormat(name='disk', extensions=('.bin',), load=lambda m, f: print(len(f.data)))]"
    write("disk.py", f"import zxplug\n@zxplug.hookimpl\ndef zxplug_formats(): return {plugin}".encode())
    run = "run", write("a.bin", bytes(5 << 20)), "--headless", "--frames", 0
    assert cli(*run, "--plugin", "disk.py") == (0, f"{5 << 20}\n", "")
