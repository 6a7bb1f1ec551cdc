"""`make dist`: an sdist, a manylinux wheel compiled from it, and a trial of the wheel with no compiler."""

import os
import shutil
import subprocess
import sys
import tempfile
import venv
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
DIST = ROOT / "dist"
# Where each folder of the source goes in the wheel.
PLACES = {"core": "", "machines": "zxplug_machines/", "roms": "zxplug_roms/"}
PLACES |= {f"plugins/{group.name}": "" for group in (ROOT / "plugins").iterdir() if group.is_dir()}
NOT_SHIPPED = {".pyc", ".so", ".pyd", ".rom"}
# What would let the trial see this folder's source, or run it uncompiled.
LEAKS = ("PYTHONPATH", "PYTHONHOME", "VIRTUAL_ENV", "ZXPLUG_UNCOMPILED", "ZXPLUG_CFLAGS")


def run(*command: str | Path, **changes: str) -> None:
    """Run a step with these changes to its environment. Its output is shown only if it fails."""
    environment = {name: value for name, value in os.environ.items() if name not in LEAKS} | changes
    done = subprocess.run(command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    if done.returncode:
        sys.exit(f"{done.stdout.decode(errors='replace')}\nfailed: {' '.join(map(str, command))}")


def build(folder: Path) -> tuple[Path, Path]:
    for old in ROOT.glob("*.egg-info/SOURCES.txt"):
        old.unlink()  # setuptools would add the files that it lists to those of MANIFEST.in
    run(sys.executable, "-m", "build", "--outdir", folder, ROOT)  # makes the wheel from the sdist
    [sdist], [wheel] = folder.glob("*.tar.gz"), folder.glob("*.whl")
    shutil.rmtree(DIST, ignore_errors=True)
    DIST.mkdir()
    if sys.platform == "linux":
        # The extensions link only to the C library, so there is nothing for patchelf to do.
        run(sys.executable, "-m", "auditwheel", "repair", "--patcher", "none", "--wheel-dir", DIST, wheel)
    else:
        shutil.copy(wheel, DIST)
    [wheel] = DIST.glob("*.whl")
    return Path(shutil.copy(sdist, DIST)), wheel


def check_contents(wheel: Path) -> None:
    """The wheel must hold every source and data file, and no ROM image."""
    with zipfile.ZipFile(wheel) as archive:
        held = set(archive.namelist())
    wanted = {
        place + path.relative_to(ROOT / folder).as_posix()
        for folder, place in PLACES.items()
        for path in (ROOT / folder).rglob("*")
        if path.is_file() and path.suffix not in NOT_SHIPPED
    }
    if missing := sorted(wanted - held):
        sys.exit(f"the wheel lacks {', '.join(missing)}: see package-data in pyproject.toml")
    if images := [name for name in held if name.endswith(".rom")]:
        sys.exit(f"the wheel holds ROM images: {', '.join(images)}")


def try_without_a_compiler(wheel: Path, folder: Path) -> None:
    venv.create(folder, with_pip=True, symlinks=True)
    python = folder / "bin" / "python"
    no_compiler = {"PATH": str(folder / "bin"), "CC": "no-compiler", "CXX": "no-compiler"}
    run(python, "-m", "pip", "install", wheel, **no_compiler)
    run(python, ROOT / "tools" / "try_install.py", **no_compiler)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        print("Building an sdist, and compiling a wheel from it.", flush=True)
        sdist, wheel = build(Path(scratch, "built"))
        check_contents(wheel)
        print("Installing the wheel where there is no compiler, to run the README's examples.", flush=True)
        try_without_a_compiler(wheel, Path(scratch, "fresh"))
    print(sdist.relative_to(ROOT), wheel.relative_to(ROOT), sep="\n")


if __name__ == "__main__":
    main()
