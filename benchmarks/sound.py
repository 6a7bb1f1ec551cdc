"""What sound costs: `python benchmarks/sound.py`. Times are CPU time, the best of several turns."""

import contextlib
import time
import tracemalloc
from pathlib import Path
from tempfile import TemporaryDirectory

import zxplug

FRAMES = 500
TURNS = 7
ORIGIN = 0x8000
NO_SOUND = {"audio.enabled": False}

# Two square waves take turns at the speaker, as in most multichannel engines: 64,000 writes a second.
TWO_VOICES = """
    015d01 11f701           ld bc,349: ld de,503
    dd09 dd7c 07 9f e618    again: add ix,bc: ld a,ixh: rlca: sbc a,a: and 0x18
    d3fe                    out (0xfe),a
    19 7c 07 9f e618        add hl,de: ld a,h: rlca: sbc a,a: and 0x18
    d3fe                    out (0xfe),a
    18ea                    jr again
"""
# The most edges that a program can make: one in 12 T-states, less contention.
EVERY_WRITE_AN_EDGE = f"""
    0efe 111800                  ld c,0xfe: ld de,0x0018
    {"ed51ed59" * 30}       again: 30 times out (c),d: out (c),e
    1886                    jr again
"""
WAIT = "76                  halt"
# Three tones, noise on one of them, and a repeating envelope on another.
AY_CHORD = bytes([251, 0, 199, 0, 167, 0, 5, 0b110000, 15, 13, 16, 16, 0, 14, 0, 0])


def playing(listing, name="zx48", settings=None):
    machine = zxplug.Machine.from_config(name, settings=settings)
    code = (line.strip().partition("   ")[0] for line in listing.splitlines())
    machine.memory[ORIGIN:] = bytes.fromhex(" ".join(code))
    machine.cpu.pc = ORIGIN
    if name == "zx128":
        machine.ay.registers = AY_CHORD
    return machine


def speed(machine, listen):
    """In multiples of real time, taking the samples after each frame as a frontend does."""
    with machine.audio.stream() if listen else contextlib.nullcontext() as stream:
        start = time.process_time()
        for _ in range(FRAMES):
            machine.run(frames=1)
            samples = stream.read() if listen else None
        elapsed = time.process_time() - start
    if listen and not samples.any():
        raise SystemExit("the program made no sound")
    return FRAMES * machine.frame_tstates / machine.clock_hz / elapsed


def heard_share():
    """The tune's speed while its samples are taken, as a share of its speed with nobody listening."""
    return speed(playing(TWO_VOICES), True) / speed(playing(TWO_VOICES), False)


def recording_peak(frames):
    """The most memory, in KB, that Python allocates while it records this many frames."""
    machine = playing(TWO_VOICES)
    with TemporaryDirectory() as folder, machine.audio.record_wav(Path(folder, "tune.wav")):
        tracemalloc.start()
        machine.run(frames=frames)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    return peak // 1024


def main():
    cases = {
        "two-voice beeper tune, heard": (playing(TWO_VOICES), True),
        "the same, unheard": (playing(TWO_VOICES), False),
        "the same, with no audio plugin": (playing(TWO_VOICES, settings=NO_SOUND), False),
        "an edge at every chance, heard": (playing(EVERY_WRITE_AN_EDGE), True),
        "AY tones, noise and envelope, heard": (playing(WAIT, "zx128"), True),
    }
    turns = [[speed(*case) for case in cases.values()] for _ in range(TURNS)]
    for name, speeds in zip(cases, zip(*turns, strict=True), strict=True):
        print(f"{name:38}{max(speeds):6.0f}x real time  (slowest turn {min(speeds):.0f}x)")
    for frames in (100, 5000):
        print(f"recording {frames} frames peaks at {recording_peak(frames)} KB")


if __name__ == "__main__":
    main()
