"""An installed distribution's list of entry points."""

from collections.abc import Iterator
from pathlib import Path

from fuzz.targets import Target
from zxplug._assembly import sources


class EntryPoints(Target):
    words = (b"[zxplug]\n", b"\n[", b" = ", b":", b"#")

    def seeds(self) -> Iterator[bytes]:
        yield b"[console_scripts]\ntool = mine:main\n\n[zxplug]\nmine = mine.inner:Plugin [extra]\n"

    def accepts(self, data: bytes) -> bool:
        folder = Path("mine-1.0.dist-info")
        folder.mkdir(exist_ok=True)
        (folder / "entry_points.txt").write_bytes(data)
        return bool(sources._scan.__wrapped__((".",)))
