"""Hostile guests for the compiled code. An input only seeds the choices, as Atheris cannot see into C."""

import random
from collections.abc import Iterator

import zxplug
from fuzz import ROOT
from fuzz.targets import Target
from fuzz.targets.tapes import CODE, LD_BYTES, Tzx
from zxplug_tape import encode_tap

ACCELERATORS = ["fp_accel", "basic_accel"]
_PAIRS = ("af", "bc", "de", "hl", "ix", "iy", "sp", "af_alt", "bc_alt", "de_alt", "hl_alt")
_EDGES = (0x0000, 0x3FFF, 0x4000, 0x5B00, 0x5C00, 0x7FFF, 0x8000, 0xBFFF, 0xC000, 0xFFFF)
_HALT = b"\x76"
_LD_EDGE = slice(0x05E3, 0x0605)
_CALCULATE = 0x0028
# What the processor runs by a short cut, and what reaches the devices.
_IDIOMS = [
    bytes.fromhex(code)
    for code in (
        "3D20FD", "10FE", "EDB0", "EDB8", "EDB1", "EDB2", "EDB3", "DDFDDDCB", "FB76", "ED5E", "D3FE", "DBFF",
        "01FD7FED79", "01FDFFED7906BFED59", "EF", "CF",
    )
]  # fmt: skip

_SYSTEM_VARIABLES = range(0x5C00, 0x5CB6)
_VARS, _PROG, _E_LINE, _STKEND = 0x5C4B, 0x5C53, 0x5C59, 0x5C65
# Those that hold addresses: DEFADD, CHARS, ERR_SP, VARS to STKEND, MEM, UDG, DF_CC, DFCCL and RAMTOP.
_POINTERS = (0x5C0B, 0x5C36, 0x5C3D, *range(_VARS, _STKEND + 1, 2), 0x5C68, 0x5C7B, 0x5C84, 0x5C86, 0x5CB2)
_PROGRAM = r"""
10 DEF FN f(x,a$)=x^2+LEN a$: DEF FN s$(a$)=a$(2 TO )+"!": DIM a(3,4): DIM b$(3,5): LET c$="abc"
20 FOR i=1 TO 3: LET a(i,i+1)=FN f(i,c$)/7: LET b$(i)=STR$ a(i,2)+FN s$(c$): NEXT i
30 LET long name=VAL "1+2"+CODE b$(1,2)+PEEK 23672: LET c$=c$(1)+CHR$ 65+VAL$ "c$( TO 2)": LET c$(2)="z"
40 RESTORE 50: READ x,d$: IF x>1 AND d$<>c$ THEN GO SUB 80
50 DATA 2*PI,"text": PRINT AT 3,4; INK 2; OVER 1;x;TAB 9;d$,"\a\::"'ATTR (1,1);POINT (5,5);SCREEN$ (3,4)
60 PLOT INVERSE 1;x,9: DRAW 20,RND*9: DRAW 5,5,1: CIRCLE 50,50,4: POKE 40000,x: BORDER 1: RANDOMIZE 7
70 GO TO 20
80 LET y=SIN x+SQR ABS x+EXP 1+INT LN 9+USR "a"+IN 254+LEN INKEY$: RETURN
"""


def _address(chance: random.Random) -> int:
    """Often next to the end of a bank."""
    near_an_edge = chance.choice(_EDGES) + chance.randint(-6, 6)
    return near_an_edge & 0xFFFF if chance.random() < 0.5 else chance.getrandbits(16)


class Guest(Target):
    def seeds(self) -> Iterator[bytes]:
        yield from (b"one seed", b"and another")


class RandomCode(Guest):
    """Random memory and registers, with a tape playing and the picture, sound and profile being made."""

    def __init__(self) -> None:
        self._tapes = [encode_tap(CODE), *Tzx().seeds()]

    def accepts(self, data: bytes) -> bool:
        chance = random.Random(data)
        name = chance.choice(("zx48", "zx128", "zx16", "pentagon"))
        profiled = chance.random() < 0.3
        plugins = ACCELERATORS + ["profiler"] * profiled
        with zxplug.Machine.from_config(name, plugins=plugins) as machine:
            machine.tape.insert(zxplug.MediaFile("tape", chance.choice(self._tapes)))
            sound = machine.audio.stream() if chance.random() < 0.5 else None
            for bank in machine.bus.banks.values():
                if bank.writable:
                    bank.data[:] = chance.randbytes(len(bank.data)).replace(_HALT, b"\xfb")
            machine.routines.hook(_address(chance), lambda call: None)
            for _ in range(40):
                self._throw(machine, chance)
                machine.run(tstates=chance.choice((100, 3000, 20_000)))
                if chance.random() < 0.1:
                    assert machine.screen.pixels.size
                    machine.restore(machine.snapshot())
            if sound is not None:
                sound.read()
        return True

    def _throw(self, machine: zxplug.Machine, chance: random.Random) -> None:
        cpu, bus, place = machine.cpu, machine.bus, _address(chance)
        for pair in _PAIRS:
            setattr(cpu, pair, _address(chance))
        cpu.i, cpu.im, cpu.halted = chance.getrandbits(8), chance.randrange(3), False
        cpu.iff1 = cpu.iff2 = chance.random() < 0.5
        if chance.random() < 0.2:  # a loader of its own, slightly wrong
            bus.poke_range(place, machine.memory[_LD_EDGE])
            bus.poke(place + chance.randrange(60), chance.getrandbits(8))
            machine.tape.rewind()
            machine.tape.play()
        else:
            bus.poke_range(place, b"".join(chance.choices(_IDIOMS, k=chance.randrange(3))))
        cpu.pc = chance.choice((place, place, place, chance.getrandbits(14), _CALCULATE, LD_BYTES))


class CorruptBasic(Guest):
    """A running program whose system variables, text, variables and stacks are overwritten as it goes."""

    def __init__(self) -> None:
        samples = sorted((ROOT / "tests" / "rom" / "calculator" / "programs").glob("*.bas"))
        programs = [_PROGRAM] * len(samples) + [path.read_text(encoding="utf-8") for path in samples]
        self._starts: list[tuple[zxplug.Machine, zxplug.State]] = []
        for name in ("zx48", "zx128", "zx16"):
            machine = zxplug.Machine.from_config(name, plugins=ACCELERATORS)
            states = {}
            for program in dict.fromkeys(programs):
                machine.basic.load(program)
                machine.run(frames=50, until="STMT-LOOP" if name != "zx128" else None)
                states[program] = machine.snapshot()
            self._starts += [(machine, states[program]) for program in programs]

    def accepts(self, data: bytes) -> bool:
        chance = random.Random(data)
        for _ in range(10):
            machine, state = chance.choice(self._starts)
            machine.restore(state)
            for _ in range(3):
                machine.run(tstates=chance.randrange(20_000))
                for _ in range(chance.choice((1, 1, 2, 8))):
                    self._corrupt(machine, chance)
            machine.run(tstates=30_000)
        return True

    def _corrupt(self, machine: zxplug.Machine, chance: random.Random) -> None:
        bus, word, pointer = machine.bus, machine.memory.word, chance.choice(_POINTERS)

        def between(first: int, last: int) -> int:
            return chance.randint(*sorted((word(first), word(last))))

        def poke_word(address: int, value: int) -> None:
            bus.poke_range(address, (value & 0xFFFF).to_bytes(2, "little"))

        match chance.randrange(7):
            case 0:
                poke_word(pointer, _address(chance))
            case 1:
                poke_word(pointer, word(chance.choice((pointer, *_POINTERS))) + chance.randint(-9, 9))
            case 2:
                bus.poke(chance.choice(_SYSTEM_VARIABLES), chance.getrandbits(8))
            case 3:
                bus.poke(between(_PROG, _VARS), chance.getrandbits(8))
            case 4:
                bus.poke(between(_VARS, _E_LINE), chance.choice((0, 0x80, 0xFF, chance.getrandbits(8))))
            case 5:  # a length, a dimension, or a string on the calculator's stack
                poke_word(between(_VARS, _STKEND), _address(chance))
            case _:
                poke_word(machine.cpu.sp + chance.randrange(24), _address(chance))
