import random

import numpy as np
import pytest
from PIL import Image

import zxplug
from support import FRAME, booted, needs_compiled, with_code

PAPER = 14336


def test_paper_ink_bright_and_the_order_of_lines():
    machine = with_code("76", "zx48")
    machine.screen.border = 2
    machine.memory[0x4000 + 0x800 + 0x300 + 5 * 32 + 7] = 0xC1  # line 64 + 5 * 8 + 3, column 7
    machine.memory[0x5800 + 13 * 32 + 7] = 0x40 | 6 << 3 | 1
    machine.run(frames=1)
    pixels = machine.screen.pixels
    assert (pixels.shape, pixels.dtype) == ((296, 352), np.uint8)
    assert list(pixels[48 + 107, 48 + 56 : 48 + 65]) == [9, 9, 14, 14, 14, 14, 14, 9, 0]
    assert (pixels == 2).sum() == 296 * 352 - 192 * 256
    assert not (pixels[48:240, 48:304] == 2).any()
    assert (machine.screen.still == pixels).all()


def test_flash_swaps_every_16_frames():
    machine = with_code("76", "zx48")
    machine.memory[0x5800] = 0x80 | 6 << 3 | 1
    seen = []
    for _ in range(33):
        machine.run(frames=1)
        seen.append(machine.screen.pixels[48, 48])
    assert seen == [6] * 16 + [1] * 16 + [6]


@pytest.mark.parametrize(("offset", "x"), [(-1, 40), (0, 48), (3, 48), (4, 56)])
def test_the_border_is_latched_every_4_tstates(offset, x):
    written_at = PAPER - 8 * 224 + offset
    machine = with_code("D3 FE 76", "zx48", tstates=written_at - 8)
    machine.cpu.a = 5
    machine.run(frames=1)
    assert np.flatnonzero(machine.screen.pixels == 5)[0] == 40 * 352 + x


@pytest.mark.parametrize(
    ("column", "write_starts", "shown"),
    [(0, 14334, True), (0, 14335, False), (1, 14335, False), (2, 14342, True), (2, 14343, False)],
)
def test_a_write_shows_only_if_it_beats_the_ulas_fetch(column, write_starts, shown):
    machine = with_code("77 76", "zx48", tstates=write_starts - 4)
    machine.cpu.hl, machine.cpu.a = 0x5800 + column, 4 << 3
    machine.run(frames=1)
    assert list(machine.screen.pixels[48:50, 48 + column * 8]) == [4 * shown, 4]


def beam_model(memory, border, events, now):
    """Draw forwards, spot by spot, for the frame that ends at `now`."""
    spots = []
    for start in (now // FRAME * FRAME - FRAME, now // FRAME * FRAME):
        for y, x in np.ndindex(296, 44):
            begins = start + PAPER + (y - 48) * 224 + (x - 6) * 4
            on_paper = 48 <= y < 240 and 6 <= x < 38
            spots.append((begins + 2 - (x & 1) * 4 if on_paper else begins + 4, y, x, on_paper))
    picture = np.zeros((296, 352), np.uint8)
    events = sorted(events, reverse=True)
    for time, y, x, on_paper in sorted(spot for spot in spots if spot[0] <= now):
        while events and events[-1][0] < time:
            _, address, value = events.pop()
            border, memory[address] = (border, value) if address else (value & 7, 0)
        colours = [border] * 8
        if on_paper:
            line = y - 48
            bits = memory[0x4000 + line // 64 * 2048 + line % 8 * 256 + line // 8 % 8 * 32 + x - 6]
            attribute = memory[0x5800 + line // 8 * 32 + x - 6]
            colours = [
                (attribute if bits & 128 >> n else attribute >> 3) & 7 | attribute >> 3 & 8 for n in range(8)
            ]
        picture[y, x * 8 : x * 8 + 8] = colours
    return picture


@needs_compiled
@pytest.mark.parametrize("seed", range(4))
def test_the_picture_matches_a_beam_followed_forwards(seed):
    rng = random.Random(seed)
    code = b"".join(
        bytes([0x3E, rng.randrange(256)]) + rng.choice([b"\xd3\xfe", b"\x32" + address.to_bytes(2, "little")])
        for address in (rng.randrange(0x5400, 0x5B00) for _ in range(3000))
    )
    machine = with_code(code + b"\xc3\x00\x80", "zx48")
    machine.memory[0x4000:] = rng.randbytes(6912)
    memory = bytearray(bytes(machine.memory))
    events = []
    machine.bus.watch("write", lambda _, address, value: events.append((machine.tstates - 1, address, value)))
    machine.bus.on_out(1, 0, lambda port, value: events.append((machine.tstates, 0, value)))
    machine.run(tstates=FRAME + rng.randrange(FRAME))
    assert (machine.screen.pixels == beam_model(memory, 0, events, machine.tstates)).all()


@needs_compiled
def test_text_reads_inverse_video_signs_and_graphics():
    machine = booted()
    machine.keyboard.type('PRINT INVERSE 1;"a b";INVERSE 0;"£↑©";CHR$ 137\n')
    machine.memory[0x4007] = 0x55
    machine.run(frames=5)
    assert machine.screen.lines()[0] == "a b£↑©▞\ufffd"
    assert [len(line) for line in machine.screen.text().splitlines()] == [32] * 24


def test_save_uses_the_palette(tmp_path):
    colours = [f"#{n:02X}1020" for n in range(16)]
    machine = with_code("76", "zx48", settings={"ula.palette": colours})
    machine.screen.border = 3
    machine.screen.save(tmp_path / "shot.PNG")
    with Image.open(tmp_path / "shot.PNG") as image:
        assert (image.size, image.getpixel((0, 0))) == ((352, 296), (3, 0x10, 0x20))
    with pytest.raises(zxplug.Error, match=r"cannot save a picture as \.xyz"):
        machine.screen.save(tmp_path / "shot.xyz")


class Entries:
    """Shows each pixel's entry as a grey, from T-state `since` on."""

    def __init__(self, since):
        self.since = since

    def palette_since(self, tstates):
        return [(n, n, n) for n in range(256)]

    def colour(self, entries, times):
        return np.where(times >= self.since, entries.astype(np.int16), -1)


def test_another_device_can_choose_the_colours_from_any_tstate():
    machine = with_code("18fe", "zx48")
    machine.screen.border = 2
    machine.memory[0x4000], machine.memory[0x5800] = 0xF0, 0b11_101_011
    machine.run(frames=17)  # when flashing cells are inverted
    plain = machine.screen.pixels
    with machine.screen.use_colours(Entries(since=16 * 69_888 + 14_336 + 1)):
        assert machine.screen.pixels[48, 50:56].tolist() == [51, 51, 61, 61, 61, 61]
        assert machine.screen.pixels[48, 49] == 170  # bright cyan, as near as a grey can be
        assert (machine.screen.pixels[-1, -1], machine.screen.still[0, 0]) == (10, 10)
        with pytest.raises(zxplug.Error, match="another plugin chooses"):
            machine.screen.use_colours(Entries(0))
    assert np.array_equal(machine.screen.pixels, plain)
    assert len(machine.screen.palette) == 16
