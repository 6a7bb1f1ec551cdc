"""Reading a `.bas` file, and starting a machine on its program."""

import contextlib

import attrs

from zxplug import Error, LimitReached, Machine, MediaFile
from zxplug_basic._device import MAX_LISTING_BYTES
from zxplug_basic._dialect import ANY_WORDS, STANDARD, Dialect
from zxplug_basic._editor import press_enter
from zxplug_basic._encoding import listing_text
from zxplug_basic._program import NO_START, PROGRAM_FILE, Program, holds_only_lines, split_lines
from zxplug_basic._source import ListingError
from zxplug_basic._tokenise import tokenise
from zxplug_basic._workspace import insert_program
from zxplug_binary import Plus3File
from zxplug_spectrum import Spectrum

_LARGEST_PROGRAM = 0xC000  # tokenised
_MOST_FRAMES = 1000  # to start and take a few keys; the 48K needs about 100


def read(file: MediaFile, dialect: Dialect = STANDARD) -> Program:
    program = file.parsed(_parse) if dialect == STANDARD else _parse(file, dialect)
    for warning in program.warnings:
        file.warn(warning)
    return program


def needs_128(file: MediaFile) -> bool:
    """Whether the program needs a 128K. An unknown word is allowed, as a plugin may yet add it."""
    try:
        return file.parsed(_parse).needs_128
    except ListingError:
        with contextlib.suppress(ListingError):
            return _parse(file, ANY_WORDS).needs_128
        return False  # loading it will name the fault


def _parse(file: MediaFile, dialect: Dialect = STANDARD) -> Program:
    if len(file.data) > MAX_LISTING_BYTES:
        raise Error(f"larger than the limit of {MAX_LISTING_BYTES:,} bytes for a listing")
    # The +3, esxDOS and the Next give the same extension to a tokenised program behind a header.
    if saved := Plus3File.read(file.data):
        if saved.kind != PROGRAM_FILE:
            raise Error("this +3DOS file holds code or an array, not a program")
        return Program.from_saved(saved.data, saved.parameter1, saved.parameter2)
    if 0 < len(file.data) <= _LARGEST_PROGRAM and holds_only_lines(file.data):  # as `zmakebas -r` writes
        return Program(file.data)
    text, doubts = listing_text(file.data)
    try:
        program = tokenise(text, file.name, dialect)
    except Error as fault:
        fault.args = ("; ".join((str(fault), *doubts)),)
        raise
    return attrs.evolve(program, warnings=(*doubts, *program.warnings))


def describe(file: MediaFile) -> str:
    program = read(file)
    numbers = [number for number, _ in split_lines(program.code)] or [0]
    lines = f"{len(numbers):,} lines, {numbers[0]} to {numbers[-1]}" if numbers[1:] else f"Line {numbers[0]}"
    facts = [lines, f"{len(program.code):,} bytes in memory"]
    if program.variables:
        facts.append(f"{len(program.variables):,} bytes of variables")
    if program.start not in (None, NO_START):
        facts.append(f"starts at line {program.start}")
    return "; ".join(facts + ["needs 128 BASIC"] * program.needs_128)


def require_128_basic(machine: Machine, spectrum: Spectrum) -> None:
    if not spectrum.editor.full_screen:
        raise Error(f"PLAY and SPECTRUM need a 128K such as zx128, and the machine is {machine.name}")


def load(machine: Machine, spectrum: Spectrum, program: Program, run: bool) -> None:
    """Reset the machine, run it as far as its editor, and put the program in memory."""
    if program.needs_128:
        require_128_basic(machine, spectrum)
    is_128 = spectrum.editor.full_screen
    if is_128 and not hasattr(machine.keyboard, "tap"):
        raise Error("this keyboard cannot work the 128K's menu, so it cannot load a listing")
    machine.reset()
    if is_128:
        _type(machine, " ")  # which waits for the menu, and means nothing to it
        machine.keyboard.tap("CAPS SHIFT", "6")  # down to 128 BASIC
    if is_128 or not run:
        _type(machine, "\n")
    if run:
        _type(machine, _starting_command(program, is_128))
    insert_program(machine, spectrum, program)
    if run or not is_128:  # on an empty line, the 48K's editor lists the program
        press_enter(machine)


def _starting_command(program: Program, is_128: bool) -> str:
    start = None if program.start == NO_START else program.start
    if start is None and not program.variables:  # which RUN would clear
        return "RUN"
    return "CLS : " * is_128 + f"GO TO {start or 0}"  # the 128K's editor leaves the command on the screen


def _type(machine: Machine, text: str) -> None:
    machine.keyboard.queue(text)
    try:
        while machine.keyboard.typing:  # a hook may stop the run
            machine.run(
                frames=max(_MOST_FRAMES - machine.frames, 0), until=lambda: not machine.keyboard.typing
            )
    except LimitReached:
        raise Error(f"the ROM of {machine.name} did not start a BASIC editor") from None
