"""Asking the machine's own ROM for a value. The machine is put back as it was afterwards."""

import contextlib

import attrs

import zxplug_charset
from zxplug import Error, Machine, printable
from zxplug_basic._charset import ENTER, NUMBER_SIZE
from zxplug_basic._dialect import Dialect
from zxplug_basic._edit_line import known_names
from zxplug_basic._numbers import encode_decimal, python_number
from zxplug_basic._pausing import finish_assignment, looking_ahead
from zxplug_basic._tokenise import expression
from zxplug_basic._workspace import program_in
from zxplug_routines import Report, ReportError, rom48, rom_patches
from zxplug_spectrum import Spectrum, sysvars

_ARITHMETIC = range(0x2C88, 0x386E)  # from reading a number to the end of the calculator
_SCRATCH_TEXT, _SCRATCH_STACK, _SCRATCH_SP = 0x6000, 0x7000, 0x7F00  # even a 16K has these
_LONGEST_NUMBER = _SCRATCH_STACK - _SCRATCH_TEXT - 1
_NONSENSE = Report.from_err_nr(0x0B)


def evaluate(machine: Machine, spectrum: Spectrum, text: str, dialect: Dialect) -> int | float | str:
    memory, workspace = machine.memory, spectrum.workspace
    dialect = attrs.evolve(dialect, refuses_big_numbers=False)
    tokens = expression(text, known_names(program_in(machine, spectrum)), dialect) + bytes([ENTER])
    with looking_ahead(machine):
        machine.routines.boot()
        finish_assignment(machine, spectrum)
        if not workspace.is_set_up:
            raise Error(f"{machine.name} is not running BASIC, so it cannot evaluate an expression")
        _prepare_call(machine, spectrum, workspace.sp)
        start = workspace.append(tokens)
        # As with VAL, the first pass checks the syntax and gives each number its five bytes.
        for running in (0, sysvars.FLAGS_RUNNING):
            memory[sysvars.FLAGS] = memory[sysvars.FLAGS] & ~sysvars.FLAGS_RUNNING | running
            memory.set_word(sysvars.CH_ADD, start)
            try:
                machine.routines.call(rom48()["SCANNING"])
            except ReportError as problem:
                raise ReportError(printable(text), problem.report) from None
            if machine.cpu.a != ENTER:
                raise ReportError(printable(text), _NONSENSE)
        value = _last_value(machine)
        if memory[sysvars.FLAGS] & sysvars.FLAGS_NUMERIC:
            return python_number(value)
        address, length = int.from_bytes(value[1:3], "little"), int.from_bytes(value[3:], "little")
        return zxplug_charset.decode(machine.bus.peek_range(address, length))


def has_patched_arithmetic(spectrum: Spectrum) -> bool:
    patches = rom_patches(spectrum.basic_rom.data) or ()
    return any(patch.start < _ARITHMETIC.stop and _ARITHMETIC.start < patch.stop for patch in patches)


def read_number(machine: Machine, spectrum: Spectrum, text: str) -> bytes | None:
    """The five bytes that the ROM, with its patches and hooks, makes of a decimal. None if it is too big."""
    if len(text) > _LONGEST_NUMBER or (text.isdigit() and len(text) < 5):  # no ROM gets a small integer wrong
        return encode_decimal(text)
    memory = machine.memory
    with looking_ahead(machine), contextlib.suppress(ReportError):
        _prepare_call(machine, spectrum, _SCRATCH_SP)
        memory[_SCRATCH_TEXT:] = text.encode() + bytes([ENTER])
        memory.set_word(sysvars.CH_ADD, _SCRATCH_TEXT)
        for pointer in (sysvars.STKBOT, sysvars.STKEND):
            memory.set_word(pointer, _SCRATCH_STACK)
        machine.routines.call(rom48()["DEC-TO-FP"], a=ord(text[0]))
        return _last_value(machine)
    return None


def _prepare_call(machine: Machine, spectrum: Spectrum, sp: int) -> None:
    """Set up what the BASIC ROM's routines expect, whatever the machine was doing."""
    cpu, memory = machine.cpu, machine.memory
    for overlay in machine.bus.overlays:
        overlay.active = False
    spectrum.page(rom=spectrum.basic_rom, ram=0)
    cpu.sp, cpu.pc, cpu.iy = sp, _SCRATCH_TEXT, sysvars.ERR_NR  # with PC in RAM, the ROM counts as started
    cpu.iff1 = cpu.iff2 = cpu.halted = False
    memory.set_word(sysvars.ERR_SP, sp)
    memory.set_word(sysvars.MEM, sysvars.MEMBOT)
    memory.set_word(sysvars.DEFADD, 0)


def _last_value(machine: Machine) -> bytes:
    return machine.bus.peek_range(machine.memory.word(sysvars.STKEND) - NUMBER_SIZE, NUMBER_SIZE)
