"""What the profiler, trace and watchpoints cost on ../shared/workloads/savage.z80, against a plain run."""

import contextlib
import sys
import time
from pathlib import Path

import zxplug
from zxplug_profiler import Profiler
from zxplug_trace import Trace

SAVAGE = Path(__file__).resolve().parents[2] / "shared/workloads/savage.z80"
WHOLE, SHORT = 4847, 20  # frames


def seconds_a_frame(tool, frames):
    machine = zxplug.Machine.from_config("zx48")
    machine.load(SAVAGE)
    with tool(machine):
        start = time.process_time()
        machine.run(frames=frames)
        return (time.process_time() - start) / frames


def stopped_again(machine):
    with Profiler(machine), Trace(machine), machine.debug.watch_memory(range(0x10000)):
        return contextlib.nullcontext()


def main():
    if not SAVAGE.exists():
        sys.exit(f"{SAVAGE} is absent")
    plain = min(seconds_a_frame(contextlib.nullcontext, WHOLE) for _ in range(3))
    print(f"plain: {plain * WHOLE:.2f} s")
    for name, tool, frames, rounds in [
        ("all three, switched off again", stopped_again, WHOLE, 3),
        ("watchpoint on FRAMES", lambda machine: machine.debug.watch_memory("FRAMES"), WHOLE, 3),
        ("profiler", Profiler, WHOLE, 1),
        ("trace of everything", Trace, SHORT, 1),
    ]:
        each = min(seconds_a_frame(tool, frames) for _ in range(rounds))
        print(f"{name}: {each / plain:.1f} times as long, {each * frames:.2f} s for {frames} frames")


if __name__ == "__main__":
    main()
