"""The Pentagon, and the ULA's settings that make it."""

import pytest

import support
import zxplug

FRAME, FIRST_PIXEL = 71_680, 17_988


def test_it_starts_the_128ks_menu():
    machine = support.booted("pentagon")
    assert "128 BASIC" in machine.screen.text()
    assert machine.frame_tstates == 224 * 320


@pytest.mark.parametrize("start", range(FIRST_PIXEL - 4, FIRST_PIXEL + 8))
def test_nothing_is_contended_and_no_port_floats(start):
    # LD A,(4000); OUT (FE),A; IN A,(FF), all from the screen's bank
    machine = support.with_code("3a 0040 d3fe dbff", "pentagon", at=0x6000, tstates=start)
    for _ in range(3):
        machine.step()
    assert (machine.tstates - start, machine.cpu.a) == (13 + 11 + 11, 0xFF)


@pytest.mark.parametrize(("start", "taken"), [(35, True), (36, False)])
def test_the_interrupt_lasts_36_tstates(start, taken):
    machine = support.with_code("00", "pentagon", tstates=FRAME + start)
    machine.cpu.iff1 = True
    machine.step()
    assert (machine.cpu.pc == 0x38) == taken


def test_the_border_changes_where_the_beam_is():
    machine = support.with_code("76", "pentagon", tstates=FIRST_PIXEL - 224)
    machine.run(tstates=4)
    machine.screen.border = 2
    machine.run(frames=1)
    pixels = machine.screen.pixels
    assert (pixels[47, 55], pixels[47, 56], pixels[-1, -1]) == (0, 2, 2)


@pytest.mark.parametrize(
    ("key", "value"),
    [("line_tstates", 0), ("line_tstates", 223), ("first_pixel", 60_000), ("interrupt_tstates", -1)],
)
def test_a_picture_that_does_not_fit_the_frame_is_refused(key, value):
    with pytest.raises(zxplug.Error, match=f"ula.{key}: must"):
        zxplug.Machine.from_config("pentagon", settings={f"ula.{key}": value})
