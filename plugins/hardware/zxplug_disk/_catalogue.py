"""The files on a disk, from the CP/M directory that +3DOS uses."""

from typing import NamedTuple

import attrs

from zxplug_disk._image import Disk

_ENTRY_BYTES, _RECORD_BYTES, _RECORDS_IN_EXTENT = 32, 128, 128
_MOST_USERS = 16  # an entry's first byte is above this if it is erased, or is no file's
_BOOT_CHECKSUM = 3
_HEADER_MARK, _HEADER_KIND = b"PLUS3DOS\x1a", 15
_KINDS = ("BASIC", "number array", "character array", "CODE")


@attrs.frozen
class DiskFile:
    """`kind` is "BASIC", "CODE", "number array" or "character array", or "" for a file with no header."""

    name: str
    size: int  # in bytes, rounded up to CP/M's records of 128
    kind: str


class _Layout(NamedTuple):
    first_sector: int = 1
    sidedness: int = 0  # 0 for one side, 1 if the sides take turns, 2 if the second follows the first
    cylinders: int = 40
    sectors: int = 9
    reserved_tracks: int = 1
    block_bytes: int = 1024
    directory_blocks: int = 2


# Amstrad CPC disks, which the +3 knows by the numbers of their sectors.
_CPC_LAYOUTS = {0x41: _Layout(0x41, reserved_tracks=2), 0xC1: _Layout(0xC1, reserved_tracks=0)}


def is_bootable(disk: Disk) -> bool:
    return (sum(_sector(disk, 0, 0, 1)) & 0xFF) == _BOOT_CHECKSUM


def files_on(disk: Disk) -> list[DiskFile]:
    """In the directory's order. Many games load themselves from a disk that has no directory."""
    layout = _layout_of(disk)
    directory = _read(disk, layout, 0, layout.directory_blocks * layout.block_bytes)
    tracks = layout.cylinders * (2 if layout.sidedness else 1) - layout.reserved_tracks
    number_bytes = 1 if tracks * layout.sectors * 512 <= 256 * layout.block_bytes else 2
    sizes: dict[tuple[int, str], int] = {}
    first_blocks: dict[tuple[int, str], tuple[int, int]] = {}
    for start in range(0, len(directory) - _ENTRY_BYTES + 1, _ENTRY_BYTES):
        entry = directory[start : start + _ENTRY_BYTES]
        letters = bytes(byte & 0x7F for byte in entry[1:12]).decode()  # the top bits are attributes
        if entry[0] >= _MOST_USERS or not letters.isprintable() or entry[15] > _RECORDS_IN_EXTENT:
            continue
        file = entry[0], f"{letters[:8].rstrip()}.{letters[8:].rstrip()}".removesuffix(".")
        extent = (entry[14] & 0x3F) << 5 | entry[12] & 0x1F
        sizes[file] = max(sizes.get(file, 0), (extent * _RECORDS_IN_EXTENT + entry[15]) * _RECORD_BYTES)
        first = extent, int.from_bytes(entry[16 : 16 + number_bytes], "little")
        first_blocks[file] = min(first_blocks.get(file, first), first)
    return [
        DiskFile(file[1], size, _kind(disk, layout, first_blocks[file][1])) for file, size in sizes.items()
    ]


def _kind(disk: Disk, layout: _Layout, block: int) -> str:
    header = _read(disk, layout, block * layout.block_bytes, _RECORD_BYTES)
    has_kind = header.startswith(_HEADER_MARK) and header[_HEADER_KIND] < len(_KINDS)
    return _KINDS[header[_HEADER_KIND]] if has_kind else ""


def _layout_of(disk: Disk) -> _Layout:
    """A +3 disk may describe itself in its first sector. One that does not has the usual layout."""
    first = min((sector.number for sector in disk.track(0, 0).sectors), default=1)
    if first in _CPC_LAYOUTS:
        return _CPC_LAYOUTS[first]
    kind, sidedness, cylinders, sectors, size_code, reserved, block_code, blocks = _sector(disk, 0, 0, 1)[:8]
    if kind in (0, 3) and cylinders and sectors and size_code == 2 and 3 <= block_code <= 7 and blocks <= 16:
        return _Layout(1, sidedness & 3, cylinders, sectors, reserved, 128 << block_code, blocks)
    return _Layout()


def _read(disk: Disk, layout: _Layout, start: int, length: int) -> bytes:
    """Bytes counted from the start of the directory. `start` is at the start of a sector."""
    parts = []
    for index in range(start // 512, (start + length + 511) // 512):
        track, number = divmod(index + layout.reserved_tracks * layout.sectors, layout.sectors)
        cylinder, side = divmod(track, 2) if layout.sidedness == 1 else (track, 0)
        if layout.sidedness == 2 and track >= layout.cylinders:  # back inwards along the second side
            cylinder, side = 2 * layout.cylinders - 1 - track, 1
        parts.append(_sector(disk, cylinder, side, layout.first_sector + number))
    return b"".join(parts)[:length]


def _sector(disk: Disk, cylinder: int, side: int, number: int) -> bytes:
    """Its 512 bytes. One that is missing reads as if it had just been formatted."""
    sectors = disk.track(cylinder, side).sectors if cylinder >= 0 and side < disk.sides else ()
    return next((each.data[:512] for each in sectors if each.number == number), b"").ljust(512, b"\xe5")


def describe(disk: Disk) -> str:
    """The disk in words, for `zxplug info`."""
    files, formatted = files_on(disk), sum(bool(track.sectors) for track in disk.tracks)
    lines = [
        f"{'Extended' if disk.extended else 'Standard'} DSK, for the machine plus3",
        f"Sides: {disk.sides}",
        f"Tracks: {len(disk.tracks)}, of which {formatted} are formatted",
        f"Boot sector: {'yes' if is_bootable(disk) else 'no'}",
        f"Files: {len(files) or 'none'}",
    ]
    return "\n".join(lines + [f"  {f.name:12} {f.size:9,} bytes  {f.kind}".rstrip() for f in files])
