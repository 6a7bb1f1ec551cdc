"""`Coverage`: counts by source line, added up over any number of machines."""

import contextlib
import itertools
import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import zxplug
import zxplug_analyser
from zxplug_display import Text

if TYPE_CHECKING:
    from zxplug_analyser import Analyser, Executed
    from zxplug_symbols import SourceLine

_MOST_RANGES = 8


class _Instruction(NamedTuple):
    """Where one instruction comes from and lies. `macro_file` is empty unless a macro made it."""

    file: str
    line: int
    macro_file: str
    macro_line: int
    bank: str
    address: int


class _File(NamedTuple):
    """By line: its runs, and the times taken and not taken of each conditional jump on it."""

    runs: Counter[int]
    jumps: defaultdict[int, list[tuple[int, int]]]

    @property
    def ways(self) -> list[int]:
        return [count for jumps in self.jumps.values() for jump in jumps for count in jump]


class Coverage:
    def __init__(self) -> None:
        self._runs = Counter[_Instruction]()
        self._taken: dict[_Instruction, int] = {}  # only for conditional jumps

    @contextlib.contextmanager
    def measure(self, machine: zxplug.Machine) -> Iterator[None]:
        """Add what `machine` runs during a `with` block. Its symbols need only be loaded by the end."""
        analyser = zxplug_analyser.Analyser(machine, calls=False)
        try:
            with analyser:
                yield
        finally:
            self.add(analyser)

    def add(self, analyser: "Analyser") -> None:
        """Add an analyser's counts for the source lines that its machine knows."""
        bus, lines = analyser.machine.bus, analyser.machine.routines.source_lines
        if not lines:
            return
        has_banks = any(line.bank in bus.banks for line in lines)  # a flat memory has only addresses
        ran: dict[tuple[str | None, int], list[Executed]] = defaultdict(list)
        for each in analyser.instructions:
            ran[None, each.address].append(each)
            if each.bank is not None:
                ran[each.bank, each.address % len(bus.banks[each.bank].data)].append(each)
        for line in lines:
            if line.bank in bus.banks:
                data = bus.banks[line.bank].data
                found, opcode = ran[line.bank, line.address % len(data)], data[line.address % len(data)]
            elif line.bank is None or not has_banks:
                found, opcode = ran[None, line.address], bus.peek(line.address)
            else:
                found, opcode = [], 0
            opcodes = [each.data[0] for each in found] or [opcode]
            conditional = any(map(zxplug_analyser.is_conditional, opcodes))
            taken = sum(each.jumps for each in found) if conditional else None
            self._count(_instruction(line), sum(each.runs for each in found), taken)

    def _count(self, instruction: _Instruction, runs: int, taken: int | None) -> None:
        self._runs[instruction] += runs
        if taken is not None:
            self._taken[instruction] = self._taken.get(instruction, 0) + taken

    def export(self) -> list[list[Any]]:
        """The counts as JSON values, for `merge` in another process."""
        return [[*each, runs, self._taken.get(each)] for each, runs in self._runs.items()]

    def merge(self, exported: Iterable[Sequence[Any]]) -> None:
        for *where, runs, taken in exported:
            self._count(_Instruction(*where), runs, taken)

    def _files(self) -> dict[str, _File]:
        files: dict[str, _File] = defaultdict(lambda: _File(Counter(), defaultdict(list)))
        for each, runs in sorted(self._runs.items()):
            # A line of several instructions ran as often as any of them. A macro's line adds up its uses.
            files[each.file].runs[each.line] = max(files[each.file].runs[each.line], runs)
            if each.macro_file:
                files[each.macro_file].runs[each.macro_line] += runs
            if each in self._taken:
                files[each.file].jumps[each.line].append((self._taken[each], runs - self._taken[each]))
        return dict(sorted(files.items()))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write an LCOV tracefile. A jump's branch 0 is the way taken, and its branch 1 the way on."""
        records = []
        for name, file in self._files().items():
            records += ["TN:", f"SF:{name}"]
            for line, jumps in sorted(file.jumps.items()):
                for block, counts in enumerate(jumps):
                    shown = counts if any(counts) else "--"  # LCOV's mark for a jump that was never reached
                    records += [f"BRDA:{line},{block},{way},{count}" for way, count in enumerate(shown)]
            records += [f"BRF:{len(file.ways)}", f"BRH:{_hits(file.ways)}"]
            records += [f"DA:{line},{runs}" for line, runs in sorted(file.runs.items())]
            records += [f"LF:{len(file.runs)}", f"LH:{_hits(file.runs.values())}", "end_of_record"]
        zxplug.write_file(path, os.fsencode("".join(f"{record}\n" for record in records)))

    def summary(self) -> str:
        """A table of each file's lines and branches, with the lines that never ran."""
        files = self._files()
        if not files:
            return Text("no source lines are known: load an SLD file with routines.load_symbols")
        rows = [("file", "lines", "branches", "never ran")]
        for name, file in files.items():
            rows.append((_short(name), _share(file.runs.values()), _share(file.ways), _missed(file.runs)))
        runs = [count for file in files.values() for count in file.runs.values()]
        rows.append(("total", _share(runs), _share([n for file in files.values() for n in file.ways]), ""))
        width = max(len(row[0]) for row in rows)
        return Text("\n".join(f"{a:<{width}}  {b:>16}  {c:>16}  {d}".rstrip() for a, b, c, d in rows))

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        return f"<Coverage of {len(self._runs):,} instructions, {_hits(self._runs.values()):,} of which ran>"


def _instruction(line: "SourceLine") -> _Instruction:
    macro = (str(line.macro.path), line.macro.line) if line.macro else ("", 0)
    return _Instruction(str(line.path), line.line, *macro, line.bank or "", line.address)


def _hits(counts: Iterable[int]) -> int:
    return sum(count > 0 for count in counts)


def _share(counts: Iterable[int]) -> str:
    counts = list(counts)
    # Rounded down, so that 100% means all.
    return f"{_hits(counts)}/{len(counts)} {100 * _hits(counts) // len(counts):3}%" if counts else ""


def _short(name: str) -> str:
    path = Path(name)
    return zxplug.printable(str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path))


def _missed(runs: Counter[int]) -> str:
    groups = [list(lines) for ran, lines in itertools.groupby(sorted(runs), lambda n: runs[n] > 0) if not ran]
    ranges = [f"{lines[0]}-{lines[-1]}" if len(lines) > 1 else str(lines[0]) for lines in groups]
    return ", ".join(ranges[:_MOST_RANGES] + ["..."] * (len(ranges) > _MOST_RANGES))
