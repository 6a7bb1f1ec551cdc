"""DSK images, standard and extended, as a `Disk` and back.

A file is a header of 256 bytes, then the tracks, with the two sides taking turns. Each track has a header
that lists its sectors, then their data. In a standard image every track has one length and every sector of
a track has one size; an extended image gives each its own.
"""

import struct
from typing import NamedTuple

import attrs

from zxplug import Error

STANDARD, EXTENDED = b"MV - CPC", b"EXTENDED"
MOST_SECTORS = 29  # that fit in a track's header of one page
MOST_TRACK_BYTES = 0xFE00  # of data, since the format gives a track's length in one byte, as pages
_PAGE = 0x100
_HEADER = struct.Struct("<34s14sBBH")
_TRACK_HEADER = struct.Struct("<16sBB2xBBBB")
_SECTOR_HEADER = struct.Struct("<6BH")
_TRACK_MARK = b"Track-Info\r\n"
_SIGNATURES = {
    False: b"MV - CPCEMU Disk-File\r\nDisk-Info\r\n",
    True: b"EXTENDED CPC DSK File\r\nDisk-Info\r\n",
}
_MOST_TRACKS = _PAGE - _HEADER.size
_LONGEST_STANDARD_SECTOR = 0x1800  # all of an 8K sector that fits round a track


class Sector(NamedTuple):
    """The first four fields are its ID, which need not say where it really is."""

    cylinder: int
    head: int
    number: int
    size_code: int
    status1: int  # the errors that the controller reported when the disk was copied
    status2: int
    data: bytes  # several copies, one after another, if it read differently each time


@attrs.frozen
class Track:
    sectors: tuple[Sector, ...] = ()  # none if it is not formatted
    gap: int = 0x52
    filler: int = 0xE5


@attrs.frozen
class Disk:
    """Never changed in place, so snapshots share whatever has not been written since."""

    tracks: tuple[Track, ...] = attrs.field(repr=False)  # in the file's order
    sides: int
    extended: bool

    @property
    def cylinders(self) -> int:
        return len(self.tracks) // self.sides

    def track(self, cylinder: int, side: int) -> Track:
        return self.tracks[cylinder * self.sides + side] if cylinder < self.cylinders else Track()

    def with_track(self, cylinder: int, side: int, track: Track) -> "Disk":
        tracks = [*self.tracks, *[Track()] * ((cylinder + 1) * self.sides - len(self.tracks))]
        tracks[cylinder * self.sides + side] = track
        return attrs.evolve(self, tracks=tuple(tracks))


def sector_size(size_code: int) -> int:
    return 128 << min(size_code, 8)


def blank() -> Disk:
    """A single-sided disk as the +3's FORMAT leaves it."""
    empty = b"\xe5" * 512
    tracks = (Track(tuple(Sector(c, 0, n, 2, 0, 0, empty) for n in range(1, 10))) for c in range(40))
    return Disk(tuple(tracks), sides=1, extended=False)


def read(data: bytes) -> Disk:
    if not data[:8].upper().startswith((STANDARD, EXTENDED)):
        raise Error("not a DSK image: it starts with neither MV - CPC nor EXTENDED")
    if len(data) < _PAGE:
        raise Error("cut off inside the DSK header")
    _, _, cylinders, sides, track_bytes = _HEADER.unpack_from(data)
    extended = data[:8].upper() == EXTENDED
    if sides not in (1, 2):
        raise Error(f"damaged: the header says that the disk has {sides} sides")
    if not 0 < cylinders * sides <= _MOST_TRACKS:
        raise Error(f"damaged: the header says that the disk has {cylinders} tracks")
    if not extended and track_bytes < _PAGE:
        raise Error(f"damaged: the header says that a track has {track_bytes} bytes")
    tracks, start = [], _PAGE
    for index in range(cylinders * sides):
        length = data[_HEADER.size + index] * _PAGE if extended else track_bytes
        place = f"track {index // sides}" + f" of side {index % sides}" * (sides == 2)
        if start + length > len(data):
            raise Error(f"cut off in {place}: the header says that the disk has {cylinders} tracks")
        tracks.append(_read_track(data[start : start + length], extended, place) if length else Track())
        start += length
    return Disk(tuple(tracks), sides, extended)


def _read_track(block: bytes, extended: bool, place: str) -> Track:
    mark, _, _, size_code, count, gap, filler = _TRACK_HEADER.unpack_from(block)
    if not mark.startswith(_TRACK_MARK.rstrip()):
        raise Error(f"damaged: {place} does not start with Track-Info")
    start = _whole_pages(_TRACK_HEADER.size + count * _SECTOR_HEADER.size)
    if start > len(block):
        raise Error(f"damaged: {place} has no room for a list of {count} sectors")
    sectors = []
    for index in range(count):
        at = _TRACK_HEADER.size + index * _SECTOR_HEADER.size
        cylinder, head, number, code, *status, length = _SECTOR_HEADER.unpack_from(block, at)
        length = length if extended else min(sector_size(size_code), _LONGEST_STANDARD_SECTOR)
        if start + length > len(block):
            raise Error(f"damaged: the {count} sectors of {place} do not fit in its {len(block):,} bytes")
        sectors.append(
            Sector(cylinder, head, number, code, status[0], status[1], block[start : start + length])
        )
        start += length
    return Track(tuple(sectors), gap, filler)


def write(disk: Disk) -> bytes:
    """A standard image stays one, unless the disk has been given tracks that it cannot describe."""
    extended = disk.extended or not _is_regular(disk)
    blocks = [_write_track(track, *divmod(index, disk.sides)) for index, track in enumerate(disk.tracks)]
    track_bytes = 0 if extended else len(blocks[0])
    header = _HEADER.pack(_SIGNATURES[extended], b"zxplug", disk.cylinders, disk.sides, track_bytes)
    lengths = bytes(len(block) // _PAGE for block in blocks) if extended else b""
    return (header + lengths).ljust(_PAGE, b"\0") + b"".join(blocks)


def _is_regular(disk: Disk) -> bool:
    """Whether every track has the same number of sectors, and every sector has all its data, of one size."""
    counts = {len(track.sectors) for track in disk.tracks}
    sizes = {(len(s.data), sector_size(s.size_code)) for track in disk.tracks for s in track.sectors}
    return len(counts) == len(sizes) == 1 and all(a == b <= _LONGEST_STANDARD_SECTOR for a, b in sizes)


def _write_track(track: Track, cylinder: int, side: int) -> bytes:
    if not track.sectors:
        return b""
    size_code, count = track.sectors[0].size_code, len(track.sectors)
    block = _TRACK_HEADER.pack(_TRACK_MARK, cylinder, side, size_code, count, track.gap, track.filler)
    block += b"".join(_SECTOR_HEADER.pack(*sector[:6], len(sector.data)) for sector in track.sectors)
    block = block.ljust(_whole_pages(len(block)), b"\0") + b"".join(sector.data for sector in track.sectors)
    if _whole_pages(len(block)) > MOST_TRACK_BYTES + _PAGE:
        raise Error(f"track {cylinder} holds more than a DSK image can")
    return block.ljust(_whole_pages(len(block)), b"\0")


def _whole_pages(length: int) -> int:
    return -(-length // _PAGE) * _PAGE
