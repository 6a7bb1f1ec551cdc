"""The freezer button survives paging, rewinding, SZX files and recordings."""

import pytest

import rzx_kit
import zxplug
from support import ROOT

FREEZER = [ROOT / "examples" / "freezer.py"]
pytestmark = pytest.mark.filterwarnings("error")


def game(name="zx48", code=rzx_kit.GAME):
    machine = zxplug.Machine.from_config(name, FREEZER)
    machine.load(zxplug.MediaFile("game.szx", rzx_kit.szx(rzx_kit.game(name, code))))
    return machine


def frozen(name="zx128"):
    machine = game(name)
    machine.screen.border = 3
    machine.run(frames=2)
    machine.ui.press("Alt+Z")
    machine.run(frames=1)
    assert machine.bus.bank_at(machine.cpu.pc).name == "freezer_rom"
    return machine


def assert_thaws(machine):
    machine.keyboard.tap("SPACE", frames=1)
    assert (machine.freezer.frozen, machine.freezer.count, machine.screen.border) == (False, 1, 3)
    machine.run(until=0x8003, frames=3)
    assert (machine.cpu.sp, machine.cpu.iff1) == (0xBF00, True)


@pytest.mark.parametrize("name", ["zx48", "zx128"])
def test_the_program_goes_on_afterwards(name):
    assert_thaws(frozen(name))


def test_interrupts_that_were_off_stay_off():
    machine = game(code="f3 18fe")
    machine.run(frames=1)
    machine.freezer.press()
    machine.keyboard.tap("SPACE", frames=1)
    assert (machine.cpu.pc, machine.cpu.iff1, machine.freezer.count) == (0x8001, False, 1)


def test_paging_goes_on_beneath_it():
    machine = frozen()
    machine.bus.port_out(0x7FFD, 0x00)
    assert machine.bus.bank_at(0).name == "freezer_rom"
    machine.bus.port_out(0x7FFD, 0x10)
    assert_thaws(machine)
    assert machine.bus.bank_at(0).name == "rom1"


def test_rewinding_goes_back_into_it():
    machine = frozen()
    state = machine.snapshot()
    assert_thaws(machine)
    machine.restore(state)
    assert machine.freezer.frozen
    assert_thaws(machine)


@pytest.mark.parametrize("frames", [0, 1], ids=["just pressed", "frozen"])
def test_an_szx_comes_back_in_it(frames, tmp_path):
    machine = game()
    machine.screen.border = 3
    machine.run(frames=2)
    machine.freezer.press()
    machine.run(frames=frames)
    machine.save(tmp_path / "a.szx")
    other = zxplug.Machine.from_config(plugins=FREEZER)
    other.load(tmp_path / "a.szx")
    assert_thaws(other)


@pytest.mark.parametrize("name", ["zx48", "zx128"])
def test_a_recording_goes_through_it(name, tmp_path):
    machine = game(name)
    with machine.rzx.record(tmp_path / "a.rzx"):
        rzx_kit.play(machine, 3)
        machine.freezer.press()
        machine.run(frames=4)
        machine.keyboard.tap("SPACE", frames=1)
        rzx_kit.play(machine, 4)
    player = rzx_kit.opened(tmp_path / "a.rzx", name, plugins=FREEZER)
    player.run(frames=6)
    assert player.freezer.frozen
    player.run()
    assert (player.freezer.count, rzx_kit.ram(player)) == (1, rzx_kit.ram(machine))
    with pytest.warns(zxplug.FileWarning, match="the plugin freezer, which this machine lacks"):
        stock = rzx_kit.played(tmp_path / "a.rzx", name)
    assert stock.memory[0x4000:] == machine.memory[0x4000:]
