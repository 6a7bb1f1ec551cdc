"""Run seeded BASIC programs with and without basic_accel, and compare them.

Each native statement is verified against the ROM, byte by byte. The two machines must then have made the same
reports, and end the same. Verifying takes one statement at a time, so a third machine runs them in long
stretches, with searches remembered, and must end in the very state of the second.

After a report, a program goes on at its next line. For the long run:

    python tests/helpers/basic_differential.py --statements 1000000
"""

import argparse
import itertools
import sys
from collections import Counter

import basic_programs
import zxplug
from zxplug_spectrum import spectrum_of

ERR_NR, ERR_SP, NEWPPC, NSPPC, PPC, SUBPPC = 0x5C3A, 0x5C3D, 0x5C42, 0x5C44, 0x5C45, 0x5C47
PROG, E_LINE, SEED, FRAMES, UDG, MEMBOT = 0x5C53, 0x5C59, 0x5C76, 0x5C78, 0x5C7B, 0x5C92
DEFADD, FLAGS = 0x5C0B, 0x5C3B
STMT_R_1 = 0x1B7D
EDITORS_STMT_R_1 = {"zx128": (0, 0x182A), "plus2": (0, 0x1849), "plus2a": (1, 0x103A), "plus3": (1, 0x103A)}
HANDLER = 0x3CF0  # spare in each ROM; errors are made to lead here
MOST_FRAMES = 3000


def state(machine):
    """The screen, program and variables, and the system variables that time does not touch."""
    memory = machine.memory
    return {
        "screen": memory[0x4000:0x5B00],
        "system variables": memory[DEFADD:FRAMES] + memory[UDG:MEMBOT],
        "program and variables": memory[memory.word(PROG) : memory.word(E_LINE)],
    }


def finish(machine):
    """Run to the end of the program, and give the state there."""
    machine.run(until="MAIN-4", frames=2000)
    return state(machine)


def start(machine, listing):
    """Load it, and run to the start of line 1."""
    machine.basic.load(listing)
    machine.run(until="NEXT-LINE", frames=100)
    while machine.memory.word(PPC) == 0xFFFE:
        machine.run(until="NEXT-LINE", frames=100)


class Bench:
    """A machine whose programs carry on after a report."""

    def __init__(self, name, plugins=(), settings=None):
        self.machine = zxplug.Machine.from_config(name, plugins=plugins, settings=settings)
        self.machine.bus.on_execute(HANDLER, self._report)
        self.reports = []
        self.ended = False

    def _report(self):
        machine = self.machine
        memory, cpu = machine.memory, machine.cpu
        line = memory.word(PPC)
        self.reports.append((memory[ERR_NR] + 1 & 0xFF, line, memory[SUBPPC]))
        cpu.sp -= 2
        memory[ERR_NR] = 0xFF
        memory[FLAGS] |= 0x80  # running again, if VAL was checking syntax
        memory.set_word(DEFADD, 0)
        memory.set_word(NEWPPC, line + 1)
        memory[NSPPC] = 0
        cpu.pc = STMT_R_1
        if machine.name in EDITORS_STMT_R_1:
            rom, cpu.pc = EDITORS_STMT_R_1[machine.name]
            spectrum = spectrum_of(machine)
            spectrum.page(rom=spectrum.roms[rom])
        self.ended = self.reports[-1][0] == 0
        if self.ended:
            machine.stop()

    def run(self, snapshot, frames=MOST_FRAMES):
        self.machine.restore(snapshot)
        self.machine.memory.set_word(self.machine.memory.word(ERR_SP), HANDLER)
        self.reports, self.ended = [], False
        self.machine.run(frames=frames)


class Differential:
    def __init__(self, name="zx48", verify=True):
        self.rom = Bench(name)
        self.native = Bench(name, ["basic_accel"], {"basic_accel.verify": verify})
        self.unverified = Bench(name, ["basic_accel"])
        self.reports = Counter()
        self.unfinished = 0

    def check(self, listing):
        start(self.rom.machine, listing)
        snapshot = self.rom.machine.snapshot()
        self.rom.run(snapshot)
        if not self.rom.ended:
            self.unfinished += 1
            self._run_natively(snapshot, frames=5)
            return
        self._run_natively(snapshot, MOST_FRAMES)
        assert self.native.reports == self.rom.reports
        want, got = state(self.rom.machine), state(self.native.machine)
        assert not (different := [name for name in want if want[name] != got[name]]), f"{different} differ"
        self.reports.update("0123456789ABCDEFGHIJKLMNOPQR"[code] for code, _, _ in self.rom.reports)

    def _run_natively(self, snapshot, frames):
        self.native.run(snapshot, frames)
        self.unverified.run(snapshot, frames)
        assert self.unverified.machine.snapshot() == self.native.machine.snapshot(), "stretches differ"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--statements", type=int, default=1_000_000)
    parser.add_argument("--seed", type=int, default=1982)
    parser.add_argument("--machine", default="zx48")
    options = parser.parse_args()
    differential = Differential(options.machine)
    accelerator = differential.native.machine.basic_accel
    for seed in itertools.count(options.seed):
        listing = basic_programs.program(seed)
        try:
            differential.check(listing)
        except (AssertionError, zxplug.Error) as problem:
            sys.exit(f"{listing}\nseed {seed}: {problem}")
        if accelerator.statements >= options.statements:
            break
    programs = seed + 1 - options.seed - differential.unfinished
    print(f"{programs:,} programs, {accelerator.statements:,} native statements: no difference")
    print(f"{differential.unfinished:,} more did not end in {MOST_FRAMES} frames, and were verified in part")
    print(
        "reports:", ", ".join(f"{count:,} of {code}" for code, count in sorted(differential.reports.items()))
    )


if __name__ == "__main__":
    main()
