"""ZIP and gzip: any file that the machine can load may come inside one. Nothing is unpacked to disk."""

import attrs

import zxplug

__all__ = ["Plugin"]

_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06", b"PK00PK")  # ordinary, empty, and "split" into just one part


def _sniff_gzip(data: bytes) -> zxplug.Fit:
    if not data.startswith(b"\x1f\x8b"):
        return zxplug.Fit.NO
    from zxplug_archive._gzip import starts_well

    return zxplug.Fit.CERTAIN if starts_well(data) else zxplug.Fit.PLAUSIBLE


def _unpack_gzip(file: zxplug.MediaFile, formats: zxplug.Formats) -> zxplug.MediaFile:
    from zxplug_archive._gzip import unpack

    return unpack(file, formats)


def _sniff(data: bytes) -> zxplug.Fit:
    return zxplug.Fit.CERTAIN if data.startswith(_SIGNATURES) else zxplug.Fit.NO


def _sniff_web_page(data: bytes) -> zxplug.Fit:
    start = data[:1024].lstrip(b"\xef\xbb\xbf \t\r\n").lower()
    return zxplug.Fit.CERTAIN if start.startswith((b"<!doctype", b"<html")) else zxplug.Fit.NO


def _refuse_web_page(file: zxplug.MediaFile, formats: zxplug.Formats) -> zxplug.MediaFile:
    """Raise an Error if the file is a web page, which a failed download often saves in its place."""
    raise zxplug.Error("this is a web page; download the file that it links to")


class Plugin:
    """Load files from inside ZIP archives and gzip files."""

    @attrs.frozen
    class Settings:
        member: str | None = None  # by default, the likeliest

    _settings = Settings()  # `zxplug info` uses the formats of a plugin that is not attached

    @zxplug.hookimpl
    def zxplug_attach(self, settings: Settings) -> None:
        self._settings = settings

    @zxplug.hookimpl
    def zxplug_formats(self) -> list[zxplug.FileFormat]:
        return [
            zxplug.FileFormat(
                name="ZIP", extensions=(".zip",), sniff=_sniff, unpack=self._unpack, members=self._members
            ),
            zxplug.FileFormat(name="gzip", extensions=(".gz",), sniff=_sniff_gzip, unpack=_unpack_gzip),
            zxplug.FileFormat(name="web page", extensions=(), sniff=_sniff_web_page, unpack=_refuse_web_page),
        ]

    def _members(self, file: zxplug.MediaFile, formats: zxplug.Formats) -> list[str]:
        from zxplug_archive._zip import members

        return [] if self._settings.member else members(file, formats)  # the setting leaves no choice

    def _unpack(
        self, file: zxplug.MediaFile, formats: zxplug.Formats, member: str | None = None
    ) -> zxplug.MediaFile:
        from zxplug_archive._zip import unpack

        return unpack(file, formats, member or self._settings.member)
