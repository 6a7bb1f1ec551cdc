"""The window's share of one core while a game plays with sound, and ten simulated minutes of sound.

The game is a worst case of our own: every line of the picture changes in every frame, under a tone.
Name a snapshot to measure that too. With no display the window is drawn but not sent anywhere, so run this
on a desktop or under xvfb-run. Exits with status 1 if a target is missed.
"""

import argparse
import os
import sys
import time
from pathlib import Path

import zxplug

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests" / "helpers"))
from sound_card_model import simulate

MOST_CORE_SHARE = 0.25
MOST_LATENCY_SECONDS = 0.080
SETTLING_FRAMES = 150  # past opening the window and its first message
GAME = bytes.fromhex(
    "21 0040"  # start: LD HL,0x4000
    "34"  # next: INC (HL)
    "7D E617 D3FE"  # LD A,L; AND 0x17; OUT (0xFE),A: the border, and a 2 kHz tone
    "23 7C FE5B"  # INC HL; LD A,H; CP 0x5B
    "20F4"  # JR NZ,next
    "18EF"  # JR start
)


def play(file: Path | None, scale: int, seconds: float) -> tuple[float, float]:
    """The share of a core, for the whole process, and the frames run in a second."""
    machine = zxplug.Machine.from_config(machine_for(file), settings={"pygame.scale": scale})
    if file is None:
        machine.memory[0x8000:] = GAME
        machine.cpu.pc = 0x8000
    else:
        machine.load(file)
    readings = []
    machine.on_frame_end(lambda: readings.append((time.perf_counter(), time.process_time())))
    job = zxplug.Job(machine, frames=SETTLING_FRAMES + round(50 * seconds))
    if not machine.plugins["pygame"].zxplug_frontend(machine, job):
        sys.exit(1)
    (start, cpu_start), (end, cpu_end) = readings[SETTLING_FRAMES], readings[-1]
    frames = len(readings) - 1 - SETTLING_FRAMES
    # Against emulated time, so that a busy host, which runs fewer frames, does not flatter the share.
    emulated_seconds = frames * machine.frame_tstates / machine.clock_hz
    return (cpu_end - cpu_start) / emulated_seconds, frames / (end - start)


def machine_for(file: Path | None) -> str:
    formats = zxplug.Machine.from_config("zx48").formats
    return (file and formats.machine_for(zxplug.MediaFile.read(file))) or "zx48"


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
    print("| program | share of one core | frames a second |\n| --- | --- | --- |")
    for file in (None, *options.files):
        share, rate = play(file, options.scale, options.seconds)
        print(f"| {file.name if file else 'worst case'} | {share:.1%} | {rate:.2f} |")
        missed |= share >= MOST_CORE_SHARE

    print("\n| card's clock | underruns | samples dropped | worst latency | frames a second |")
    print("| --- | --- | --- | --- | --- |")
    for error in (-0.001, 0.0, 0.001):
        run = simulate(600, error)
        latency = f"{1000 * run.worst_latency_seconds:.0f} ms"
        cells = (f"{error:+.1%}", run.underruns, run.dropped_samples, latency, f"{run.frames_per_second:.2f}")
        print(f"| {' | '.join(map(str, cells))} |")
        missed |= (
            bool(run.underruns or run.dropped_samples) or run.worst_latency_seconds >= MOST_LATENCY_SECONDS
        )
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
