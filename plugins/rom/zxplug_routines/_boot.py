"""Running a Spectrum from power-on until it waits for a key."""

import zxplug
from zxplug_routines._names import Names
from zxplug_routines._rom48 import MAIN_EXEC, START_NEW, WAIT_KEY
from zxplug_spectrum import BANK_SIZE, sysvars

_MOST_FRAMES = 500  # a 48K takes under 100
_END_OF_START = 0x0008
_STACK_IN_USE = 0x20  # bytes below RAMTOP, while the editor waits


def is_booting(machine: zxplug.Machine, names: Names) -> bool:
    """Whether a known ROM is still starting up. This reads only the state, so it works after any restore."""
    cpu, spectrum = machine.cpu, names.spectrum
    if not names.basic or spectrum is None or cpu.pc >= BANK_SIZE:
        return False
    if not names.is_basic_rom(machine.bus.bank_at(0)):
        return cpu.im == 0 and machine.bus.bank_at(0) in spectrum.roms and bool(spectrum.editor.first_wait)
    start_up = range(START_NEW, MAIN_EXEC)
    if cpu.pc < _END_OF_START or cpu.pc in start_up:
        return True
    # Or it is in a subroutine of the start-up code, whose return address is the first on a new stack.
    word = machine.memory.word
    err_sp = word(sysvars.ERR_SP)
    return cpu.sp <= err_sp == word(sysvars.RAMTOP) - 3 and word(err_sp) in start_up


def boot(machine: zxplug.Machine, names: Names) -> None:
    if names.spectrum is None or not is_booting(machine, names):
        return
    # The ROM wipes RAM as it tests it, and with it any code that was put there to be called.
    banks = machine.bus.banks.values() if machine.cpu.pc == 0 else ()
    contents = {bank: bytes(bank.data) for bank in banks if bank.writable}
    shown = {start: machine.bus.bank_at(start) for start in range(BANK_SIZE, 0x10000, BANK_SIZE)}
    first_rom = machine.bus.bank_at(0)
    in_48_basic = names.is_basic_rom(first_rom)
    goal = zxplug.Location(WAIT_KEY, first_rom) if in_48_basic else names.spectrum.editor.first_wait
    try:
        machine.run(_MOST_FRAMES, until=goal)
    except zxplug.LimitReached:
        # A patched ROM may start a program of its own, which never waits for a key.
        if not any(rom.patches for rom in (*names.basic, *names.editors)):
            raise zxplug.LimitReached(f"{machine.name} did not boot in {_MOST_FRAMES} frames") from None
    if machine.stopped:
        raise zxplug.Error(f"{machine.name} was stopped while it booted")
    ramtop = machine.memory.word(sysvars.RAMTOP)
    free = [range(machine.memory.word(sysvars.STKEND), ramtop - _STACK_IN_USE), range(ramtop + 1, 0x10000)]
    if in_48_basic:  # a favourite place for machine code, though the 128K needs it
        free.append(sysvars.PRINTER_BUFFER)
    for start, bank in shown.items():
        if bank in contents:
            _put_back(bank, contents[bank], start, free)


def _put_back(bank: zxplug.Bank, data: bytes, start: int, free: list[range]) -> None:
    """Restore the old contents of the bank mapped at `start`, but only at the addresses in `free`."""
    origin = start - start % len(data)
    for addresses in free:
        first, last = max(addresses.start, start) - origin, min(addresses.stop, start + BANK_SIZE) - origin
        if first < last and any(data[first:last]):
            bank.data[first:last] = data[first:last]
