import subprocess

import numpy as np
import pytest
from PIL import Image

import rzx_kit
import zxplug
from support import FRAME, corpus_file, needs_compiled, require_tool, with_code

RED, GREEN, WHITE = 0b000_111_00, 0b111_000_00, 0xFF
PAPER = 14_336


def write(machine, register, value):
    machine.bus.port_out(0xBF3B, register)
    machine.bus.port_out(0xFF3B, value)


def coloured(name="zx48"):
    """Halted, with entry n holding 4 * n."""
    machine = with_code("76", name, plugins=["ulaplus"])
    for entry in range(64):
        write(machine, entry, 4 * entry)
    write(machine, 64, 1)
    return machine


def shown(machine, y, x):
    return tuple(machine.screen.rgb()[y, x])


def test_switched_off_it_changes_nothing():
    plain, fitted = (with_code("3c d3fe 18fb", "zx48", plugins=plugins) for plugins in ([], ["ulaplus"]))
    fitted.ulaplus.entries = bytes(range(64))
    for machine in plain, fitted:
        machine.run(frames=2)
    assert np.array_equal(plain.screen.pixels, fitted.screen.pixels)
    assert plain.screen.palette == fitted.screen.palette


@pytest.mark.parametrize("group", range(4))
def test_flash_and_bright_choose_a_group_and_nothing_flashes(group):
    machine = coloured()
    machine.screen.border = 2
    machine.memory[0x4000], machine.memory[0x5800] = 0xF0, group << 6 | 5 << 3 | 3
    machine.run(frames=17)
    for picture in machine.screen.pixels, machine.screen.still:
        assert picture[48, [47, 48, 52]].tolist() == [4 * 10, 4 * (16 * group + 3), 4 * (16 * group + 13)]


@pytest.mark.parametrize(
    ("mode", "value", "rgb"),
    [(1, 0b001_010_00, (73, 36, 0)), (1, 1, (0, 0, 109)), (1, 0xFF, (255, 255, 255)), (3, 77, (77, 77, 77))],
)
def test_an_entry_is_green_red_and_blue_or_a_grey(mode, value, rgb):
    machine = coloured()
    write(machine, 8, value)
    write(machine, 64, mode)
    machine.run(frames=2)
    assert shown(machine, 0, 0) == rgb


def test_the_data_port_reads_back():
    machine = coloured()
    assert machine.bus.port_in(0xFF3B) == 1
    machine.bus.port_out(0xBF3B, 5)
    assert machine.bus.port_in(0xFF3B) == 20


@pytest.mark.parametrize(("register", "value", "after"), [(8, GREEN, (0, 255, 0)), (64, 0, (0, 0, 0))])
@pytest.mark.parametrize("tstate", [1, 2, 3, 50])
def test_a_change_shows_from_its_tstate(register, value, after, tstate):
    machine = coloured()
    write(machine, 8, RED)
    machine.bus.port_out(0xBF3B, register)
    machine.run(frames=1)
    machine.bus.tstates = FRAME + PAPER + 10 * 224 + tstate - 1  # a write lands in its second T-state
    machine.bus.port_out(0xFF3B, value)
    state = machine.snapshot()
    machine.run(frames=3)
    machine.restore(state)
    machine.run(frames=1)
    x = 48 + 2 * tstate
    assert [shown(machine, *at) for at in [(57, 300), (58, x - 1), (58, x), (59, 0)]] == [
        *[(255, 0, 0)] * 2,
        *[after] * 2,
    ]


def test_border_stripes_keep_their_places():
    plain, fitted = (with_code("3c d3fe 18fb", "zx48", plugins=plugins) for plugins in ([], ["ulaplus"]))
    fitted.ulaplus.entries, fitted.ulaplus.enabled = bytes(range(100, 164)), True
    for machine in plain, fitted:
        machine.run(frames=2)
    assert np.array_equal(fitted.screen.pixels, plain.screen.pixels + 108)


def test_screenshots_gifs_and_szx_files_have_its_colours(cli, tmp_path):
    machine = coloured("zx128")
    write(machine, 8, RED)
    machine.save(tmp_path / "a.szx")
    outputs = ["--screenshot", tmp_path / "a.png", "--set", f"gif.file={tmp_path / 'a.gif'}"]
    assert cli("run", tmp_path / "a.szx", "--headless", "--frames", 2, *outputs) == (0, "", "")
    for name in "a.png", "a.gif":
        with Image.open(tmp_path / name) as image:
            assert image.convert("RGB").getpixel((0, 0)) == (255, 0, 0)
    with pytest.warns(zxplug.FileWarning, match="ULAplus palette.*add the plugin ulaplus"):
        zxplug.Machine.from_config("zx128").load(tmp_path / "a.szx")
    with pytest.warns(zxplug.FileWarning, match="Z80 cannot hold the ULAplus palette"):
        machine.save(tmp_path / "a.z80")
    subprocess.run([require_tool("snapdump"), tmp_path / "a.szx"], check=True, capture_output=True)


def test_a_recording_keeps_the_palette(tmp_path):
    machine = coloured()
    with machine.rzx.record(tmp_path / "a.rzx"):
        machine.run(frames=2)
    assert rzx_kit.opened(tmp_path / "a.rzx", plugins=["ulaplus"]).ulaplus.entries == machine.ulaplus.entries


def test_a_reset_turns_it_off():
    machine = coloured()
    machine.reset()
    assert (machine.ulaplus.enabled, len(machine.screen.palette)) == (False, 16)


@needs_compiled
@pytest.mark.slow
def test_a_real_program_shows_more_than_64_colours_at_once():
    machine = zxplug.Machine.from_config("zx48", ["ulaplus"])
    machine.load(corpus_file("HAM256.tap"))
    machine.run(frames=500)
    assert len(np.unique(machine.screen.pixels)) > 64


@pytest.mark.parametrize("access", ["ed79", "ed78"], ids=["out", "in"])
def test_its_ports_wait_as_the_ulas_own_does(access):
    def time(port, start):
        machine.bus.tstates, machine.cpu.pc, machine.cpu.bc = start, 0x8000, port
        machine.step()
        return machine.tstates - start

    machine = with_code(access, "zx48", plugins=["ulaplus"])
    expected = [time(0xFFFE, start) for start in range(PAPER, PAPER + 8)]
    assert [time(0xFF3B, start) for start in range(PAPER, PAPER + 8)] == expected
    assert max(expected) == 18
