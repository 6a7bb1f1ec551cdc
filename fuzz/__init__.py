"""Fuzzing of the parsers and the compiled code: `python -m fuzz --help`, and docs/contributing.md."""

import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

# The tests' helpers make many of the seeds.
sys.path += [str(ROOT / "tests" / "helpers"), str(ROOT / "tests")]
