"""What the ROM's editors are doing, judged from the machine's state alone so that any snapshot will do.

There are two. The 48K's edits one line at the foot of the screen, and also takes the answers to INPUT on
every model. The full-screen editor of the 128K and its successors, with its menus, has a ROM of its own.
"""

import zxplug
from zxplug_spectrum import sysvars
from zxplug_spectrum._models import BANK_SIZE

# Where the full-screen editor takes a key: LD HL,FLAGS; BIT 5,(HL); JR Z,-4; RES 5,(HL).
KEY_LOOP = bytes.fromhex("213B5C CB6E 28FC CBAE")
_KEY_TEST = KEY_LOOP[3:7]  # the same wait also follows each report

# In the BASIC ROM. ERR_SP leads to ED-ERROR while a line is edited, and to ED-FULL while it is shown.
_ED_ERROR, _ED_FULL = 0x107F, 0x1167
_KEY_INPUT, _WAIT_KEY, _PAUSE = range(0x10A8, 0x10B5), range(0x15D4, 0x15EF), range(0x1F3D, 0x1F54)
_KEYWORDS, _FIRST_KEYWORDS = 0x0096, b"RN\xc4INKEY\xa4P\xc9"


def holds_basic(rom: zxplug.Bank) -> bool:
    """Whether it has 48 BASIC's table of keywords."""
    return rom.data[_KEYWORDS : _KEYWORDS + len(_FIRST_KEYWORDS)] == _FIRST_KEYWORDS


class Editor:
    """`spectrum.editor`."""

    def __init__(self, machine: zxplug.Machine, roms: tuple[zxplug.Bank, ...]) -> None:
        self._machine = machine
        self._roms = roms

    @property
    def full_screen(self) -> bool:
        """Whether the machine starts up in a menu, and has the full-screen editor."""
        return len(self._roms) > 1 and not holds_basic(self._roms[0])

    @property
    def editing_line(self) -> bool:
        """Whether the 48K's editor has control, for a command or for an answer to INPUT."""
        return self._in_basic_rom() and self._error_handler() in (_ED_ERROR, _ED_FULL)

    @property
    def on_own_stack(self) -> bool:
        """Whether the full-screen editor has swapped BASIC's stack for its own, and bank 0 for bank 7."""
        return len(self._roms) > 1 and self._machine.cpu.sp in sysvars.PRINTER_BUFFER

    @property
    def active(self) -> bool:
        """Whether either editor, or a menu, has control. It may be busy with the last key."""
        if self._machine.bus.bank_at(0) is not self._roms[0] or self._in_basic_rom():
            return self.editing_line
        # The 128K's first ROM also runs programs. The +3 has another ROM for that, and no such flag.
        return len(self._roms) > 2 or not self._machine.memory[sysvars.FLAGS3] & sysvars.FLAGS3_RUNNING

    @property
    def waiting(self) -> bool:
        """Whether an editor or a menu is idle, and would take a command. INPUT does not count."""
        memory = self._machine.memory
        if self._machine.cpu.pc >= BANK_SIZE or memory[sysvars.FLAGS] & sysvars.FLAGS_NEW_KEY:
            return False
        if self.on_own_stack and self._at_key_test():
            return True
        answering = memory[sysvars.FLAGX] & sysvars.FLAGX_INPUT
        return self._in_basic_rom() and self._error_handler() == _ED_ERROR and not answering

    @property
    def pausing(self) -> bool:
        """Whether the ROM is in a PAUSE statement."""
        return self._in_basic_rom() and self._machine.cpu.pc in _PAUSE

    @property
    def wants_key(self) -> bool:
        """Whether a ROM can go no further without a key: in an editor, INPUT, "scroll?" or PAUSE 0."""
        cpu = self._machine.cpu
        if self._in_basic_rom():
            return cpu.pc in _KEY_INPUT or cpu.pc in _WAIT_KEY or (cpu.pc in _PAUSE and cpu.bc == 0)
        return self._at_key_test()

    @property
    def first_wait(self) -> zxplug.Location | None:
        """Where the ROM first waits for a key after a reset. None for an unknown full-screen editor."""
        if not self.full_screen:
            return zxplug.Location(_WAIT_KEY.start, self._roms[0])
        address = bytes(self._roms[0].data).find(KEY_LOOP)
        return zxplug.Location(address, self._roms[0]) if address >= 0 else None

    @property
    def free_key_slots(self) -> int:
        """How many new keys, from 0 to 2, the ROM could notice at the next interrupt."""
        # KSTATE has two slots. Each starts with a key, or bit 7 if it is free, and the frames until it is.
        peek = self._machine.bus.peek
        return sum(peek(slot) >= 0x80 or peek(slot + 1) == 1 for slot in (sysvars.KSTATE, sysvars.KSTATE + 4))

    def _in_basic_rom(self) -> bool:
        """A user may have put 48 BASIC in place of a 128K's first ROM."""
        bank = self._machine.bus.bank_at(0)
        return bank is not None and bank in self._roms and (bank is self._roms[-1] or holds_basic(bank))

    def _in_other_rom(self) -> bool:
        return self._machine.bus.bank_at(0) in self._roms and not self._in_basic_rom()

    def _error_handler(self) -> int:
        memory = self._machine.memory
        return memory.word(memory.word(sysvars.ERR_SP))

    def _at_key_test(self) -> bool:
        pc = self._machine.cpu.pc
        nearby = self._machine.bus.peek_range(pc - 2, 2 + len(_KEY_TEST))
        return pc < BANK_SIZE and self._in_other_rom() and _KEY_TEST in nearby
