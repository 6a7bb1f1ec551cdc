"""A second, stock machine that plays each frame as soon as it is recorded, as any other emulator will.

Fetch counts and port reads cannot express a POKE, a reset, an add-on's ROM, a hook that replaces a routine
or a tape that loads at once. The recorder need not know each cause: it sees that the two machines differ.
"""

import warnings
from operator import attrgetter

import zxplug
from zxplug_rzx import _opening
from zxplug_rzx._file import Frame
from zxplug_spectrum import require_spectrum

_REGISTERS = attrgetter(
    "pc", "sp", "af", "bc", "de", "hl", "ix", "iy", "af_alt", "bc_alt", "de_alt", "hl_alt", "i", "r",
    "iff1", "iff2", "im", "halted",
)  # fmt: skip

_LATE_TSTATES = 1000  # past the ULA's interrupt; a frame that stays in step ends well within this


class Rehearsal:
    def __init__(self, recorded: zxplug.Machine, szx: bytes) -> None:
        machine = self.machine = _stock_machine(zxplug.MediaFile("start.szx", szx))
        self._spectra = [require_spectrum(each, "a recording") for each in (machine, recorded)]
        self._recorded = recorded
        machine.plugins.hook.zxplug_suspend_shortcuts(machine=machine, loaders=True)
        machine.bus.on_in(0, 0, self._read_port, exclusive=True)
        self._cancel_interrupt = machine.scheduler.timer("rzx.rehearsal", lambda: machine.bus.interrupt(0))
        self._frame_end = machine.scheduler.timer("rzx.rehearsal.frame_end", self._note_frame_end)
        self._at_frame_end: Frame = (0, b"")  # the fetch count, and the reads so far
        self._offered = iter(b"")
        self._read = bytearray()
        self.load(szx)

    def load(self, szx: bytes) -> None:
        machine = self.machine
        with warnings.catch_warnings(action="ignore", category=zxplug.FileWarning):
            machine.load(zxplug.MediaFile("rehearsal.szx", szx), add_ons=False)
        self._cancel_interrupt.start(0, machine.frame_tstates)

    def _read_port(self, port: int) -> int:
        self._read.append(value := next(self._offered, 0xFF))
        return value

    def _note_frame_end(self) -> None:
        cpu = self.machine.cpu
        if cpu.mid_instruction():
            self._frame_end.start(self.machine.tstates + 1)
        else:
            self._at_frame_end = cpu.fetches, bytes(self._read)

    def play(self, fetches: int, reads: bytes) -> tuple[Frame, Frame]:
        """Play one frame. Return what was really played, and the part of it that fits in a frame's time.

        Once the two machines differ, the same number of fetches can take several times as long.
        """
        machine, cpu = self.machine, self.machine.cpu
        start = cpu.fetches
        self._offered, self._read = iter(reads), bytearray()
        cpu.watch_fetches(start + fetches, machine.stop)
        frame_end = (machine.frames + 1) * machine.frame_tstates
        self._at_frame_end = (start, b"")
        self._frame_end.start(frame_end)
        machine.run()
        self._frame_end.cancel()
        played = within_frame = cpu.fetches - start, bytes(self._read)
        if machine.tstates > frame_end + _LATE_TSTATES and self._at_frame_end[0] > start:
            within_frame = self._at_frame_end[0] - start, self._at_frame_end[1]
        if cpu.iff1 and not cpu.mid_instruction():
            # Emulators disagree on the parity bug. Leaving it out here puts a snapshot wherever it shows.
            cpu.after_ei = cpu.after_iff_read = False
            machine.bus.interrupt(machine.tstates + 1)
            machine.run(tstates=1)
        return played, within_frame

    def matches(self) -> bool:
        """Whether the two machines have the same registers, border, paging and memory."""
        own, recorded = self.machine, self._recorded
        if _REGISTERS(own.cpu) != _REGISTERS(recorded.cpu) or _border(own) != _border(recorded):
            return False
        if any(
            mine != theirs for mine, theirs in zip(*(each.latches for each in self._spectra), strict=False)
        ):
            return False
        banks = recorded.bus.banks
        return all(
            bytes(bank.data) == bytes(banks[name].data)
            for name, bank in own.bus.banks.items()
            if name in banks
        )


def _stock_machine(snapshot: zxplug.MediaFile) -> zxplug.Machine:
    """The built-in machine for a snapshot, with no plugin added to it."""
    name = _opening.machine_for(snapshot) or "zx48"
    plugins = zxplug.Plan(name).plugins
    settings = _opening.settings_for(snapshot).items()
    return zxplug.Machine.from_config(
        name, settings={k: v for k, v in settings if k.split(".")[0] in plugins}
    )


def _border(machine: zxplug.Machine) -> int:
    return machine.bus.out_log(mask=0x0001, match=0).last & 0x07
