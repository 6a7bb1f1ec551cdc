"""The machine on real kinds of work: games in play, contended code, paging and drawing.

Games come from ZXPLUG_CORPUS. Exits with status 1 if a target is missed or the results differ.
"""

import statistics
import sys
import tempfile
from pathlib import Path

import peers
import workloads
from peers import FRAME, timed
from speed import Table

ROUNDS = 7
FRAMES = 500


def against_skoolkit(table, path, compare_results):
    """SkoolKit is given no keyboard, so only a program that reads no port must end the same."""
    end, ratios = FRAMES * FRAME + FRAME // 2, []
    for _ in table.rounds:
        (ours, our_result), (theirs, their_result) = (
            peers.ours(path, None, end),
            peers.skoolkit(path, None, end),
        )
        if compare_results:
            table.agree(path.stem, our_result, their_result)
        ratios.append(theirs / ours)
    return ratios


def against_busy(table, busy, work):
    return [timed(work) / timed(lambda: busy.run(frames=FRAMES)) for _ in table.rounds]


def draw_every_frame(machine):
    return sum((machine.run(frames=1) or machine.screen.pixels).size for _ in range(FRAMES))


def main():
    table = Table(ROUNDS)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        games = [
            statistics.median(against_skoolkit(table, path, False)) for _, path in workloads.games(folder)
        ]
        if games:
            what = f"{len(games)} games in play ({min(games):.1f}x to {max(games):.1f}x), against SkoolKit"
            table.row(what, [statistics.geometric_mean(games)], "x", at_least=2.6)
        else:
            print("No games are in ZXPLUG_CORPUS, so they were left out.", file=sys.stderr)

        workloads.running(workloads.BEEPER, 0x6000).save(beeper := folder / "beeper.z80")
        ratios = against_skoolkit(table, beeper, True)
        table.row("a beeper engine in contended RAM, against SkoolKit", ratios, "x", at_least=1.5)

        _, path, _ = workloads.snapshots(folder)[0]
        busy, drawn = peers.loaded(path), peers.loaded(path)
    paging = workloads.running(workloads.PAGING, name="zx128")
    paging.cpu.sp = 0xC000  # below the paged bank
    ratios = against_busy(table, busy, lambda: paging.run(frames=FRAMES))
    table.row("a 128K frame with 100 paging writes, against a frame of `busy`", ratios, "x", under=3)
    draw_every_frame(drawn)  # the first picture imports NumPy
    ratios = against_busy(table, busy, lambda: draw_every_frame(drawn))
    table.row("a frame of `busy` with its pixels, against one without", ratios, "x")
    sys.exit("\n".join(dict.fromkeys(table.problems)) or 0)


if __name__ == "__main__":
    main()
