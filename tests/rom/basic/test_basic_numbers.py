"""Other tools' spellings of numbers, and the numbers of a patched ROM."""

import pytest

import zxplug
from zxplug_basic import read_program
from zxplug_memory import rom_image
from zxplug_number import Number


def read(listing):
    return read_program(zxplug.MediaFile("p.bas", listing.encode()))


@pytest.mark.parametrize(
    ("written", "listed", "value"),
    [
        ("0x1F", "0x1F", 31),
        ("0Xe5", "0Xe5", 229),
        ("$C000", "0xC000", 49152),
        ("%101", "BIN 101", 5),
        ("0x12345678", "0x12345678", 0x12345678),
    ],
)
def test_a_hexadecimal_or_binary_number_is_stored_and_listed(written, listed, value):
    program = read(f"10 POKE {written},1")
    assert b"\x0e" + bytes(Number(value)) in program.code
    assert program.listing() == f"10 POKE {listed},1\n"


def test_a_hexadecimal_number_can_be_too_big():
    with pytest.raises(zxplug.Error, match="number too big"):
        read("10 PRINT 0x" + "F" * 40)


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("e: Num = 1.5.-5", "e: Num = 1.5E-5"),
        ("e: Num = -1.-10", "e: Num = -1E-10"),
        ("e: Num = 2.5.20", "e: Num = 2.5E20"),
        ("e: Num = -0x10", "e: Num = -16"),
        ("m: NumArray(2) = 1.25, 3.-7", "m: NumArray(2) = 1.25, 3E-7"),
        ("i: NumFOR = 0, 1, 1.-5, 10, 2", "i: NumFOR = 0, 1, 1E-5, 10, 2"),
    ],
)
def test_a_saved_number_may_be_written_as_basinc_does(written, meant):
    assert read(f"Var {written}\n10 STOP").variables == read(f"Var {meant}\n10 STOP").variables


@pytest.mark.parametrize("name", ["zx48", "zx128"])
def test_a_listing_gets_the_numbers_of_a_patched_rom(name, tmp_path):
    rom = bytearray(rom_image("zx48" if name == "zx48" else "zx128-1"))
    rom[0x3200] = 0xDA  # division finds its 34th bit
    (tmp_path / "mended.rom").write_bytes(rom)
    roms = [
        {"name": "rom0", "image": "zx128-0", "address": 0},
        {"name": "rom1", "image": tmp_path / "mended.rom"},
    ]
    settings = {"memory.rom": tmp_path / "mended.rom"} if name == "zx48" else {"memory.roms": roms}
    machine = zxplug.Machine.from_config(name, settings=settings)
    machine.basic.load("10 PRINT 1/2-.5;1/10=.1;1/1000=1E-3")
    machine.run(frames=20)
    assert machine.screen.lines()[0] == "011"
    with pytest.raises(zxplug.Error, match="1:10: number too big"):
        machine.basic.load("10 PRINT 1E39")
