"""Setting the machine up for a called routine: paging its bank in, and imitating USR for a user's code."""

import contextlib
from collections.abc import Iterator

import zxplug
from zxplug_routines._names import Names
from zxplug_routines._rom128 import rom128
from zxplug_routines._symbols import Symbol
from zxplug_spectrum import BANK_SIZE, Spectrum, sysvars

PAGED_RAM = 0xC000
_RUNNING_FLAGS = sysvars.FLAGS_RUNNING | sysvars.FLAGS_L_MODE | sysvars.FLAGS_PRINT_L_MODE


@contextlib.contextmanager
def flags_for(machine: zxplug.Machine, names: Names, symbol: Symbol) -> Iterator[None]:
    """While an editor has control, set FLAGS for a user's code as a running program has them."""
    memory, spectrum = machine.memory, names.spectrum
    if not (names.basic and spectrum and _is_user_code(names, symbol)):
        yield
        return
    editing = spectrum.editor.editing_line or spectrum.editor.on_own_stack
    added = _RUNNING_FLAGS & ~memory[sysvars.FLAGS] if editing else 0
    memory[sysvars.FLAGS] |= added
    yield
    memory[sysvars.FLAGS] &= ~added


@contextlib.contextmanager
def paged_for(machine: zxplug.Machine, names: Names, symbol: Symbol, own_sp: int | None) -> Iterator[None]:
    """Page in the symbol's bank, and for a user's code what USR would. A failed call does not undo it."""
    bus, cpu, memory, spectrum = machine.bus, machine.cpu, machine.memory, names.spectrum
    bank = names.bank_of(symbol)
    hidden = (
        bank if bank is not None and not symbol.in_rom and bus.bank_at(symbol.address) is not bank else None
    )
    overlay = next((each for each in bus.overlays if each.bank is hidden), None)
    if overlay is not None:
        was_active, overlay.active = overlay.active, True
        yield
        overlay.active = was_active
        return
    in_other_rom = bool(names.basic) and all(bus.bank_at(0) is not rom.bank for rom in names.basic)
    # The 128K's editor runs with bank 7 paged in, on a small stack, and keeps BASIC's SP in OLDSP.
    in_editor = in_other_rom and spectrum is not None and spectrum.editor.on_own_stack
    wants_basic = in_other_rom and (symbol.in_rom or (in_editor and _is_user_code(names, symbol)))
    if not (wants_basic or hidden):
        yield
        return
    if spectrum is None or not spectrum.model.has_paging:
        raise zxplug.Error(f"{f'the bank of {symbol.name}' if hidden else 'the BASIC ROM'} is not paged in")

    sp, ram = cpu.sp, None
    rom = names.basic[-1].bank if wants_basic else None
    if wants_basic and in_editor and not memory.word(sysvars.MEM):  # still unset at the 128K's menu
        memory.set_word(sysvars.MEM, sysvars.MEMBOT)
    is_paged = symbol.address >= PAGED_RAM and (bank is not None or _is_in_bank_7(spectrum, symbol.address))
    leaves_editor = wants_basic and in_editor and not (is_paged or hidden)
    if leaves_editor:
        ram, cpu.sp = 0, memory.word(spectrum.model.oldsp)
    elif hidden in spectrum.roms:
        rom = hidden
    elif hidden:
        ram = _number_to_page(spectrum, symbol, hidden, sp if own_sp is None else own_sp)
    latches = spectrum.latches
    copies = [each.copy for each in spectrum.model.latches]
    in_step = {copy: value for copy, value in zip(copies, latches, strict=True) if memory[copy] == value}
    spectrum.page(rom=rom, ram=ram)
    yield
    spectrum.latches = latches
    for copy, value in in_step.items():
        memory[copy] = value
    if leaves_editor:
        cpu.sp = sp


def _number_to_page(spectrum: Spectrum, symbol: Symbol, bank: zxplug.Bank, sp: int) -> int:
    """The number of the RAM bank to page in at 0xC000. An Error if that would hide the stack, or not help."""
    number = next((number for number, each in spectrum.ram.items() if each is bank), None)
    if number is None or symbol.address < PAGED_RAM:
        raise zxplug.Error(f"the bank of {symbol.name}, {bank.name!r}, is not paged in")
    if (sp - 1) & 0xFFFF >= PAGED_RAM:
        raise zxplug.Error(
            f"{symbol.name} is in bank {bank.name!r}, which would hide the stack; give sp= below 0xC000"
        )
    return number


def _is_user_code(names: Names, symbol: Symbol) -> bool:
    """Whether the symbol is neither in a ROM nor one of the paging routines that the 128K copies to RAM."""
    return symbol.address >= BANK_SIZE and not any(
        rom128(rom.image, rom.bank.name).at(symbol.address) == symbol for rom in names.editors
    )


def _is_in_bank_7(spectrum: Spectrum, address: int) -> bool:
    # Code put at 0xC000 before booting is in bank 0. Code put there afterwards is in the editor's bank 7.
    return not any(spectrum.ram[0].data[address - PAGED_RAM :][:8])
