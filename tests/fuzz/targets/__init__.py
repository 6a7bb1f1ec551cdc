"""What can be fuzzed. Nothing of zxplug is imported here, since Atheris must see those imports."""

import importlib
import random
from collections.abc import Iterable
from typing import ClassVar

import attrs


class Target:
    """Made in an empty folder that it may write in, which is the current one."""

    words: ClassVar[tuple[bytes, ...]] = ()  # that mean something in the format, for the fuzzer to insert

    def seeds(self) -> Iterable[bytes]:
        """Inputs that must be accepted."""
        raise NotImplementedError

    def accepts(self, data: bytes) -> bool:
        """False if zxplug refused the input as it should. Any exception is a finding."""
        raise NotImplementedError

    def reshape(self, data: bytes, chance: random.Random) -> bytes | None:
        """A change that knows the format, or None to leave this one to the fuzzer."""
        return None


@attrs.frozen
class Entry:
    source: str  # module and class, in this package
    inputs: int  # in a full run; cheap targets get more
    guides: tuple[str, ...] = ()  # the packages whose coverage guides the fuzzer

    def make(self) -> Target:
        module, name = self.source.split(":")
        target: Target = getattr(importlib.import_module(f"{__name__}.{module}"), name)()
        return target


_TAPE, _SNAPSHOTS, _BASIC = ("zxplug_tape",), ("zxplug_snapshots",), ("zxplug_basic",)

PARSERS = {
    "tap": Entry("tapes:Tap", 30_000, _TAPE),
    "tzx": Entry("tapes:Tzx", 80_000, _TAPE),
    "pzx": Entry("tapes:Pzx", 40_000, _TAPE),
    "csw": Entry("tapes:Csw", 30_000, _TAPE),
    "wav": Entry("tapes:Wav", 20_000, _TAPE),
    "sna": Entry("snapshots:Sna", 10_000, _SNAPSHOTS),
    "z80": Entry("snapshots:Z80", 40_000, _SNAPSHOTS),
    "szx": Entry("snapshots:Szx", 50_000, _SNAPSHOTS),
    "add-on-state": Entry("snapshots:AddOnState", 10_000, _SNAPSHOTS),
    "rzx": Entry("snapshots:Rzx", 40_000, ("zxplug_rzx",)),
    "dsk": Entry("disks:Dsk", 20_000, ("zxplug_disk",)),
    "pok": Entry("small_files:Pok", 80_000, ("zxplug_cheats",)),
    "zip": Entry("small_files:Zip", 50_000, ("zxplug_archive", "zipfile")),
    "gzip": Entry("small_files:Gzip", 40_000, ("zxplug_archive",)),
    "binary": Entry("small_files:Binary", 20_000, ("zxplug_binary", "zxplug_cpm")),
    "hex": Entry("small_files:Hex", 40_000, ("zxplug_intel_hex", "zxplug_binary")),
    "listing": Entry("listings:Listing", 100_000, _BASIC),
    "tokenised": Entry("listings:Tokenised", 50_000, _BASIC),
    "listing-run": Entry("listings:ListingRun", 2_000, _BASIC),
    "expression": Entry("listings:Expression", 5_000, (*_BASIC, "zxplug_explain", "zxplug_extend")),
    "convert": Entry("conversions:Conversion", 3_000, ("zxplug_convert", *_TAPE)),
    "symbols": Entry("symbols:Symbols", 130_000, ("zxplug_routines", "zxplug_symbols")),
    "machine": Entry("machine_files:MachineFile", 30_000, ("zxplug",)),
    "entry-points": Entry("entry_points:EntryPoints", 5_000),
    "condition": Entry("conditions:Condition", 30_000, ("zxplug_debug",)),
    "dzrp": Entry("dzrp:Dzrp", 200_000, ("zxplug_dzrp",)),
}
GUESTS = {
    "random-code": Entry("guests:RandomCode", 1_000),
    "corrupt-basic": Entry("guests:CorruptBasic", 2_000),
}
TARGETS = PARSERS | GUESTS
