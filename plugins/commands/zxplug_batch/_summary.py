"""What a batch gives back."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import attrs


@attrs.frozen
class Summary:
    """Counts of files. `failed` includes files that were `skipped` because they were done before."""

    folder: Path
    ran: int
    skipped: int
    failed: int
    ignored: int  # in the folders, with an extension that nothing runs

    def rows(self) -> Iterator[dict[str, Any]]:
        """Every row of results.jsonl, read as it is needed."""
        from zxplug_batch._results import read_rows

        return read_rows(self.folder)

    def __str__(self) -> str:
        skipped = f", {self.skipped:,} done before" if self.skipped else ""
        ignored = f"; {self.ignored:,} of other kinds left out" if self.ignored else ""
        return f"{self.ran:,} run{skipped}, {self.failed:,} failed{ignored}"
