"""A small 6502 computer: the processor, a ROM assembled from source, a keyboard and a frame buffer."""

from pathlib import Path
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray
from py65.assembler import Assembler
from py65.devices.mpu6502 import MPU
from py65.utils.addressing import AddressParser

import zxplug

FRAME_BUFFER, SIDE, KEY, ROM = 0x0400, 32, 0xD000, 0xF000
CYCLE_TSTATES = 3  # what bus.read and bus.write take
REGISTERS = ("pc", "sp", "a", "x", "y", "p")


class Cpu(MPU):  # type: ignore[misc]
    """Meets `zxplug.contracts.Processor`. It is its own `memory`, so py65's accesses go over the bus."""

    def __init__(self, bus: zxplug.Bus) -> None:
        self.bus = bus
        super().__init__(memory=self, pc=ROM)

    def __getitem__(self, address: int) -> int:
        return self.bus.read(address & 0xFFFF)

    def __setitem__(self, address: int, value: int) -> None:
        self.bus.write(address & 0xFFFF, value)

    def run(self) -> None:
        bus = self.bus
        while bus.tstates < bus.deadline:
            if not bus.trapped(self.pc) or bus.serve_traps(self.pc, self):
                start, self.processorCycles = bus.tstates, 0
                self.step()
                bus.tstates = max(bus.tstates, start + CYCLE_TSTATES * self.processorCycles)

    def mid_instruction(self) -> bool:
        return False  # it has no prefixes


class Keyboard:
    """Meets `zxplug.contracts.Keyboard`. Each read of KEY takes the next character, or gives 0."""

    def __init__(self, bus: zxplug.Bus) -> None:
        self.waiting = ""
        bus.on_read(KEY, self._take)

    def check(self, text: str) -> None:
        if not text.isascii():
            raise zxplug.Error(f"this keyboard has only ASCII, so it cannot type {text!r}")

    def queue(self, text: str) -> None:
        self.check(text)
        self.waiting += text

    @property
    def typing(self) -> bool:
        return bool(self.waiting)

    untyped = typing

    def _take(self, address: int) -> int:
        key, self.waiting = self.waiting[:1], self.waiting[1:]
        return ord(key or "\0")


class Screen:
    """Meets `zxplug.contracts.Screen`. The low three bits of a byte are red, green and blue."""

    palette = tuple((255 * (n & 1), 255 * (n >> 1 & 1), 255 * (n >> 2)) for n in range(8))

    def __init__(self, memory: zxplug.Memory) -> None:
        self._memory = memory

    @property
    def pixels(self) -> NDArray[np.uint8]:
        data = self._memory[FRAME_BUFFER : FRAME_BUFFER + SIDE * SIDE]
        return np.frombuffer(data, np.uint8).reshape(SIDE, SIDE) & 7


def assemble(path: Path) -> tuple[bytes, dict[str, int]]:
    """The code and its labels. py65 does a line at a time, so a first pass finds where the labels are."""
    lines = [line.partition(";")[0].rpartition(":") for line in zxplug.read_file(path).decode().splitlines()]
    labels: dict[str, int] = {}
    for _ in range(2):
        code = b""
        for number, (label, _, statement) in enumerate(lines, 1):
            here = ROM + len(code)
            labels |= {label: here} if label else {}
            names = AddressParser(radix=10, labels={name: here for name, _, _ in lines if name} | labels)
            try:
                code += bytes(Assembler(MPU(), names).assemble(statement, here) if statement.strip() else ())
            except (SyntaxError, KeyError, OverflowError):
                raise zxplug.Error(f"{path}, line {number}: cannot assemble {statement.strip()!r}") from None
    return code, labels


class Plugin:
    provides = ("cpu", "keyboard", "screen")

    @attrs.frozen
    class Settings:
        program: Path

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine, settings: Settings) -> None:
        code, self._labels = assemble(settings.program)
        machine.bus.map(ROM, machine.bus.add_bank("rom", 0x1000, writable=False, data=code))
        machine.provide("cpu", Cpu(machine.bus))
        machine.provide("keyboard", Keyboard(machine.bus))
        machine.provide("screen", Screen(machine.memory))

    @zxplug.hookimpl
    def zxplug_ready(self, machine: zxplug.Machine) -> None:
        for name, address in self._labels.items():
            machine.routines.define(name, address)

    @zxplug.hookimpl
    def zxplug_reset(self, machine: zxplug.Machine) -> None:
        machine.cpu.reset()
        machine.keyboard.waiting = ""

    @zxplug.hookimpl
    def zxplug_snapshot(self, machine: zxplug.Machine) -> Any:
        return {name: getattr(machine.cpu, name) for name in REGISTERS}, machine.keyboard.waiting

    @zxplug.hookimpl
    def zxplug_restore(self, machine: zxplug.Machine, state: Any) -> None:
        vars(machine.cpu).update(state[0])
        machine.keyboard.waiting = state[1]
