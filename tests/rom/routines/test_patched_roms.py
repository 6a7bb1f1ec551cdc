import pytest

import zxplug
from zxplug_memory import rom_image
from zxplug_routines import rom48, rom_patches

NMI_BUG, DIVISION_BUG = 0x006D, 0x3200


def patched(name, changes):
    image = bytearray(rom_image(name))
    for address, data in changes.items():
        image[address : address + len(data)] = data
    return bytes(image)


@pytest.fixture
def with_rom(tmp_path):
    def make(changes, plugins=(), **settings):
        (tmp_path / "my.rom").write_bytes(patched("zx48", changes))
        settings["memory.rom"] = tmp_path / "my.rom"
        return zxplug.Machine.from_config(plugins=plugins, settings=settings)

    return make


def test_patches_are_told_against_the_nearest_original():
    assert rom_patches(rom_image("zx48")) == ()
    assert rom_patches(patched("plus2-1", {NMI_BUG: b"\x28", 0x3D00: b"ab"})) == (
        range(0x6D, 0x6E),
        range(0x3D00, 0x3D02),
    )
    for other in rom_image("zx128-0"), bytes(0x4000), b"", rom_image("zx48")[1:] + b"\0":
        assert rom_patches(other) is None


def test_a_new_font_and_messages_keep_every_name(with_rom):
    tables = [rom48()[name] for name in ("TOKENS", "SCROLL", "REPORTS", "COPYRIGHT", "SPARE", "CHARSET")]
    machine = with_rom({table.address: b"\xaa" * (table.end - table.address) for table in tables})
    for symbol in rom48():
        assert machine.routines.symbol(symbol.name) == rom48()[symbol.name]
    machine.routines.call("HL=HL*DE", hl=6, de=7)
    assert machine.cpu.hl == 42


def test_only_the_names_of_changed_code_are_lost(with_rom):
    routines = with_rom({DIVISION_BUG: b"\xda"}).routines
    lost = {"division", rom48().nearest(DIVISION_BUG).name}
    for symbol in rom48():
        if symbol.name in lost:
            with pytest.raises(zxplug.Error, match=f"patched in this ROM, at 0x3200.*0x{symbol.address:04X}"):
                routines.hook(symbol.name, print)
        else:
            assert routines.address(symbol.name) == rom48()[symbol.name].address
    assert (routines.describe(0x31AF), routines.describe(0x30CA)) == ("0x31AF", "multiply")


def test_the_calculators_log_follows_a_mended_routine(with_rom, capsys):
    machine = with_rom({DIVISION_BUG: b"\xda"}, plugins=["fp_log"], **{"fp_log.only": ["division"]})
    machine.basic.load("10 LET a=1/2")
    machine.run(until="MAIN-4", frames=50)
    assert "0.5 [80 00 00 00 00]" in capsys.readouterr().out


def test_a_rom_that_starts_its_own_program_can_still_be_called(with_rom):
    machine = with_rom({rom48()["MAIN-1"].address: b"\x76\x18\xfd"})
    machine.routines.call("HL=HL*DE", hl=6, de=7)
    assert machine.cpu.hl == 42


def test_a_patched_rom_in_the_data_folder_is_not_taken_for_the_original(tmp_path, monkeypatch):
    image = patched("zx48", {rom48()["BEEPER"].address: b"\xc9"})
    monkeypatch.setattr("platformdirs.user_data_path", lambda *_, **__: tmp_path)
    (tmp_path / "roms").mkdir()
    (tmp_path / "roms/48.rom").write_bytes(image)
    with pytest.raises(zxplug.Error, match="BEEPER has been patched"):
        zxplug.Machine.from_config().routines.address("BEEPER")


def test_a_128k_with_both_roms_patched(tmp_path):
    (tmp_path / "0.rom").write_bytes(rom_image("zx128-0").replace(b"Tape Loade", b"Play Tapes"))
    (tmp_path / "1.rom").write_bytes(patched("zx128-1", {NMI_BUG: b"\x28"}))
    roms = [{"name": f"rom{n}", "image": str(tmp_path / f"{n}.rom")} for n in range(2)]
    roms[0]["address"] = 0
    machine = zxplug.Machine.from_config("zx128", settings={"memory.roms": roms})
    machine.run(until="MAIN-MENU", frames=100)
    assert (machine.routines.rom_banks, machine.routines.editor_banks) == (("rom1",), ("rom0",))
