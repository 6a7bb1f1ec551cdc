"""What a called routine finds: its bank paged in, and for a user's code, the machine as USR leaves it."""

import contextlib
from collections.abc import Iterator

import zxplug
from zxplug_routines._names import Names
from zxplug_routines._rom48 import ED_ERROR, ERR_SP, FLAGS, MEM, MEMBOT, ROM_SIZE
from zxplug_routines._rom128 import BANKM, OLDSP, VARIABLES, rom128
from zxplug_routines._symbols import Symbol

BASIC_ROM_BIT = 0x10
RAM_BITS = 0x07
PAGED_RAM = 0xC000
_RAM_BANKS = [f"ram{number}" for number in range(8)]
_RUNNING_FLAGS = 0x8C  # not checking syntax; keys give letters, not keywords


@contextlib.contextmanager
def flags_for(machine: zxplug.Machine, names: Names, symbol: Symbol) -> Iterator[None]:
    """While an editor waits, let a user's code find FLAGS as a running program has them."""
    memory = machine.memory
    if not names.basic or not _is_users(names, symbol):
        yield
        return
    editing = memory.word(memory.word(ERR_SP)) == ED_ERROR or (
        bool(names.editors) and machine.cpu.sp in VARIABLES
    )
    lent = _RUNNING_FLAGS & ~memory[FLAGS] if editing else 0
    memory[FLAGS] |= lent
    yield
    memory[FLAGS] &= ~lent


@contextlib.contextmanager
def paged_for(machine: zxplug.Machine, names: Names, symbol: Symbol, own_sp: int | None) -> Iterator[None]:
    """Page in the symbol's bank, and for a user's code what USR would. A call that fails leaves it so."""
    bus, cpu, memory = machine.bus, machine.cpu, machine.memory
    bank = names.bank_of(symbol)
    hidden = bank is not None and bus.bank_at(symbol.address) is not bank
    away = bool(names.basic) and all(bus.bank_at(0) is not rom.bank for rom in names.basic)
    # The editor runs with its own RAM paged in, on a small stack, and keeps BASIC's SP in OLDSP.
    in_editor = away and cpu.sp in VARIABLES
    wants_basic = away and (symbol.in_rom or (in_editor and _is_users(names, symbol)))
    if not (wants_basic or hidden):
        yield
        return
    paging = machine.devices.get("paging")
    if paging is None:
        raise zxplug.Error(f"{f'the bank of {symbol.name}' if hidden else 'the BASIC ROM'} is not paged in")

    latch = wanted = paging.latch
    sp = cpu.sp
    leaves_editor = (
        wants_basic and in_editor and bank is None and not _lies_in_editor_ram(bus, symbol.address)
    )
    if wants_basic:
        wanted |= BASIC_ROM_BIT
        if in_editor and not memory.word(MEM):  # the menu comes before the calculator is set up
            memory.set_word(MEM, MEMBOT)
    if leaves_editor:
        wanted &= ~RAM_BITS
        cpu.sp = memory.word(OLDSP)
    elif hidden and symbol.bank in _RAM_BANKS:
        if ((sp if own_sp is None else own_sp) - 1) & 0xFFFF >= PAGED_RAM:
            raise zxplug.Error(
                f"{symbol.name} is in bank {symbol.bank!r}, which would hide the stack; give sp= below 0xC000"
            )
        wanted = wanted & ~RAM_BITS | _RAM_BANKS.index(symbol.bank)
    elif hidden:
        wanted &= ~BASIC_ROM_BIT
    # The editor's interrupt routine pages by its own copy of the latch.
    has_copy = bool(names.editors) and memory[BANKM] == latch and (hidden or in_editor)
    paging.latch = wanted
    if has_copy:
        memory[BANKM] = wanted
    yield
    paging.latch = latch
    if has_copy:
        memory[BANKM] = latch
    if leaves_editor:
        cpu.sp = sp


def _is_users(names: Names, symbol: Symbol) -> bool:
    """Whether it is neither in a ROM nor one of the 128K's paging routines."""
    return symbol.address >= ROM_SIZE and not any(
        rom128(rom.image, rom.bank.name).at(symbol.address) == symbol for rom in names.editors
    )


def _lies_in_editor_ram(bus: zxplug.Bus, address: int) -> bool:
    # Code put at 0xC000 before booting is in bank 0; afterwards, in the bank that the editor shows.
    return address >= PAGED_RAM and not any(bus.bank("ram0").data[address - PAGED_RAM :][:8])
