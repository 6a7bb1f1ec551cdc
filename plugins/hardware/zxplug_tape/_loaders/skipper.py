"""Skipping the turns of a loader's sampling loop in which nothing happens, leaving no trace of doing so.

Such a loop reads the port, tests it and steps a counter, until the level changes. One turn is worked through
here with the real values. If it comes back to the IN as it left, apart from the counter, so will every turn
before the next edge; then the clock, the counter and R can go straight to the read that sees that edge.
"""

from zxplug.bus import Bus
from zxplug.taps import Tap
from zxplug_z80.core import Core

# skipper.pxd makes these C variables.
_AT_HL, _F, _A = 6, 6, 7  # registers, numbered as in opcodes; the core keeps F in the spare slot
_CARRY, _SUBTRACT, _OVERFLOW, _HALF, _ZERO, _SIGN_AND_XY = 0x01, 0x02, 0x04, 0x10, 0x40, 0xA8
_AND, _XOR, _OR, _CP = 4, 5, 6, 7
_LONGEST_LOOP = 12  # instructions


class LoopSkipper:
    def __init__(self, bus: Bus, cpu: Core) -> None:
        self._bus = bus
        self._cpu = cpu
        self._rewirings = self._port = -1
        self._tables_by_port: dict[int, tuple[Tap, ...] | None] = {}
        self._tables: tuple[Tap, ...] | None = None
        self._a = self._carry = self._zero = 0
        self._period = self._fetches = self._counter = self._step = 0
        self._count_sets_flags = False

    def skip(self, port: int, answer: int, edge: int) -> bool:
        """In an IN's handler: move on to the first read at or after T-state `edge`, or as near as can be."""
        bus, cpu = self._bus, self._cpu
        value = self._read_tables(port)
        if value < 0 or not self._comes_round(port, value & answer):
            return False
        count = cpu.slots[self._counter]
        most = 0xFF - count if self._step > 0 else (count - 1) & 0xFF  # stop short of a count of 0
        turns = 0
        now = before = bus.tstates
        while turns < most and now < edge:
            bus.tstates = now + self._period - 3
            bus.time_port(port)
            if bus.tstates >= bus.horizon:
                break
            before, now = now, bus.tstates
            turns += 1
        if turns and not self._count_sets_flags:  # then a real turn must follow, to set them
            now = before
            turns -= 1
        bus.tstates = now
        if not turns:
            return False
        cpu.slots[self._counter] = count = (count + turns * self._step) & 0xFF
        cpu.fetches += turns * self._fetches
        if self._count_sets_flags:
            if self._step > 0:
                flags = _HALF * (count & 0x0F == 0) | _OVERFLOW * (count == 0x80)
            else:
                flags = _HALF * (count & 0x0F == 0x0F) | _OVERFLOW * (count == 0x7F) | _SUBTRACT
            cpu.slots[_F] = flags | count & _SIGN_AND_XY | self._carry
        return True

    def _read_tables(self, port: int) -> int:
        """What the other devices answer; -1 if any would notice reads going missing."""
        if self._rewirings != self._bus.rewirings:
            self._rewirings, self._port, self._tables_by_port = self._bus.rewirings, -1, {}
        if self._port != port:
            if port not in self._tables_by_port:
                self._tables_by_port[port] = _tables_for(self._bus, port)
            self._port, self._tables = port, self._tables_by_port[port]
        if self._tables is None:
            return -1
        value = 0xFF
        for tap in self._tables:
            value &= tap.table[port >> 8 if tap.log is None else tap.log.last & 0xFF]
        return value

    def _byte(self, address: int) -> int:
        return self._bus.store[self._bus.read_offset[address >> 8] + address]

    def _is_plain(self, address: int) -> bool:
        """Whether an instruction there runs with no contention, watchpoint or trap."""
        bus = self._bus
        if not 0 <= address < 0xFFFC or bus.page_flags[address >> 8] | bus.page_flags[(address + 2) >> 8]:
            return False
        offset = bus.read_offset[address >> 8] + address
        return not bus.traps.address_flags[address] | bus.traps.bank_flags[offset]

    def _comes_round(self, port: int, value: int) -> bool:
        """Work through a turn from the IN that reads `value`, with the counter taken not to reach 0."""
        cpu = self._cpu
        start = cpu.instruction_pc
        # Some of these instructions leave I on the address bus, where it can be contended.
        if not self._is_plain(start) or self._byte(start) != 0xDB or self._bus.page_flags[cpu.i]:
            return False
        flags = cpu.slots[_F] & (_ZERO | _CARRY)
        self._a, self._carry, self._zero = value, flags & _CARRY, flags >> 6
        self._period, self._fetches, self._counter = 11, 1, -1
        operands = 0  # a bit for each register that is read
        address = start + 2
        for _ in range(_LONGEST_LOOP):
            if address == start:
                as_it_left = self._a == port >> 8 and self._zero << 6 | self._carry == flags
                return as_it_left and self._counter >= 0 and not operands >> self._counter & 1
            if not self._is_plain(address):
                break
            opcode = self._byte(address)
            if 0x78 <= opcode < 0xC0:
                operands |= 1 << (opcode & 7)
            self._fetches += 1
            address = self._execute(opcode, address)
        return False

    def _execute(self, opcode: int, address: int) -> int:
        """The address of the next instruction, or -1 if this is none that a sampling loop may have."""
        operand = self._byte(address + 1)
        holds = (self._carry if opcode & 0x10 else self._zero) == opcode >> 3 & 1  # NZ, Z, NC or C
        if opcode & 0xE7 == 0x20:  # JR cc
            self._period += 12 if holds else 7
            return address + 2 + ((operand ^ 0x80) - 0x80 if holds else 0)
        if opcode & 0xE7 == 0xC2 or opcode == 0xC3:  # JP cc, JP
            self._period += 10
            return operand | self._byte(address + 2) << 8 if holds or opcode == 0xC3 else address + 3
        if opcode & 0xE7 == 0xC0:  # RET cc
            self._period += 5
            return -1 if holds else address + 1
        if opcode == 0x3E or opcode & 0xE7 == 0xE6:  # LD A,n; AND, XOR, OR or CP n
            self._period += 7
            self._operate(opcode, operand)
            return address + 2
        self._period += 4
        if (0x78 <= opcode < 0x80 or 0xA0 <= opcode < 0xC0) and opcode & 7 != _AT_HL:  # those with a register
            self._operate(opcode, self._a if opcode & 7 == _A else self._cpu.slots[opcode & 7])
        elif opcode == 0x1F:  # RRA
            self._a, self._carry = self._a >> 1 | self._carry << 7, self._a & 1
            self._count_sets_flags = False
        elif opcode & 0xC6 == 0x04 and opcode < 0x30 and self._counter < 0:  # INC r, DEC r
            self._counter, self._step = opcode >> 3, -1 if opcode & 1 else 1
            self._zero = 0
            self._count_sets_flags = True
        elif opcode != 0:  # NOP
            return -1
        return address + 1

    def _operate(self, opcode: int, operand: int) -> None:
        if opcode < 0x80:
            self._a = operand
            return
        operation = opcode >> 3 & 7
        if operation == _AND:
            self._a &= operand
        elif operation == _XOR:
            self._a ^= operand
        elif operation == _OR:
            self._a |= operand
        self._zero = self._a == (operand if operation == _CP else 0)
        self._carry = operation == _CP and self._a < operand
        self._count_sets_flags = False


def _tables_for(bus: Bus, port: int) -> tuple[Tap, ...] | None:
    """The tables that answer `port`, or None if a read of it calls anything besides the deck."""
    taps = [tap for tap in bus.taps() if "in" in (tap.kind, tap.cycle) and port & tap.mask == tap.match]
    tables = tuple([tap for tap in taps if tap.handler is None])
    return tables if len(taps) == len(tables) + 1 else None
