import io
import os

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageSequence

import zxplug
from support import with_code
from zxplug_gif._writer import GifWriter

PALETTE = [(16 * n, 255 - n, n) for n in range(16)]
STRIPES = "3C D3FE 18FB"


def played(file):
    """The picture in each fiftieth of a second."""
    with Image.open(file) as gif:
        shown = [
            (np.array(image.convert("RGB")), image.info["duration"]) for image in ImageSequence.Iterator(gif)
        ]
    return [picture for picture, milliseconds in shown for _ in range(milliseconds // 20)]


@given(st.lists(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 8), st.integers(0, 15)), max_size=3)))
def test_any_animation_plays_back_exactly(changes):
    file, pixels = io.BytesIO(), np.zeros((6, 9), np.uint8)
    writer, frames = GifWriter(file, pixels, PALETTE), [pixels.copy()]
    for dots in changes:
        for y, x, colour in dots:
            pixels[y, x] = colour
        writer.add(pixels, PALETTE)
        frames.append(pixels.copy())
    writer.finish()
    assert np.array_equal(played(file), np.array(PALETTE)[np.array(frames)])


def test_a_still_longer_than_the_format_can_say():
    file, pixels = io.BytesIO(), np.ones((1, 2), np.uint8)
    writer = GifWriter(file, pixels, PALETTE)
    for _ in range(33_000):
        writer.add(pixels, PALETTE)
    writer.finish()
    assert len(played(file)) == 33_001


def test_a_recording_is_what_the_screen_showed(tmp_path):
    machine, shown = with_code(STRIPES, "zx48"), []
    with machine.gif.record(tmp_path / "a.gif"):
        assert machine.ui.indicators == ("REC",)
        with pytest.raises(zxplug.Error, match="already"):
            machine.gif.start(tmp_path / "b.gif")
        for _ in range(3):
            machine.run(frames=1)
            shown.append(np.array(machine.screen.palette)[machine.screen.pixels])
    machine.run(frames=1)
    assert np.array_equal(played(tmp_path / "a.gif"), shown)
    assert machine.ui.indicators == ()


def test_from_the_command_line(cli, tmp_path):
    assert cli("run", "--headless", "--frames", 5, "--set", f"gif.file={tmp_path / 'a.gif'}")[0] == 0
    assert len(played(tmp_path / "a.gif")) == 5


def test_a_run_that_never_starts_keeps_the_old_file(cli, tmp_path):
    (tmp_path / "a.gif").write_bytes(b"old")
    (tmp_path / "empty.tap").touch()
    assert cli("run", tmp_path / "empty.tap", "--headless", "--set", f"gif.file={tmp_path / 'a.gif'}")[0] == 2
    assert (tmp_path / "a.gif").read_bytes() == b"old"
    assert sorted(os.listdir(tmp_path)) == ["a.gif", "empty.tap"]


def test_a_bad_path_is_refused_at_the_start(tmp_path):
    machine = zxplug.Machine.from_config("zx48")
    with pytest.raises(zxplug.Error, match=r"a\.gif: cannot write"):
        machine.gif.start(tmp_path / "missing" / "a.gif")
    assert not machine.gif.recording


def test_a_full_disk_ends_the_recording_with_an_error(tmp_path, monkeypatch):
    def full(writer, pixels, palette):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(GifWriter, "add", full)
    machine = with_code(STRIPES, "zx48")
    machine.gif.start(tmp_path / "a.gif")
    with pytest.raises(zxplug.Error, match=r"a\.gif: cannot write: No space"):
        machine.run(frames=3)
    assert not machine.gif.recording
    assert os.listdir(tmp_path) == []


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3), st.integers(2, 256)), max_size=6))
def test_a_palette_may_change_or_grow_in_any_frame(changes):
    file, pixels, palette = io.BytesIO(), np.zeros((2, 4), np.uint8), [(0, 0, 0), (0, 0, 200)]
    writer, frames = GifWriter(file, pixels, palette), [np.array(palette)[pixels]]
    for x, red, colours in changes:
        palette = [(red * 60 * (n > 0), n, 0) for n in range(colours)]
        pixels = np.minimum(pixels, colours - 1)
        pixels[1, x] = colours - 1
        writer.add(pixels, palette)
        frames.append(np.array(palette)[pixels])
    writer.finish()
    assert np.array_equal(played(file), frames)


def test_a_picture_that_changes_size_is_scaled_to_the_first():
    file = io.BytesIO()
    writer = GifWriter(file, np.zeros((2, 4), np.uint8), PALETTE)
    writer.add(np.array([[1, 2]], np.uint8), PALETTE)
    writer.finish()
    assert np.array_equal(played(file)[1], np.array(PALETTE)[[[1, 1, 2, 2]] * 2])
