"""The window's share of one core while a game plays with sound, and ten simulated minutes of sound.

The game is a worst case of our own: every line of the picture changes in every frame, under a tone.
Name a snapshot to measure that too. The baseline makes the same frames, pictures and sound at the same pace,
with no window. With no display the window is drawn but not sent anywhere, so run this on a desktop or under
xvfb-run. Exits with status 1 if a target is missed.
"""

import argparse
import os
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import platformdirs

import zxplug
from zxplug_cli import Job, assemble

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests" / "helpers"))
from sound_card_model import simulate

MOST_TIMES_BASELINE = 6
MOST_LATENCY_FRAMES = 4
SETTLING_FRAMES = 300  # past opening the window and its first message
GAME = bytes.fromhex(
    "21 0040"  # start: LD HL,0x4000
    "34"  # next: INC (HL)
    "7D E617 D3FE"  # LD A,L; AND 0x17; OUT (0xFE),A: the border, and a 2 kHz tone
    "23 7C FE5B"  # INC HL; LD A,H; CP 0x5B
    "20F4"  # JR NZ,next
    "18EF"  # JR start
)


def loaded(file: Path | None, scale: int) -> zxplug.Machine:
    """With what a window brings: the accelerators, switched off."""
    media = file and zxplug.MediaFile.read(file)
    brought = zxplug.Plan("zx48").settings["cli"].when_shown
    settings = {f"{name}.{key}": value for name, table in brought.items() for key, value in table.items()}
    machine = assemble(None, brought, {**settings, "pygame.scale": scale}, media)
    if media is None:
        machine.memory[0x8000:] = GAME
        machine.cpu.pc = 0x8000
    else:
        machine.load(media)
    return machine


def in_a_window(job: Job) -> None:
    if not job.machine.plugins["pygame"].zxplug_frontend(job.machine, job):
        sys.exit(1)


def with_the_panel(job: Job) -> None:
    def open_panel() -> None:
        handle.remove()
        job.machine.ui.press("Shift+F6")

    handle = job.machine.on_frame_end(open_panel)
    in_a_window(job)


def unseen(job: Job) -> None:
    stream = job.machine.audio.stream(rate=48_000)
    while job.run_frame():
        _ = job.machine.screen.pixels, stream.read()
        time.sleep(0.018)  # a core that has slept is slower for a while


def core_share(machine: zxplug.Machine, show: Callable[[Job], None], seconds: float) -> float:
    """For the whole process."""
    readings = []
    machine.on_frame_end(lambda: readings.append(time.process_time()))
    show(Job(machine, frames=SETTLING_FRAMES + round(50 * seconds)))
    # Against emulated time, so that a busy host, which runs fewer frames, does not flatter the share.
    emulated_seconds = (len(readings) - 1 - SETTLING_FRAMES) * machine.frame_tstates / machine.clock_hz
    return (readings[-1] - readings[SETTLING_FRAMES]) / emulated_seconds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="snapshots of games")
    parser.add_argument("--scale", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=10)
    options = parser.parse_args()
    os.environ.setdefault("SDL_AUDIODRIVER", "dummy")  # takes the samples as a card would, in silence
    if sys.platform == "linux" and not {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys():
        os.environ.setdefault("SDL_VIDEODRIVER", "dummy")

    missed = False
    print("| program | share of one core | with no window | ratio | with the side panel |\n|" + " --- |" * 5)
    with tempfile.TemporaryDirectory() as folder:  # the user's own choices must neither count nor change
        platformdirs.user_config_path = lambda *_, **__: Path(folder)
        Path(folder, "window.json").write_text('{"welcomed": true}')
        for file in (None, *options.files):
            shown, baseline, panel = (
                core_share(loaded(file, options.scale), show, options.seconds)
                for show in (in_a_window, unseen, with_the_panel)
            )
            name = file.name if file else "worst case"
            print(f"| {name} | {shown:.1%} | {baseline:.1%} | {shown / baseline:.1f} | {panel:.1%} |")
            missed |= shown / baseline > MOST_TIMES_BASELINE

    print("\n| card's clock | underruns | samples dropped | worst latency | frames a second |")
    print("| --- | --- | --- | --- | --- |")
    for error in (-0.001, 0.0, 0.001):
        run = simulate(600, error)
        latency = f"{1000 * run.worst_latency_seconds:.0f} ms"
        cells = (f"{error:+.1%}", run.underruns, run.dropped_samples, latency, f"{run.frames_per_second:.2f}")
        print(f"| {' | '.join(map(str, cells))} |")
        missed |= (
            bool(run.underruns or run.dropped_samples)
            or run.worst_latency_seconds * run.frames_per_second >= MOST_LATENCY_FRAMES
        )
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
