"""Making tape files by the specifications, and listening to them with no machine."""

import functools
import io
import itertools
import struct
import subprocess
import wave
import zlib

import support
import zxplug
from zxplug_tape import file_blocks
from zxplug_tape._model.route import plan
from zxplug_tape._playing.player import Player


def tzx(*blocks):
    return b"ZXTape!\x1a\x01\x14" + b"".join(blocks)


def sized(kind, body):
    return struct.pack("<BI", kind, len(body)) + body


def standard(data, pause=1000):
    return struct.pack("<BHH", 0x10, pause, len(data)) + data


def turbo(data, pilot=2168, sync=(667, 735), zero=855, one=1710, pulses=3223, used=8, pause=1000):
    head = struct.pack("<B6HBH", 0x11, pilot, *sync, zero, one, pulses, used, pause)
    return head + len(data).to_bytes(3, "little") + data


def tone(length, count=1):
    return struct.pack("<BHH", 0x12, length, count)


def pulses(*lengths):
    return struct.pack(f"<BB{len(lengths)}H", 0x13, len(lengths), *lengths)


def pure(data, zero=855, one=1710, used=8, pause=0):
    return struct.pack("<BHHBH", 0x14, zero, one, used, pause) + len(data).to_bytes(3, "little") + data


def direct(data, sample=79, used=8, pause=0):
    return struct.pack("<BHHB", 0x15, sample, pause, used) + len(data).to_bytes(3, "little") + data


def csw_block(runs, rate=35000, deflate=False, pause=0):
    head = struct.pack("<H", pause) + rate.to_bytes(3, "little") + struct.pack("<BI", 1 + deflate, len(runs))
    return sized(0x18, head + (zlib.compress(runs) if deflate else runs))


def generalized(pilot_symbols=(), runs=(), symbols=(), count=0, data=b"", pause=0):
    """A symbol is its flags and then its pulses."""

    def table(rows):
        most = max(map(len, rows), default=1) - 1
        return most, b"".join(struct.pack(f"<B{most}H", *row, *[0] * (most + 1 - len(row))) for row in rows)

    (pilot_most, pilot_table), (most, data_table) = table(pilot_symbols), table(symbols)
    head = struct.pack(
        "<HIBBIBB", pause, len(runs), pilot_most, len(pilot_symbols), count, most, len(symbols)
    )
    stream = b"".join(struct.pack("<BH", *run) for run in runs)
    return sized(0x19, head + pilot_table + stream + data_table + data)


def pause(milliseconds):
    return struct.pack("<BH", 0x20, milliseconds)


def jump(offset):
    return struct.pack("<Bh", 0x23, offset)


def loop(times):
    return struct.pack("<BH", 0x24, times)


def call(*offsets):
    return struct.pack(f"<BH{len(offsets)}h", 0x26, len(offsets), *offsets)


def text(message):
    return bytes([0x30, len(message)]) + message


STOP, LOOP_END, RETURN, STOP_48K = pause(0), b"\x25", b"\x27", sized(0x2A, b"")


def pzx(*blocks, info=b""):
    return b"".join(
        tag + struct.pack("<I", len(body)) + body for tag, body in [(b"PZXT", b"\1\0" + info), *blocks]
    )


def csw(runs, rate=35000, high=False, deflate=True):
    head = struct.pack("<BBIIBBB16s", 2, 0, rate, 0, 1 + deflate, high, 0, b"test")
    return b"Compressed Square Wave\x1a" + head + (zlib.compress(runs) if deflate else runs)


def wav(frames, rate=44100, width=2, channels=1):
    file = io.BytesIO()
    with wave.open(file, "wb") as writer:
        writer.setparams((channels, width, rate, 0, "NONE", ""))
        writer.writeframes(frames)
    return file.getvalue()


def merged(stretches):
    """(T-states, level) with equal levels joined and empty stretches dropped."""
    groups = itertools.groupby((stretch for stretch in stretches if stretch[0]), key=lambda pair: pair[1])
    return [(sum(length for length, _ in group), level) for level, group in groups]


def signal(tape):
    """The whole tape as (T-states, level), played through its stops."""
    route = plan(tape.blocks)
    player = Player(tape.blocks, route, 0)
    stretches = []
    while not player.at_end:
        player.resume()
        start = player.edge
        level = player.level_at(start)
        stretches.append((player.edge - start, level))
    assert player.edge == route.starts[-1]
    return merged(stretches)


def lengths(tape):
    return [length for length, _ in signal(tape)]


def tool(name, *arguments):
    return subprocess.run(
        [support.require_tool(name), *map(str, arguments)], check=True, capture_output=True
    ).stdout


def as_file(data, name="test.tzx"):
    return zxplug.MediaFile(name, data)


def program(*statements):
    """The blocks of a program of one line, which starts by itself; each statement is in tokens."""
    line = b":".join(statements) + b"\r"
    text = struct.pack(">H", 10) + struct.pack("<H", len(line)) + line
    return file_blocks(0, "loader", text, 10, len(text))


def finish_loading(machine, frames=3000):
    machine.run(until=lambda: not machine.loading, frames=frames)
    machine.run(frames=5)


@functools.cache
def listing(text, model="zx48", name="loader"):
    """The two blocks of a BASIC program that starts by itself."""
    machine = support.booted(model)
    machine.basic.load(text, run=False)
    return machine.basic.tape_blocks(name)


def started(data, name="zx48", **settings):
    machine = zxplug.Machine.from_config(name, settings={f"tape.{k}": value for k, value in settings.items()})
    machine.load(as_file(data))
    return machine


def command(machine, line):
    """Type a line and let it finish. A second ENTER is the key that SAVE asks for."""
    machine.keyboard.type(line + "\n" * (1 + line.startswith("SAVE")))
    machine.run(frames=90)


def hardware(*entries):
    return bytes([0x33, len(entries), *itertools.chain(*entries)])


def select(*choices):
    """Each choice is an offset and a text."""
    body = bytes([len(choices)]) + b"".join(struct.pack("<hB", to, len(text)) + text for to, text in choices)
    return struct.pack("<BH", 0x28, len(body)) + body
