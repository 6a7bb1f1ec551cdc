"""The kind of file that each extension stands for."""

import enum

import zxplug_snapshots
import zxplug_tape


class Kind(enum.Enum):
    TAPE = "a tape"
    SNAPSHOT = "a snapshot"
    LISTING = "a listing"
    SCREEN = "a screen"
    PICTURE = "a picture"
    BINARY = "a binary"
    POKES = "a list of cheats"
    OTHER = "a file of this kind"  # known only through a machine that loads or saves it


KINDS = {
    **dict.fromkeys(zxplug_tape.TAPE_EXTENSIONS, Kind.TAPE),
    **dict.fromkeys(zxplug_snapshots.EXTENSIONS, Kind.SNAPSHOT),
    **dict.fromkeys((".png", ".gif", ".bmp", ".jpg", ".jpeg", ".tif", ".tiff", ".webp"), Kind.PICTURE),
    ".bas": Kind.LISTING,
    ".scr": Kind.SCREEN,
    ".bin": Kind.BINARY,
    ".pok": Kind.POKES,
}
