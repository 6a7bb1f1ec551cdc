"""Intel HEX files, as SDCC and pasmo write them. They load as binaries do, but state their own addresses."""

import re

import zxplug
from zxplug_binary import Code

__all__ = ["Plugin"]

_EXTENSIONS = (".hex", ".ihx")
_MAX_FILE_BYTES = 4 << 20
_FIRST_RECORD = re.compile(r"\s*:([0-9A-Fa-f]{2}){5,260}[ \t]*(\n|$)")
_SNIFFED_BYTES = 4096
_SPECTRUM_RAM = 0x4000


def _sniff(data: bytes) -> zxplug.Fit:
    found = b":" in data[:_SNIFFED_BYTES] and _FIRST_RECORD.match(zxplug.decode_text(data[:_SNIFFED_BYTES]))
    # Not CERTAIN, which would take the file away from a user's own plugin for the same format.
    return zxplug.Fit.PLAUSIBLE if found else zxplug.Fit.NO


def _read(file: zxplug.MediaFile) -> list[Code]:
    from zxplug_intel_hex._records import parse

    return parse(zxplug.decode_text(file.data))


def _load(
    machine: zxplug.Machine, file: zxplug.MediaFile, start: int | None = None, bank: int | str | None = None
) -> None:
    machine.binary.load(file, start=start, bank=bank, pieces=file.parsed(_read))


def _describe(file: zxplug.MediaFile) -> str:
    pieces = file.parsed(_read)
    lines = [f"{len(piece.data):,} bytes at 0x{piece.address:04X}" for piece in pieces]
    return "\n".join(lines + [f"Starts at 0x{start:04X}" for start in [pieces[0].start] if start is not None])


def _machine(file: zxplug.MediaFile) -> str | None:
    """Code that lies where a Spectrum has its ROM is for a plain Z80."""
    return "bare" if file.parsed(_read)[0].address < _SPECTRUM_RAM else None


class Plugin:
    after = ("binary",)

    @zxplug.hookimpl
    def zxplug_formats(self) -> list[zxplug.FileFormat]:
        return [
            zxplug.FileFormat(
                name="Intel HEX",
                extensions=_EXTENSIONS,
                sniff=_sniff,
                load=_load,
                describe=_describe,
                machine=_machine,
                limit=_MAX_FILE_BYTES,
            )
        ]

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_read_code(self, file: zxplug.MediaFile) -> list[Code] | None:
        return file.parsed(_read) if _sniff(file.data) else None
