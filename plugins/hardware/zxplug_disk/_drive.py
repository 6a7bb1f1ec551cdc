"""One drive: the disk that is in it, and where its head is."""

from collections.abc import Callable

import attrs

from zxplug import Error
from zxplug_disk._image import Disk, Track, read, write

LAST_CYLINDER = 101  # the last that a DSK image of two sides can hold


@attrs.frozen
class Floppy:
    """A disk as it sits in a drive. It holds no path, since a snapshot file must not name one to write to."""

    name: str
    origin: str  # a digest that says which file it was inserted from
    disk: Disk
    turned: bool = False  # an image of two sides, upside down
    protected: bool = False
    underside: "Floppy | None" = None  # the other side, if that is an image of its own

    def check(self) -> None:
        """Raise an exception unless each field is what it should be."""
        kinds = [type(each) for each in (self.name, self.origin, self.turned, self.protected)]
        if kinds != [str, str, bool, bool] or read(write(self.disk)).sides != self.disk.sides:
            raise Error("the disk in it is damaged")
        if self.underside is not None:
            self.underside.check()


class Drive:
    def __init__(self, written: Callable[[Floppy, Floppy], object]) -> None:
        """`written(before, after)` is called for each change that the guest makes."""
        self._written = written
        self.floppy: Floppy | None = None
        self.cylinder = 0

    def track(self, head: int) -> Track:
        floppy = self.floppy
        return floppy.disk.track(self.cylinder, _side(floppy, head)) if floppy else Track()

    def write_track(self, head: int, track: Track) -> None:
        if (before := self.floppy) and not before.protected and track != self.track(head):
            disk = before.disk.with_track(self.cylinder, _side(before, head), track)
            self.floppy = attrs.evolve(before, disk=disk)
            self._written(before, self.floppy)


def _side(floppy: Floppy, head: int) -> int:
    """A drive for single-sided disks has one head, whichever the controller asks for."""
    return head ^ floppy.turned if floppy.disk.sides == 2 else 0
