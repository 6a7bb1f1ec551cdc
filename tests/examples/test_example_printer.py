import pickle

import numpy as np
import pytest
from PIL import Image

import zxplug
from support import ROOT, booted

PRINTER = ROOT / "examples" / "zx_printer.py"


@pytest.fixture
def printing(tmp_path):
    return lambda: booted(plugins=[PRINTER], settings={"zx_printer.output": tmp_path / "paper.png"})


def dots(image):
    return np.asarray(image) == 0


def test_lprint_comes_out_in_the_roms_font_when_the_machine_closes(printing, tmp_path):
    with printing() as machine:
        machine.keyboard.type('LPRINT "Hi"\n')
        machine.run(frames=20)
        assert machine.screen.lines()[-1] == "0 OK, 0:1"
    rows = np.packbits(dots(Image.open(tmp_path / "paper.png")), axis=1)
    glyphs = [machine.memory[0x3C00 + 8 * code : 0x3C08 + 8 * code] for code in b"Hi".ljust(32)]
    assert [column.tobytes() for column in rows.T] == glyphs


def test_copy_prints_the_top_22_lines_of_the_screen(printing):
    machine = printing()
    machine.keyboard.type('PRINT "Top": PLOT 0,0: DRAW 255,175: COPY\n')
    machine.run(frames=400)
    assert np.array_equal(dots(machine.printer.image()), machine.screen.pixels[48 : 48 + 176, 48:-48] == 0)


def test_nothing_printed_leaves_no_file(printing, tmp_path):
    printing().close()
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("stylus_on_paper", [True, False])
def test_a_snapshot_in_mid_print_finishes_the_same_in_another_machine(printing, stylus_on_paper):
    first, second = printing(), printing()
    first.keyboard.queue("COPY\n")
    first.run(until=lambda: first.printer.paper, frames=200)
    while bool(first.printer.row) != stylus_on_paper:
        first.run(tstates=5000)
    second.restore(pickle.loads(pickle.dumps(first.snapshot())))
    for machine in (first, second):
        machine.run(frames=300)
    assert second.printer.image().size == (256, 176)
    assert second.snapshot() == first.snapshot()


def test_an_unwritable_printout_is_a_plain_error(tmp_path):
    machine = booted(plugins=[PRINTER], settings={"zx_printer.output": tmp_path / "absent" / "paper.png"})
    machine.keyboard.type("LPRINT 1\n")
    machine.run(frames=20)
    with pytest.raises(zxplug.Error, match=r"paper\.png: cannot write"):
        machine.close()


def test_its_flag_names_the_picture(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli("run", "--headless", "--printer=p.png", "--plugin", PRINTER, "--type", r"LPRINT 1\n")[0] == 0
    assert [(path.name, Image.open(path).size) for path in tmp_path.iterdir()] == [("p.png", (256, 8))]
