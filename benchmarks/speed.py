"""zxplug against its peers and its targets, in one run. Fails if results differ or a target is missed."""

import argparse
import statistics
import sys
import tempfile
from pathlib import Path

import costs
import hooks
import peers
import sound
import workloads
from peers import FRAME, HZ

ENDLESS_TSTATES = 5000 * FRAME + FRAME // 2  # mid-frame, where no engine has an interrupt half taken


class Table:
    def __init__(self, rounds):
        self.rounds = range(rounds)
        self.problems = []
        print("| measure | median | range | target |\n| --- | --- | --- | --- |")

    def row(self, measure, values, unit, at_least=None, under=None):
        middle = statistics.median(values)
        target = f"{at_least:,}{unit}" if at_least else f"under {under}{unit}" if under else ""
        if (at_least and middle < at_least) or (under and middle >= under):
            self.problems.append(f"missed: {measure}")
            target += ", **missed**"
        low, middle, high = (
            f"{n:,.0f}" if abs(n) >= 20 else f"{n:.2f}" for n in (min(values), middle, max(values))
        )
        spread = f"{low} to {high}" if len(values) > 1 else ""
        print(f"| {measure} | {middle}{unit} | {spread} | {target} |", flush=True)

    def agree(self, what, ours, theirs):
        if ours != theirs:
            self.problems.append(f"results differ: {what}")


def compare(table, name, path, end):
    speeds, ratios = [], {"SkoolKit": [], "Fuse": [], "zx": []}
    start = peers.loaded(path).tstates
    for _ in table.rounds:
        seconds, (tstates, ram) = peers.ours(path, end, ENDLESS_TSTATES)
        speeds.append((tstates - start) / HZ / seconds)
        their_seconds, reached = peers.skoolkit(path, end, ENDLESS_TSTATES)
        table.agree(f"{name} on SkoolKit", (tstates, ram), reached)
        ratios["SkoolKit"].append(their_seconds / seconds)
        if peers.has_fuse():
            their_seconds, reached = peers.fuse(path, end, ENDLESS_TSTATES)
            table.agree(f"{name} on Fuse", tstates % FRAME, reached)
            ratios["Fuse"].append(their_seconds / seconds)
    frames = tstates // FRAME + 10 if end else 1000
    for _ in table.rounds[:3] if peers.has_zx() else ():  # each round takes it many seconds
        seconds, screen = peers.ours_drawing(path, frames)
        their_seconds, their_screen = peers.zx_drawing(path, frames)
        table.agree(f"{name} on zx", screen, their_screen)
        ratios["zx"].append(their_seconds / seconds)
    table.row(f"`{name}`, against real time", speeds, "x")
    for peer, target in (("SkoolKit", 2), ("Fuse", None), ("zx", 5)):
        if ratios[peer]:
            drawing = ", drawing every frame" if peer == "zx" else ""
            table.row(f"`{name}`{drawing}, against {peer}", ratios[peer], "x", at_least=target)


def measure_costs(table, programs):
    def repeated(measure, *arguments):
        return [measure(*arguments) for _ in table.rounds]

    _, endless, _ = programs[0]
    table.row(
        "a beeper tune with its samples, against it unheard", repeated(sound.heard_share), "x", at_least=0.5
    )
    table.row("waiting in HALT, against `busy`", repeated(costs.halt_gain, endless), "x", at_least=10)
    slowdowns, entries, *_ = hooks.measure(6 * len(table.rounds))
    table.row("slowdown from 1,000 hooks never reached", [100 * part for part in slowdowns], "%", under=2)
    table.row("an empty hook", entries, " µs")
    snapshots = repeated(costs.snapshot_frames, endless)
    table.row("`snapshot()` and `restore()`, against running a frame", snapshots, "x", under=1.5)
    starts = repeated(costs.start_up_seconds)
    table.row("`zxplug run --headless --frames 1`", [ours for ours, _ in starts], " s")
    ratios = [ours / baseline for ours, baseline in starts]
    table.row("the same, against only importing its libraries", ratios, "x", under=2.5)
    process, further, growth = costs.result(costs.in_new_process(f"memory({str(endless)!r})"))
    table.row("memory, the process with NumPy", [process], " MB")
    table.row("each further machine, against that", [100 * further / process], "%", under=5)
    table.row("growth over a million frames, against that", [100 * growth / process], "%", under=1)
    for name, path, _ in programs:
        table.row(f"`{name}` uncompiled, against real time", repeated(costs.uncompiled_speed, path), "x")
    table.row("two processes, against one", repeated(costs.two_process_gain, endless), "x", at_least=1.8)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--only", choices=["peers", "costs"])
    options = parser.parse_args()
    table = Table(max(options.rounds, 1))
    with tempfile.TemporaryDirectory() as folder:
        programs = workloads.snapshots(Path(folder))
        for program in programs if options.only != "costs" else ():
            compare(table, *program)
        if options.only != "peers":
            measure_costs(table, programs)
    for absent, peer in ((not peers.has_fuse(), "Fuse (fuse-sdl)"), (not peers.has_zx(), "zx")):
        if absent:
            print(f"{peer} is not installed, and was left out.", file=sys.stderr)
    sys.exit("\n".join(dict.fromkeys(table.problems)) or 0)


if __name__ == "__main__":
    main()
