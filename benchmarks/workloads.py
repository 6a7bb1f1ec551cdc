"""The programs that are timed: those in ../shared/workloads, games in ZXPLUG_CORPUS, and some of our own."""

import os
import warnings
from pathlib import Path

import zxplug

SHARED = Path(__file__).resolve().parents[2] / "shared" / "workloads"
MAIN_4 = 0x1303  # where a BASIC program ends

LISTINGS = {
    "functions": "10 LET s=0: FOR i=1 TO 250: LET s=s+ATN SQR LN (i+1)*COS EXP (1/i): NEXT i: PRINT s",
    "logistic": "10 LET x=.3: FOR i=1 TO 6000: LET x=3.7*x*(1-x)\n20 NEXT i: PRINT x",
}
SCRAMBLE = """
    fb              ei
    210040 dd2100c0 pass: ld hl,0x4000: ld ix,0xc000
    7e 87 8b dd8600 byte: ld a,(hl): add a,a: adc a,e: add a,(ix+0)
    3c 77 5f dd7701 inc a: ld (hl),a: ld e,a: ld (ix+1),a
    e5 cb0b e1      push hl: rrc e: pop hl
    23 dd23         inc hl: inc ix
    7c fe5b 20e8    ld a,h: cp 0x5b: jr nz,byte
    7b d3fe 18dc    ld a,e: out (0xfe),a: jr pass
"""
# Two kinds of two-voice beeper engine, one after the other. They run at 0x6000, in contended RAM.
BEEPER = """
    f3 112301       di: ld de,0x0123
    d9 117701 d9    exx: ld de,0x0177: exx
    0600            note: ld b,0
    19 9f e610 d3fe add: add hl,de: sbc a,a: and 0x10: out (0xfe),a
    d9 19 9f e610   exx: add hl,de: sbc a,a: and 0x10
    d3fe d9 10f0    out (0xfe),a: exx: djnz add
    d3fe            count: out (0xfe),a
    25 2003 ee10 63 dec h: jr nz,second: xor 0x10: ld h,e
    2d 2003 ee10 69 second: dec l: jr nz,next: xor 0x10: ld l,c
    10f0            next: djnz count
    1c 0d 18d8      inc e: dec c: jr note
"""
# Once a frame, 100 times: page in the next of the eight banks, and change 15 of its bytes.
PAGING = """
    fb 76 1664      frame: ei: halt: ld d,100
    7a e607 f610    bank: ld a,d: and 7: or 0x10
    01fd7f ed79     ld bc,0x7ffd: out (c),a
    2100f0 060f     ld hl,0xf000: ld b,15
    7e 82 77 2c     byte: ld a,(hl): add a,d: ld (hl),a: inc l
    10fa 15 20e8    djnz byte: dec d: jr nz,bank
    18e2            jr frame
"""
# The keys that start each game, from its snapshot in floooh/chips-test.
GAMES = {
    "batty": ["0", "0"],
    "bombjack_zx": ["1", "0", "ENTER"],
    "bruce_lee": ["ENTER", "ENTER"],
    "cyclone": ["6"],
    "exolon": ["1", "1"],
    "flying_shark": ["1", "0", "SPACE"],
    "sir_fred": ["0", "ENTER"],
}


def running(code, address=0x8000, name="zx48"):
    """A machine that has booted and is about to run `code`, which has its bytes in the first 20 columns."""
    machine = zxplug.Machine.from_config(name)
    machine.run(frames=100, tstates=6_950_000)
    machine.memory[address:] = bytes.fromhex("".join(line[:20] for line in code.splitlines()))
    machine.cpu.pc = address
    return machine


def games(folder):
    """(name, path of a .z80 file in mid-play) for each of GAMES that is in ZXPLUG_CORPUS."""
    corpus = os.environ.get("ZXPLUG_CORPUS")
    for name, keys in GAMES.items() if corpus else ():
        if path := next(Path(corpus).rglob(f"{name}.z80"), None):
            machine = zxplug.Machine.from_config("zx48")
            with warnings.catch_warnings(action="ignore", category=zxplug.FileWarning):
                machine.load(path)
            for key in keys:
                machine.run(frames=100)
                machine.keyboard.tap(key, frames=15)
            machine.run(frames=200)
            machine.run(tstates=100)  # past the interrupt, which emulators resume differently
            machine.save(folder / f"{name}.z80")
            yield name, folder / f"{name}.z80"


def snapshots(folder):
    """(name, path of a .z80 file, the address at which it ends or None) for each workload."""
    if SHARED.is_dir():
        return [
            (name, SHARED / f"{name}.z80", end)
            for name, end in (("busy", None), ("savage", MAIN_4), ("mandel", MAIN_4))
        ]
    found = []
    for name in ("scramble", *LISTINGS):
        if name in LISTINGS:
            machine = zxplug.Machine.from_config("zx48")
            machine.basic.load(LISTINGS[name])
            machine.run(until="NEXT", frames=1000)
        else:
            machine = running(SCRAMBLE)
        machine.save(folder / f"{name}.z80")
        found.append((name, folder / f"{name}.z80", MAIN_4 if name in LISTINGS else None))
    return found
