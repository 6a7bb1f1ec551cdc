"""Running a Spectrum from power-on until it waits for a key."""

import zxplug
from zxplug_routines._rom48 import ERR_SP, MAIN_EXEC, RAMTOP, ROM_SIZE, START_NEW, STKEND, WAIT_KEY

_MOST_FRAMES = 500  # a 48K takes under 100
_END_OF_START = 0x0008
_PRINTER_BUFFER = (0x5B00, 0x5C00)  # a favourite place for machine code, though the 128K needs it

# The 128K's and +2's editors take a key at different addresses: LD HL,FLAGS; BIT 5,(HL); JR Z,-4; RES 5,(HL).
_EDITOR_KEY_LOOP = bytes.fromhex("213B5C CB6E 28FC CBAE")


def is_booting(machine: zxplug.Machine, rom_banks: tuple[zxplug.Bank, ...]) -> bool:
    """Judged from the machine's state alone, so that it holds for any snapshot."""
    cpu = machine.cpu
    if not rom_banks or cpu.pc >= ROM_SIZE:
        return False
    if machine.bus.bank_at(0) not in rom_banks:
        return bool(cpu.im == 0 and _editor_key_loop(machine))
    start_up = range(START_NEW, MAIN_EXEC)
    if cpu.pc < _END_OF_START or cpu.pc in start_up:
        return True
    # Or it is in a subroutine of the start-up code, whose return address is the first on a new stack.
    word = machine.memory.word
    return cpu.sp <= word(ERR_SP) == word(RAMTOP) - 3 and word(word(ERR_SP)) in start_up


def boot(machine: zxplug.Machine, rom_banks: tuple[zxplug.Bank, ...], patched: bool) -> None:
    if not is_booting(machine, rom_banks):
        return
    # The ROM wipes RAM as it tests it, and with it any code that was put there to be called.
    placed = _ram_contents(machine) if machine.cpu.pc == 0 else []
    paged = machine.bus.bank_at(0)
    goal = zxplug.Location(WAIT_KEY, paged) if paged in rom_banks else _editor_key_loop(machine)
    try:
        machine.run(_MOST_FRAMES, until=goal)
    except zxplug.LimitReached:
        if not patched:  # a patch may start a program of its own, which never waits for a key
            raise zxplug.LimitReached(f"{machine.name} did not boot in {_MOST_FRAMES} frames") from None
    if machine.stopped:
        raise zxplug.Error(f"{machine.name} was stopped while it booted")
    _put_back(machine, placed, [_PRINTER_BUFFER] if paged in rom_banks else [])


def _editor_key_loop(machine: zxplug.Machine) -> zxplug.Location | None:
    bank = machine.bus.bank_at(0)
    address = -1 if bank is None else bytes(bank.data).find(_EDITOR_KEY_LOOP)
    return zxplug.Location(address, bank) if address >= 0 else None


def _ram_contents(machine: zxplug.Machine) -> list[tuple[int, zxplug.Bank, bytes]]:
    banks = [(start, machine.bus.bank_at(start)) for start in range(ROM_SIZE, 0x10000, ROM_SIZE)]
    return [(start, bank, bytes(bank.data)) for start, bank in banks if bank and bank.writable]


def _put_back(
    machine: zxplug.Machine, placed: list[tuple[int, zxplug.Bank, bytes]], spare: list[tuple[int, int]]
) -> None:
    """Restore what lay in memory that BASIC leaves free: `spare`, up to its stack, and above RAMTOP."""
    ramtop = machine.memory.word(RAMTOP)
    stack_in_use = 0x20
    for low, high in *spare, (machine.memory.word(STKEND), ramtop - stack_in_use), (ramtop + 1, 0x10000):
        for start, bank, data in placed:
            origin = start - start % len(data)
            first, last = max(low, start) - origin, min(high, start + ROM_SIZE) - origin
            if first < last and any(data[first:last]):
                bank.data[first:last] = data[first:last]
