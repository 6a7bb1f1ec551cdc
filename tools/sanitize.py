"""`make sanitize`: the tests and a short fuzz, on extensions built with AddressSanitizer and UBSan.

It needs Linux and GCC, and works in a copy of the project under build/. Arguments choose the stages.
"""

import filecmp
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
WORK = ROOT / "build" / "sanitize"
COPY, REPORTS = WORK / "zxplug", WORK / "reports"
PYTHON = COPY / ".venv" / "bin" / "python"
CANARY = WORK / "canary" / "sanitizer_canary"
CANARY_IN_BUILD = COPY / "core" / CANARY.name  # left there, the tests would take it for one of our packages

# Python's own flags define signed overflow, which would keep UBSan from seeing it.
C_FLAGS = "-O1 -g1 -fno-omit-frame-pointer -fno-wrapv -fsanitize=address,undefined -fno-sanitize-recover=all"
MADE = shutil.ignore_patterns(
    "build", "dist", ".git", ".venv", ".*_cache", "__pycache__", "*.so", "*.egg-info"
)

OPENING = """
import zxplug
from sanitizer_canary.canary import *
bus = zxplug.Bus(100)
bank = bus.add_bank("ram", 256)
"""
# For each kind of fault: a call that is within bounds, one that is not, and what must be said of that.
FAULTS = [
    ("read_store(bus, len(bus.store) - 1)", "read_store(bus, len(bus.store))", "outside a memoryview"),
    ("read_store(bus, 0)", "read_store(bus, -1)", "outside a memoryview"),
    ("write_view(bank.data, 255)", "write_view(bank.data, 256)", "outside a memoryview"),
    ("read_c_array(7)", "read_c_array(8)", "out of bounds"),
    ("read_bytes(bytes(64), 63)", "read_bytes(bytes(64), 70)", "heap-buffer-overflow"),
    ("shift(3)", "shift(40)", "shift exponent"),
]


def run(*command: str | Path, environment: dict[str, str] | None = None) -> bool:
    return subprocess.call(command, cwd=COPY, env=environment) == 0


def mirror(source: Path, target: Path) -> None:
    """Copy only what changed, so that little is built again."""
    target.mkdir(parents=True, exist_ok=True)
    theirs, ours = (set(names := os.listdir(path)) - MADE(path, names) for path in (source, target))
    for gone in (target / name for name in ours - theirs):
        shutil.rmtree(gone) if gone.is_dir() else gone.unlink()
    for name in theirs:
        if (source / name).is_dir():
            mirror(source / name, target / name)
        elif name not in ours or not filecmp.cmp(source / name, target / name, shallow=False):
            shutil.copy(source / name, target / name)


def build() -> None:
    mirror(ROOT, COPY)
    mirror(ROOT / "tools" / "canary", CANARY)
    if not (WORK / "shared").is_symlink():
        (WORK / "shared").symlink_to(ROOT.parent / "shared")
    print("Compiling with the sanitizers, which takes a few minutes the first time.", flush=True)
    compiling = PYTHON, "tools/guarded_build.py", "--quiet", "build_ext", "--inplace"
    if not run("make", "--silent", ".venv/installed", f"PYTHON={sys.executable}"):
        sys.exit("the install failed")
    CANARY.rename(CANARY_IN_BUILD)
    built = run(*compiling, environment=os.environ | {"CC": "gcc", "ZXPLUG_CFLAGS": C_FLAGS})
    CANARY_IN_BUILD.rename(CANARY)
    if not built:
        sys.exit("the build failed")


def sanitized(log: Path | str) -> dict[str, str]:
    """The environment in which a Python that was built without the sanitizers can load our extensions."""
    # Without the C++ library in place, AddressSanitizer stops at NumPy's first C++ exception.
    libraries = [
        subprocess.check_output(["gcc", f"-print-file-name={name}"], text=True).strip()
        for name in ("libasan.so", "libstdc++.so.6")
    ]
    if not os.path.isabs(libraries[0]):
        sys.exit("GCC has no AddressSanitizer library: install libasan")
    return os.environ | {
        "LD_PRELOAD": " ".join(libraries),
        "PYTHONMALLOC": "malloc",  # Python's own allocator leaves no gaps between objects
        "ASAN_OPTIONS": f"detect_leaks=0:handle_abort=1:malloc_context_size=0:log_path={log}",
        "UBSAN_OPTIONS": f"print_stacktrace=1:abort_on_error=1:log_path={log}",
    }


def canaries() -> bool:
    missed = False
    for fine, faulty, report in FAULTS:
        program = f"{OPENING}{fine}; print('fine', flush=True); {faulty}"
        done = subprocess.run(
            [PYTHON, "-c", program],
            cwd=CANARY.parent,
            env=sanitized("stderr"),
            capture_output=True,
            text=True,
        )
        caught = done.returncode and done.stdout == "fine\n" and report in done.stderr
        print(f"caught {faulty}" if caught else f"MISSED {faulty}\n{done.stderr}", flush=True)
        missed |= not caught
    return not missed


def tests() -> bool:
    lost = "error::pytest.PytestUnraisableExceptionWarning"
    return run(
        PYTHON, "-m", "pytest", "-q", "-n", "auto", "-W", lost, environment=sanitized(REPORTS / "tests")
    )


def fuzz(*arguments: str, log: str) -> bool:
    environment = sanitized(REPORTS / log) | {"PYTHONPATH": "tests"}
    return run(PYTHON, "-m", "fuzz", *arguments, environment=environment)


def guests() -> bool:
    return fuzz("random-code", "corrupt-basic", log="guests")


def files() -> bool:
    return fuzz("--scale", "0.005", log="files")


def main(wanted: list[str]) -> None:
    stages = {stage.__name__: stage for stage in (canaries, tests, guests, files)}
    if unknown := [name for name in wanted if name not in stages]:
        sys.exit(f"no stage is named {shlex.join(unknown)}; choose from {', '.join(stages)}")
    build()
    shutil.rmtree(REPORTS, ignore_errors=True)
    REPORTS.mkdir()
    failed = [name for name in wanted or stages if not stages[name]()]
    # A test may not mind that a process of its own died, so the reports count by themselves.
    failed += [str(report.relative_to(ROOT)) for report in sorted(REPORTS.iterdir())]
    if failed:
        sys.exit(f"failed, in {COPY.relative_to(ROOT)}: {', '.join(failed)}")
    print("The sanitizers reported nothing.")


if __name__ == "__main__":
    main(sys.argv[1:])
