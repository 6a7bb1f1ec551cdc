"""`zxplug disassemble`."""

import click

import zxplug
from zxplug import discovery
from zxplug_debug._debugger import Debugger
from zxplug_debug._disassembler import Instruction, decode, define_bytes

_LOADING_FRAMES = 90_000  # half an hour of tape
_USUAL_ORIGIN = 0x8000
_ROM_END = 0x4000


@click.command("disassemble")
@click.argument("file", required=False)
@click.option(
    "--at", "place", metavar="SYMBOL|ADDRESS[-LAST]", help="By default, all of a binary, or else PC."
)
@click.option("--count", type=click.IntRange(1, 0x10000), metavar="N", help="List N instructions.")
@click.option("--origin", metavar="ADDRESS|SYMBOL", help="Where a raw binary starts; a .bin, at 0x8000.")
@click.option("--symbols", metavar="FILE", multiple=True, help="An assembler's or compiler's labels.")
@click.option("--machine", "name", metavar="NAME|PATH", help="By default, what FILE needs, or zx48.")
@click.option("--source", is_flag=True, help="Write text that assembles to the same bytes.")
def command(
    file: str | None,
    place: str | None,
    count: int | None,
    origin: str | None,
    symbols: tuple[str, ...],
    name: str | None,
    source: bool,
) -> None:
    """List Z80 code: the ROM's, or that of a binary, snapshot or tape."""
    if origin is not None and file is None:
        raise click.UsageError("--origin needs a FILE.")
    media = None if file is None else discovery.formats().unpack(zxplug.MediaFile.read(file))
    raw = origin is not None or (media is not None and media.extension == ".bin")
    if name is None and media is not None:
        with _assemble("zx48", symbols) as usual:
            if not raw:
                name = usual.formats.machine_for(media)
            elif Debugger(usual).addresses(origin or _USUAL_ORIGIN).start < _ROM_END:
                name = "bare"  # the file lies where the ROM would, so the ROM's names would be wrong
    with _assemble("zx48" if name is None else name, symbols) as machine:
        debugger = Debugger(machine)
        whole: range | None = None
        if media is not None and raw:
            whole = _place_binary(machine, media, debugger.location(origin or _USUAL_ORIGIN))
        elif media is not None:
            machine.load(media)
            machine.run(until=lambda: not machine.loading, frames=_LOADING_FRAMES)
        lines = debugger.disassemble(whole if place is None else place, count)
    if whole is not None:
        lines = [_cut_at_end(line, whole) for line in lines if line.address in whole or place is not None]
    click.echo("\n".join(_as_source(lines) if source else map(str, lines)))


def _assemble(name: str, symbols: tuple[str, ...]) -> zxplug.Machine:
    machine = zxplug.Machine.from_config(name, plugins=["routines"])
    for path in symbols:
        machine.routines.load_symbols(path)
    return machine


def _place_binary(machine: zxplug.Machine, file: zxplug.MediaFile, place: zxplug.Location) -> range:
    """Put the file in the bank that its labels are tied to. Where that is not RAM, it lies over the bank."""
    origin, bus = place.address, machine.bus
    end = origin + len(file.data)
    if not file.data or end > 0x10000:
        raise zxplug.Error(f"{file.name}: {len(file.data):,} bytes at 0x{origin:04X} are not within memory")
    if place.bank is not None:
        bus.map(origin - origin % len(place.bank.data), place.bank)
    machine.memory[origin:end] = file.data
    if machine.memory[origin:end] != file.data:
        start = origin & 0xFF00
        pages = machine.memory[start:origin] + file.data + machine.memory[end : (end + 0xFF) & ~0xFF]
        bus.map(start, bus.add_bank("file", len(pages), data=pages))
    return range(origin, end)


def _cut_at_end(line: Instruction, whole: range) -> Instruction:
    if line.address not in whole or line.address + len(line.data) <= whole.stop:
        return line
    data = line.data[: whole.stop - line.address]
    return Instruction(line.address, data, define_bytes(data), line.label)


def _as_source(lines: list[Instruction]) -> list[str]:
    # Operands are numbers and names go in comments, since many of the ROM's are no identifiers.
    source = [f"        ORG ${lines[0].address:04X}"]
    for line in lines:
        text = define_bytes(line.data)
        if line.assembles and line.text != text:
            text = decode(line.data, line.address, lambda address: None).text
        remarks = (
            f"{line.address:04X}",
            line.label and f"{line.label}:",
            line.text if line.text != text else "",
        )
        source.append(f"        {text:<20} ; {' '.join(filter(None, (*remarks, line.comment)))}")
    return source
