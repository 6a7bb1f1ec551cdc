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
        writer.add(pixels)
        frames.append(pixels.copy())
    writer.finish()
    assert np.array_equal(played(file), np.array(PALETTE)[np.array(frames)])


def test_a_still_longer_than_the_format_can_say():
    file, pixels = io.BytesIO(), np.ones((1, 2), np.uint8)
    writer = GifWriter(file, pixels, PALETTE)
    for _ in range(33_000):
        writer.add(pixels)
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
    def full(writer, pixels):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(GifWriter, "add", full)
    machine = with_code(STRIPES, "zx48")
    machine.gif.start(tmp_path / "a.gif")
    with pytest.raises(zxplug.Error, match=r"a\.gif: cannot write: No space"):
        machine.run(frames=3)
    assert not machine.gif.recording
    assert os.listdir(tmp_path) == []
