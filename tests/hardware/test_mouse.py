import subprocess

import pytest

import rzx_kit
import zxplug
from support import require_tool, with_code

# For ever: wait for a frame, and add the three ports to a ring at HL.
READER = "ed56 fb 76 3efb dbdf 77 2c 3eff dbdf 77 2c 3efa dbdf 77 2c 18eb"


def ports(machine):
    return [machine.bus.port_in(port) for port in (0xFBDF, 0xFFDF, 0xFADF)]


@pytest.fixture
def machine():
    return with_code("76", "zx48", plugins=["mouse", "kempston"])


def test_the_counters_rise_rightwards_and_upwards_and_wrap(machine):
    machine.mouse.move(300, 3)
    assert ports(machine) == [44, 253, 0xFF]
    machine.mouse.move(-45, -3)
    assert machine.mouse.counters == (255, 0)
    assert [machine.bus.port_in(port) for port in (0x01DF, 0x05DF, 0x015F)] == [255, 0, 255]


def test_buttons_pull_their_bits_low(machine):
    machine.mouse.press("left")
    assert ports(machine)[2] == 0xFD
    machine.mouse.press("RIGHT")
    machine.mouse.release("left")
    assert ports(machine)[2] == 0xFE
    machine.mouse.release()
    assert machine.mouse.held == set()


@pytest.mark.parametrize(("method", "arguments"), [("press", ["lfet"]), ("move", [0.5, 0])])
def test_a_mistake_is_an_error(machine, method, arguments):
    with pytest.raises(zxplug.Error, match=r"did you mean 'left'|whole number"):
        getattr(machine.mouse, method)(*arguments)


def test_a_kempston_joystick_works_beside_it(machine):
    machine.kempston.press("fire")
    assert {machine.bus.port_in(high << 8 | 0x1F) for high in range(8)} == {0x10}


def test_rewinding_and_szx_files_bring_it_back(machine, tmp_path, cli):
    machine.mouse.move(7, -9)
    state = machine.snapshot()
    machine.save(tmp_path / "a.szx")
    machine.mouse.move(1, 1)
    machine.restore(state)
    assert ports(machine) == [7, 9, 0xFF]
    assert cli("run", tmp_path / "a.szx", "--headless", "--frames", 1, "--save", tmp_path / "b.szx") == (
        0,
        "",
        "",
    )
    machine.load(tmp_path / "b.szx")
    assert ports(machine) == [7, 9, 0xFF]
    subprocess.run([require_tool("snapconv"), "a.szx", "fuse.szx"], cwd=tmp_path, check=True)
    assert machine.formats.settings_for(zxplug.MediaFile.read(tmp_path / "fuse.szx"))["mouse.enabled"]


def test_a_recording_holds_its_moves_with_no_extra_snapshot(tmp_path):
    machine = rzx_kit.game(code=READER, plugins=["mouse"])
    with machine.rzx.record(tmp_path / "a.rzx"):
        for step in range(4):
            machine.mouse.move(step, 1)
            machine.mouse.click(frames=1)
    assert 0xFD in machine.memory[0x9000:0x9020]
    assert rzx_kit.snapshots_in(tmp_path / "a.rzx") == 2
    bare = rzx_kit.played(rzx_kit.without_closing_snapshot(tmp_path / "a.rzx"), plugins=["mouse"])
    assert bare.memory[0x9000:0x9020] == machine.memory[0x9000:0x9020]
    assert rzx_kit.played(tmp_path / "a.rzx", plugins=["mouse"]).mouse.counters == (6, 252)
