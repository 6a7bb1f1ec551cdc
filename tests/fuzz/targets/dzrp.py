"""A stream of DeZog's commands, parsed and obeyed in this process. No socket is opened."""

import struct
from collections.abc import Iterator

import zxplug
from dzrp_client import message
from fuzz.targets import Target
from fuzz.targets.media import require_running, started
from zxplug_dzrp._commands import Commands
from zxplug_dzrp._control import Control
from zxplug_dzrp._models import model_of
from zxplug_dzrp._protocol import Code, parse

_MACHINES = ("zx48", "zx128", "zx16", "bare")
_PAYLOADS = {
    Code.INIT: b"\2\1\0DeZog\0",
    Code.SET_REGISTER: struct.pack("<BH", 0, 0x8000),
    Code.WRITE_BANK: b"\1short",
    Code.CONTINUE: struct.pack("<?H?H5x", True, 0x0038, False, 0),
    Code.READ_MEM: struct.pack("<xHH", 0xFFF0, 32),
    Code.WRITE_MEM: struct.pack("<xH", 0xFFFE) + b"code",
    Code.SET_SLOT: b"\3\4",
    Code.SET_BORDER: b"\2",
    Code.READ_PORT: b"\xfe\xfe",
    Code.WRITE_PORT: b"\xfd\x7f\x17",
    Code.INTERRUPT_ON_OFF: b"\1",
    Code.ADD_BREAKPOINT: struct.pack("<HB", 0xC000, 1) + b"\0",
    Code.REMOVE_BREAKPOINT: b"\1\0",
}


class Dzrp(Target):
    """The first byte chooses the machine."""

    def seeds(self) -> Iterator[bytes]:
        messages = [message(code, _PAYLOADS.get(code, b"")) for code in Code]
        for number, each in enumerate(messages):
            yield bytes([number]) + each
        yield b"\1" + b"".join(messages)
        yield b"\1" + message(Code.WRITE_BANK, b"\1" + bytes(0x4000))

    def accepts(self, data: bytes) -> bool:
        commands, rest = [], data[1:]
        try:
            while command := parse(rest):
                commands.append(command)
                rest = rest[command.size :]
        except zxplug.Error:
            pass  # the server drops the connection, having obeyed what came before
        if not commands:
            return False
        machine = started(_MACHINES[data[0] % len(_MACHINES)])
        control = Control(machine, lambda: zxplug.Handle(list), lambda reason: None)
        obeying = Commands(machine, model_of(machine), control)
        try:
            for command in commands:
                answer = obeying.answer(command)
                assert struct.unpack_from("<IB", answer) == (len(answer) - 4, command.sequence)
            require_running(machine)
        finally:
            control.clear()
        return True
