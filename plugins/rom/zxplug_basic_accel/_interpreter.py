# cython: infer_types=True
# ruff: noqa: F403, F405
"""The statement loop, run natively, as if each statement were one more Z80 instruction.

A step starts at STMT-L-1 and has two halves, each of which is done whole or undone: the statement, and the
way to the next one. The Z80 takes over where the first that was undone begins. No state outlives a step, so
nothing that happens between two steps can make the next one wrong.
"""

from collections.abc import Callable

from zxplug_basic_accel._dialects import Dialect
from zxplug_basic_accel._guest import Declined
from zxplug_basic_accel._names import *
from zxplug_basic_accel._statements import Statements
from zxplug_z80.core import Core


class Interpreter(Statements):
    """`review()` fills in `barred` and `barred_literals`. It is called first whenever the traps have changed
    or a new run or frame has begun. `rom_offset` is where the BASIC ROM lies in the bus's store."""

    def __init__(self, core: Core, dialect: Dialect, rom_offset: int, review: Callable[[], object]) -> None:
        super().__init__(core.bus)
        self.statements = 0
        self.rom_top = ROM_SIZE
        self.rom_offset = rom_offset
        self.in_editor_rom = dialect.swap != b""
        self.after_test_zero = dialect.after_test_zero
        self._core = core
        self._places = dialect.places
        self._entry = dialect.places[STMT_L_1]
        self._knows_128_basic = dialect.knows_128_basic
        self._swap = dialect.swap
        self._t_addr = [0] * 256
        for token, address in dialect.t_addr.items():
            self._t_addr[token] = address
        self._review = review
        self._reviewed_changes = -1
        self._reviewed_deadline = -1

    def at_statement(self) -> None:
        """The trap's handler."""
        bus = self.bus
        while self._may_run() and self._step():
            if self._core.pc != self._entry or bus.tstates >= bus.horizon:
                bus.redirected = True
                break

    def _may_run(self) -> bool:
        core, bus = self._core, self.bus
        if bus.memory_watched or bus.stopping or core.pc != self._entry or core.sp > core.return_floor:
            return False
        if not self._t_addr[self.peek(self.word(CH_ADD)) & 0xFF] or core.pair(SLOT_IY) != ERR_NR:
            return False
        if bus.traps.changes != self._reviewed_changes or bus.deadline != self._reviewed_deadline:
            self._reviewed_changes = bus.traps.changes
            self._reviewed_deadline = bus.deadline
            self._review()
        return not self.barred[STMT_L_1] and (not self.in_editor_rom or self._pages_as_usual())

    def _pages_as_usual(self) -> bool:
        """Whether 128 BASIC's calls to the other ROM, through code in RAM, would do nothing else."""
        for index in range(len(self._swap)):
            address = PAGING_VARIABLES + index
            if self.peek(address) != self._swap[index] or self.bus.trapped(address):
                return False
        return self._core.iff1

    def _step(self) -> bool:
        core, bus = self._core, self.bus
        started = bus.tstates
        self.frame_end = started - bus.frame_position() + bus.frame_tstates
        self.work = 0
        self.return_floor = core.return_floor
        self.lowest_ceiling = core.sp
        place = self._attempt(STMT_L_1)
        if not place:
            return False
        if place != STMT_L_1 and not self._attempt(place):
            core.pc = self._places[place]
        self.statements += 1
        core.fetches += 1
        core.q = 0
        # Time that runs past the end of the frame is waived, so that the interrupt is not missed.
        bus.tstates = max(bus.tstates, min(started + self.work, self.frame_end))
        return True

    def _attempt(self, place: int) -> int:
        """Half a step, from that place in the loop. Returns where it ends; 0 if it was undone."""
        self.begin()
        self.load()
        self.sp = self._core.sp
        self.levels = 0
        self.ceiling = self.sp - HEADROOM
        self.lowest_ceiling = min(self.lowest_ceiling, self.ceiling)
        if not self._is_sane():
            return 0
        try:
            place = self._stmt_l_1() if place == STMT_L_1 else self._find_statement(place)
        except Declined:
            self.undo()
            return 0
        self.flush()
        self._core.sp = self.sp
        return place

    def _is_sane(self) -> bool:
        """Whether a program is running, with its areas in their order, clear of both ends of memory."""
        flags = self.peek(FLAGS)
        if not flags & RUNNING or (
            self._knows_128_basic and self.in_editor_rom != (flags & IN_128_BASIC != 0)
        ):
            return False
        worksp = self.word(WORKSP)
        return (
            AFTER_SYSTEM_VARIABLES < self.word(PROG) <= self.word(VARS) < self.word(E_LINE) < worksp
            and AFTER_SYSTEM_VARIABLES <= self.ch_add < worksp <= self.end < self.ceiling
            and self.sp < 0xFFF0
        )

    def _stmt_l_1(self) -> int:
        self.enter(STMT_L_1)
        self.end = self.word(WORKSP)
        self.set_word(STKBOT, self.end)
        self.set_word(MEM, MEMBOT)
        count = self.peek(SUBPPC) + 1 & 0xFF
        self.require(count < 0x80)
        self.poke(SUBPPC, count)
        token = self.get_char()
        self.next_char()
        self.set_word(T_ADDR, self._t_addr[token & 0xFF])
        return self.statement(token)

    # The way to the next statement

    def _find_statement(self, place: int) -> int:
        if place == LINE_END:
            self._line_end()
        else:
            self.enter(STMT_RET)
            if self.peek(NSPPC) & 0x80:
                self._stmt_next()
            elif self.peek(NEWPPC + 1) & 0x80:
                self._line_run()
            else:
                self._line_new()
        self.enter(STMT_LOOP)
        self.next_char()
        if self.in_editor_rom:  # it has called NEXT-CHAR in the other ROM, from its own RST 20
            self.set_word(TARGET, NEXT_CHAR)
            self.set_word(RETADDR, NEXT_CHAR + 3)
        if place == STMT_RET:  # BREAK, which is tested last here because a read cannot be undone
            self.require(self.port_in(0x7FFE) & 1 != 0 or self.port_in(0xFEFE) & 1 != 0)
        return STMT_L_1

    def _stmt_next(self) -> None:
        self.enter(STMT_NEXT)
        char = self.get_char()
        if char == ENTER:
            self._line_end()
        else:
            self.require(char == ord(":"))

    def _line_end(self) -> None:
        self.enter(LINE_END)
        self._line_use(self.word(NXTLIN), 1)

    def _line_new(self) -> None:
        self.enter(LINE_NEW)
        line, statement = self.word(NEWPPC), self.peek(NSPPC)
        address = self.line_addr(line)
        self.require(statement == 0 or self.line_number(address) == line)
        self._line_use(address, max(1, statement))

    def _line_run(self) -> None:
        """Go back into a direct command."""
        self.enter(LINE_RUN)
        self.set_word(PPC, 0xFFFE)
        self._next_line(self.word(E_LINE) - 1, self.word(WORKSP) - 1, self.peek(NSPPC))

    def _line_use(self, address: int, statement: int) -> None:
        self.enter(LINE_USE)
        self.require_own(address, 4)
        self.require(self.peek(address) < 0x40)  # else the program has ended
        self.set_word(PPC, self.line_number(address))
        self._next_line(address + 3, address + 4 + self.word(address + 2), statement)

    def _next_line(self, before_text: int, following: int, statement: int) -> None:
        self.enter(NEXT_LINE)
        self.set_word(NXTLIN, following)
        self.ch_add = before_text
        self.poke(NSPPC, 0xFF)
        self.poke(SUBPPC, statement - 1)
        if statement != 1:
            self.statements_left = statement
            self.each_stmt(before_text, 0)
            self.require(self.statements_left == 0)
            self._stmt_next()
