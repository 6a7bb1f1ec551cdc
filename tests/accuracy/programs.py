"""How to run each outside accuracy program, and what its pass looks like. Each check returns (passed, seen)."""

import contextlib
import io
import re

import numpy as np
from PIL import Image

import zxplug


def loaded(path, name="zx48", **settings):
    machine = zxplug.Machine.from_config(name, settings={k.replace("_", ".", 1): v for k, v in settings.items()})
    machine.load(path)
    machine.run(until=lambda: not machine.loading, frames=30_000)
    return machine


def run_to_text(machine, pattern, frames, prompt=None):
    """The first match of `pattern` on the screen, pressing ENTER at each `prompt`; or None."""
    for _ in range(frames // 50):
        machine.run(frames=50)
        text = machine.screen.text()
        if found := re.search(pattern, text):
            return " ".join(found[0].split())
        if prompt and prompt in text:
            machine.keyboard.tap("ENTER")
    return None


def z80test(path):
    seen = run_to_text(loaded(path), r"Result: .*\.", 40_000, prompt="scroll?")
    return seen == "Result: all tests passed.", seen


def zex(path):
    machine = zxplug.Machine.from_config("cpm")
    machine.load(path)
    with contextlib.redirect_stdout(io.StringIO()) as console:
        machine.run(tstates=50_000_000_000)
    groups = re.findall(r"\.\.+ *(OK|ERROR)", console.getvalue())
    return groups == ["OK"] * 67, f"{groups.count('OK')} of {len(groups)} groups OK"


def butler_timing(path):
    machine = loaded(path)
    machine.run(frames=50)
    kind = re.search(r"TYPE\d \(\w+\)|", machine.screen.text())[0]
    machine.keyboard.tap("ENTER")
    kind = kind or run_to_text(machine, r"TYPE\d \(\w+\)", 500)
    seen = run_to_text(machine, r"(?i)All Tests Complete.*|Fail.*", 30_000)
    return (kind, seen) == ("TYPE1 (Early)", "All Tests Complete 100% Pass"), f"{kind}; {seen}"


def floating_spy(path, name="zx48"):
    machine = loaded(path, name)
    machine.run(frames=300)
    machine.keyboard.tap("T", frames=20)
    seen = run_to_text(machine, r"(?i)Floating bus .*(OK|fail|wrong|error).*", 30_000)
    return seen is not None and " OK " in seen, seen


def screen_timing(path, reference, timing="early"):
    machine = loaded(path, ula_timing=timing)
    machine.run(frames=100)
    machine.keyboard.tap("ENTER")
    machine.run(frames=100)
    # The reference is a corner of the picture at six times its size, in its author's palette.
    with Image.open(reference) as image:
        rgb = np.asarray(image.convert("RGB"))[::6, ::6].astype(int)
    expected = (rgb > 100) @ [2, 4, 1] + 8 * (rgb.max(axis=2) > 240)
    ours = machine.screen.pixels[24 : 24 + 63, 18 : 18 + 63]
    wrong = int((np.where(ours == 8, 0, ours) != expected).sum())
    return wrong == 0, f"{wrong} of {expected.size} pixels differ"
