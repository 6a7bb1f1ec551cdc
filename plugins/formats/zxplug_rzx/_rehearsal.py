"""A second machine that plays each frame as it is recorded, as any other emulator will.

Fetch counts and port reads cannot express a POKE, a reset, a hook that replaces a routine or a tape that
loads at once. Instead of knowing each such cause, the recorder sees that the two machines have come apart.
"""

import warnings
from operator import attrgetter

import zxplug
from zxplug_rzx import _opening
from zxplug_rzx._aside import ALL_SHORTCUTS, Aside
from zxplug_rzx._file import Frame

_REGISTERS = attrgetter(
    "pc", "sp", "af", "bc", "de", "hl", "ix", "iy", "af_alt", "bc_alt", "de_alt", "hl_alt", "i", "r",
    "iff1", "iff2", "im", "halted",
)  # fmt: skip

_LATE_TSTATES = 1000  # past the ULA's interrupt; a frame that stays in step ends well within this


class Rehearsal:
    def __init__(self, szx: bytes) -> None:
        file = zxplug.MediaFile("start.szx", szx)
        machine = self.machine = zxplug.Machine.from_config(_opening.machine_for(file) or "zx48")
        Aside(machine).hold(self, ALL_SHORTCUTS)
        machine.bus.on_in(0, 0, self._read_port, exclusive=True)
        self._withhold = machine.scheduler.timer("rzx.rehearsal", lambda: machine.bus.interrupt(0))
        self._bell = machine.scheduler.timer("rzx.rehearsal.bell", self._ring)
        self._at_bell: Frame = (0, b"")  # the processor's count of fetches, and the reads so far
        self._offered = iter(b"")
        self._read = bytearray()
        self.load(szx)

    def load(self, szx: bytes) -> None:
        machine = self.machine
        with warnings.catch_warnings(action="ignore", category=zxplug.FileWarning):
            machine.load(zxplug.MediaFile("rehearsal.szx", szx))
        self._withhold.start(0, machine.frame_tstates)

    def _read_port(self, port: int) -> int:
        self._read.append(value := next(self._offered, 0xFF))
        return value

    def _ring(self) -> None:
        cpu = self.machine.cpu
        if cpu.mid_instruction():
            self._bell.start(self.machine.tstates + 1)
        else:
            self._at_bell = cpu.fetches, bytes(self._read)

    def play(self, fetches: int, reads: bytes) -> tuple[Frame, Frame]:
        """Returns the frame that it really played, and as much of that as fits in a frame's time.

        Once it has gone another way, the same number of fetches can take several times as long.
        """
        machine, cpu = self.machine, self.machine.cpu
        start = cpu.fetches
        self._offered, self._read = iter(reads), bytearray()
        cpu.watch_fetches(start + fetches, machine.stop)
        bell = (machine.frames + 1) * machine.frame_tstates
        self._at_bell = (start, b"")
        self._bell.start(bell)
        machine.run()
        self._bell.cancel()
        played = punctual = cpu.fetches - start, bytes(self._read)
        if machine.tstates > bell + _LATE_TSTATES and self._at_bell[0] > start:
            punctual = self._at_bell[0] - start, self._at_bell[1]
        if cpu.iff1 and not cpu.mid_instruction():
            # Emulators disagree on the parity bug. Leaving it out here puts a snapshot wherever it shows.
            cpu.after_ei = cpu.after_iff_read = False
            machine.bus.interrupt(machine.tstates + 1)
            machine.run(tstates=1)
        return played, punctual

    def matches(self, machine: zxplug.Machine) -> bool:
        own, banks = self.machine, machine.bus.banks
        if _REGISTERS(own.cpu) != _REGISTERS(machine.cpu) or own.screen.border != machine.screen.border:
            return False
        if "paging" in own.devices and own.paging.latch != machine.paging.latch:
            return False
        return all(
            bytes(bank.data) == bytes(banks[name].data)
            for name, bank in own.bus.banks.items()
            if name in banks
        )
