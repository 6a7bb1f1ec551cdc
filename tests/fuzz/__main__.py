"""Runs a worker for each target, and gathers what they found."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from pathlib import Path

import attrs
import click

from fuzz import ROOT, limits
from fuzz.targets import PARSERS, TARGETS
from fuzz.worker import PROGRESS

RESULTS = ROOT / "build" / "fuzz"
_HOME_FOLDERS = ("HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME", "XDG_CACHE_HOME")


@attrs.frozen
class Outcome:
    tried: int
    accepted: int
    findings: list[Path]


def run_worker(name: str, engine: str, inputs: int, seed: int, replayed: Path | None) -> Outcome:
    corpus, log = RESULTS / "corpus" / name, RESULTS / f"{name}.log"
    for old in RESULTS.glob(f"{name}.*") if not replayed else ():
        old.unlink()
    corpus.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch, log.open("wb") as errors:
        folder = Path(scratch)
        (folder / "findings").mkdir()
        (folder / "progress").write_bytes(bytes(PROGRESS.size))
        environment = os.environ | dict.fromkeys(_HOME_FOLDERS, scratch)
        environment |= {"OPENBLAS_NUM_THREADS": "1", "PYTHONHASHSEED": "0"}
        environment["HYPOTHESIS_STORAGE_DIRECTORY"] = str(folder / "hypothesis")  # not among the inputs
        arguments = [name, engine, inputs, seed, folder, replayed or corpus]
        status = subprocess.call(
            [sys.executable, "-B", "-m", "fuzz.worker", *map(str, arguments)],
            cwd=ROOT / "tests",
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=errors,
        )
        progress = (folder / "progress").read_bytes()
        tried, accepted, length = PROGRESS.unpack_from(progress)
        if status:
            death = folder / "findings" / ("too-slow" if status == -signal.SIGPROF else "died")
            death.write_bytes(progress[PROGRESS.size :][:length])
            death.with_suffix(".txt").write_bytes(log.read_bytes()[-8000:])
        kept = [
            shutil.copy(path, RESULTS / f"{name}.{path.name}") for path in (folder / "findings").iterdir()
        ]
    return Outcome(tried, accepted, sorted(Path(path) for path in kept if Path(path).suffix != ".txt"))


@click.command(
    epilog=f"Each input may take {limits.CPU_SECONDS} seconds of processor time, in a process of "
    f"{limits.MEMORY_BYTES >> 30} GB. Findings and logs go to build/fuzz."
)
@click.argument("names", nargs=-1, type=click.Choice(list(TARGETS)), metavar="[TARGET]...")
@click.option("--scale", default=1.0, type=click.FloatRange(0, min_open=True), help="Multiply the inputs.")
@click.option("--seed", default=1, type=click.IntRange(1), help="Another seed gives other inputs.")
@click.option("--jobs", default=os.cpu_count(), type=click.IntRange(1), help="Targets to run at once.")
@click.option(
    "--engine", type=click.Choice(["atheris", "hypothesis"]), help="By default, Atheris if installed."
)
@click.option(
    "--replay",
    type=click.Path(exists=True, dir_okay=False, resolve_path=True, path_type=Path),
    help="Try only this input, and print any traceback.",
)
def main(
    names: tuple[str, ...], scale: float, seed: int, jobs: int, engine: str | None, replay: Path | None
) -> None:
    """Fuzz these targets, or all the parsers. Exits with 1 if anything is found."""
    if replay and len(names) != 1:
        raise click.UsageError("--replay needs one target")
    engine = "replay" if replay else engine or ("atheris" if find_spec("atheris") else "hypothesis")

    def fuzz(name: str) -> Outcome:
        inputs = max(1, round(TARGETS[name].inputs * scale))
        # A guest's code is compiled, so coverage has nothing to tell.
        blind = engine == "atheris" and not TARGETS[name].guides
        outcome = run_worker(name, "hypothesis" if blind else engine, inputs, seed, replay)
        click.echo(f"{name:14}{outcome.tried:10,}{outcome.accepted:10,}{len(outcome.findings):10}")
        return outcome

    click.echo(f"{engine:14}{'inputs':>10}{'accepted':>10}{'findings':>10}")
    with ThreadPoolExecutor(jobs) as pool:
        outcomes = list(pool.map(fuzz, dict.fromkeys(names or PARSERS)))
    findings = [path for outcome in outcomes for path in outcome.findings]
    tried, accepted = sum(each.tried for each in outcomes), sum(each.accepted for each in outcomes)
    click.echo(f"{'in all':14}{tried:10,}{accepted:10,}{len(findings):10}")
    for path in findings:
        report = Path(f"{path}.txt").read_text(encoding="utf-8", errors="replace")
        click.echo(report if replay else f"{path.relative_to(ROOT)}, and its report in .txt")
    sys.exit(bool(findings))


if __name__ == "__main__":
    main()
