"""Reading a `.bas` file, and starting a machine on its program."""

import struct

from zxplug import Error, LimitReached, Machine, MediaFile, decode_text
from zxplug_basic._charset import ENTER
from zxplug_basic._listing import split_lines
from zxplug_basic._tokenise import LAST_LINE, Program, store_line, tokenise
from zxplug_basic._workspace import insert_program

MAX_LISTING_BYTES = 1 << 20
_LARGEST_PROGRAM = 0xC000  # tokenised

# The +3, esxDOS and the Next give the same extension to a tokenised program behind this header.
_PLUS3DOS = b"PLUS3DOS\x1a"
_PLUS3DOS_HEADER = struct.Struct("<15xB3H106x")

_LAST_K, _FLAGS, _NEW_KEY = 0x5C08, 0x5C3B, 0x20
_MOST_FRAMES = 1000  # to start and take a few keys; the 48K needs about 100


def read(file: MediaFile) -> Program:
    if len(file.data) > MAX_LISTING_BYTES:
        raise Error(f"larger than the limit of {MAX_LISTING_BYTES:,} bytes for a listing")
    if file.data.startswith(_PLUS3DOS):
        return _read_plus3dos(file.data)
    if _is_tokenised(file.data):
        return Program(file.data)
    program = tokenise(decode_text(file.data), file.name)
    for warning in program.warnings:
        file.warn(warning)
    return program


def describe(file: MediaFile) -> str:
    program = read(file)
    numbers = [number for number, _ in split_lines(program.code)] or [0]
    lines = f"{len(numbers):,} lines, {numbers[0]} to {numbers[-1]}" if numbers[1:] else f"Line {numbers[0]}"
    return f"{lines}; {len(program.code):,} bytes in memory" + "; needs 128 BASIC" * program.needs_128


def load(machine: Machine, file: MediaFile, run: bool) -> None:
    program = read(file)
    is_128 = "paging" in machine.devices
    if program.needs_128 and not is_128:
        raise Error(f"PLAY and SPECTRUM need a 128K such as zx128, and the machine is {machine.name}")
    machine.reset()
    if is_128:
        _type(machine, " ")  # which waits for the menu, and means nothing to it
        machine.keyboard.tap("CAPS SHIFT", "6")  # down to 128 BASIC
    if is_128 or not run:
        _type(machine, "\n")
    if run:
        _type(machine, "RUN" if program.start is None else f"GO TO {program.start}")
    insert_program(machine, program.code, program.variables)
    if run or not is_128:  # on an empty line, the 48K's editor lists the program
        # ENTER goes straight to the editor: a real key would still be down at the program's first INKEY$.
        machine.memory[_LAST_K] = ENTER
        machine.memory[_FLAGS] |= _NEW_KEY


def _type(machine: Machine, text: str) -> None:
    machine.keyboard.queue(text)
    try:
        while machine.keyboard.typing:  # a hook may stop the run
            machine.run(
                frames=max(_MOST_FRAMES - machine.frames, 0), until=lambda: not machine.keyboard.typing
            )
    except LimitReached:
        raise Error(f"the ROM of {machine.name} did not start a BASIC editor") from None


def _is_tokenised(data: bytes) -> bool:
    """Bare lines as they lie in memory, which is what `zmakebas -r` writes."""
    lines = list(split_lines(data[:_LARGEST_PROGRAM]))
    return bool(lines) and b"".join(store_line(*line) for line in lines) == data


def _read_plus3dos(data: bytes) -> Program:
    header = _PLUS3DOS_HEADER
    kind, length, line, code_length = header.unpack_from(data.ljust(header.size))
    body = data[header.size : header.size + length]
    if len(data) < header.size + length:
        raise Error("cut off: the file is shorter than its +3DOS header says")
    if kind != 0:
        raise Error("this +3DOS file holds code or an array, not a program")
    return Program(
        body[:code_length], variables=body[code_length:], start=line if line <= LAST_LINE else None
    )
