"""How to run each outside accuracy program. A check returns whether it passed, and what was seen."""

import contextlib
import io
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

import zxplug
from zxplug_memory import rom_image


def loaded(path, name="zx48", **settings):
    machine = zxplug.Machine.from_config(
        name, settings={k.replace("_", ".", 1): v for k, v in settings.items()}
    )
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
    expected = colour_numbers(reference)[::6, ::6]
    ours = machine.screen.pixels[24 : 24 + 63, 18 : 18 + 63]
    wrong = int((without_bright_black(ours) != expected).sum())
    return wrong == 0, f"{wrong} of {expected.size} pixels differ"


def halt_to_interrupt(path, name="zx48"):
    machine = loaded(path, name)
    machine.run(frames=3000)
    seen = " ".join(machine.screen.lines()[0].split())
    return seen == "Float: Early HALT: Early", seen


def same_as_fuse(path, name="zx48", spaces=0, frames=50):
    """Hand Fuse a snapshot of the running effect, and compare each frame of its recording with ours."""
    if not (shutil.which("fuse-sdl") and shutil.which("fmfconv")):
        return None, "needs fuse-sdl and fmfconv"
    machine = loaded(path, name)
    for _ in range(spaces):
        machine.run(frames=1000)
        machine.keyboard.tap("SPACE", frames=3)
        machine.run(until=lambda: not machine.loading, frames=30_000)
    machine.run(frames=1200)
    machine.run(frames=-machine.frames % 32)  # to the FLASH phase in which Fuse starts
    machine.run(tstates=50)  # Fuse does not take an interrupt that is pending in a snapshot
    with tempfile.TemporaryDirectory() as folder:
        theirs = fuse_frames(machine, Path(folder), frames)
    wrong, raster, compared = 0, 0, 0
    for expected in theirs:
        machine.run(frames=1)
        if machine.frames % 16 == 0:
            continue  # in the last frame before FLASH swaps, Fuse has already swapped some cells
        compared += 1
        ours = machine.screen.pixels
        raster = max(raster, int((ours != machine.screen.still).sum()))
        # Fuse draws the last of its 240 lines in one colour, whatever is written during it.
        wrong += int((without_bright_black(ours[24:263, 16:336]) != expected[:239]).sum())
    seen = f"{wrong} pixels differ in {compared} frames; up to {raster:,} a frame depend on timing"
    return wrong == 0 and raster > 0 and len(theirs) == frames, seen


def fuse_frames(machine, folder, frames):
    machine.save(folder / "start.szx")
    for rom in ("zx48", "zx128-0", "zx128-1"):
        (folder / rom).write_bytes(rom_image(rom))
    options = "--rom-48 zx48 --rom-128-0 zx128-0 --rom-128-1 zx128-1 --no-sound --speed 1000000 --rate 1"
    options += f" --machine {machine.name[2:]} --no-autosave-settings --movie-start movie.fmf"
    ending = f"break time 100 if spectrum:frames > {frames}\ncommands 1\nexit 0\nend"
    unseen = os.environ | {"SDL_VIDEODRIVER": "dummy", "SDL_AUDIODRIVER": "dummy"}
    for command in (
        ["fuse-sdl", *options.split(), "--debugger-command", ending, "start.szx"],
        ["fmfconv", "movie.fmf", "frame.ppm"],
    ):
        subprocess.run(command, cwd=folder, env=unseen, check=True, capture_output=True, timeout=120)
    # The recording opens with a picture from before the first emulated frame.
    return [colour_numbers(path) for path in sorted(folder.glob("*.ppm"))[1:]]


def colour_numbers(path):
    with Image.open(path) as image:
        rgb = np.asarray(image.convert("RGB"))
    return (rgb > 100) @ [2, 4, 1] + 8 * (rgb.max(axis=2) > 240)


def without_bright_black(pixels):
    return np.where(pixels == 8, 0, pixels)
