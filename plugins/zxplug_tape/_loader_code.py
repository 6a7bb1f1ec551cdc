"""Reading the Z80 code round an IN instruction: does it want the tape, and is it a plain timing loop?"""

from zxplug.bus import Bus
from zxplug_z80.core import Core

# _loader_code.pxd makes these C variables.
_B, _AT_HL, _F = 0, 6, 6  # registers, numbered as in opcodes; the core keeps F in the spare slot
_EAR, _SIGN, _CARRY = 0x40, 0x80, 0x100  # places for the EAR bit as it is shifted through A and the carry
_ZERO_AND_CARRY_FLAGS = 0x41
_REACH = 12  # instructions; no loader's loop is longer
_LOOP_BYTES = 24
_MOST_CONTENTION = 16  # T-states that one IN can be held up


def tests_ear(bus: Bus, cpu: Core, counting: bool) -> bool:
    """Whether the code after the IN now running goes on to test bit 6, rather than the keys.

    `counting`, that B is stepping between reads, settles the cases that the code leaves open.
    """
    address = cpu.pc
    ear = _EAR
    for step in range(_REACH):
        opcode = bus.peek(address)
        operand = bus.peek(address + 1)
        if opcode == 0x1F or (opcode == 0xCB and operand == 0x1F):  # RRA, RR A
            ear = ear >> 1 | (ear & 1) << 8
        elif opcode == 0x0F:  # RRCA
            ear = (ear & 0xFF) >> 1 | (ear & 1) << 7
        elif opcode == 0x07 or opcode == 0x17 or opcode == 0x87:  # RLCA, RLA, ADD A,A
            ear = ear << 1 & 0x1FF
        elif opcode == 0xE6 or (0xA0 <= opcode < 0xA6):  # AND n, AND r
            mask = operand if opcode == 0xE6 else cpu.slot(opcode & 7)
            return mask == ear or (counting and mask & ear != 0 and ear == _EAR)
        elif opcode == 0xF6 and operand & ear:  # OR n
            return False
        elif opcode == 0xCB and operand & 0xC7 == 0x47:  # BIT b,A
            return 1 << (operand >> 3 & 7) == ear
        elif _is_branch(opcode):
            condition = opcode >> 4 & (1 if opcode < 0x40 else 3)  # zero, carry, parity or sign
            if (condition == 1 and ear == _CARRY) or (condition == 3 and ear == _SIGN):
                return True
            if condition == 2 and step == 0:  # IN r,(C) sets the parity flag
                return True
        elif not _length(opcode):
            break
        address += _length(opcode)
    return counting and ear == _EAR


def _is_branch(opcode: int) -> bool:
    return opcode & 0xE7 == 0x20 or opcode & 0xC5 == 0xC0  # JR cc; RET cc and JP cc


def _length(opcode: int) -> int:
    """Of the instructions that loaders put between an IN and its test; 0 for the rest."""
    if opcode == 0xCB or opcode == 0xED or opcode == 0xFD or opcode == 0xDD:
        return 2
    if opcode & 0xE7 == 0x20 or opcode & 0xC7 == 0xC6:  # JR cc; arithmetic with a number
        return 2
    if opcode & 0xC7 == 0xC2:  # JP cc
        return 3
    if opcode == 0 or opcode & 0xC7 == 0xC0 or opcode & 0xC7 == 0x07:  # NOP; RET cc; rotations, CPL, SCF
        return 1
    return int(opcode & 0xC6 == 0x04 or 0x40 <= opcode < 0x76 or 0x80 <= opcode < 0xC0)  # INC, DEC; LD; sums


def _count_observers(bus: Bus, port: int) -> int:
    """The handlers and watchpoints that are called when `port` is read."""
    taps = [tap for tap in bus.taps() if tap.handler is not None and port & tap.mask == tap.match]
    return len([tap for tap in taps if "in" in (tap.kind, tap.cycle)])


class LoopSkipper:
    """Skips the turns of a loader's sampling loop in which nothing happens, leaving no trace of doing so.

    The loop must change only A, the flags and one counter, and have just made a whole turn that ended as it
    began. The turn after the skipped ones is always run, which renews the flags that depend on the counter.
    """

    def __init__(self, bus: Bus, cpu: Core) -> None:
        self._bus = bus
        self._cpu = cpu
        self._rewirings = -1
        self._observers: dict[int, int] = {}
        self._last_port = -1
        self._observed = False
        self._period = self._fetches = self._counter = self._step = 0
        self._last_inputs = self._last_fetches = self._last_horizon = 0

    def forget(self) -> None:
        self._last_horizon = 0

    def skip(self, port: int, level: int, last_read: int, edge: int) -> None:
        """In an IN's handler: move on to the last read before T-state `edge`."""
        bus, cpu = self._bus, self._cpu
        inputs = (port << 16 | cpu.pc) << 8 | cpu.slot(_F) & _ZERO_AND_CARRY_FLAGS | level << 1
        fetches = cpu.fetches - self._last_fetches
        now = bus.tstates
        # Past the horizon of the last read, a timer or the user may have changed the keys.
        turned = inputs == self._last_inputs and now < self._last_horizon
        self._last_inputs, self._last_fetches, self._last_horizon = inputs, cpu.fetches, bus.horizon
        if not turned or not self._decode() or fetches != self._fetches or self._is_observed(port):
            return
        if self._read_after(last_read, port) == now:
            turns = 0
            count = cpu.slot(self._counter)
            most = (0xFF - count if self._step > 0 else count - 1) - 1 if count else 0
            limit = min(edge, bus.horizon - self._period - _MOST_CONTENTION)
            while turns < most and self._read_after(now, port) < limit:
                now = bus.tstates
                turns += 1
            cpu.set_slot(self._counter, count + turns * self._step)
            cpu.fetches += turns * fetches
            self._last_fetches = cpu.fetches
        bus.tstates = now

    def _read_after(self, read: int, port: int) -> int:
        """When the read a turn after this one happens. It leaves the clock there."""
        self._bus.tstates = read + self._period - 3
        self._bus.time_port(port)
        return self._bus.tstates

    def _is_observed(self, port: int) -> bool:
        """Whether anything but the deck would notice reads going missing."""
        if self._rewirings != self._bus.rewirings:
            self._rewirings = self._bus.rewirings
            self._observers = {}
            self._last_port = -1
        if port != self._last_port:
            if port not in self._observers:
                self._observers[port] = _count_observers(self._bus, port)
            self._last_port, self._observed = port, self._observers[port] > 1
        return self._observed

    def _is_plain(self, address: int) -> bool:
        """Whether an instruction there runs with no contention, watchpoint or trap."""
        bus = self._bus
        if not 0 <= address < 0xFFFC or bus.page_flags[address >> 8] | bus.page_flags[(address + 2) >> 8]:
            return False
        offset = bus.read_offset[address >> 8] + address
        return not bus.traps.address_flags[address] | bus.traps.bank_flags[offset]

    def _decode(self) -> bool:
        """Follow the loop round from the IN, taking the branches that lead back to it, and total it up."""
        bus, cpu = self._bus, self._cpu
        start = cpu.instruction_pc
        opcode = bus.peek(start)
        if opcode != 0xDB and (opcode != 0xED or bus.peek(start + 1) != 0x78):  # IN A,(n) or IN A,(C)
            return False
        period, fetches = (11, 1) if opcode == 0xDB else (12, 2)
        counter = -1
        operands = 0  # a bit for each register that is read
        address = start + 2
        for _ in range(_REACH):
            if not self._is_plain(address):
                return False
            if address == start:
                self._period, self._fetches, self._counter = period, fetches, counter
                # Some of these instructions leave I on the address bus, where it can be contended.
                return counter >= 0 and not operands >> counter & 1 and not bus.page_flags[cpu.i]
            opcode = bus.peek(address)
            fetches += 1
            if opcode == 0x10 or (opcode & 0xC6 == 0x04 and opcode < 0x30):  # DJNZ, INC r, DEC r
                if counter >= 0:
                    return False
                counter = _B if opcode == 0x10 else opcode >> 3
                self._step = -1 if opcode == 0x10 or opcode & 1 else 1
            if opcode == 0x10 or opcode == 0x18 or opcode & 0xE7 == 0x20:  # DJNZ, JR, JR cc
                target = address + 2 + (bus.peek(address + 1) ^ 0x80) - 0x80
                taken = opcode == 0x18 or start - _LOOP_BYTES < target <= start
                period += (12 if taken else 7) + (opcode == 0x10)
                address = target if taken else address + 2
            elif opcode == 0xC3 or opcode & 0xE7 == 0xC2:  # JP, and JP on zero or carry
                target = bus.peek(address + 1) | bus.peek(address + 2) << 8
                period += 10
                address = target if opcode == 0xC3 or start - _LOOP_BYTES < target <= start else address + 3
            elif opcode & 0xE7 == 0xC0:  # RET on zero or carry
                period += 5
                address += 1
            elif opcode == 0x3E or opcode & 0xC7 == 0xC6:  # LD A,n and arithmetic with a number
                period += 7
                address += 2
            elif 0x78 <= opcode < 0xC0 and opcode & 7 != _AT_HL:  # LD A,r and arithmetic with a register
                operands |= 1 << (opcode & 7)
                period += 4
                address += 1
            elif opcode == 0 or opcode & 0xE7 == 0x07 or (opcode & 0xC6 == 0x04 and opcode < 0x30):
                period += 4  # NOP, a rotation of A, or the count
                address += 1
            else:
                return False
        return False
