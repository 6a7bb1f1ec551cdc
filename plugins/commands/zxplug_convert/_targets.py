"""Making each kind of output from whatever the input is."""

import contextlib
import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import PurePath
from typing import Any

import zxplug
import zxplug_snapshots
from zxplug_basic import read_program
from zxplug_convert._kinds import KINDS, Kind
from zxplug_convert._source import CODE, Source
from zxplug_tape import convert_tape, encode_tap, file_blocks

_LOWEST_RAMTOP = 0x5DBF  # that leaves room for the loader
_RUN_IT = "it has to be run first, as by zxplug run with --screenshot or --save"
_MEANINGLESS = {
    (Kind.LISTING, Kind.SCREEN): _RUN_IT,
    (Kind.LISTING, Kind.PICTURE): _RUN_IT,
    (Kind.LISTING, Kind.BINARY): "it holds no code",
    (Kind.SCREEN, Kind.LISTING): "it holds no BASIC program",
    (Kind.BINARY, Kind.LISTING): "it holds no BASIC program; zxplug disassemble lists code",
    **{(Kind.POKES, kind): "it means nothing without its game" for kind in Kind},
}


def convert_file(path: str, target: str, wanted: str | None, **machine_options: Any) -> None:
    extension = PurePath(target).suffix.lower()
    zxplug.require_writable(target)
    if os.path.exists(path) and os.path.exists(target) and os.path.samefile(path, target):
        raise zxplug.Error(f"{target}: this is the input; give the output another name")
    with contextlib.ExitStack() as cleanup:
        source = Source(path, extension, cleanup, wanted, **machine_options)
        kind = _kind_of_target(source, target, extension)
        if reason := _MEANINGLESS.get((source.kind, kind)):
            raise source.error(f"{source.kind.value} cannot become {kind.value}: {reason}")
        if wanted is not None and kind not in (Kind.LISTING, Kind.BINARY, Kind.SCREEN, Kind.PICTURE):
            raise zxplug.Error(f"--file: {kind.value} is made from the whole tape")
        with _naming(source.file.name, target):
            _WRITERS.get(kind, _save_loaded)(source, target)


def _kind_of_target(source: Source, target: str, extension: str) -> Kind:
    saved = {ext for each in source.blank_machine.formats if each.save for ext in each.extensions}
    known = {ext: kind for ext, kind in KINDS.items() if kind in _WRITERS} | dict.fromkeys(
        saved - KINDS.keys(), Kind.OTHER
    )
    if extension not in known:
        what = extension or "a file with no extension"
        raise zxplug.Error(f"{target}: cannot convert to {what}; choose from {' '.join(sorted(known))}")
    return known[extension]


@contextlib.contextmanager
def _naming(name: str, target: str) -> Iterator[None]:
    try:
        yield
    except zxplug.Error as problem:
        if not str(problem).startswith((name, target)):
            problem.args = (f"{name}: {problem}",)
        raise


def _save_loaded(source: Source, target: str) -> None:
    machine = source.machine()
    machine.formats.for_saving(target)  # fail now, and not after a long load
    source.load(machine).save(target)


def _write_snapshot(source: Source, target: str) -> None:
    if source.kind is Kind.SNAPSHOT:
        zxplug.write_file(target, zxplug_snapshots.convert(source.file, PurePath(target).suffix))
    else:
        _save_loaded(source, target)


def _write_listing(source: Source, target: str) -> None:
    zxplug.write_file(target, source.program().listing().encode())


def _write_binary(source: Source, target: str) -> None:
    if source.kind not in (Kind.TAPE, Kind.SCREEN, Kind.BINARY):
        _save_loaded(source, target)
        return
    code = source.code()
    if source.kind is not Kind.SCREEN and code.data != source.file.data:
        source.file.warn(f"a raw binary does not keep its address, which is {code.address}")
    zxplug.write_file(target, code.data)


def _write_screen(source: Source, target: str) -> None:
    source.showing().save(target)


def _write_picture(source: Source, target: str) -> None:
    machine = source.showing()
    if not hasattr(machine.devices.get("screen"), "save"):
        raise source.error(f"it runs on {machine.name}, which has no screen to take a picture of")
    machine.screen.save(target, still=True)


def _write_tape(source: Source, target: str) -> None:
    tape = source.file if source.kind is Kind.TAPE else None
    if source.kind is Kind.SNAPSHOT and (tape := zxplug_snapshots.tape_inside(source.file)):
        source.file.warn("took the tape that is inside it; a tape cannot hold the rest")
    if tape is None:
        blocks = _blocks(source, PurePath(target).stem)
        tape = zxplug.MediaFile(f"{source.file.name}.tap", encode_tap(blocks))
    zxplug.write_file(target, convert_tape(tape, PurePath(target).suffix.lower()))


def _blocks(source: Source, name: str) -> Sequence[bytes]:
    if source.kind is Kind.LISTING:
        return source.program().tape_blocks(name)
    if source.kind in (Kind.SCREEN, Kind.BINARY):
        code = source.code()
        blocks = file_blocks(CODE, name, code.data, code.address)
        if code.start is None:
            return blocks
        clear = f"CLEAR {code.address - 1}: " * (code.address > _LOWEST_RAMTOP)
        loader = f'10 {clear}LOAD ""CODE : RANDOMIZE USR {code.start}'
        return (*read_program(zxplug.MediaFile("loader.bas", loader.encode())).tape_blocks(name), *blocks)
    machine = source.load()
    if "tape" in machine.devices and (played := [block.data for block in machine.tape.blocks if block.data]):
        return played  # a plugin's own format of tape
    program = source.program_in(machine)
    source.file.warn("took only its BASIC program and variables; a tape cannot hold the rest")
    return program.tape_blocks(name)


_WRITERS: dict[Kind, Callable[[Source, str], None]] = {
    Kind.TAPE: _write_tape,
    Kind.SNAPSHOT: _write_snapshot,
    Kind.LISTING: _write_listing,
    Kind.SCREEN: _write_screen,
    Kind.PICTURE: _write_picture,
    Kind.BINARY: _write_binary,
}
