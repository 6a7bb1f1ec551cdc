"""Fuzzing of the parsers and the compiled code: `make fuzz ARGS=--help`, and docs/look-up/contributing.md."""

import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

# The tests' helpers make many of the seeds.
sys.path.append(str(ROOT / "tests" / "helpers"))
