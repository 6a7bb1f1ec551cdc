from pathlib import Path

import pytest

pytestmark = pytest.mark.zx(Path(__file__).parent / "sketchpad.toml", boot=False)


def test_the_pen_draws_where_it_goes(zx):
    zx.keyboard.queue("dd s")
    zx.run(frames=1)
    assert zx.screen.pixels[16:18, 16:19].tolist() == [[1, 1, 2], [0, 0, 2]]


def test_each_key_plots_once(zx):
    calls = []
    zx.routines.hook("plot", calls.append)
    zx.keyboard.queue("www")
    zx.run(frames=1)
    assert len(calls) == 1 + 3


def test_the_pen_wraps_round_at_the_edge(zx):
    zx.keyboard.queue("a" * 17)
    zx.run(frames=2)
    assert zx.screen.pixels[16, 31] == 1
