"""ZIP archives: any file that the machine can load may come inside one. Nothing is unpacked to disk."""

import zxplug

__all__ = ["Plugin"]

_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06", b"PK00PK")  # ordinary, empty, and from a set of one floppy


def _sniff(data: bytes) -> zxplug.Fit:
    return zxplug.Fit.CERTAIN if data.startswith(_SIGNATURES) else zxplug.Fit.NO


def _unpack(file: zxplug.MediaFile, formats: zxplug.Formats, member: str | None = None) -> zxplug.MediaFile:
    from zxplug_archive._zip import unpack

    return unpack(file, formats, member)


class Plugin:
    @zxplug.hookimpl
    def zxplug_formats(self) -> list[zxplug.FileFormat]:
        return [zxplug.FileFormat(name="ZIP", extensions=(".zip",), sniff=_sniff, unpack=_unpack)]
