"""One target in a process of its own. All that it learns goes to files at once, since it may be killed.

In its folder, `progress` holds the counts and the input being tried, and `findings/` an input and a
traceback for each place that failed.
"""

import contextlib
import os
import struct
import sys
import tempfile
import traceback
import warnings
from pathlib import Path

from fuzz import engines, limits
from fuzz.targets import TARGETS, Target

PROGRESS = struct.Struct("<3Q")  # inputs tried, inputs accepted, and the length of the one that follows


class Trials:
    def __init__(self, target: Target, folder: Path) -> None:
        self._target = target
        self._findings = folder / "findings"
        self._progress = os.open(folder / "progress", os.O_WRONLY)
        self._tried = self._accepted = 0
        self._ignored: list[BaseException] = []
        # Compiled code that cannot raise only reports its exception, and carries on.
        sys.unraisablehook = lambda report: self._ignored.append(report.exc_value or report.exc_type())

    def __call__(self, data: bytes) -> None:
        self._tried += 1
        os.pwrite(self._progress, PROGRESS.pack(self._tried, self._accepted, len(data)) + data, 0)
        limits.restart_clock()
        try:
            self._accepted += self._target.accepts(data)
            if self._ignored:
                raise self._ignored[0]
        except (Exception, SystemExit, limits.Escape) as problem:
            self._ignored.clear()
            self._keep(data, problem)
        os.pwrite(self._progress, PROGRESS.pack(self._tried, self._accepted, len(data)), 0)

    def _keep(self, data: bytes, problem: BaseException) -> None:
        frames = traceback.extract_tb(problem.__traceback__)
        place = next((frame for frame in reversed(frames) if "zxplug" in frame.filename), frames[-1])
        kept = self._findings / f"{type(problem).__name__}-{Path(place.filename).stem}-{place.lineno}"
        if not kept.exists() or len(data) < kept.stat().st_size:
            kept.write_bytes(data)
            kept.with_suffix(".txt").write_text(
                "".join(traceback.format_exception(problem)), "utf-8", "replace"
            )


def main(name: str, engine: str, inputs: int, seed: int, folder: Path, source: Path) -> None:
    """`source` is the folder of Atheris's corpus, or the file to replay."""
    entry = TARGETS[name]
    (folder / "work").mkdir()
    os.chdir(folder / "work")
    tempfile.tempdir = str(folder)
    with contextlib.ExitStack() as guided:  # for the whole run, since parsers are imported when needed
        if engine == "atheris":
            import atheris

            guided.enter_context(atheris.instrument_imports(include=entry.guides))
        import zxplug

        warnings.simplefilter("error", RuntimeWarning)  # NumPy's, of overflow and the like
        warnings.simplefilter("ignore", zxplug.FileWarning)
        target = entry.make()
        seeds = list(target.seeds())
        limits.cap_costs()
        limits.confine(folder)
        for data in seeds:  # or else the fuzzer would never get past the first check
            assert target.accepts(data), f"a seed is refused: {data[:200]!r}"
        trial = Trials(target, folder)
        if engine == "atheris":
            engines.with_atheris(target, seeds, trial, inputs, seed, source)
        elif engine == "hypothesis":
            engines.with_hypothesis(target, seeds, trial, inputs, seed)
        else:
            trial(source.read_bytes())


if __name__ == "__main__":
    name, engine, inputs, seed, folder, source = sys.argv[1:]
    main(name, engine, int(inputs), int(seed), Path(folder), Path(source))
