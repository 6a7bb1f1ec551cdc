"""What hooks cost, in processor time: those never reached, an empty one, and an empty return hook.

Exits with status 1 if a target is missed.
"""

import argparse
import statistics
import sys
import time
from collections.abc import Callable

import zxplug
from zxplug_routines import Call, Routines

START, ROUTINE = 0x8000, 0x8006
LOOP = bytes.fromhex("F3 CD0680 18FB C9")  # DI; again: CALL routine; JR again; routine: RET
LOOP_TSTATES = 17 + 10 + 12
UNREACHED = range(0x8100, 0x8100 + 1000)
MOST_SLOWDOWN, MOST_MICROSECONDS = 0.02, 1.5


def nothing(call: Call) -> None:
    pass


def await_return(call: Call) -> None:
    call.on_return(nothing)


def seconds(machine: zxplug.Machine, calls: int, addresses: range, handler: Callable[[Call], None]) -> float:
    handles = [machine.device(Routines).hook(address, handler) for address in addresses]
    started = time.process_time()
    machine.run(tstates=calls * LOOP_TSTATES)
    taken = time.process_time() - started
    for handle in handles:
        handle.remove()
    return taken


def summary(values: list[float], form: str) -> str:
    low, middle, high = statistics.quantiles(values, n=4)
    return f"{middle:{form}} (quartiles {low:{form}} to {high:{form}})"


def measure(repeats: int) -> tuple[list[float], list[float], list[float]]:
    """For each round: the slowdown from unreached hooks, and microseconds for an entry and a return."""
    machine = zxplug.Machine.from_config("zx48")
    machine.memory[START:] = LOOP
    machine.cpu.pc = START
    calls, routine = 500_000, range(ROUTINE, ROUTINE + 1)

    slowdowns, entries, returns = [], [], []
    for _ in range(repeats):
        before = seconds(machine, calls, range(0), nothing)
        unreached = seconds(machine, calls, UNREACHED, nothing)
        plain = (before + seconds(machine, calls, range(0), nothing)) / 2
        slowdowns.append(unreached / plain - 1)
        for costs, handler, count in (entries, nothing, calls // 10), (returns, await_return, calls // 100):
            costs.append(1e6 * (seconds(machine, count, routine, handler) / count - plain / calls))
    return slowdowns, entries, returns


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=31, help="the median of this many rounds counts")
    options = parser.parse_args()
    slowdowns, entries, returns = measure(max(options.repeats, 2))

    print("| measure | result | target |\n| --- | --- | --- |")
    print(f"| 1,000 hooks never reached | {summary(slowdowns, '+.1%')} | under {MOST_SLOWDOWN:.0%} |")
    print(f"| an empty hook, microseconds | {summary(entries, '.2f')} | under {MOST_MICROSECONDS} |")
    print(f"| the same with an empty return hook | {summary(returns, '.2f')} | |")
    met = statistics.median(slowdowns) < MOST_SLOWDOWN and statistics.median(entries) < MOST_MICROSECONDS
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
