"""The blocks that SAVE has made, and which of them a later LOAD or VERIFY means."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from zxplug_tape._model.blocks import header_of

if TYPE_CHECKING:
    from zxplug_tape._loaders.request import Request

MAX_BLOCKS = 512  # a tape file can hold this many, however long they are


class Recording(NamedTuple):
    blocks: tuple[bytes, ...] = ()
    total: int = 0  # counts every block ever saved, to recognise one that is saved again after a restore
    fresh: bool = False  # nobody has touched the deck since the last SAVE
    read_to: int | None = None  # the block after the file that was last loaded back
    # After a file from an earlier day has been loaded, the blocks that follow it on its tape.
    rest_of_earlier: tuple[bytes, ...] = ()

    def adding(self, block: bytes) -> Recording:
        return Recording((*self.blocks, block)[-MAX_BLOCKS:], self.total + 1, fresh=True)

    def stale(self) -> Recording:
        return Recording(self.blocks, self.total)

    def read(self, file: range) -> Recording:
        return Recording(self.blocks, self.total, self.fresh, file.stop)

    def followed_by(self, blocks: tuple[bytes, ...]) -> Recording:
        return Recording(self.blocks, self.total, rest_of_earlier=blocks)

    @property
    def last_file(self) -> tuple[bytes, ...]:
        """The last block, after its header if it has one."""
        return self.blocks[-2:] if self._has_header(len(self.blocks) - 1) else self.blocks[-1:]

    def find(self, request: Request) -> range | None:
        """The blocks of the newest file that answers `request`. A running program gets its parts in order."""
        found = [number for number, block in enumerate(self.blocks) if request.wants(block)]
        if request.for_header:
            found = [number for number in found if self._has_header(number + 1)]
        following = [number for number in found if self.follows(number) and not request.by_user]
        if not found:
            return None
        first = following[0] if following and request.name is None else found[-1]
        return range(first, first + 1 + request.for_header)

    def follows(self, number: int) -> bool:
        return self.read_to is not None and number >= self.read_to

    def is_headerless(self, number: int) -> bool:
        return not self._has_header(number)

    def _has_header(self, number: int) -> bool:
        blocks = self.blocks
        return (
            0 < number < len(blocks) and bool(header_of(blocks[number - 1])) and not header_of(blocks[number])
        )
