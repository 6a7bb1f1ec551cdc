"""What a snapshot says of its hardware: models near ours, interfaces, ROMs, the tape; and conversion."""

import struct
import subprocess
import warnings
import zlib

import pytest

import support
import zxplug
from plus3_kit import roms_installed
from zxplug_memory import rom_image
from zxplug_snapshots import convert, tape_inside
from zxplug_tape import encode_tap, file_blocks


@pytest.fixture(autouse=True)
def no_plus_3_roms(tmp_path):
    with roms_installed(tmp_path, []):
        yield


TAPE = encode_tap([*file_blocks(3, "one", b"1", 40000), *file_blocks(3, "two", b"2", 40000)])


def saved(name, suffix, **options):
    machine = support.booted(name, **options)
    return bytearray(machine.formats.for_saving(f"a.{suffix}")(machine, f"a.{suffix}"))


def block(tag, body):
    return tag + struct.pack("<I", len(body)) + body


def tape_block(body, flags, position=0):
    return block(b"TAPE", struct.pack("<HHII16s", position, flags, len(TAPE), len(body), b"tap") + body)


def opened(data, name="a.szx", **settings):
    """The machine that the file asks for with the file loaded, and the warnings."""
    file = zxplug.MediaFile(str(name), bytes(data))
    formats = zxplug.Machine.from_config().formats
    settings = {**formats.settings_for(file), **settings}
    machine = zxplug.Machine.from_config(formats.machine_for(file), settings=settings)
    with warnings.catch_warnings(record=True, action="always") as said:
        machine.load(file)
    return machine, " | ".join(str(warning.message) for warning in said)


@pytest.mark.parametrize(
    ("suffix", "number", "nearest", "name"),
    [
        *(("z80", number, "zx128", name) for number, name in [(7, "+3"), (8, "+3"), (13, "+2A")]),
        *(("z80", number, "zx48", name) for number, name in [(2, "SamRam"), (11, "Didaktik"), (14, "2048")]),
        *(("z80", number, "zx48", name) for number, name in [(1, "Interface 1"), (3, "+D")]),
        *(("szx", number, "zx128", name) for number, name in [(4, "+2A"), (5, "+3"), (16, "128Ke")]),
        *(("szx", number, "pentagon", name) for number, name in [(10, "Scorpion"), (13, "512")]),
        ("szx", 15, "zx48", "NTSC"),
    ],
)
def test_a_near_model_runs_on_the_nearest_machine_with_a_warning(suffix, number, nearest, name):
    data = saved(nearest, suffix)
    data[34 if suffix == "z80" else 6] = number
    machine, said = opened(data, f"a.{suffix}")
    machine.run(frames=2)
    assert (machine.name, said.count(name)) == (nearest, 1)
    assert "Sinclair" in machine.screen.text()


def test_a_plus_3_in_special_paging_is_refused_on_the_128k():
    szx, z80 = saved("zx128", "szx"), saved("zx128", "z80")
    szx[6], szx[szx.index(b"SPCR") + 10] = 5, 1
    z80[30], z80[34], z80[86:86] = 55, 7, b"\x01"
    for name, data in (("a.szx", szx), ("a.z80", z80)):
        with pytest.raises(zxplug.Error, match=r"\+3.*mode that the 128K lacks"):
            opened(data, name)


def test_a_plus_3_program_may_use_its_second_paging_port():
    data = saved("zx128", "szx")
    data[6] = 5
    machine, said = opened(data + block(b"+3\0\0", b"\1\0") + block(b"DSK\0", bytes(9)))
    machine.bus.port_out(0x7FFD, 0x13)
    machine.bus.port_out(0x1FFD, 0x04)
    machine.bus.port_in(0x7FFD)
    assert machine.paging.latch == 0x13
    assert "a disk in a drive" in said


@pytest.mark.parametrize(
    ("name", "tag", "body", "warning"),
    [
        ("zx48", b"IF1\0", b"\0\0", ""),
        ("zx48", b"IF1\0", b"\1\0", "Interface 1, which is not emulated and is left out"),
        ("zx48", b"IF1\0", b"\5\0", "Interface 1 paged in"),
        ("zx48", b"MFCE", b"\0\1", "Multiface paged in"),
        ("zx48", b"AMXM", bytes(7), ""),
        ("zx48", b"AMXM", b"\1" + bytes(6), "an AMX mouse"),
        ("zx48", b"COVX", bytes(4), "a Covox"),
        ("zx48", b"AY\0\0", b"\1" + bytes(17), "Fuller Box"),
        ("zx48", b"JOY\0", bytes(4) + b"\1\x08", "Fuller joystick"),
        ("zx48", b"ZXPR", b"\1\0", ""),
        ("zx128", b"B128", b"\1" + bytes(9), "Beta 128"),
        ("pentagon", b"B128", b"\1" + bytes(9), ""),
        ("pentagon", b"B128", b"\5" + bytes(9), "Beta 128 disk interface paged in"),
    ],
)
def test_hardware_that_is_not_emulated_is_named_if_it_was_in_use(name, tag, body, warning):
    _, said = opened(saved(name, "szx") + block(tag, body))
    assert warning in said
    assert bool(said) == bool(warning)


@pytest.mark.parametrize(
    ("tag", "body", "device"),
    [
        (b"JOY\0", b"\1\0\0\0\x08\x08", "kempston"),  # as Fuse writes one that no gamepad works
        (b"JOY\0", b"\0\0\0\0\x08\x02", "cursor"),
        (b"KEYB", b"\0\0\0\0\x02", "cursor"),
    ],
)
def test_joysticks_are_fitted_and_saved_again(tag, body, device, tmp_path):
    machine, said = opened(saved("zx48", "szx") + block(tag, body))
    machine.save(tmp_path / "b.szx")
    again, _ = opened((tmp_path / "b.szx").read_bytes())
    assert ({"kempston", "cursor"} & set(again.devices), said) == ({device}, "")


OTHER_ROM = b"\x18\xfe" + bytes(range(256)) * 63 + bytes(254)


@pytest.mark.parametrize(
    "rom",
    [
        block(b"ROM\0", struct.pack("<HI", 0, 0x4000) + OTHER_ROM),
        block(b"ROM\0", struct.pack("<HI", 1, 0x4000) + zlib.compress(OTHER_ROM)),
        block(b"IF2R", bytes(4) + zlib.compress(OTHER_ROM)),
    ],
    ids=["plain", "compressed", "cartridge"],
)
def test_a_rom_inside_is_used_and_saved_until_reset(rom, tmp_path):
    machine, said = opened(saved("zx48", "szx") + rom)
    assert (machine.memory[:0x4000], said) == (OTHER_ROM, "")
    machine.save(tmp_path / "b.szx")
    assert opened((tmp_path / "b.szx").read_bytes())[0].memory[:0x4000] == OTHER_ROM
    machine.reset()
    assert machine.memory[:0x4000] == rom_image("zx48")


def test_the_users_own_rom_is_never_swapped(tmp_path):
    (tmp_path / "mine.rom").write_bytes(bytes(0x4000))
    data = saved("zx48", "szx") + block(b"ROM\0", struct.pack("<HI", 0, 0x4000) + OTHER_ROM)
    machine, said = opened(data, **{"memory.rom": tmp_path / "mine.rom"})
    assert machine.memory[:0x4000] == bytes(0x4000)
    assert "another ROM" in said


@pytest.mark.parametrize(("body", "flags"), [(TAPE, 1), (zlib.compress(TAPE), 3)], ids=["plain", "packed"])
def test_the_tape_inside_is_in_the_deck_at_its_block(body, flags):
    machine, said = opened(saved("zx48", "szx") + tape_block(body, flags, position=2))
    assert (len(machine.tape.blocks), machine.tape.block, machine.loading, said) == (4, 2, False, "")
    machine.keyboard.type('LOAD ""CODE\n')
    machine.run(frames=50)
    assert machine.memory[40000] == ord("2")


def test_a_linked_tape_is_looked_for_only_beside_the_snapshot(tmp_path):
    (tmp_path / "game.tap").write_bytes(TAPE)
    (tmp_path / "other").mkdir()
    data = saved("zx48", "szx")
    machine, said = opened(data + tape_block(b"C:\\Games\\GAME.TAP\0", 0), tmp_path / "a.szx")
    assert (len(machine.tape.blocks), said) == (4, "")
    machine, said = opened(data + tape_block(b"../game.tap\0", 0), tmp_path / "other" / "a.szx")
    assert machine.tape.blocks == ()
    assert "../game.tap" in said


@pytest.mark.parametrize(("body", "flags"), [(b"\xff\xff junk", 1), (b"junk", 3), (b"", 1)])
def test_a_bad_tape_costs_only_a_warning(body, flags):
    machine, said = opened(saved("zx48", "szx") + tape_block(body, flags))
    assert "1982" in machine.screen.text()
    assert "tape" in said


@pytest.mark.parametrize("suffix", ["szx", "z80"])
def test_a_pentagon_comes_back_as_one(suffix):
    machine, said = opened(saved("pentagon", suffix), f"a.{suffix}")
    assert (machine.name, said) == ("pentagon", "")


@pytest.mark.parametrize(("made_on", "run_on"), [("pentagon", "zx128"), ("zx128", "pentagon")])
def test_the_128k_and_the_pentagon_run_each_others_snapshots(made_on, run_on):
    machine = zxplug.Machine.from_config(run_on)
    with pytest.warns(zxplug.FileWarning, match=f"timing differs; {made_on}"):
        machine.load(zxplug.MediaFile("a.szx", bytes(saved(made_on, "szx"))))
    with warnings.catch_warnings(action="error"):
        machine.load(zxplug.MediaFile("a.sna", bytes(saved(made_on, "sna"))))


def test_conversion_gives_what_the_machine_would_have_saved():
    source = zxplug.MediaFile("no extension", bytes(saved("zx128", "szx")))
    with warnings.catch_warnings(action="error"):
        assert convert(source, ".Z80") == saved("zx128", "z80")


def test_conversion_names_what_is_lost():
    data = saved("zx48", "szx", plugins=["ay", "kempston"]) + tape_block(TAPE, 1, position=3)
    source = zxplug.MediaFile("a.szx", bytes(data))
    with pytest.warns(
        zxplug.FileWarning, match="SNA cannot hold .*AY's registers, the Kempston joystick, the tape"
    ):
        convert(source, ".sna")
    copy = zxplug.MediaFile("b.szx", convert(source, ".szx"))
    assert (tape_inside(copy).data, opened(copy.data)[0].tape.block) == (TAPE, 3)


@pytest.mark.parametrize(("data", "target"), [(b"ZXST\1", ".z80"), (b"words", ".z80"), (b"ZXST\1", ".tap")])
def test_a_failed_conversion_names_the_file(data, target):
    with pytest.raises(zxplug.Error, match=r"^odd: "):
        convert(zxplug.MediaFile("odd", data), target)


def test_fuse_keeps_the_hardware_that_we_write(tmp_path):
    data = saved("zx48", "szx", plugins=["kempston", "cursor"])
    rom = block(b"ROM\0", struct.pack("<HI", 0, 0x4000) + OTHER_ROM)
    (tmp_path / "ours.szx").write_bytes(convert(zxplug.MediaFile("a.szx", bytes(data + rom)), ".szx"))
    command = [support.require_tool("snapconv"), "ours.szx", "theirs.szx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    machine, said = opened((tmp_path / "theirs.szx").read_bytes())
    assert {"kempston", "cursor"} <= set(machine.devices)
    assert (machine.memory[:0x4000], said) == (OTHER_ROM, "")
