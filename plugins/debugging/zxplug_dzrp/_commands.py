"""What each command does to the machine."""

import struct
from collections.abc import Callable
from typing import TypeVar

import zxplug
from zxplug_dzrp import _protocol
from zxplug_dzrp._control import Control
from zxplug_dzrp._models import Model
from zxplug_dzrp._protocol import Code, Command, Reason

_T = TypeVar("_T")

# Registers by the protocol's numbers. The halves of each pair from AF on are numbered too, the low one first.
_PAIRS = ("pc", "sp", "af", "bc", "de", "hl", "ix", "iy", "af_alt", "bc_alt", "de_alt", "hl_alt")
_HALVED_PAIRS = _PAIRS[2:]
_FIRST_HALF = 14
_INTERRUPT_MODE = 13
_BYTE_REGISTERS = {34: "r", 35: "i"}


def shown_pc(machine: zxplug.Machine) -> int:
    """PC as DeZog shows it: while the processor is halted, the address of the HALT."""
    return int(machine.cpu.pc - machine.cpu.halted) & 0xFFFF


class Commands:
    """A method for each `Code`, named after it, that returns the response's payload if it has one."""

    def __init__(self, machine: zxplug.Machine, model: Model, control: Control) -> None:
        self._machine = machine
        self._model = model
        self._control = control

    def answer(self, command: Command) -> bytes:
        """An unknown command gets an empty response, so that the client does not wait for one."""
        payload = None
        if isinstance(command.code, Code):
            payload = getattr(self, f"_{command.code.name.lower()}")(*command.arguments)
        return _protocol.response(command.sequence, payload or b"")

    def _init(self, client_name: bytes) -> bytes:
        self._control.clear()
        self._control.pause()
        name = _protocol.string(f"zxplug {zxplug.__version__}")
        return bytes([0, *_protocol.VERSION, self._model.type]) + name

    def _close(self) -> None:
        """The server ends the connection once this is answered."""

    def _get_registers(self) -> bytes:
        cpu, slots = self._machine.cpu, self._model.slots()
        pairs = [shown_pc(self._machine), *(getattr(cpu, name) for name in _PAIRS[1:])]
        return struct.pack("<12HBBBxB", *pairs, cpu.r, cpu.i, cpu.im, len(slots)) + bytes(slots)

    def _set_register(self, number: int, value: int) -> None:
        cpu, byte = self._machine.cpu, value & 0xFF
        pair, high = divmod(number - _FIRST_HALF, 2)
        if number < len(_PAIRS):
            setattr(cpu, _PAIRS[number], value)
        elif 0 <= pair < len(_HALVED_PAIRS):
            old = getattr(cpu, _HALVED_PAIRS[pair])
            setattr(cpu, _HALVED_PAIRS[pair], old & 0xFF | byte << 8 if high else old & 0xFF00 | byte)
        elif number in _BYTE_REGISTERS:
            setattr(cpu, _BYTE_REGISTERS[number], byte)
        elif number == _INTERRUPT_MODE and byte <= 2:
            cpu.im = byte

    def _write_bank(self, bank: int, data: bytes) -> bytes:
        try:
            self._model.write_bank(bank, data)
        except zxplug.Error as problem:
            return b"\1" + _protocol.string(str(problem))
        return b"\0" + _protocol.string("")

    def _continue(self, first_on: bool, first: int, second_on: bool, second: int) -> None:
        self._control.resume([first] * first_on + [second] * second_on)

    def _pause(self) -> None:
        self._control.pause(Reason.MANUAL)

    def _read_mem(self, address: int, size: int) -> bytes:
        return self._machine.bus.peek_range(address, size)

    def _write_mem(self, address: int, data: bytes) -> None:
        self._machine.bus.poke_range(address, data)

    def _set_slot(self, slot: int, bank: int) -> bytes:
        return bytes([not self._model.set_slot(slot, bank)])

    def _set_border(self, colour: int) -> None:
        screen = self._machine.devices.get("screen")
        if hasattr(screen, "border"):
            self._machine.screen.border = colour & 7

    def _read_port(self, port: int) -> bytes:
        return bytes([self._untimed(lambda: self._machine.bus.port_in(port))])

    def _write_port(self, port: int, value: int) -> None:
        self._untimed(lambda: self._machine.bus.port_out(port, value))

    def _untimed(self, cycle: Callable[[], _T]) -> _T:
        bus = self._machine.bus
        now = bus.tstates
        result = cycle()
        bus.tstates = now
        if bus.failure is not None:  # a port handler failed, and no run is under way to raise it
            raise bus.failure
        return result

    def _interrupt_on_off(self, enabled: bool) -> None:
        self._machine.cpu.iff1 = self._machine.cpu.iff2 = enabled

    def _add_breakpoint(self, address: int, bank_plus_one: int, condition: bytes) -> bytes:
        """The condition is ignored, since DeZog tests it itself."""
        place = self._model.locate(address, bank_plus_one - 1) if bank_plus_one else zxplug.Location(address)
        return struct.pack("<H", 0 if place is None else self._control.add_breakpoint(place))

    def _remove_breakpoint(self, number: int) -> None:
        self._control.remove_breakpoint(number)
