"""DSK images, what happens to what the guest writes, and the +3's own ROMs at work on them."""

import gzip
import random

import attrs
import pytest

import rzx_kit
import zxplug
from plus3_kit import amstrad_roms, command, fuse, made_up_roms  # noqa: F401
from support import corpus_file, needs_compiled
from zxplug_disk import _image

pytestmark = pytest.mark.usefixtures("made_up_roms")
BLANK = _image.write(_image.blank())


def patched(offset, *values, data=BLANK):
    return data[:offset] + bytes(values) + data[offset + len(values) :]


def write_sector(machine, value):
    machine.bus.port_out(0x1FFD, 0x08)
    command(machine, "45 00 000001 02 01 2a ff", bytes([value]) * 512)


def first_byte(machine):
    machine.bus.port_out(0x1FFD, 0x08)
    return command(machine, "46 00 000001 02 01 2a ff")[0]


def copies(machine):
    return [path.read_bytes()[0x200] for path in sorted(machine.disk.folder.glob("*.dsk"))]


@pytest.fixture
def image(tmp_path):
    (tmp_path / "game.dsk").write_bytes(BLANK)
    return tmp_path / "game.dsk"


def plus3(image, **settings):
    return zxplug.Machine.from_config(
        "plus3", settings={f"disk.{k}": v for k, v in {"a": image, **settings}.items()}
    )


@pytest.mark.parametrize("extended", [False, True])
def test_an_image_is_read_as_it_was_written(extended):
    disk = attrs.evolve(_image.blank(), extended=extended)
    assert _image.read(_image.write(disk) + b"\x1a" * 50) == disk


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"MV - CPC", "cut off inside the DSK header"),
        (b"words" * 100, "not a DSK image"),
        (BLANK[:-1], "cut off in track 39"),
        (patched(0x31, 3), "has 3 sides"),
        (patched(0x30, 0), "has 0 tracks"),
        (patched(0x32, 5, 0), "a track has 5 bytes"),
        (patched(0x1400, 0), "track 1 does not start with Track-Info"),
        (patched(0x115, 10), "the 10 sectors of track 0 do not fit"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_damaged_image_is_refused_with_its_cause(data, cause, image, cli):
    image.write_bytes(data)
    for words in ("info",), ("run", "--headless", "--frames", 1):
        status, _, errors = cli(*words, image)
        assert (status, errors.count("\n")) == (2, 1)
        assert "game.dsk: " in errors and cause in errors


def test_info_lists_the_files(image, cli):
    entries = b"\0GAME    B\xc1S\0\0\0\x02\x02".ljust(32, b"\0") + b"\xe5GONE".ljust(32)
    entries += b"".join(
        b"\0DATA       " + bytes([n, 0, 0, count, 3]) + bytes(15) for n, count in [(1, 4), (0, 128)]
    )
    image.write_bytes(patched(0x1D00, *b"PLUS3DOS\x1a", *bytes(7), data=patched(0x1500, *entries)))
    listed = [line.split() for line in cli("info", image)[1].splitlines()[-3:]]
    assert listed == [["Files:", "2"], ["GAME.BAS", "256", "bytes", "BASIC"], ["DATA", "16,896", "bytes"]]


def test_a_write_goes_to_a_copy_and_a_notice_says_where(image, capsys):
    machine = plus3(image)
    write_sector(machine, 1)
    machine.run(frames=60)
    assert (
        f"Saved the disk to {machine.disk.folder / 'game-1.dsk'}; game.dsk is unchanged"
        in capsys.readouterr().err
    )
    write_sector(machine, 2)
    machine.close()
    assert (copies(machine), image.read_bytes()) == ([2], BLANK)


@pytest.mark.parametrize("leave", ["eject", "insert_blank"])
def test_taking_the_disk_out_saves_it(leave, image):
    machine = plus3(image)
    write_sector(machine, 1)
    getattr(machine.disk, leave)()
    assert copies(machine) == [1]


def test_rewinding_takes_the_disk_back_and_loses_nothing(image):
    with plus3(image) as machine:
        state = machine.snapshot()
        for value in 1, 1, 2:
            write_sector(machine, value)
            machine.restore(state)
            assert first_byte(machine) == 0xE5
    assert copies(machine) == [1, 2]


def test_the_image_changes_only_when_asked(image):
    with plus3(image, write_back=True) as machine:
        write_sector(machine, 1)
    assert (image.read_bytes(), copies(machine)) == (patched(0x200, *[1] * 512), [])
    with plus3(image) as machine:
        write_sector(machine, 2)
        machine.disk.save()
    assert image.read_bytes()[0x200] == 2


def test_a_packed_image_is_never_written_over(tmp_path):
    (packed := tmp_path / "game.dsk.gz").write_bytes(data := gzip.compress(BLANK))
    with plus3(packed, write_back=True) as machine:
        write_sector(machine, 1)
        with pytest.raises(zxplug.Error, match="did not come from a file that can be written over"):
            machine.disk.save()
    assert (packed.read_bytes(), copies(machine)) == (data, [1])


def test_a_folder_that_cannot_be_written_is_passed_over(image, tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    with plus3(image, folder=image / "impossible") as machine:
        write_sector(machine, 1)
    assert (tmp_path / "game-1.dsk").read_bytes()[0x200] == 1


@pytest.mark.parametrize("pattern", ["Game - Side {}.dsk", "Game (Side {}) [a].dsk", "game_{}.dsk"])
def test_turning_over_finds_the_other_sides_file_and_keeps_what_was_written(pattern, tmp_path):
    (tmp_path / pattern.format("A")).write_bytes(BLANK)
    with plus3(tmp_path / pattern.format("A")) as machine:
        with pytest.raises(zxplug.Error, match="has one side"):
            machine.disk.turn_over()
        (tmp_path / pattern.format("B")).write_bytes(patched(0x200, 7))
        write_sector(machine, 1)
        for expected in 7, 1, 7:
            machine.disk.turn_over()
            assert first_byte(machine) == expected


def test_an_szx_holds_the_disk_and_one_saved_with_none_leaves_the_drive_alone(image, tmp_path):
    with plus3(image) as machine, zxplug.Machine.from_config("plus3") as other:
        other.save(tmp_path / "empty.szx")
        write_sector(machine, 1)
        machine.load(tmp_path / "empty.szx")
        machine.save(tmp_path / "full.szx")
        other.load(tmp_path / "full.szx")
        assert (other.disk.name(), first_byte(other)) == ("game.dsk", 1)


def test_the_disk_that_another_emulators_szx_names_is_found_beside_it(image, tmp_path):
    machine, link = zxplug.Machine.from_config("plus3"), b"\0\0\1\0\0\0\0C:\\Disks\\GAME.DSK\0"
    (snapshot := tmp_path / "a.szx").write_bytes(
        rzx_kit.szx(machine) + b"DSK\0" + bytes([len(link), 0, 0, 0]) + link
    )
    machine.load(snapshot)
    assert (machine.disk.name("A"), machine.disk.name("B")) == (None, "game.dsk")
    image.unlink()
    with pytest.warns(zxplug.FileWarning, match="no file of that name is beside"):
        machine.load(snapshot)


def test_a_recording_of_disk_reads_needs_no_extra_snapshot(image, tmp_path):
    machine = plus3(image)
    first_byte(machine)
    machine.cpu.pc, machine.cpu.de = 0x8000, 0x8100
    with machine.rzx.record(tmp_path / "a.rzx"):
        machine.run(frames=3)
    played = rzx_kit.played(rzx_kit.without_closing_snapshot(tmp_path / "a.rzx"), "plus3")
    assert (rzx_kit.snapshots_in(tmp_path / "a.rzx"), rzx_kit.ram(played)) == (2, rzx_kit.ram(machine))


def test_no_sequence_of_bytes_upsets_the_controller(image):
    chance = random.Random(1)
    with plus3(image) as machine:
        machine.bus.port_out(0x1FFD, 0x08)
        for _ in range(60):
            usual = 0x45, 0, 0, 0, 1, 2, 2, 42, 1
            for byte in [chance.choice([each] * 3 + [chance.randrange(256)]) for each in usual]:
                machine.bus.port_out(0x3FFD, byte)
            for _ in range(1100):
                status = machine.bus.port_in(0x2FFD)
                if status & 0x40:
                    machine.bus.port_in(0x3FFD)
                elif status & 0x10:
                    machine.bus.port_out(0x3FFD, chance.randrange(256))
        machine.restore(machine.snapshot())
    assert copies(machine) and image.read_bytes() == BLANK


def test_the_menu_inserts_and_ejects(image):
    machine = zxplug.Machine.from_config("plus3")
    opened = []
    machine.ui.open = opened.append
    entry, _ = machine.plugins.call("disk", "zxplug_menus", machine=machine, ui=machine.ui)[0]
    entry.action()

    def choose(label):
        next(item for item in opened[0].items() if item.label.startswith(label)).action()

    choose("Insert a disk")
    opened[1].choose(image)
    assert machine.disk.name() == "game.dsk"
    choose("Eject")
    assert machine.disk.name() is None


@needs_compiled
@pytest.mark.slow
def test_basic_formats_saves_lists_and_loads_and_fuse_starts_the_disk(image, amstrad_roms):  # noqa: F811
    def enter(line):
        machine.keyboard.type(line + "\n")
        machine.run(frames=10)
        machine.run(until=lambda: "0 OK" in machine.screen.text(), frames=3000)
        return machine.screen.text()

    with zxplug.Machine.from_config("plus3") as machine:
        machine.load(image)
        machine.run(until=lambda: not machine.loading, frames=2000)
        machine.keyboard.type(' FORMAT "a:"\n')
        machine.run(until=lambda: "already formatted" in machine.screen.text(), frames=500)
        enter("")
        machine.keyboard.type("10 RANDOMIZE USR 40001\n")
        enter('SAVE "DISK" LINE 10')
        assert "DISK" in enter("CAT")
        machine.save(image)
    with zxplug.Machine.from_config("plus3") as machine:
        machine.load(image)
        machine.run(until="TAPE-LOADER", frames=2000)  # the menu's first choice, which tries the disk first
        machine.save(snapshot := image.with_suffix(".szx"))
        machine.run(until=40001, frames=2000)
    assert fuse(amstrad_roms, "plus3", snapshot, 40001, "z80:pc", options=["--plus3disk", image]) == [40001]


@needs_compiled
@pytest.mark.slow
def test_a_real_game_reaches_its_title(amstrad_roms):  # noqa: F811
    machine = zxplug.Machine.from_config("plus3")
    machine.load(corpus_file("CarlosSainz.dsk"))
    machine.run(until=lambda: not machine.loading, frames=2000)
    machine.run(frames=100)
    assert b"EMPEZAR" in bytes(machine.memory)  # its first choice, in a font of its own
    assert {colour & 7 for colour in set(machine.screen.pixels.flat)} >= {2, 3, 5, 6}


@pytest.mark.parametrize("name", ["zx48", "zx128"])
def test_on_another_machine_the_error_names_the_plus_3(name):
    with pytest.raises(zxplug.Error, match="use the machine plus3"):
        zxplug.Machine.from_config(name, ["disk"])


@pytest.mark.parametrize("name", ["zx48", "zx128", "plus2a"])
def test_a_machine_with_no_drive_refuses_a_disk_and_names_the_plus_3(name, image):
    with pytest.raises(zxplug.Error, match=r"not a format that this machine loads; use the machine plus3$"):
        zxplug.Machine.from_config(name).load(image)
