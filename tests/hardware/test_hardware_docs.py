"""The examples in docs/using/sound.md and docs/using/machines.md."""

import re
from pathlib import Path

import pytest

import zxplug
from support import ROOT, needs_compiled


@pytest.fixture
def follow(tmp_path, monkeypatch):
    """Save a page's examples that begin with a file name, and run its other Python examples in turn."""
    monkeypatch.chdir(tmp_path)

    def follow(page):
        names = {}
        text = (ROOT / "docs/using" / page).read_text(encoding="utf-8")
        for example in re.findall(r"```(?:python|toml)\n(.*?)```", text, re.DOTALL):
            if file := re.match(r"# (\w+\.\w+)\n", example):
                Path(file[1]).write_text(example)
            else:
                exec(example, names)
        return names

    return follow


@needs_compiled
def test_the_sound_page(follow):
    assert len(follow("sound.md")["samples"]) == 958
    assert Path("beep.wav").stat().st_size > 2 * 66_000
    machine = zxplug.Machine.from_config("zx48", plugins=["dac.py"])
    with machine.audio.stream() as stream:
        machine.bus.port_out(0xFB, 128)
        machine.run(tstates=5000)
        assert stream.read()[25] == pytest.approx(8192, rel=0.05)


@needs_compiled
def test_the_machines_page(follow):
    follow("machines.md")
    lab = zxplug.Machine.from_config("lab.toml")
    assert {"ay", "sinclair", "kempston"} & set(lab.devices) == {"ay", "kempston"}
    plus2 = zxplug.Machine.from_config("plus2")
    plus2.run(frames=100)
    assert "Amstrad" in plus2.screen.text()
