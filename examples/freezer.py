"""A freezer button, like a Multiface's: it stops any program and runs a ROM of its own until SPACE is tapped.

    zxplug run game.z80 --plugin examples/freezer.py        # Alt+Z is the button

The ROM and its RAM are overlays, so paging goes on unseen beneath them. Nothing here knows about rewinding,
SZX files or recordings: they all hold the RAM, the overlays and what `zxplug_snapshot` returns.
"""

import zxplug

NMI, EXIT = 0x0066, 0x009F
RAM, SIZE = 0x2000, 0x2000
COUNT, BORDER = 2, 3  # offsets in the RAM, after the program's stack pointer

LISTING = """
0066  ED730020  LD (2000),SP
006A  310040    LD SP,4000      a stack of its own
006D  F5        PUSH AF
006E  3A0220    LD A,(2002)
0071  3C        INC A
0072  320220    LD (2002),A     count the visit
0075  ED5F      LD A,R
0077  E607      AND 7
0079  D3FE      OUT (FE),A      stripes in the border
007B  3E7F      LD A,7F
007D  DBFE      IN A,(FE)
007F  1F        RRA
0080  38F3      JR C,0075       until SPACE goes down
0082  AF        XOR A           every row of keys
0083  DBFE      IN A,(FE)
0085  1F        RRA
0086  30FA      JR NC,0082      and is up again
0088  3A0320    LD A,(2003)
008B  D3FE      OUT (FE),A      the program's border
008D  ED57      LD A,I          parity says whether its interrupts were on
008F  EA9900    JP PE,0099
0092  F1        POP AF
0093  ED7B0020  LD SP,(2000)
0097  1806      JR 009F
0099  F1        POP AF
009A  ED7B0020  LD SP,(2000)
009E  FB        EI
009F  C9        RET             the overlays go once this is fetched
"""
CODE = b"".join(bytes.fromhex(line.split()[1]) for line in LISTING.strip().splitlines())


class Freezer:
    def __init__(self, machine: zxplug.Machine) -> None:
        self.pressed = False  # and the processor has not yet taken the interrupt
        self._bus = bus = machine.bus
        self._port_fe = bus.out_log(0x0001, 0x0000)
        rom = bus.add_bank("freezer_rom", SIZE, writable=False, data=bytes(NMI) + CODE)
        self._ram = bus.add_bank("freezer_ram", SIZE)
        self._overlays = bus.overlay(0x0000, rom), bus.overlay(RAM, self._ram)
        bus.on_execute(NMI, self._page_in, priority=1000)  # before any hook on the ROM beneath
        bus.on_execute(EXIT, lambda: self._switch(False), bank=rom, after_fetch=True)

    @property
    def frozen(self) -> bool:
        return self._overlays[0].active

    @property
    def count(self) -> int:
        """How many times the ROM has run, as it counts them itself."""
        return self._ram.data[COUNT]

    def press(self) -> None:
        if not self.frozen:
            self.pressed = True
            self._bus.nmi()

    def _page_in(self) -> None:
        if self.pressed:
            self.pressed = False
            self._ram.data[BORDER] = self._port_fe.last & 0xFF
            self._switch(True)

    def _switch(self, active: bool) -> None:
        for overlay in self._overlays:
            overlay.active = active


class Plugin:
    provides = ("freezer",)
    requires = ("cpu",)
    after = ("ui",)

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine) -> None:
        self._freezer = Freezer(machine)
        machine.provide("freezer", self._freezer)
        if "ui" in machine.devices:
            machine.ui.add_hotkey("Alt+Z", "Freeze the program", self._freezer.press)

    @zxplug.hookimpl
    def zxplug_reset(self) -> None:
        self._freezer.pressed = False

    @zxplug.hookimpl
    def zxplug_snapshot(self) -> bool:
        return self._freezer.pressed

    @zxplug.hookimpl
    def zxplug_restore(self, state: bool) -> None:
        self._freezer.pressed = state
