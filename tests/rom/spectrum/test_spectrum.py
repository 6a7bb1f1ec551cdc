"""Which Spectrum a machine is, its paging and fonts, and what its editor is doing."""

import attrs
import pytest

import zxplug
from zxplug_routines import rom48
from zxplug_spectrum import ZX128, Latch, Model, require_spectrum, spectrum_of, sysvars


def provider(name, device):
    class Provider:
        provides = (name,)

        @zxplug.hookimpl
        def zxplug_attach(self, machine):
            machine.provide(name, device)

    return Provider


def booted(name, *plugins):
    machine = zxplug.Machine.from_config(name, plugins)
    machine.routines.boot()
    machine.run(frames=2)
    return machine, spectrum_of(machine)


@pytest.mark.parametrize(
    ("name", "model", "ram", "basic_rom"),
    [
        ("zx16", "16K", 1, "rom"),
        ("zx48", "48K", 3, "rom"),
        ("zx128", "128K", 8, "rom1"),
        ("pentagon", "Pentagon", 8, "rom1"),
    ],
)
def test_a_built_in_machine_is_its_model(name, model, ram, basic_rom):
    machine = zxplug.Machine.from_config(name)
    spectrum = spectrum_of(machine)
    assert (spectrum.model.name, len(spectrum.ram), spectrum.basic_rom.name) == (model, ram, basic_rom)
    assert (spectrum.model.machine, spectrum.model.frame_tstates) == (name, machine.frame_tstates)
    mapped = [machine.bus.bank_at(slot << 14) for slot in range(4)]
    assert spectrum.model.banks_for(spectrum.latches) == tuple(bank and bank.name for bank in mapped)


@pytest.mark.parametrize("name", ["bare", "cpm"])
def test_a_z80_alone_is_no_spectrum(name):
    machine = zxplug.Machine.from_config(name)
    assert spectrum_of(machine) is None
    with pytest.raises(zxplug.Error, match=f"a listing needs a Spectrum, and the machine {name} is not one"):
        require_spectrum(machine, "a listing")


def test_names_of_devices_and_tables_do_not_decide_the_model(tmp_path):
    class Paging:
        latch = 0

    assert spectrum_of(zxplug.Machine.from_config("zx48", [provider("paging", Paging())])).model.name == "48K"
    file = tmp_path / "m.toml"
    file.write_text('extends = "zx128"\n[plugins.paging]\nenabled = false\n[plugins.mmu]\nuse = "paging"\n')
    assert spectrum_of(zxplug.Machine.from_config(file)).model is ZX128


def test_a_128k_with_the_plus2s_roms_is_a_plus2():
    roms = [{"name": "rom0", "image": "plus2-0", "address": 0}, {"name": "rom1", "image": "plus2-1"}]
    assert spectrum_of(zxplug.Machine.from_config("zx128", settings={"memory.roms": roms})).model.name == "+2"


def test_a_plugin_brings_a_model_with_its_own_paging():
    class Mirrored(Model):
        def banks_for(self, values):
            return ("ram0",) * 4 if values[1] else super().banks_for(values)

    class Paging:
        latch = extra = 0

    latches = (*ZX128.latches, Latch(0x1FFD, 0xF002, "extra", 0x5B67))
    model = Mirrored(**attrs.asdict(ZX128, recurse=False) | {"name": "Mirror", "latches": latches})
    machine = zxplug.Machine.from_config("zx128", [provider("model", model), provider("mmu", Paging())])
    spectrum = spectrum_of(machine)
    spectrum.latches = (0, 1)
    assert spectrum.model is model and machine.mmu.extra == 1
    assert model.banks_for(spectrum.latches) == ("ram0",) * 4


def test_paging_for_a_block_is_undone_with_the_roms_copy_of_the_latch():
    machine, spectrum = booted("zx128")
    with spectrum.paged(rom=spectrum.basic_rom, ram=3):
        assert spectrum.in_basic_rom and machine.bus.bank_at(0xC000) is spectrum.ram[3]
        assert machine.memory[sysvars.BANKM] == 0x13
    assert (spectrum.latches, machine.memory[sysvars.BANKM]) == ((7,), 7)
    with pytest.raises(zxplug.Error, match="cannot page in RAM bank 8"):
        spectrum.page(ram=8)


@pytest.mark.parametrize("decode_a14", [False, True])
@pytest.mark.parametrize("port", [0x7FFD, 0x1FFD, 0xFFFD, 0x00FE])
@pytest.mark.parametrize("latch", [0x01, 0x21])
def test_an_out_is_foretold_as_the_hardware_takes_it(decode_a14, port, latch):
    machine = zxplug.Machine.from_config("zx128", settings={"paging.decode_a14": decode_a14})
    spectrum = spectrum_of(machine)
    spectrum.latches = (latch,)
    foretold = spectrum.latches_after(spectrum.latches, port, 0x14)
    machine.bus.port_out(port, 0x14)
    assert spectrum.latches == foretold


@pytest.mark.parametrize("size", [0x2000, 0x4000])
@pytest.mark.parametrize("name", ["zx48", "zx128"])
def test_the_font_is_the_basic_roms_under_an_add_ons_rom(name, size):
    machine, _ = booted(name)
    machine.bus.overlay(0, machine.bus.add_bank("add-on", size, writable=False)).active = True
    spectrum = spectrum_of(machine)
    assert spectrum.font == spectrum.rom_font and spectrum.font[8:16].hex() == "0010101010001000"
    assert not spectrum.editor.waiting
    machine.memory.set_word(sysvars.CHARS, 0x7F00)
    machine.memory[0x8000] = 0x55
    assert spectrum.font[0] == 0x55


@pytest.mark.parametrize("name", ["zx48", "zx128"])
def test_the_editor_waits_only_for_a_command(name):
    machine, spectrum = booted(name)
    editor = spectrum.editor
    assert editor.waiting and editor.active and editor.on_own_stack == (name == "zx128")
    machine.basic.enter("PAUSE 50: INPUT a")
    machine.run(frames=40)
    assert editor.pausing and not (editor.waiting or editor.active or editor.wants_key)
    machine.run(frames=50)
    assert editor.editing_line and editor.active and not editor.waiting


def test_the_system_variables_agree_with_the_roms_symbols():
    symbols = {each.name.replace("-", "_"): each.address for each in rom48() if each.kind == "sysvar"}
    assert len(symbols) > 60 and symbols == {name: getattr(sysvars, name) for name in symbols}
