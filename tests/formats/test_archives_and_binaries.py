"""ZIP archives, raw binaries and SCR screens."""

import gzip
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


def named_gzip(data, name):
    buffer = io.BytesIO()
    with gzip.GzipFile(name, "wb", fileobj=buffer) as stream:
        stream.write(data)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("a.bin.GZ", named_gzip(b"abc", "tmp.txt")),
        ("a.bin", gzip.compress(b"abc") + bytes(9)),
        ("a.gz", named_gzip(b"abc", "a.bin")),
        ("a.bin", gzip.compress(b"a") + gzip.compress(b"bc")),
        ("a.zip", zipped({"a.txt": b"hello", "b.bin.gz": gzip.compress(b"abc")})),
        ("a", gzip.compress(zipped({"b.bin": b"abc"}))),
    ],
    ids=["suffix", "same name", "stored name", "two members", "in a ZIP", "round a ZIP"],
)
def test_gzip_under_any_name(name, data):
    assert loaded(name, data).memory[:4] == b"abc\0"


def test_gzip_picks_the_machine_and_code_is_not_taken_for_it(snapshot_128k):
    formats = zxplug.Machine.from_config().formats
    assert formats.machine_for(zxplug.MediaFile("a.dat", gzip.compress(snapshot_128k))) == "zx128"
    assert loaded("a.bin", b"\x1f\x8b\x08\xc9" * 9).memory[3] == 0xC9


@pytest.mark.parametrize(
    ("data", "problem"),
    [
        (gzip.compress(SCREEN)[:-9], "cut off"),
        (gzip.compress(SCREEN)[:-8] + bytes(8), "damaged"),
        (gzip.compress(bytes(1 << 20)) * 129, "limit of 134,217,728 bytes"),
        (gzip.compress(b"") * 10_001, "limit of 10,000"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_gzip(data, problem):
    with pytest.raises(zxplug.Error, match=rf"^a\.gz: .*{problem}"):
        loaded("a.gz", data)


def plus3dos(data, kind=3, address=0x9000):
    fields = struct.pack("<IBHH", 128 + len(data), kind, len(data), address)
    header = (b"PLUS3DOS\x1a\1\0" + fields).ljust(127, b"\0")
    return header + bytes([sum(header) & 0xFF]) + data + b"\x1a" * (-len(data) % 128)


@pytest.mark.parametrize(("name", "machine"), [("a.bin", "zx48"), ("A.COD", "zx48"), ("a.bin", "bare")])
def test_a_plus3dos_header_gives_the_address_and_length(name, machine):
    assert loaded(name, plus3dos(b"abc"), machine).memory[0x8FFF:0x9004] == b"\0abc\0"
    assert loaded(name, plus3dos(b"abc"), machine, address=0xA000).memory[0xA000] == ord("a")
    moved = zxplug.Machine.from_config("bare", settings={"binary.address": 0x8000})
    moved.load(zxplug.MediaFile(name, plus3dos(b"abc")))
    assert moved.memory[0x8000] == ord("a")


def test_a_plus3dos_file_of_a_screens_size_goes_by_its_name():
    assert loaded("a.bin", plus3dos(SCREEN), "zx48").memory[0x9000:0xAB00] == SCREEN
    assert loaded("a.scr", plus3dos(SCREEN), "zx48").memory[0x4000:0x5B00] == SCREEN


@pytest.mark.parametrize(
    ("data", "problem"), [(plus3dos(b"abc", 1), "array"), (plus3dos(b"abc")[:130], "cut off")]
)
def test_bad_plus3dos_files(data, problem):
    with pytest.raises(zxplug.Error, match=problem):
        loaded("a.bin", data)


@support.needs_compiled
@pytest.mark.parametrize(
    ("name", "address", "booted"),
    [
        ("zx16", 28672, False),
        ("zx48", 65360, False),
        ("zx48", 32768, True),
        ("zx128", 49152, False),
        ("zx128", 60416, True),
    ],
)
def test_started_code_is_called_by_usr(name, address, booted):
    # Wait for LAST-K, print it, and return.
    code = bytes.fromhex("21085c 3600 7e b7 28fc f5 3e02 cd0116 f1 d7 c9")
    machine = support.booted(name) if booted else zxplug.Machine.from_config(name)
    machine.load(zxplug.MediaFile("a.bin", code), address=address, start=address)
    assert (machine.cpu.pc, machine.cpu.bc, machine.cpu.iy) == (address, address, 0x5C3A)
    machine.run(until=address, frames=1)
    machine.keyboard.tap("P")
    assert machine.screen.lines()[0] == "p"
    assert "0 OK" in machine.screen.text()
