"""Getting a trainer into a game that is still loading, moving or decrypting itself.

A POK file's addresses are those of the running game. So the processor's reads of each address are watched:

- If it runs the byte as code, or reads it as a variable, the game is there. The trainer is applied for good.
- If it reads the byte on its way through a block, the block is being unpacked, copied or checked. The trainer
  comes out before that read, and waits.

Until either happens, the trainer is put in provisionally once loading has ended. It never goes in while
memory differs from the original bytes that the file gives.
"""

from collections.abc import Callable
from typing import Any, Protocol

import attrs

import zxplug
from zxplug_cheats._pok import Poke, Trainer

_REACH = 8  # bytes either side of a poke that are watched and compared
_LEAST_REPLACED = 3  # so many of those must change for a poke to count as overwritten
_LONGEST_INSTRUCTION = 4
_BLOCK_COPIES = b"\xed\xb0", b"\xed\xb8"  # LDIR and LDDR
_LONGEST_GAP = 5000  # T-states between an unpacker's reads of one byte and the next
_BUSY_READS = 500  # in one frame
# In frames since loading ended. Real games take up to 100 to unpack.
_UNPACKING, _PATIENCE = 125, 500


class Memory(Protocol):
    """The methods of the cheats device that this module calls."""

    def _put_in(self, trainer: Trainer, values: tuple[int, ...]) -> None: ...

    def _take_out(self, trainer: Trainer, *, only_intact: bool = False) -> None: ...

    def _cell(self, poke: Poke) -> tuple[str, int]: ...


@attrs.frozen
class _Progress:
    values: tuple[int, ...]
    age: int = 0  # frames since loading ended
    waits_until: int = 0  # the age before which it is not put in provisionally
    poked: bytes | None = None  # the bytes round its pokes when it was put in; None while it is out
    swept: bytes | None = None  # those bytes when their block was last read from end to end
    banks: tuple[str, ...] = ()  # where it was first applied, for pokes that name no bank
    in_use: bool = False  # the game has used it, so reads need no more watching


class Arrivals:
    """The trainers that are waiting for their game to be in memory."""

    def __init__(self, machine: zxplug.Machine, memory: Memory, tell: Callable[[str], object]) -> None:
        self._machine = machine
        self._memory = memory
        self._tell = tell
        self.trainers: dict[Trainer, _Progress] = {}
        self._last_read = 0, 0, 0  # its address and time, and how many neighbours were read just before it
        self._reads = 0  # of watched addresses, in this frame
        self._poke_addresses: set[int] = set()
        self._watched: set[int] = set()
        self._watches: list[zxplug.Handle] = []
        self._frame_watch: zxplug.Handle | None = None

    def add(self, trainer: Trainer, values: tuple[int, ...]) -> None:
        self.trainers[trainer] = _Progress(values)
        if not self._machine.loading and self._mismatch(trainer) is None:
            self._put_in(trainer)
        self._rewire()

    def discard(self, trainer: Trainer) -> None:
        self.trainers.pop(trainer, None)
        self._rewire()

    def report_missed(self) -> None:
        """The run is over, so name each trainer that never went in and has not been named yet."""
        for trainer, progress in self.trainers.items():
            if progress.poked is None and progress.age < _PATIENCE:
                self._report(trainer)

    def _rewire(self) -> None:
        waiting = (trainer for trainer, progress in self.trainers.items() if not progress.in_use)
        addresses = self._poke_addresses = {poke.address for trainer in waiting for poke in trainer.pokes}
        watched = {
            at for each in addresses for at in range(max(each - _REACH, 0), min(each + _REACH + 1, 1 << 16))
        }
        if watched != self._watched:
            while self._watches:
                self._watches.pop().remove()
            self._watched = watched
            for start in sorted(at for at in watched if at - 1 not in watched):
                size = next(size for size in range(1, len(watched) + 1) if start + size not in watched)
                self._watches.append(self._machine.bus.on_read(start, self._read, size))
        if self.trainers and self._frame_watch is None:
            self._frame_watch = self._machine.on_frame_end(self._end_frame)
        elif not self.trainers and self._frame_watch is not None:
            self._frame_watch.remove()
            self._frame_watch = None

    def _end_frame(self) -> None:
        loading, is_busy = self._machine.loading, self._reads > _BUSY_READS
        self._reads = 0
        for trainer in list(self.trainers):
            age = self.trainers[trainer].age + (not loading)
            if is_busy and age >= _UNPACKING:  # this is the game's own loop, which watching would slow down
                self._update(trainer, in_use=True)
            if self._is_paged_out(trainer):
                self._update(trainer, age=age)
                continue
            self._notice_overwriting(trainer)
            progress = self._update(trainer, age=age)
            if progress.poked is None and not loading:
                if progress.age >= progress.waits_until and self._mismatch(trainer) is None:
                    self._put_in(trainer)
                elif progress.age == _PATIENCE:
                    self._report(trainer)
            elif progress.in_use and progress.age >= _PATIENCE:
                del self.trainers[trainer]
        self._rewire()

    def _read(self, address: int) -> int | None:
        """Called as the processor reads a watched address. Answers with the byte, which may have changed."""
        bus, cpu = self._machine.bus, self._machine.cpu
        self._reads += 1
        is_code = (address - cpu.instruction_pc) & 0xFFFF < _LONGEST_INSTRUCTION
        if cpu.halted or (is_code and address not in self._poke_addresses):
            return None
        instruction = bus.peek_range(cpu.instruction_pc, _LONGEST_INSTRUCTION)
        # The instruction names this address directly, or the word whose high byte is here.
        is_named = any(
            (at & 0xFFFF).to_bytes(2, "little") in instruction[1:] for at in (address, address - 1)
        )
        streak = 0 if is_code or is_named else self._count_streak(address, instruction)
        if address not in self._poke_addresses or (bank := bus.bank_at(address)) is None:
            return None
        for trainer, progress in list(self.trainers.items()):
            pokes = (poke for poke in trainer.pokes if poke.address == address)
            if progress.in_use or self._is_paged_out(trainer):
                continue
            if any(self._memory._cell(poke)[0] == bank.name for poke in pokes):
                self._notice_overwriting(trainer, is_code)
                is_young = progress.age < _UNPACKING
                if streak >= (1 if is_young else _REACH) and self._protect_block(trainer):
                    continue
                self._use(trainer, for_good=is_code or is_named or not is_young)
        return bus.peek(address)

    def _count_streak(self, address: int, instruction: bytes) -> int:
        """How many neighbouring bytes were read, one after another, just before this one."""
        last, time, streak = self._last_read
        now = self._machine.tstates
        if now - time > _LONGEST_GAP or abs(address - last) > 1:
            streak = 0
        elif address != last:
            streak += 1
        self._last_read = address, now, streak
        return _REACH if instruction.startswith(_BLOCK_COPIES) else streak

    def _protect_block(self, trainer: Trainer) -> bool:
        """Keep the trainer out of a block that is being read through. False if that is just a table."""
        progress, around = self.trainers[trainer], self._around(trainer)
        if progress.swept == around:  # unpacking is done once, but a table is read again and again
            return progress.poked is None
        self._memory._take_out(trainer, only_intact=True)
        # Reads during loading, such as the ROM's memory test, say nothing of what follows it.
        waits_until = 0 if self._machine.loading else progress.age + _UNPACKING
        self._update(trainer, poked=None, swept=around, waits_until=waits_until)
        return True

    def _use(self, trainer: Trainer, for_good: bool) -> None:
        if self.trainers[trainer].poked is None:
            # With no original bytes to go by, code that runs during loading may be the loader's.
            is_known = any(poke.original is not None for poke in trainer.pokes)
            if self._mismatch(trainer) is not None or (self._machine.loading and not is_known):
                return
            self._put_in(trainer)
        self._update(trainer, in_use=for_good)

    def _notice_overwriting(self, trainer: Trainer, is_code: bool = False) -> None:
        """Mark the trainer to be applied again, if the program has overwritten its bytes."""
        progress = self.trainers[trainer]
        if progress.poked is not None and tuple(map(self._byte, trainer.pokes)) != progress.values:
            changed = sum(old != new for old, new in zip(progress.poked, self._around(trainer), strict=True))
            if is_code or changed >= _LEAST_REPLACED:
                self._memory._take_out(trainer, only_intact=True)
                self._update(trainer, poked=None, in_use=False)

    def _put_in(self, trainer: Trainer) -> None:
        self._memory._put_in(trainer, self.trainers[trainer].values)
        self._update(trainer, poked=self._around(trainer), banks=self._banks(trainer))

    def _banks(self, trainer: Trainer) -> tuple[str, ...]:
        return tuple(self._memory._cell(poke)[0] for poke in trainer.pokes)

    def _is_paged_out(self, trainer: Trainer) -> bool:
        return self.trainers[trainer].banks not in ((), self._banks(trainer))

    def _mismatch(self, trainer: Trainer) -> Poke | None:
        """A poke whose address holds neither its original byte nor its new one."""
        pairs = zip(trainer.pokes, self.trainers[trainer].values, strict=True)
        return next(
            (p for p, value in pairs if p.original and self._byte(p) not in (p.original, value)), None
        )

    def _byte(self, poke: Poke) -> int:
        bank, offset = self._memory._cell(poke)
        return self._machine.bus.bank(bank).data[offset]

    def _around(self, trainer: Trainer) -> bytes:
        """The bytes near the trainer's pokes, without those that it pokes."""
        cells = set(map(self._memory._cell, trainer.pokes))
        near = {(bank, at) for bank, offset in cells for at in range(offset - _REACH, offset + _REACH + 1)}
        banks = self._machine.bus.banks
        return bytes(
            banks[bank].data[at] for bank, at in sorted(near - cells) if 0 <= at < len(banks[bank].data)
        )

    def _update(self, trainer: Trainer, **changes: Any) -> _Progress:
        progress = self.trainers[trainer] = attrs.evolve(self.trainers[trainer], **changes)
        return progress

    def _report(self, trainer: Trainer) -> None:
        if self._machine.loading:
            cause = "the game has not finished loading"
        elif poke := self._mismatch(trainer):
            cause = f"address {poke.address} holds {self._byte(poke)}, and the cheat expects {poke.original}"
        else:
            cause = "the game is still unpacking"
        if not self._machine.replaying:
            self._tell(f"the trainer {trainer.name!r} has not been applied: {cause}")

    def snapshot(self) -> object:
        return dict(self.trainers), self._last_read, self._reads

    def restore(self, state: Any) -> None:
        trainers, self._last_read, self._reads = state or ({}, (0, 0, 0), 0)
        self.trainers = dict(trainers)
        self._rewire()
