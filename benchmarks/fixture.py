"""What the `zx` fixture adds to a test, and what its plugin adds to a run that does not use it."""

import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

TESTS = 500
ROUNDS = 5

# The first test takes the imports and the boot, so the clock runs from the second to the last.
TIMED = """
import time
import pytest

times = []

@pytest.mark.parametrize("number", range({tests} + 2))
def test_it(number, {fixture}):
    times.append(time.process_time())
    if number == {tests} + 1:
        print("each", (times[-1] - times[1]) / {tests})
"""


def run_pytest(source: str, *arguments: str) -> tuple[str, float]:
    """Its output, and the CPU time that it took."""
    command = [sys.executable, "-m", "pytest", "-qs", "-p", "no:cacheprovider", *arguments]
    environment = {**os.environ, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "test_it.py").write_text(source)
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        output = subprocess.check_output(command, cwd=folder, env=environment, text=True)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return output, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def seconds_a_test(fixture: str) -> float:
    output, _ = run_pytest(TIMED.format(tests=TESTS, fixture=fixture), "-p", "zxplug_pytest.plugin")
    return float(output.partition("each")[2].split()[0])


def main() -> None:
    plain, with_zx = (min(seconds_a_test(fixture) for _ in range(ROUNDS)) for fixture in ("", "zx"))
    print(f"the fixture, set up and torn down: {1000 * (with_zx - plain):.2f} ms a test")
    print(f"a test that uses it: {with_zx / plain:.1f} times as long as an empty one")
    source = TIMED.format(tests=TESTS, fixture="")
    rounds = [
        (run_pytest(source)[1], run_pytest(source, "-p", "zxplug_pytest.plugin")[1]) for _ in range(ROUNDS)
    ]
    without, loaded = map(min, zip(*rounds, strict=True))
    print(f"{TESTS} tests that do not use it: {loaded / without:.2f} times as long as without the plugin")


if __name__ == "__main__":
    main()
