"""The NMOS Z80 as bus cycles. One module, because the C compiler inlines only within one.

Its parts, in order: the run loop, counting, interrupts, timed access, the ALU, and decoding.

An opcode's bits are `xx yyy zzz`; `yyy` and `zzz` name a register or an operation, and `pp` (bits 4-5) a
pair. A DD or FD prefix passes the slot of IX or IY as `hl`, so each instruction is written once. Methods are
handed `bus`, though it is `self.bus`, because that lets the compiler keep the clock in a register.

Time is skipped, with R and the clock exact, in a HALT and in the usual delay loops, and LDIR runs in a loop
of its own. A trap or watchpoint on the code turns each of those off. Threaded dispatch and `-O3` were tried,
and gain little or nothing.

Nothing here checks a value: Python code uses `machine.cpu`, and compiled code that cimports `Core` masks
what it stores.
"""

from collections.abc import Callable
from typing import Any

from zxplug import Error, Handle
from zxplug.bus import Bus
from zxplug_z80._names import *
from zxplug_z80.tally import Tally

__all__ = ["Core"]  # the type is public; its fields are for compiled plugins, and may change

_NO_LIMIT = 1 << 60
_LONGEST_COPY_TURN = 21 + 11 * 255  # it has 11 cycles that can wait


class Core:
    # Slots make an uncompiled run a third faster.
    __slots__ = (
        "_page_marks", "_r_offset", "_r_top", "_reported_at", "_reported_pc", "_store", "_szxy", "_szxyp",
        "af_alt", "bc_alt", "bus", "counting", "de_alt", "deferred_at", "fetch_limit", "fetches", "halted",
        "hl_alt", "i", "iff1", "iff2", "iff_read_at", "im", "instruction_pc", "interrupts", "memptr",
        "on_fetch_limit", "on_return", "pc", "prefix_at", "q", "return_floor", "slots", "sp", "tally",
    )  # fmt: skip

    def __init__(self, bus: Bus) -> None:
        self.bus = bus
        self.slots = [0] * 12
        self.sp = self.pc = self.memptr = self.q = 0
        self.af_alt = self.bc_alt = self.de_alt = self.hl_alt = 0
        self.i = self.im = 0
        self.iff1 = self.iff2 = self.halted = False

        # R is worked out from a count of opcode fetches. A state that lasts for one instruction is stored as
        # the count at which it began, so that it ends with the next fetch and need not be cleared.
        self.fetches = 0
        self._r_offset = self._r_top = 0
        self.deferred_at = -1  # after EI, or a RETN that enables: no maskable interrupt yet
        self.prefix_at = -1  # after a prefix: no interrupt of either kind
        self.iff_read_at = -1  # after LD A,I or LD A,R

        self.instruction_pc = 0
        self.interrupts = 0
        self.return_floor = NO_FLOOR
        self.on_return: Callable[[], object] | None = None
        self._reported_at = -1
        self._reported_pc = 0
        self.fetch_limit = _NO_LIMIT  # of `fetches` less `interrupts`
        self.on_fetch_limit: Callable[[], object] | None = None

        self.tally: Any = None  # kept after counting stops, which can be in mid-instruction
        self.counting = False
        self._page_marks: Handle | None = None

        self._store = bus.store
        self.bus.tracks_noted_pages = True
        self._szxy = [value & (SIGN | XY) | (0 if value else ZERO) for value in range(256)]
        self._szxyp = [
            self._szxy[value] | (0 if bin(value).count("1") & 1 else PARITY) for value in range(256)
        ]

    def get_r(self) -> int:
        return self._r_top | (self.fetches + self._r_offset) & 0x7F

    def set_r(self, value: int) -> None:
        self._r_top = value & 0x80
        self._r_offset = (value - self.fetches) & 0x7F

    def slot(self, number: int) -> int:
        return self.slots[number % 12]  # the remainder keeps a call from Python within the array

    def set_slot(self, number: int, value: int) -> None:
        self.slots[number % 12] = value & 0xFF

    def pair(self, high: int) -> int:
        return self.slots[high] << 8 | self.slots[high + 1]

    def set_pair(self, high: int, value: int) -> None:
        self.slots[high] = (value >> 8) & 0xFF
        self.slots[high + 1] = value & 0xFF

    # The run loop

    def run(self) -> None:
        bus = self.bus
        while bus.tstates < bus.deadline:
            left = self.fetch_limit - self.opcode_fetches()
            if left <= 0:
                self._report_fetch_limit()
                continue
            if self._interrupt_due():
                if self.counting:
                    self._count_interrupt(bus)
                else:
                    self._take_interrupt(bus)
                continue
            interruptible = bus.nmi_pending or (self.iff1 and bus.tstates < bus.interrupt_until)
            check_each = interruptible or self._stack_passed_floor()
            # A fetch takes at least 4 T-states, so the fetch limit cannot be passed before this horizon.
            bus.horizon = bus.tstates + 1 if check_each else min(bus.deadline, bus.tstates + 4 * left)
            if self.halted:
                self._wait_in_halt()
            elif self.counting:
                self._count_to_horizon(bus, self.tally)
            else:
                self._run_to_horizon(bus)
            if self._stack_passed_floor():
                self._report_return()

    def _run_to_horizon(self, bus: Bus) -> int:
        """Run instructions up to the horizon. Returning PC makes the compiler keep it in a register."""
        pc = self.pc
        offset = bus.read_offset[pc >> 8]  # changes only as execution moves between banks
        note = offset >> 8
        while True:
            self.instruction_pc = pc
            if unlikely(bus.plain_code[pc] != note) and unlikely(not self._wait_to_fetch(bus, pc, note)):
                rarely()
                offset = bus.read_offset[pc >> 8]
                note = offset >> 8
                if not self._ready_to_fetch(bus, pc, note):
                    self._run_through_bus(bus, pc)
                    return self.pc
            if COMPILED:
                specialise(Core._run_opcode, self, bus, self._store[offset + pc], pc)
            else:
                self._run_opcode(bus, self._store[offset + pc], pc)
            pc = self.pc
            if bus.tstates >= bus.horizon:
                return pc

    def _ready_to_fetch(self, bus: Bus, pc: int, note: int) -> bool:
        """Note that `pc` has no trap or watch, and wait for contention. False if the bus must fetch."""
        if bus.plain_code[pc] != note and bus.plain_code[pc] != note + CONTENDED_NOTE:
            if bus.page_flags[pc >> 8] & WATCHED or bus.trapped(pc):
                return False
            bus.plain_code[pc] = note + CONTENDED_NOTE if bus.page_flags[pc >> 8] & CONTENDED else note
            bus.noted_pages[pc >> 8] = True
            if self.counting:  # once is enough, since the notes are wiped when a count starts
                self.tally.addresses[pc] = 1
        return bus.plain_code[pc] == note or self._wait_in_code(bus)

    def _wait_to_fetch(self, bus: Bus, pc: int, note: int) -> bool:
        """Wait for contention, if the note at `pc` says that nothing else is in the way."""
        return likely(bus.plain_code[pc] == note + CONTENDED_NOTE) and self._wait_in_code(bus)

    def _run_opcode(self, bus: Bus, opcode: int, pc: int) -> None:
        """Count the fetch and run the instruction. The C compiler makes a copy of this for each opcode."""
        self.fetches += 1
        bus.tstates += 4
        self.pc = (pc + 1) & 0xFFFF
        last_q = self.q
        self.q = 0
        # The same choice as in _execute, repeated so that the compiler knows `hl` here.
        if opcode < 0x40:
            self._execute_00(bus, opcode, H, last_q)
        elif opcode >= 0xC0:
            self._execute_11(bus, opcode, H, last_q)
        elif opcode < 0x80:
            self._load_register(bus, opcode, H)
        else:
            self._execute_alu(opcode, self._operand(bus, opcode & 7, H))

    def _run_through_bus(self, bus: Bus, pc: int) -> None:
        """Run the traps at `pc` and then, unless one prevents it, the instruction. The bus does the fetch."""
        if bus.trapped(pc):
            go_on = bus.serve_traps(pc, self)
            bus.horizon = 0
            self.instruction_pc = pc  # a handler may have run the machine
            if not go_on:
                return
        counted = self.counting  # a trap may have started or stopped the count
        if counted:
            self._arrive(bus)
        started = bus.tstates
        opcode = self._fetch(bus)
        if counted:
            self._count_flow(bus, opcode, pc)
        last_q = self.q
        self.q = 0
        self._execute(bus, opcode, H, last_q)
        if counted:
            self.tally.addresses[pc] = 1
            self.tally.cells[4 * self.tally.running + RUNS] += 1
            self.tally.cells[4 * self.tally.running + TSTATES] += bus.tstates - started
            self._depart()

    def _execute(self, bus: Bus, opcode: int, hl: int, last_q: int) -> None:
        if opcode < 0x40:
            self._execute_00(bus, opcode, hl, last_q)
        elif opcode >= 0xC0:
            self._execute_11(bus, opcode, hl, last_q)
        elif opcode < 0x80:
            self._load_register(bus, opcode, hl)
        else:
            self._execute_alu(opcode, self._operand(bus, opcode & 7, hl))

    def _wait_in_halt(self) -> None:
        # A halted Z80 keeps fetching the byte after the HALT, and ignores it.
        bus = self.bus
        self.q = 0
        flags = bus.page_flags[self.pc >> 8]
        if flags & (CONTENDED | WATCHED):
            while bus.tstates < bus.horizon:
                self.fetches += 1
                if flags & WATCHED or not self._wait_in_code(bus):
                    bus.fetch(self.pc)
                else:
                    bus.tstates += 4
        else:
            count = (bus.horizon - bus.tstates + 3) >> 2
            self.fetches += count
            bus.tstates += 4 * count

    def _stack_passed_floor(self) -> bool:
        return (self.sp - 1) & 0xFFFF >= self.return_floor  # SP 0 is above 0xFFFF

    def _raise_sp(self, bus: Bus, value: int) -> None:
        self.sp = value & 0xFFFF
        if (value - 1) & 0xFFFF >= self.return_floor:
            rarely()
            bus.horizon = 0

    def _report_return(self) -> None:
        if self._reported_at == self.bus.tstates and self._reported_pc == self.pc:
            return  # a run was stopped here, and nothing has happened since
        self._reported_at = self.bus.tstates
        self._reported_pc = self.pc
        self.return_floor = NO_FLOOR
        if self.on_return is not None:
            self.on_return()

    def watch_fetches(self, count: int, callback: Callable[[], object] | None) -> None:
        self.fetch_limit = count
        self.on_fetch_limit = callback
        self.bus.horizon = 0

    def _report_fetch_limit(self) -> None:
        self.fetch_limit = _NO_LIMIT
        if self.on_fetch_limit is not None:
            self.on_fetch_limit()

    def opcode_fetches(self) -> int:
        return self.fetches - self.interrupts

    def mid_instruction(self) -> bool:
        return self.prefix_at == self.fetches

    def forget_history(self) -> None:
        """Allow the stack watch to call back again at the same T-state and PC as last time."""
        self._reported_at = -1

    def _snapshot(self) -> tuple[Any, ...]:
        return (
            list(self.slots),
            (self.af_alt, self.bc_alt, self.de_alt, self.hl_alt, self.sp, self.pc, self.memptr, self.q),
            (self.i, self.get_r(), self.im, self.iff1, self.iff2, self.halted),
            [at == self.fetches for at in (self.deferred_at, self.prefix_at, self.iff_read_at)],
        )

    def _restore(self, state: tuple[Any, ...]) -> None:
        self.slots = list(state[0])
        self.af_alt, self.bc_alt, self.de_alt, self.hl_alt, self.sp, self.pc, self.memptr, self.q = state[1]
        self.i, r, self.im, self.iff1, self.iff2, self.halted = state[2]
        self.set_r(r)
        self.deferred_at, self.prefix_at, self.iff_read_at = [self.fetches if on else -1 for on in state[3]]
        self.forget_history()

    # Counting. It has a run loop of its own, so that the plain one pays nothing for it.

    def count_into(self, tally: Tally | None) -> None:
        """Count every instruction and access in `tally` from now on; None stops. There is only one count."""
        if tally is not None and tally.places != len(self._store):
            raise Error("a tally must have as many places as the bus's store")
        if self._page_marks is not None:
            self._page_marks.remove()
        was_counting, self.counting = self.counting, tally is not None
        if tally is not None:
            self.tally, self._page_marks = tally, self.bus.count_accesses()
            if not was_counting:
                self._depart()
        self.bus.horizon = 0

    def _count_to_horizon(self, bus: Bus, tally: Tally) -> int:
        """As `_run_to_horizon`, and count each instruction."""
        self._arrive(bus)
        pc = self.pc
        offset = bus.read_offset[pc >> 8]
        note = offset >> 8
        while True:
            self.instruction_pc = pc
            started = bus.tstates
            if likely(bus.plain_code[pc] == note):
                place = self._enter(tally, offset + pc, pc)
            else:
                offset = bus.read_offset[pc >> 8]
                note = offset >> 8
                place = self._enter(tally, offset + pc, pc)
                if unlikely(not self._ready_to_fetch(bus, pc, note)):
                    rarely()
                    self._depart()
                    self._run_through_bus(bus, pc)
                    return self.pc
            if COMPILED:
                specialise(Core._count_opcode, self, bus, self._store[place], pc)
            else:
                self._count_opcode(bus, self._store[place], pc)
            pc = self.pc
            now = bus.tstates
            tally.cells[4 * place + RUNS] += 1
            tally.cells[4 * place + TSTATES] += now - started
            if unlikely(now >= bus.horizon):
                self._depart()
                return pc

    def _enter(self, tally: Tally, place: int, pc: int) -> int:
        tally.running = place
        if unlikely(tally.cells[4 * place + REGION] != tally.region):
            tally.arrive(pc, place)
        return place

    def _count_opcode(self, bus: Bus, opcode: int, pc: int) -> None:
        self._count_flow(bus, opcode, pc)
        self._run_opcode(bus, opcode, pc)

    def _count_flow(self, bus: Bus, opcode: int, pc: int) -> None:
        """Before an instruction runs, record where it will pass control."""
        if opcode == 0x10:  # DJNZ
            self.tally.cells[4 * self.tally.running + JUMPS] += self.slots[B] != 1
        elif opcode & 0xE7 == 0x20:  # JR cc
            self.tally.cells[4 * self.tally.running + JUMPS] += self._condition(opcode & 0x18)
        elif opcode & 0xC7 == 0xC2:  # JP cc
            self.tally.cells[4 * self.tally.running + JUMPS] += self._condition(opcode)
        elif opcode & 0xC3 == 0xC0:  # CALL cc, RET cc
            if self._condition(opcode):
                self.tally.cells[4 * self.tally.running + JUMPS] += 1
                self._expect(CALL if opcode & 4 else RETURN)
        elif opcode == 0xCD or opcode & 0xC7 == 0xC7:  # CALL, RST
            self._expect(CALL)
        elif opcode == 0xC9 or (opcode == 0xED and self._byte_after(bus, pc) & 0xC7 == 0x45):  # RETN, RETI
            self._expect(RETURN)
        elif opcode == 0xC3:
            self._expect(JUMP)
        elif opcode == 0xE9 or (opcode | 0x20 == 0xFD and self._byte_after(bus, pc) == 0xE9):
            self._expect(JUMP_INDIRECT)

    def _byte_after(self, bus: Bus, pc: int) -> int:
        address = (pc + 1) & 0xFFFF
        return self._store[bus.read_offset[address >> 8] + address]

    def _expect(self, flow: int) -> None:
        self.tally.flow = flow
        self.tally.region = -1

    def _count_skipped_turns(self, start: int, length: int, turns: int) -> None:
        """Count the turns that were skipped of the delay loop at the place `start`."""
        jump = start + length
        self.tally.cells[4 * jump + RUNS] += turns
        self.tally.cells[4 * jump + JUMPS] += turns
        for place in range(start, jump):
            tstates = turns * (6 if length == 3 and place == start else 4)
            self.tally.cells[4 * place + RUNS] += turns
            self.tally.cells[4 * place + TSTATES] += tstates
            self.tally.cells[4 * jump + TSTATES] -= (
                tstates  # the jump is about to be given all of the skipped time
            )

    def _arrive(self, bus: Bus) -> int:
        """Tell the tally how control came to PC, if that is news."""
        if self.pc != self.tally.pc:  # a hook that replaces a routine also pops its return address
            self._expect(RETURN if self.sp == (self.tally.sp + 2) & 0xFFFF else MOVED)
            self.tally.pc, self.tally.sp = self.pc, self.sp
        self._enter(self.tally, bus.read_offset[self.pc >> 8] + self.pc, self.pc)
        return 0

    def _depart(self) -> int:
        """Note the registers, before any Python code can change them."""
        self.tally.pc, self.tally.sp = self.pc, self.sp
        if self.halted:
            self.tally.region = -1
            self.tally.halt()
        return 0

    def _count_interrupt(self, bus: Bus) -> None:
        self._arrive(bus)
        self.tally.interrupt(self.pc)
        sp = self.sp
        self._take_interrupt(bus)
        self._expect(CALL if self.sp != sp else ONWARD)  # in mode 0, it may run any instruction
        self._depart()

    # Interrupts

    def _interrupt_due(self) -> bool:
        bus = self.bus
        maskable = self.iff1 and bus.tstates < bus.interrupt_until and self.deferred_at != self.fetches
        return (maskable or bus.nmi_pending) and self.prefix_at != self.fetches and not bus.served(self.pc)

    def _take_interrupt(self, bus: Bus) -> None:
        if not bus.nmi_pending and self.iff_read_at == self.fetches:
            self.slots[F] &= 0xFF ^ PARITY  # on NMOS parts, IFF2 is cleared before the flag is copied
        self.instruction_pc = self.pc
        self.interrupts += 1
        self.fetches += 1
        self.halted = self.iff1 = False
        self.q = 0
        if bus.nmi_pending:
            bus.nmi_pending = False
            bus.tstates += 5
            self._call(bus, 0x66)
            return
        self.iff2 = False
        if self.im == 2:
            bus.tstates += 7
            self._push(bus, self.pc)
            vector = self.i << 8 | bus.interrupt_data
            low = self._read(bus, vector)
            self.pc = self.memptr = self._read(bus, (vector + 1) & 0xFFFF) << 8 | low
        elif self.im == 1 or bus.interrupt_data & 0xC7 == 0xC7:
            bus.tstates += 7
            self._call(bus, 0x38 if self.im == 1 else bus.interrupt_data & 0x38)
        else:
            bus.tstates += 6
            self._execute(bus, bus.interrupt_data, H, 0)

    # Timed access. Plain pages are handled here; the bus does the rest.

    def _fetch(self, bus: Bus) -> int:
        pc = self.pc
        self.fetches += 1
        if unlikely(bus.page_flags[pc >> 8] & (CONTENDED | WATCHED)) and self._code_needs_bus(bus, pc):
            opcode = bus.fetch(pc)
        else:
            bus.tstates += 4
            opcode = self._store[bus.read_offset[pc >> 8] + pc]
        self.pc = (pc + 1) & 0xFFFF
        return opcode

    def _read_code(self, bus: Bus, address: int) -> int:
        if unlikely(bus.page_flags[address >> 8] & (CONTENDED | WATCHED)) and self._code_needs_bus(
            bus, address
        ):
            return bus.read(address)
        bus.tstates += 3
        return self._store[bus.read_offset[address >> 8] + address]

    def _read(self, bus: Bus, address: int) -> int:
        if unlikely(bus.page_flags[address >> 8]):
            if self.counting:
                self.tally.readers[bus.read_offset[address >> 8] + address] = self.tally.running
            if self._data_needs_bus(bus, address, WATCHED):
                return bus.read(address)
        bus.tstates += 3
        return self._store[bus.read_offset[address >> 8] + address]

    def _write(self, bus: Bus, address: int, value: int) -> None:
        if unlikely(bus.page_flags[address >> 8]):
            if self.counting:
                self.tally.writers[bus.write_offset[address >> 8] + address] = self.tally.running
            if self._data_needs_bus(bus, address, WATCHED | LOGGED):
                bus.write(address, value)
                return
        end = bus.tstates + 3  # stored last, or the compiler must assume that the byte overwrote it
        self._store[bus.write_offset[address >> 8] + address] = value
        bus.tstates = end

    def _data_needs_bus(self, bus: Bus, address: int, special: int) -> bool:
        """Whether the bus must do this cycle, as on a page with `special` flags. If not, wait here."""
        flags = bus.page_flags[address >> 8]
        if flags & special:
            return True
        if flags & CONTENDED:
            position = bus.tstates - bus.frame_start
            if unlikely(not 0 <= position < bus.frame_tstates):
                return True
            bus.tstates += bus.delays[position]
        return False

    def _code_needs_bus(self, bus: Bus, address: int) -> bool:
        """The same for a fetch, or an operand's read, on a page that is contended or watched."""
        return unlikely(bus.page_flags[address >> 8] & WATCHED) or not self._wait_in_code(bus)

    def _wait_in_code(self, bus: Bus) -> bool:
        """Wait for contention. Returns False if the bus must first work out where this frame starts."""
        position = bus.tstates - bus.frame_start
        if unlikely(not 0 <= position < bus.frame_tstates):
            return False
        # Contended code waits in every cycle while the ULA fetches, and in none otherwise. So the host
        # predicts this branch, and can run on without waiting for the table to be read.
        if bus.delays[position]:
            bus.tstates += bus.delays[position]
        return True

    def _idle(self, bus: Bus, address: int, length: int) -> None:
        if unlikely(bus.page_flags[address >> 8] & (CONTENDED | WATCHED)):
            position = bus.tstates - bus.frame_start
            if bus.page_flags[address >> 8] & WATCHED or not 0 <= position < bus.frame_tstates - 256 * length:
                rarely()
                bus.idle(address, length)
            else:
                bus.tstates += self._contended_idle_length(bus, position, length)
        else:
            bus.tstates += length

    def _contended_idle_length(self, bus: Bus, start: int, length: int) -> int:
        delays = 0
        for index in range(length):
            delays |= bus.delays[start + index]
        if not (delays and bus.idle_waits):
            return length
        position = start
        for _ in range(length):
            position += bus.delays[position] + 1
        return position - start

    def _idle_after_fetch(self, bus: Bus, length: int) -> None:
        # The refresh address, I and R, is still on the bus.
        if bus.page_flags[self.i] & (CONTENDED | WATCHED):
            rarely()
            bus.idle(self.i << 8 | self.get_r(), length)
        else:
            bus.tstates += length

    def _next_byte(self, bus: Bus) -> int:
        pc = self.pc
        self.pc = (pc + 1) & 0xFFFF
        return self._read_code(bus, pc)

    def _next_word(self, bus: Bus) -> int:
        pc = self.pc
        self.pc = (pc + 2) & 0xFFFF
        low = self._read_code(bus, pc)
        return self._read_code(bus, (pc + 1) & 0xFFFF) << 8 | low

    def _load_word(self, bus: Bus) -> int:
        address = self._next_word(bus)
        low = self._read(bus, address)
        self.memptr = (address + 1) & 0xFFFF
        return self._read(bus, self.memptr) << 8 | low

    def _store_word(self, bus: Bus, value: int) -> None:
        address = self._next_word(bus)
        self._write(bus, address, value & 0xFF)
        self.memptr = (address + 1) & 0xFFFF
        self._write(bus, self.memptr, value >> 8)

    def _push(self, bus: Bus, value: int) -> None:
        sp = self.sp
        self._write(bus, (sp - 1) & 0xFFFF, value >> 8)
        self._write(bus, (sp - 2) & 0xFFFF, value & 0xFF)
        self.sp = (sp - 2) & 0xFFFF

    def _pop(self, bus: Bus) -> int:
        sp = self.sp
        low = self._read(bus, sp)
        high = self._read(bus, (sp + 1) & 0xFFFF)
        self._raise_sp(bus, sp + 2)
        return high << 8 | low

    def _call(self, bus: Bus, address: int) -> None:
        self._push(bus, self.pc)
        self.pc = self.memptr = address

    def _jump_relative(self, bus: Bus, taken: bool) -> None:
        pc = self.pc
        displacement = self._read_code(bus, pc)
        if taken:
            self._idle(bus, pc, 5)
            self.pc = self.memptr = (pc + 1 + (displacement ^ 0x80) - 0x80) & 0xFFFF
            if unlikely(displacement >= 0xFB) and self._is_delay_loop(bus, self.pc, 0xFE - displacement):
                rarely()
                self._skip_delay_loop(bus, self.pc, 0xFE - displacement)
        else:
            self.pc = (pc + 1) & 0xFFFF

    def _is_delay_loop(self, bus: Bus, start: int, length: int) -> bool:
        """Whether a jump back over `length` bytes closes one of the three usual loops that only pass time."""
        if bus.page_flags[start >> 8] & (CONTENDED | WATCHED) or start & 0xFF > 0xFB:
            return False
        place = bus.read_offset[start >> 8] + start
        first = self._store[place]
        if length == 0:  # DJNZ $
            return first == 0x10
        if length == 1:  # DEC r; JR NZ
            return first & 0xC7 == 0x05 and first != 0x35 and self._store[place + 1] == 0x20
        if length != 3 or first not in {0x0B, 0x1B, 0x2B} or self._store[place + 3] != 0x20:
            return False
        # DEC rr; LD A,r; OR r; JR NZ, with the halves of the pair in either order
        loaded, other = self._store[place + 1] ^ 0x78, self._store[place + 2] ^ 0xB0
        return loaded | 1 == first >> 3 and other == loaded ^ 1

    def _skip_delay_loop(self, bus: Bus, start: int, length: int) -> None:
        """Skip turns of such a loop. One more always follows before the horizon, and sets the flags."""
        if self.instruction_pc != start + length or bus.page_flags[self.i] & (CONTENDED | WATCHED):
            return
        place = bus.read_offset[start >> 8] + start
        counter = B if length == 0 else self._store[place] >> 3
        if length == 3:
            turns, period = (self.pair(counter - 1) - 1) & 0xFFFF, 26
        else:
            turns, period = (self.slots[counter] - 1) & 0xFF, 16 if length else 13
        turns = min(turns, (bus.horizon - bus.tstates) // period - 1)  # the horizon is 0 after a trap
        if turns <= 0:
            return
        for index in range(length):
            if bus.trapped(start + index):
                return
        if length == 3:
            self.set_pair(counter - 1, self.pair(counter - 1) - turns)
        else:
            self.slots[counter] = (self.slots[counter] - turns) & 0xFF
        self.fetches += (length + 1) * turns
        bus.tstates += period * turns
        if self.counting:
            self._count_skipped_turns(place, length, turns)

    def _displace(self, bus: Bus, hl: int) -> int:
        self.memptr = (self.pair(hl) + (self._next_byte(bus) ^ 0x80) - 0x80) & 0xFFFF
        return self.memptr

    def _memory_operand(self, bus: Bus, hl: int) -> int:
        """The address of the operand (HL), (IX+d) or (IY+d)."""
        if hl == H:
            return self.slots[H] << 8 | self.slots[L]
        address = self._displace(bus, hl)
        self._idle(bus, (self.pc - 1) & 0xFFFF, 5)
        return address

    def _operand(self, bus: Bus, field: int, hl: int) -> int:
        if field == AT_HL:
            return self._read(bus, self._memory_operand(bus, hl))
        return self.slots[field if hl == H else self._indexed(field, hl)]

    def _indexed(self, field: int, hl: int) -> int:
        return field - H + hl if field & 6 == H else field

    def _pair_or_sp(self, opcode: int, hl: int) -> int:
        high = (opcode >> 3) & 6
        if high == 6:
            return self.sp
        high = hl if high == H else high
        return self.slots[high] << 8 | self.slots[high + 1]

    def _set_pair_or_sp(self, bus: Bus, opcode: int, hl: int, value: int) -> None:
        high = (opcode >> 3) & 6
        if high == 6:
            self._raise_sp(bus, value)
        else:
            self.set_pair(hl if high == H else high, value)

    def _condition(self, opcode: int) -> bool:
        # NZ Z, NC C, PO PE, P M: the constant's digits are the bit numbers of those flags.
        bit = (0x7206 >> ((opcode >> 2) & 0xC)) & 7
        return (self.slots[F] >> bit) & 1 == (opcode >> 3) & 1

    # The ALU. Whatever computes flags also leaves them in Q, which SCF and CCF read.

    def _add(self, value: int, carry: int) -> None:
        a = self.slots[A]
        result = a + value + carry
        overflow = ((a ^ result) & (value ^ result)) >> 5 & PARITY
        self.slots[A] = result & 0xFF
        self.slots[F] = self.q = self._sum_flags(a, value, result) | overflow

    def _sub(self, value: int, carry: int) -> None:
        a = self.slots[A]
        result = (a - value - carry) & 0x1FF
        overflow = ((a ^ value) & (a ^ result)) >> 5 & PARITY
        self.slots[A] = result & 0xFF
        self.slots[F] = self.q = self._sum_flags(a, value, result) | overflow | SUBTRACT

    def _sum_flags(self, a: int, value: int, result: int) -> int:
        """The flags that adding and subtracting set alike. Bit 8 of `result` is the carry."""
        return self._szxy[result & 0xFF] | (a ^ value ^ result) & HALF | result >> 8

    def _cp(self, value: int) -> None:
        a = self.slots[A]
        self._sub(value, 0)
        self.slots[A] = a
        self.slots[F] = self.q = self.q & (0xFF ^ XY) | value & XY

    def _neg(self) -> None:
        value, self.slots[A] = self.slots[A], 0
        self._sub(value, 0)

    def _and(self, value: int) -> None:
        self.slots[A] &= value
        self.slots[F] = self.q = self._szxyp[self.slots[A]] | HALF

    def _xor(self, value: int) -> None:
        self.slots[A] ^= value
        self.slots[F] = self.q = self._szxyp[self.slots[A]]

    def _or(self, value: int) -> None:
        self.slots[A] |= value
        self.slots[F] = self.q = self._szxyp[self.slots[A]]

    def _cpl(self) -> None:
        self.slots[A] ^= 0xFF
        self.slots[F] = self.q = self.slots[F] & (SZP | CARRY) | self.slots[A] & XY | HALF | SUBTRACT

    def _inc(self, value: int) -> int:
        result = (value + 1) & 0xFF
        flags = self._szxy[result] | (value ^ result) & HALF | (PARITY if result == 0x80 else 0)
        self.slots[F] = self.q = flags | self.slots[F] & CARRY
        return result

    def _dec(self, value: int) -> int:
        result = (value - 1) & 0xFF
        flags = self._szxy[result] | (value ^ result) & HALF | (PARITY if result == 0x7F else 0)
        self.slots[F] = self.q = flags | self.slots[F] & CARRY | SUBTRACT
        return result

    def _daa(self) -> None:
        a = self.slots[A]
        flags = self.slots[F]
        carry = CARRY if flags & CARRY or a > 0x99 else 0
        correction = (0x60 if carry else 0) | (0x06 if flags & HALF or a & 0x0F > 9 else 0)
        result = (a - correction if flags & SUBTRACT else a + correction) & 0xFF
        self.slots[A] = result
        self.slots[F] = self.q = self._szxyp[result] | (a ^ result) & HALF | flags & SUBTRACT | carry

    def _scf(self, last_q: int) -> None:
        flags = self.slots[F]
        self.slots[F] = self.q = flags & SZP | ((last_q ^ flags) | self.slots[A]) & XY | CARRY

    def _ccf(self, last_q: int) -> None:
        carry = self.slots[F] & CARRY
        self._scf(last_q)
        self.slots[F] = self.q = self.q ^ carry * (CARRY | HALF)  # the old carry goes to the half carry

    def _bit(self, mask: int, value: int, leaked: int) -> None:
        """Flags 3 and 5 come from `leaked`: the register tested, or for memory, MEMPTR's high byte."""
        self.slots[F] = self.q = self._szxyp[value & mask] & SZP | leaked & XY | HALF | self.slots[F] & CARRY

    def _res(self, mask: int, value: int) -> int:
        return value & (0xFF ^ mask)

    def _set(self, mask: int, value: int) -> int:
        return value | mask

    # Rotations and shifts. Each returns the new byte, with the bit that left it as bit 8.

    def _rlc(self, value: int) -> int:
        return value << 1 | value >> 7

    def _rrc(self, value: int) -> int:
        return self._srl(value) | (value & 1) << 7

    def _rl(self, value: int) -> int:
        return value << 1 | self.slots[F] & CARRY

    def _rr(self, value: int) -> int:
        return self._srl(value) | (self.slots[F] & CARRY) << 7

    def _sla(self, value: int) -> int:
        return value << 1

    def _sra(self, value: int) -> int:
        return self._srl(value) | value & 0x80

    def _sll(self, value: int) -> int:
        return value << 1 | 1

    def _srl(self, value: int) -> int:
        return (value & 1) << 8 | value >> 1

    # 16-bit arithmetic. The flags come from the high byte.

    def _add16(self, hl: int, value: int) -> None:
        before = self.pair(hl)
        flags = self._store_sum(hl, before, value, before + value)
        self.slots[F] = self.q = self.slots[F] & SZP | flags & (XY | HALF | CARRY)

    def _adc16(self, value: int) -> None:
        before = self.pair(H)
        result = before + value + (self.slots[F] & CARRY)
        overflow = ((before ^ result) & (value ^ result)) >> 13 & PARITY
        self.slots[F] = self.q = self._store_sum(H, before, value, result) | overflow

    def _sbc16(self, value: int) -> None:
        before = self.pair(H)
        result = (before - value - (self.slots[F] & CARRY)) & 0x1FFFF
        overflow = ((before ^ value) & (before ^ result)) >> 13 & PARITY
        self.slots[F] = self.q = self._store_sum(H, before, value, result) | overflow | SUBTRACT

    def _store_sum(self, hl: int, before: int, value: int, result: int) -> int:
        """Set the pair and MEMPTR, and return the flags that adding and subtracting set alike."""
        self.memptr = (before + 1) & 0xFFFF
        self.set_pair(hl, result)
        half = (before ^ value ^ result) >> 8 & HALF
        return (result >> 8) & (SIGN | XY) | (0 if result & 0xFFFF else ZERO) | half | result >> 16

    # Decoding. Each chain compiles to a jump table; uncompiled it is walked, so common opcodes come first.

    def _execute_alu(self, opcode: int, value: int) -> None:
        operation = (opcode >> 3) & 7
        if operation == AND:
            self._and(value)
        elif operation == CP:
            self._cp(value)
        elif operation == ADD:
            self._add(value, 0)
        elif operation == XOR:
            self._xor(value)
        elif operation == OR:
            self._or(value)
        elif operation == SUB:
            self._sub(value, 0)
        elif operation == ADC:
            self._add(value, self.slots[F] & CARRY)
        else:  # SBC
            self._sub(value, self.slots[F] & CARRY)

    def _execute_shift(self, opcode: int, value: int) -> int:
        operation = (opcode >> 3) & 7
        if operation == RR:
            result = self._rr(value)
        elif operation == RL:
            result = self._rl(value)
        elif operation == RRC:
            result = self._rrc(value)
        elif operation == RLC:
            result = self._rlc(value)
        elif operation == SRL:
            result = self._srl(value)
        elif operation == SLA:
            result = self._sla(value)
        elif operation == SRA:
            result = self._sra(value)
        else:
            result = self._sll(value)
        return result

    def _execute_bits(self, opcode: int, value: int, leaked: int) -> int:
        """An operation of the CB page. Returns the new value of its operand."""
        if opcode < 0x40:
            result = self._execute_shift(opcode, value)
            self.slots[F] = self.q = self._szxyp[result & 0xFF] | result >> 8
            return result & 0xFF
        mask = 1 << ((opcode >> 3) & 7)
        if opcode < 0x80:
            self._bit(mask, value, leaked)
            return value
        return self._res(mask, value) if opcode < 0xC0 else self._set(mask, value)

    def _load_register(self, bus: Bus, opcode: int, hl: int) -> None:
        """01 yyy zzz: LD r,r', with HALT in the place of LD (HL),(HL)."""
        target = (opcode >> 3) & 7
        source = opcode & 7
        if source == AT_HL:
            if target == AT_HL:
                self.halted = True
                bus.horizon = 0
            else:
                self.slots[target] = self._read(bus, self._memory_operand(bus, hl))
        elif target == AT_HL:
            self._write(bus, self._memory_operand(bus, hl), self.slots[source])
        elif hl == H:
            self.slots[target] = self.slots[source]
        else:
            self.slots[self._indexed(target, hl)] = self.slots[self._indexed(source, hl)]

    def _execute_00(self, bus: Bus, opcode: int, hl: int, last_q: int) -> None:
        if opcode in {0x20, 0x28, 0x30, 0x38}:  # JR cc,d
            self._jump_relative(bus, self._condition(opcode & 0x18))
        elif opcode in {0x23, 0x2B}:  # INC HL, DEC HL
            self._idle_after_fetch(bus, 2)
            self.set_pair(hl, self.pair(hl) + (0xFFFF if opcode & 8 else 1))
        elif opcode in {0x07, 0x0F, 0x17, 0x1F}:  # RLCA RRCA RLA RRA
            value = self._execute_shift(opcode, self.slots[A])
            self.slots[A] = value & 0xFF
            self.slots[F] = self.q = self.slots[F] & SZP | value & XY | value >> 8
        elif opcode in {0x09, 0x19, 0x29, 0x39}:  # ADD HL,rr
            self._idle_after_fetch(bus, 7)
            self._add16(hl, self._pair_or_sp(opcode, hl))
        elif opcode == 0x10:  # DJNZ d
            self._idle_after_fetch(bus, 1)
            self.slots[B] = (self.slots[B] - 1) & 0xFF
            self._jump_relative(bus, self.slots[B] != 0)
        elif opcode in {0x04, 0x0C, 0x14, 0x1C, 0x24, 0x2C, 0x3C}:  # INC r
            slot = opcode >> 3 if hl == H else self._indexed(opcode >> 3, hl)
            self.slots[slot] = self._inc(self.slots[slot])
        elif opcode in {0x05, 0x0D, 0x15, 0x1D, 0x25, 0x2D, 0x3D}:  # DEC r
            slot = opcode >> 3 if hl == H else self._indexed(opcode >> 3, hl)
            self.slots[slot] = self._dec(self.slots[slot])
        elif opcode in {0x06, 0x0E, 0x16, 0x1E, 0x26, 0x2E, 0x3E}:  # LD r,n
            self.slots[opcode >> 3 if hl == H else self._indexed(opcode >> 3, hl)] = self._next_byte(bus)
        elif opcode in {0x01, 0x11, 0x21, 0x31}:  # LD rr,nn
            self._set_pair_or_sp(bus, opcode, hl, self._next_word(bus))
        elif opcode in {0x03, 0x13, 0x33, 0x0B, 0x1B, 0x3B}:  # INC rr, DEC rr
            self._idle_after_fetch(bus, 2)
            self._set_pair_or_sp(
                bus, opcode, hl, self._pair_or_sp(opcode, hl) + (0xFFFF if opcode & 8 else 1)
            )
        elif opcode == 0x2A:  # LD HL,(nn)
            self.set_pair(hl, self._load_word(bus))
        elif opcode == 0x22:  # LD (nn),HL
            self._store_word(bus, self.pair(hl))
        elif opcode in {0x0A, 0x1A, 0x3A}:  # LD A,(BC)  LD A,(DE)  LD A,(nn)
            address = self._next_word(bus) if opcode == 0x3A else self.pair((opcode >> 3) & 2)
            self.slots[A] = self._read(bus, address)
            self.memptr = (address + 1) & 0xFFFF
        elif opcode in {0x02, 0x12, 0x32}:  # LD (BC),A  LD (DE),A  LD (nn),A
            address = self._next_word(bus) if opcode == 0x32 else self.pair(opcode >> 3)
            self._write(bus, address, self.slots[A])
            self.memptr = self.slots[A] << 8 | (address + 1) & 0xFF
        elif opcode == 0x18:  # JR d
            self._jump_relative(bus, True)
        elif opcode == 0x37:
            self._scf(last_q)
        elif opcode == 0x3F:
            self._ccf(last_q)
        elif opcode == 0x08:  # EX AF,AF'
            value = self.af_alt
            self.af_alt = self.slots[A] << 8 | self.slots[F]
            self.slots[A] = value >> 8
            self.slots[F] = value & 0xFF
        elif opcode in {0x34, 0x35}:  # INC (HL), DEC (HL)
            address = self._memory_operand(bus, hl)
            value = self._read(bus, address)
            self._idle(bus, address, 1)
            self._write(bus, address, self._inc(value) if opcode == 0x34 else self._dec(value))
        elif opcode == 0x36:  # LD (HL),n: the displacement is added while n is read
            address = self.pair(H) if hl == H else self._displace(bus, hl)
            value = self._next_byte(bus)
            if hl != H:
                self._idle(bus, (self.pc - 1) & 0xFFFF, 2)
            self._write(bus, address, value)
        elif opcode == 0x2F:
            self._cpl()
        elif opcode == 0x27:
            self._daa()

    def _execute_11(self, bus: Bus, opcode: int, hl: int, last_q: int) -> None:
        if opcode == 0xCB:
            self._execute_cb(bus, hl)
        elif opcode == 0xD9:  # EXX
            self.bc_alt = self._exchange(B, self.bc_alt)
            self.de_alt = self._exchange(D, self.de_alt)
            self.hl_alt = self._exchange(H, self.hl_alt)
        elif opcode in {0xC5, 0xD5, 0xE5, 0xF5}:  # PUSH
            self._idle_after_fetch(bus, 1)
            self._push(
                bus, self.slots[A] << 8 | self.slots[F] if opcode == 0xF5 else self._pair_or_sp(opcode, hl)
            )
        elif opcode in {0xC1, 0xD1, 0xE1}:  # POP
            self.set_pair(hl if opcode == 0xE1 else (opcode >> 3) & 6, self._pop(bus))
        elif opcode == 0xED:
            value = self._fetch(bus)
            if value & 0xE7 == 0xA0:  # LDI LDD LDIR LDDR, which can be half of what a game runs
                self._block_load(bus, value)
            else:
                self._execute_ed(bus, value)
        elif opcode in {0xDD, 0xFD}:
            self._execute_indexed(bus, IXH if opcode == 0xDD else IYH, last_q)
        elif opcode == 0xC9:  # RET
            self.pc = self.memptr = self._pop(bus)
        elif opcode in {0xCD, 0xC4, 0xCC, 0xD4, 0xDC, 0xE4, 0xEC, 0xF4, 0xFC}:  # CALL nn, CALL cc,nn
            address = self.memptr = self._next_word(bus)
            if opcode == 0xCD or self._condition(opcode):
                self._idle(bus, (self.pc - 1) & 0xFFFF, 1)
                self._call(bus, address)
        elif opcode in {0xC6, 0xCE, 0xD6, 0xDE, 0xE6, 0xEE, 0xF6, 0xFE}:  # ADD A,n ... CP n
            self._execute_alu(opcode, self._next_byte(bus))
        elif opcode == 0xEB:  # EX DE,HL, which no prefix changes
            self.set_pair(D, self._exchange(H, self.pair(D)))
        elif opcode in {0xC0, 0xC8, 0xD0, 0xD8, 0xE0, 0xE8, 0xF0, 0xF8}:  # RET cc
            self._idle_after_fetch(bus, 1)
            if self._condition(opcode):
                self.pc = self.memptr = self._pop(bus)
        elif opcode in {0xC3, 0xC2, 0xCA, 0xD2, 0xDA, 0xE2, 0xEA, 0xF2, 0xFA}:  # JP nn, JP cc,nn
            address = self.memptr = self._next_word(bus)
            if opcode == 0xC3 or self._condition(opcode):
                self.pc = address
        elif opcode in {0xC7, 0xCF, 0xD7, 0xDF, 0xE7, 0xEF, 0xF7, 0xFF}:  # RST
            self._idle_after_fetch(bus, 1)
            self._call(bus, opcode & 0x38)
        elif opcode == 0xF1:  # POP AF
            value = self._pop(bus)
            self.slots[A] = value >> 8
            self.slots[F] = value & 0xFF
        elif opcode == 0xE3:  # EX (SP),HL
            self._exchange_with_stack(bus, hl)
        elif opcode == 0xE9:  # JP (HL)
            self.pc = self.pair(hl)
        elif opcode == 0xD3:  # OUT (n),A
            address = self.slots[A] << 8 | self._next_byte(bus)
            self.memptr = address & 0xFF00 | (address + 1) & 0xFF
            bus.port_out(address, self.slots[A])
        elif opcode == 0xDB:  # IN A,(n)
            address = self.slots[A] << 8 | self._next_byte(bus)
            self.memptr = (address + 1) & 0xFFFF
            self.slots[A] = bus.port_in(address)
        elif opcode == 0xF9:  # LD SP,HL
            self._idle_after_fetch(bus, 2)
            self._raise_sp(bus, self.pair(hl))
        elif opcode == 0xF3:  # DI
            self.iff1 = self.iff2 = False
        elif opcode == 0xFB:  # EI
            self.iff1 = self.iff2 = True
            self._defer_interrupt(bus)

    def _exchange(self, high: int, value: int) -> int:
        before = self.slots[high] << 8 | self.slots[high + 1]
        self.slots[high] = value >> 8
        self.slots[high + 1] = value & 0xFF
        return before

    def _exchange_with_stack(self, bus: Bus, hl: int) -> None:
        above = (self.sp + 1) & 0xFFFF
        low = self._read(bus, self.sp)
        self.memptr = self._read(bus, above) << 8 | low
        self._idle(bus, above, 1)
        self._write(bus, above, self.slots[hl])
        self._write(bus, self.sp, self.slots[hl + 1])
        self._idle(bus, self.sp, 2)
        self.set_pair(hl, self.memptr)

    def _defer_interrupt(self, bus: Bus) -> None:
        self.deferred_at = self.fetches
        bus.horizon = 0

    def _execute_indexed(self, bus: Bus, hl: int, last_q: int) -> None:
        if self._store[bus.read_offset[self.pc >> 8] + self.pc] in {0xDD, 0xED, 0xFD}:
            # The next prefix cancels this one. Ending here lets a run stop within an endless chain.
            self.prefix_at = self.fetches
            self.q = last_q
        else:
            self._execute(bus, self._fetch(bus), hl, last_q)

    def _execute_cb(self, bus: Bus, hl: int) -> None:
        """CB xx yyy zzz; or DD CB d xx yyy zzz, which also copies its result to register `zzz`."""
        if hl == H:
            opcode = self._fetch(bus)
            if opcode & 7 != AT_HL:
                self._execute_cb_register(opcode)
                return
            address = self.pair(H)
        else:
            address = self._displace(bus, hl)
            opcode = self._next_byte(bus)
            self._idle(bus, (self.pc - 1) & 0xFFFF, 2)
        value = self._execute_bits(opcode, self._read(bus, address), self.memptr >> 8)
        self._idle(bus, address, 1)
        if opcode & 0xC0 != 0x40:
            self._write(bus, address, value)
            if opcode & 7 != AT_HL:
                self.slots[opcode & 7] = value

    def _execute_cb_register(self, opcode: int) -> None:
        if COMPILED:
            specialise_cb(Core._change_register_bits, self, opcode)
        else:
            self._change_register_bits(opcode)

    def _change_register_bits(self, opcode: int) -> None:
        value = self.slots[opcode & 7]
        self.slots[opcode & 7] = self._execute_bits(opcode, value, value)

    def _execute_ed(self, bus: Bus, opcode: int) -> None:
        """Opcodes that are not listed do nothing."""
        if opcode in {0x42, 0x52, 0x62, 0x72}:  # SBC HL,rr
            self._idle_after_fetch(bus, 7)
            self._sbc16(self._pair_or_sp(opcode, H))
        elif opcode in {0x4A, 0x5A, 0x6A, 0x7A}:  # ADC HL,rr
            self._idle_after_fetch(bus, 7)
            self._adc16(self._pair_or_sp(opcode, H))
        elif opcode in {0x43, 0x53, 0x63, 0x73}:  # LD (nn),rr
            self._store_word(bus, self._pair_or_sp(opcode, H))
        elif opcode in {0x4B, 0x5B, 0x6B, 0x7B}:  # LD rr,(nn)
            self._set_pair_or_sp(bus, opcode, H, self._load_word(bus))
        elif opcode in {0x40, 0x48, 0x50, 0x58, 0x60, 0x68, 0x70, 0x78}:  # IN r,(C); 70 sets only the flags
            self.memptr = (self.pair(B) + 1) & 0xFFFF
            value = bus.port_in(self.pair(B))
            if opcode != 0x70:
                self.slots[(opcode >> 3) & 7] = value
            self.slots[F] = self.q = self._szxyp[value] | self.slots[F] & CARRY
        elif opcode in {0x41, 0x49, 0x51, 0x59, 0x61, 0x69, 0x71, 0x79}:  # OUT (C),r; 71 writes 0 on NMOS
            self.memptr = (self.pair(B) + 1) & 0xFFFF
            bus.port_out(self.pair(B), 0 if opcode == 0x71 else self.slots[(opcode >> 3) & 7])
        elif opcode in {0x44, 0x4C, 0x54, 0x5C, 0x64, 0x6C, 0x74, 0x7C}:
            self._neg()
        elif opcode in {0xA1, 0xA9, 0xB1, 0xB9}:
            self._block_compare(bus, opcode)
        elif opcode in {0xA2, 0xAA, 0xB2, 0xBA, 0xA3, 0xAB, 0xB3, 0xBB}:
            self._block_port(bus, opcode)
        elif opcode in {0x45, 0x4D, 0x55, 0x5D, 0x65, 0x6D, 0x75, 0x7D}:  # RETN, RETI
            if self.iff1 != self.iff2:  # IFF1 is restored too late to allow an interrupt straight away
                self.iff1 = self.iff2
                self._defer_interrupt(bus)
            self.pc = self.memptr = self._pop(bus)
        elif opcode in {0x46, 0x4E, 0x56, 0x5E, 0x66, 0x6E, 0x76, 0x7E}:  # IM 0, 0, 1, 2
            self.im = ((opcode >> 3) & 3) - 1 if opcode & 0x10 else 0
        elif opcode == 0x47:  # LD I,A
            self._idle_after_fetch(bus, 1)
            self.i = self.slots[A]
        elif opcode == 0x4F:  # LD R,A
            self._idle_after_fetch(bus, 1)
            self.set_r(self.slots[A])
        elif opcode in {0x57, 0x5F}:  # LD A,I  LD A,R
            self._idle_after_fetch(bus, 1)
            value = self.i if opcode == 0x57 else self.get_r()
            self.slots[A] = value
            self.slots[F] = self.q = self._szxy[value] | (PARITY if self.iff2 else 0) | self.slots[F] & CARRY
            self.iff_read_at = self.fetches
        elif opcode in {0x67, 0x6F}:
            self._rotate_digits(bus, opcode == 0x6F)

    def _rotate_digits(self, bus: Bus, left: bool) -> None:
        """RRD, RLD."""
        address = self.pair(H)
        value = self._read(bus, address)
        self._idle(bus, address, 4)
        a = self.slots[A]
        self._write(bus, address, (value << 4 | a & 0x0F if left else a << 4 | value >> 4) & 0xFF)
        a = a & 0xF0 | (value >> 4 if left else value & 0x0F)
        self.slots[A] = a
        self.slots[F] = self.q = self._szxyp[a] | self.slots[F] & CARRY
        self.memptr = (address + 1) & 0xFFFF

    # Block instructions: ED 101 r d 0 zz, where `r` repeats and `d` counts down.

    def _block_load(self, bus: Bus, opcode: int) -> None:
        step = 0xFFFF if opcode & 8 else 1
        source = self.pair(H)
        target = self.pair(D)
        count = (self.pair(B) - 1) & 0xFFFF
        value = self._read(bus, source)
        self._write(bus, target, value)
        self._idle(bus, target, 2)
        self.set_pair(H, source + step)
        self.set_pair(D, target + step)
        self.set_pair(B, count)
        value += self.slots[A]
        flags = self.slots[F] & (SIGN | ZERO | CARRY) | value & 0x08 | (value & 0x02) << 4
        self._end_block(bus, flags | (PARITY if count else 0), opcode & 0x10 != 0 and count != 0, target)
        if opcode & 0x10 and count > 2:
            self._copy_ahead(bus, opcode)

    def _copy_ahead(self, bus: Bus, opcode: int) -> None:
        """Run further turns of LDIR or LDDR in one loop. One more always follows, and sets the flags."""
        pc = self.pc
        code = bus.read_offset[pc >> 8] + pc
        code_flags = bus.page_flags[pc >> 8]
        if pc & 0xFF == 0xFF or code_flags & WATCHED or bus.trapped(pc):
            return
        if self._store[code] != 0xED or self._store[code + 1] != opcode:  # the copy has overwritten itself
            return
        step = 0xFFFF if opcode & 8 else 1
        source, target, count = self.pair(H), self.pair(D), self.pair(B)
        position = bus.frame_position()
        end = min(bus.horizon - bus.frame_start, bus.frame_tstates - _LONGEST_COPY_TURN)
        while count > 1 and position < end:
            source_flags, target_flags = bus.page_flags[source >> 8], bus.page_flags[target >> 8]
            read, written = bus.read_offset[source >> 8] + source, bus.write_offset[target >> 8] + target
            if (source_flags | target_flags) & WATCHED or code <= written <= code + 1:
                break
            if (code_flags | source_flags | target_flags) & CONTENDED:
                stored_at = self._after_cycle(bus, position, code_flags, 4)
                stored_at = self._after_cycle(bus, stored_at, code_flags, 4)
                stored_at = self._after_cycle(bus, stored_at, source_flags, 3)
                stored_at = self._after_cycle(bus, stored_at, target_flags, 3)
            else:
                stored_at = position + 14
            idle = self._contended_idle_length(bus, stored_at, 7) if target_flags & CONTENDED else 7
            if stored_at + idle >= end:
                break
            if target_flags & LOGGED and self._store[written] != self._store[read]:
                log = bus.page_logs[target >> 8]
                log.append(bus.frame_start + stored_at, written << 8 | self._store[written])
            self._store[written] = self._store[read]
            if self.counting:
                self.tally.readers[read] = self.tally.writers[written] = code
            source, target, count = (source + step) & 0xFFFF, (target + step) & 0xFFFF, count - 1
            position = stored_at + idle
        turns = self.pair(B) - count
        if self.counting:
            self.tally.cells[4 * code + RUNS] += turns
        self.fetches += 2 * turns
        self.set_pair(H, source)
        self.set_pair(D, target)
        self.set_pair(B, count)
        bus.tstates = bus.frame_start + position

    def _after_cycle(self, bus: Bus, position: int, flags: int, length: int) -> int:
        return position + length + (bus.delays[position] if flags & CONTENDED else 0)

    def _block_compare(self, bus: Bus, opcode: int) -> None:
        step = 0xFFFF if opcode & 8 else 1
        source = self.pair(H)
        count = (self.pair(B) - 1) & 0xFFFF
        value = self._read(bus, source)
        self._idle(bus, source, 5)
        self.set_pair(H, source + step)
        self.set_pair(B, count)
        self.memptr = (self.memptr + step) & 0xFFFF
        result = (self.slots[A] - value) & 0xFF
        flags = self._szxy[result] & (SIGN | ZERO) | (self.slots[A] ^ value ^ result) & HALF | SUBTRACT
        value = result - 1 if flags & HALF else result
        flags |= self.slots[F] & CARRY | value & 0x08 | (value & 0x02) << 4 | (PARITY if count else 0)
        self._end_block(bus, flags, opcode & 0x10 != 0 and count != 0 and result != 0, source)

    def _block_port(self, bus: Bus, opcode: int) -> None:
        step = 0xFFFF if opcode & 8 else 1
        address = self.pair(H)
        count = (self.slots[B] - 1) & 0xFF
        self._idle_after_fetch(bus, 1)
        self.set_pair(H, address + step)
        if opcode & 1:
            value = self._read(bus, address)
            self.slots[B] = count
            address = self.pair(B)
            self.memptr = (address + step) & 0xFFFF
            bus.port_out(address, value)
            total = value + self.slots[L]
        else:
            self.memptr = (self.pair(B) + step) & 0xFFFF
            value = bus.port_in(self.pair(B))
            self._write(bus, address, value)
            self.slots[B] = count
            total = value + (self.memptr & 0xFF)
        flags = self._szxy[count] | (value >> 6) & SUBTRACT | (HALF | CARRY if total > 0xFF else 0)
        checked = total & 7 ^ count
        again = opcode & 0x10 != 0 and count != 0
        if again:
            # In the extra cycle the ALU counts B once more if there was a carry, and that shows in H and P.
            recount = count if total <= 0xFF else count - 1 if value & 0x80 else count + 1
            flags = flags & (0xFF ^ HALF) | (count ^ recount) & HALF
            checked ^= recount & 7
        self._end_block(bus, flags | self._szxyp[checked] & PARITY, again, address)

    def _end_block(self, bus: Bus, flags: int, again: bool, address: int) -> None:
        if again:
            self._idle(bus, address, 5)
            self.pc = (self.pc - 2) & 0xFFFF
            self.memptr = (self.pc + 1) & 0xFFFF
            flags = flags & (0xFF ^ XY) | (self.pc >> 8) & XY
        self.slots[F] = self.q = flags
