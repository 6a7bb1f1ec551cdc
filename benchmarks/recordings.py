"""Playing RZX recordings: against SkoolKit's rzxplay.py, and memory against the number of frames.

Plays the recordings in ZXPLUG_CORPUS, or else one that it makes. Each side is a whole process, start-up
included, and the result is the median of rounds in which they take turns.
Exits with status 1 if a target is missed.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

import zxplug

LEAST_SPEED_UP = 1.5  # rzxplay.py has less to do, since it leaves out contention
MOST_GROWTH = 1.05  # of peak memory, from a tenth of the frames to all of them
ROUNDS = 5
OWN_FRAMES = 60_000
LISTING = '10 FOR i=1 TO 1e9: PLOT OVER 1;RND*255,RND*175: IF INKEY$ <> "" THEN CLS\n20 NEXT i'
OURS = ("-m", "zxplug", "run", "--headless")
SKOOLKIT = ("-c", "import sys; from skoolkit import rzxplay; rzxplay.main(sys.argv[1:])")


def cost(*arguments: object) -> tuple[float, int]:
    """Processor seconds and peak memory of a Python process."""
    process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"failed: {arguments}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss


def own_recording(path: Path) -> Path:
    with zxplug.Machine.from_config("zx48") as machine:
        machine.basic.load(LISTING)
        with machine.rzx.record(path):
            machine.run(frames=OWN_FRAMES)
    return path


def frames_in(path: Path) -> int:
    file = zxplug.MediaFile.read(path)
    text = zxplug.Machine.from_config("zx48").formats.identify(file).describe(file)
    return int(text.split("Frames: ")[1].split()[0].replace(",", ""))


def main() -> int:
    corpus = os.environ.get("ZXPLUG_CORPUS")
    missed = False
    with tempfile.TemporaryDirectory() as folder:
        paths = sorted(Path(corpus).rglob("*.rzx")) if corpus else []
        if not paths:  # in a process of its own, since a child's peak memory starts from its parent's
            cost(__file__, path := Path(folder, "plots.rzx"))
            paths = [path]
        for path in paths:
            frames = frames_in(path)
            rounds = [
                (*cost(*OURS, path), cost(*SKOOLKIT, "--no-screen", "--fps", "0", path)[0])
                for _ in range(ROUNDS)
            ]
            ratios = [theirs / ours for ours, _, theirs in rounds]
            _, early_memory = cost(*OURS, path, "--frames", frames // 10)
            speed_up, growth = median(ratios), max(memory for _, memory, _ in rounds) / early_memory
            missed = missed or speed_up < LEAST_SPEED_UP or growth > MOST_GROWTH
            print(f"{path.name}: {frames:,} frames in {median(ours for ours, _, _ in rounds):.1f} s")
            spread = f"{min(ratios):.2f} to {max(ratios):.2f}"
            print(f"  {speed_up:.2f} ({spread}) times as fast as rzxplay.py (at least {LEAST_SPEED_UP})")
            print(f"  {growth:.2f} times the memory of playing a tenth (at most {MOST_GROWTH})")
    return int(missed)


if __name__ == "__main__":
    sys.exit(int(not own_recording(Path(sys.argv[1]))) if sys.argv[1:] else main())
