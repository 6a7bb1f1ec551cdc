"""Run the accuracy programs that are in ZXPLUG_CORPUS and print a table. Arguments select rows by name."""

import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[2] / "helpers"))

import programs

import zxplug
from support import find_in_corpus

# Name, check, files, options.
ROWS = [
    ("ZEXDOC", programs.zex, ["zexdoc.com"], {}),
    ("ZEXALL", programs.zex, ["zexall.com"], {}),
    *(
        (f"z80test {kind}", programs.z80test, [f"z80{kind}.tap"], {})
        for kind in ("full", "doc", "flags", "docflags", "ccf", "memptr")
    ),
    ("48K timing tests", programs.butler_timing, ["timing_tests_48k_v1.0.z80"], {}),
    ("Floating Spy, 48K", programs.floating_spy, ["floatspy.tap"], {}),
    ("Floating Spy, 128K", programs.floating_spy, ["floatspy.tap"], {"name": "zx128"}),
    ("HALT2INT, 48K", programs.halt_to_interrupt, ["halt2int.tap"], {}),
    ("HALT2INT, 128K", programs.halt_to_interrupt, ["halt2int128.tap"], {"name": "zx128"}),
    *(
        (
            f"Screen timing, {timing}",
            programs.screen_timing,
            [f"screen_timing_{timing}.tap", "expected_output.png"],
            {"timing": timing},
        )
        for timing in ("early", "late")
    ),
    ("BIFROST*", programs.same_as_fuse, ["BIFROST_H.tzx"], {"spaces": 1}),
    ("NIRVANA", programs.same_as_fuse, ["nirvana.tap"], {}),
    ("Shock, part 2", programs.same_as_fuse, ["SHOCK.TAP"], {"spaces": 1}),
    ("Overscan, 48K", programs.same_as_fuse, ["over48.z80"], {}),
    ("Overscan, 128K", programs.same_as_fuse, ["over128.z80"], {"name": "zx128"}),
    ("ULA48", programs.same_as_fuse, ["ula48.tap"], {}),
    ("ULA128", programs.same_as_fuse, ["ula128.tap"], {"name": "zx128"}),
    ("BorderTrix", programs.same_as_fuse, ["BorderTrix.tap"], {}),
]


def run_row(row):
    _, check, names, options = row
    files = [find_in_corpus(name) for name in names]
    if None in files:
        return None, f"no {names[files.index(None)]}"
    try:
        with warnings.catch_warnings(action="ignore", category=zxplug.FileWarning):
            return check(*files, **options)
    except zxplug.Error as problem:
        return False, str(problem)


def main(wanted):
    rows = [row for row in ROWS if not wanted or any(word.lower() in row[0].lower() for word in wanted)]
    verdicts = []
    print("| program | result | seen |\n| --- | --- | --- |")
    with ProcessPoolExecutor() as pool:
        for row, (passed, seen) in zip(rows, pool.map(run_row, rows), strict=True):
            verdicts.append({True: "pass", False: "FAIL", None: "not run"}[passed])
            print(f"| {row[0]} | {verdicts[-1]} | {seen or 'no result on the screen'} |", flush=True)
    if set(verdicts) <= {"not run"}:
        sys.exit("Nothing ran: set ZXPLUG_CORPUS to a folder with the programs in docs/look-up/accuracy.md.")
    sys.exit("FAIL" in verdicts)


if __name__ == "__main__":
    main(sys.argv[1:])
