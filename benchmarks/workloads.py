"""The programs that speed.py times: those in ../shared/workloads, or else stand-ins of our own."""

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


def snapshots(folder):
    """(name, path of a .z80 file, the address at which it ends or None) for each workload."""
    if SHARED.is_dir():
        return [
            (name, SHARED / f"{name}.z80", end)
            for name, end in (("busy", None), ("savage", MAIN_4), ("mandel", MAIN_4))
        ]
    found = []
    for name in ("scramble", *LISTINGS):
        machine = zxplug.Machine.from_config("zx48")
        if name in LISTINGS:
            machine.basic.load(LISTINGS[name])
            machine.run(until="NEXT", frames=1000)
        else:
            machine.run(frames=100, tstates=6_950_000)
            machine.memory[0x8000:] = bytes.fromhex("".join(line[:20] for line in SCRAMBLE.splitlines()))
            machine.cpu.pc = 0x8000
        machine.save(folder / f"{name}.z80")
        found.append((name, folder / f"{name}.z80", MAIN_4 if name in LISTINGS else None))
    return found
