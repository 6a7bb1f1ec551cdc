"""ZIP archives, raw binaries and SCR screens."""

import io
import random
import struct
import warnings
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import support
import zxplug

SCREEN = random.Random(0).randbytes(6912)


def zipped(members, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, method)
    return buffer.getvalue()


def loaded(name, data, machine="bare", **options):
    machine = support.booted(machine) if machine != "bare" else zxplug.Machine.from_config("bare")
    machine.load(zxplug.MediaFile(name, data), **options)
    return machine


@pytest.fixture(scope="module")
def snapshot_128k(tmp_path_factory):
    path = tmp_path_factory.mktemp("snapshot") / "a.z80"
    support.with_code("18fe", "zx128").save(path)
    return path.read_bytes()


@pytest.mark.parametrize("name", ["Game/GAME.Z80", "game.dat"])
def test_the_game_is_found_among_its_extras(name, snapshot_128k, cli, tmp_path):
    extras = {"Game/": b"", "README.txt": b"Have fun", "__MACOSX/Game/._A.Z80": b"junk"}
    if name.endswith("Z80"):
        extras["a.scr"] = SCREEN
    (tmp_path / "game.zip").write_bytes(zipped({**extras, name: snapshot_128k}))
    assert cli("run", tmp_path / "game.zip", "--headless", "--frames", 1, "--until", "0x8000") == (0, "", "")
    assert f"game.zip/{name}: Z80 snapshot" in cli("info", tmp_path / "game.zip")[1]


def test_of_several_the_first_is_used_unless_one_is_named():
    data = zipped({"x/part 10.bin": b"\x0a", "x/part 2.bin": b"\x02"})
    with pytest.warns(zxplug.FileWarning, match="using x/part 2.bin; set archive.member for x/part 10.bin"):
        assert loaded("a.zip", data).memory[0] == 2
    assert loaded("a.zip", data, member="PART 10.bin", address=7).memory[7] == 10
    with pytest.raises(zxplug.Error, match=r"no file 'part 3\.bin'; did you mean"):
        loaded("a.zip", data, member="part 3.bin")


@support.needs_compiled
def test_the_command_line_can_name_a_member(cli, tmp_path):
    (tmp_path / "a.zip").write_bytes(zipped({"a.scr": bytes(6912), "b.scr": SCREEN}))
    options = ("--set", "archive.member=b.scr", "--headless", "--frames", 0, "--save", tmp_path / "out.scr")
    assert cli("run", tmp_path / "a.zip", *options) == (0, "", "")
    assert (tmp_path / "out.scr").read_bytes() == SCREEN


def test_a_member_that_belies_its_name_comes_last(snapshot_128k):
    formats = zxplug.Machine.from_config().formats
    data = zipped({"a.z80": b" org 32768\n" * 20, "b.z80": snapshot_128k})
    with pytest.warns(zxplug.FileWarning, match=r"using b\.z80; set archive\.member for a\.z80"):
        assert formats.machine_for(zxplug.MediaFile("a.zip", data)) == "zx128"
    data = zipped({"a.odt": zipped({"text.xml": b"<p/>"}), "game": snapshot_128k})
    assert formats.machine_for(zxplug.MediaFile("a.zip", data)) == "zx128"


def test_an_archive_in_an_archive():
    assert loaded("a", zipped({"b.zip": zipped({"c.bin": b"\x07"})})).memory[0] == 7


def with_directory_field(data, offset, layout, value):
    data = bytearray(data)
    struct.pack_into(layout, data, data.index(b"PK\x01\x02") + offset, value)
    return bytes(data)


ONE_FILE = zipped({"a.bin": bytes(range(256)) * 40})


@pytest.mark.parametrize(
    ("data", "problem"),
    [
        (zipped({}), "nothing that this machine loads .no files"),
        (zipped({"\x1b[2J.txt": b"hello"}), r"nothing that this machine loads .\\x1b"),
        (zipped({"a.bin": b""}), "a.zip/a.bin: the file is empty"),
        (ONE_FILE[:-30], "cut off"),
        (zipped({"a.bin": b"1"}, zipfile.ZIP_BZIP2), "other than deflate"),
        (with_directory_field(ONE_FILE, 8, "<H", 1), "needs a password"),
        (with_directory_field(ONE_FILE, 24, "<I", 1 << 30), "limit of 134,217,728 bytes"),
        (with_directory_field(ONE_FILE, 24, "<I", 10), "Bad CRC"),
        (ONE_FILE + b"PK\x01\x02" * 10_000, "limit of 10,000 files"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_archives(data, problem):
    with pytest.raises(zxplug.Error, match=problem):
        loaded("a.zip", data)


@settings(max_examples=200)
@given(st.lists(st.tuples(st.integers(-140, 60), st.integers(0, 255)), min_size=1, max_size=3))
def test_mutated_archives_give_the_right_bytes_or_an_error(edits):
    data = bytearray(ONE_FILE)
    for offset, value in edits:
        data[offset] = value
    try:
        machine = loaded("a.zip", bytes(data))
    except zxplug.Error:
        return
    assert machine.memory[:10240] == bytes(range(256)) * 40


def test_a_real_archive():
    machine = zxplug.Machine.from_config()
    machine.load(support.corpus_file("AufWiedersehenMonty_z80v2.zip"))
    state = machine.snapshot()
    machine.load(support.corpus_file("AufWiedersehenMonty_z80v2.z80"))
    assert machine.snapshot() == state


def test_a_binary_goes_into_a_running_machine_untouched():
    machine = loaded("a.bin", b"abc", "zx48", address=0xFFFD)
    assert (machine.memory[0xFFFD:], machine.tstates) == (b"abc", support.booted().tstates)


@support.needs_compiled
def test_a_binary_survives_start_up(cli, tmp_path):
    (tmp_path / "a.BIN").write_bytes(bytes.fromhex("01 2a00 c9"))
    options = ("--set", "binary.address=0x9000", "--type", r"PRINT USR 36864\n", "--frames", 5, "--text")
    assert cli("run", tmp_path / "a.BIN", "--headless", *options)[1].split()[0] == "42"


def test_a_binary_can_be_started():
    machine = loaded("a.bin", bytes.fromhex("00 3e07"), address=0x100, start=0x101)
    machine.step()
    assert machine.cpu.a == 7


@support.needs_compiled
def test_a_binary_over_the_stack_warns():
    with pytest.warns(zxplug.FileWarning, match="CLEAR 65279 first"):
        zxplug.Machine.from_config().load(zxplug.MediaFile("a.bin", bytes(256)), address=0xFF00)


@pytest.mark.parametrize(
    ("name", "address", "problem"),
    [
        ("zx48", 0x3FFF, "no RAM at 0x3FFF"),
        ("zx16", 0x7FFF, "no RAM at 0x8000"),
        ("zx48", 0xFFFF, "past the end"),
        ("zx48", -1, "address must be from 0"),
    ],
)
def test_a_binary_must_fit_in_ram(name, address, problem):
    with pytest.raises(zxplug.Error, match=problem):
        zxplug.Machine.from_config(name).load(zxplug.MediaFile("a.bin", b"ab"), address=address)


def test_saving_a_binary(tmp_path):
    machine = loaded("a.bin", b"abcd", address=0xFFFC)
    machine.save(tmp_path / "a.bin", address=0xFFFD, length=2)
    machine.save(tmp_path / "b.bin", address=0xFFFD)
    assert ((tmp_path / "a.bin").read_bytes(), (tmp_path / "b.bin").read_bytes()) == (b"bc", b"bcd")


@support.needs_compiled
@pytest.mark.parametrize("name", ["zx16", "zx48", "zx128"])
def test_a_screen_stays_on_show(name, cli, tmp_path):
    (tmp_path / "picture").write_bytes(SCREEN)
    options = ("--machine", name, "--headless", "--frames", 200, "--save", tmp_path / "b.scr")
    assert cli("run", tmp_path / "picture", *options) == (0, "", "")
    assert (tmp_path / "b.scr").read_bytes() == SCREEN


@pytest.mark.parametrize(
    ("data", "expected", "warning_count"),
    [
        (b"PLUS3DOS\x1a".ljust(128) + SCREEN, SCREEN, 0),
        (SCREEN + bytes(64), SCREEN, 1),
        (SCREEN[:6144], SCREEN[:6144] + b"\x38" * 768, 1),
    ],
    ids=["+3DOS", "ULAplus", "no colours"],
)
def test_other_forms_of_screen(data, expected, warning_count):
    with warnings.catch_warnings(record=True, action="always") as caught:
        assert loaded("a.scr", data, "zx48").memory[0x4000:0x5B00] == expected
    assert len(caught) == warning_count
