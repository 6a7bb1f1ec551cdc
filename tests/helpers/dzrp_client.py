"""A DZRP client that sends what DeZog does, and a server process for it to talk to."""

import contextlib
import socket
import struct
import subprocess
import sys

INIT, CLOSE, GET_REGISTERS, SET_REGISTER, WRITE_BANK, CONTINUE, PAUSE, READ_MEM, WRITE_MEM, SET_SLOT = range(
    1, 11
)
SET_BORDER, READ_PORT, WRITE_PORT, INTERRUPT_ON_OFF, ADD_BREAKPOINT, REMOVE_BREAKPOINT = (
    12,
    20,
    21,
    23,
    40,
    41,
)
STEP, MANUAL, BREAKPOINT = range(3)
PAIRS = ["pc", "sp", "af", "bc", "de", "hl", "ix", "iy", "af'", "bc'", "de'", "hl'"]


def message(code, payload=b"", sequence=1):
    return struct.pack("<IBB", len(payload), sequence, code) + payload


class Client:
    def __init__(self, port):
        self.socket = socket.create_connection(("127.0.0.1", port), timeout=30)
        self.stream = self.socket.makefile("rb")
        self.sequence = 0
        self.notifications = []

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.stream.close()
        self.socket.close()

    def receive(self):
        (length,) = struct.unpack("<I", self.stream.read(4))
        data = self.stream.read(length)
        return data[0], data[1:]

    def ask(self, code, layout="", *values, tail=b""):
        self.sequence = self.sequence % 255 + 1
        self.socket.sendall(message(code, struct.pack(f"<{layout}", *values) + tail, self.sequence))
        while (answer := self.receive())[0] == 0:
            self.notifications.append(answer[1])
        assert answer[0] == self.sequence
        return answer[1]

    def ended(self):
        try:
            return self.stream.read(1) == b""
        except ConnectionResetError:
            return True

    def init(self):
        return self.ask(INIT, "3B", 2, 0, 0, tail=b"tests\0")

    def registers(self):
        data = self.ask(GET_REGISTERS)
        values = struct.unpack_from("<12H3B", data)
        assert len(data) == 29 + data[28]
        return {**dict(zip([*PAIRS, "r", "i", "im"], values, strict=True)), "slots": list(data[29:])}

    def set(self, **registers):
        for name, value in registers.items():
            self.ask(SET_REGISTER, "BH", PAIRS.index(name), value)

    def read(self, address, size=1):
        return self.ask(READ_MEM, "xHH", address, size)

    def write(self, address, data):
        self.ask(WRITE_MEM, "xH", address, tail=data)

    def out(self, port, value):
        self.ask(WRITE_PORT, "HB", port, value)

    def add_breakpoint(self, address, bank=-1):
        return int.from_bytes(self.ask(ADD_BREAKPOINT, "HBx", address, bank + 1), "little")

    def resume(self, first=None, second=None):
        self.ask(CONTINUE, "?H?H5x", first is not None, first or 0, second is not None, second or 0)

    def paused(self):
        """The next notification's reason, address and bank."""
        sequence, data = (0, self.notifications.pop(0)) if self.notifications else self.receive()
        kind, reason, address, bank, text = struct.unpack("<BBHBB", data)
        assert (sequence, kind, text) == (0, 1, 0)
        return reason, address, bank - 1

    def run(self, *stops):
        self.resume(*stops)
        return self.paused()

    def load(self, banks, latch=None, **registers):
        """As DeZog loads a snapshot. `banks` maps a RAM bank's number to how it starts."""
        for number, start in banks.items():
            data = start.ljust(0x4000, b"\0")
            assert self.ask(WRITE_BANK, "B", 2 * number, tail=data[:0x2000]) == b"\0\0"
            assert self.ask(WRITE_BANK, "B", 2 * number + 1, tail=data[0x2000:]) == b"\0\0"
        for slot, bank in enumerate([0xFE, 0xFF, 10, 11, 4, 5, 0, 1]):
            assert self.ask(SET_SLOT, "BB", slot, bank) == b"\0"
        self.set(**{"pc": 0x8000, "sp": 0xBF00, **registers})
        if latch is not None:
            self.out(0x7FFD, latch)
        self.ask(INTERRUPT_ON_OFF, "B", 0)


@contextlib.contextmanager
def server(*arguments, **options):
    """`zxplug run` on a free port of the loopback interface, which is the process's `port`."""
    command = [sys.executable, "-m", "zxplug", "run", "--set", "dzrp.port=0", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes, **options) as process:
        try:
            line = process.stderr.readline()
            assert "for DeZog on 127.0.0.1 port" in line, line + process.stderr.read()
            process.port = int(line.split()[-1])
            yield process
        finally:
            process.kill()
