"""Custom loaders: noticing them, and skipping their idle turns without their being able to tell."""

import pytest

import support
import tape_kit as kit

# Each times one pulse in a register and returns. LOOP stands for the routine's own address.
SAMPLERS = {
    "as the ROM": "04 c8 3e7f dbfe 1f d0 a9 e620 28f3",
    "jumping over its exit": "04 2001 c9 dbfe 1f c8 a9 e620 28f3",
    "counting down": "05 c8 dbfe a9 e640 ca LOOP",
    "counting after the read": "dbfe 14 c8 e640 a9 28f7",
    "clearing A last": "04 c8 af dbfe 1f d0 a9 e620 28f4",
    "comparing": "1c c8 dbfe e640 b9 ca LOOP",
    "reading its counter": "04 c8 78 dbfe a9 e640 28f6",
    "contended port": "04 c8 3e40 dbfe a9 e640 28f5",
}
# For ever: call the sampler, log its registers, flags and R, and expect the other level next.
MAIN = "21 00a0 cd LOOP f5 70 23 72 23 73 23 ed5f 77 23 d1 73 23 cbb4 79 2f e6 MASK 4f 0600 18e3"
SOUND = kit.tzx(
    kit.turbo(bytes(range(0, 256, 9)), pulses=50, zero=560, one=1130, pause=9),
    kit.direct(b"\xff\xf0\x00\x3c" * 9),
    kit.tone(30000, 9),
)


def sampling(sampler, name="zx48", at=0x8000):
    address = (at + 0x40).to_bytes(2, "little").hex()
    main = MAIN.replace("MASK", "20" if "e620" in sampler else "40")
    machine = support.with_code(main.replace("LOOP", address), name, at=at)
    machine.memory[at + 0x40 :] = bytes.fromhex(sampler.replace("LOOP", address) + "c9")
    machine.tape.insert(kit.as_file(SOUND))
    return machine


def watch_reads(machine):
    reads = []
    machine.bus.watch("in", lambda kind, port, value: reads.append(machine.tstates))
    return reads


@pytest.mark.parametrize("sampler", SAMPLERS)
@pytest.mark.parametrize(("name", "at"), [("zx48", 0x8000), ("zx48", 0x6000), ("zx128", 0x8000)])
def test_skipping_turns_leaves_no_trace(sampler, name, at):
    skipping, watched = sampling(SAMPLERS[sampler], name, at), sampling(SAMPLERS[sampler], name, at)
    reads = watch_reads(watched)
    for tstates in [70_000] * 8 + [211] * 20:
        skipping.run(tstates=tstates)
        watched.run(tstates=tstates)
        assert skipping.snapshot() == watched.snapshot()
    assert skipping.tape.seconds > 0.15
    assert len(reads) > 2000


def test_turns_are_really_skipped():
    machine = sampling(SAMPLERS["as the ROM"])
    machine.run(frames=1)
    ear = machine.tape._transport._ear
    machine.tape._transport._reader.remove()
    reads = []
    machine.bus.on_in(1, 0, lambda port: reads.append(port) or ear.read(port))
    machine.run(frames=1)
    assert 25 < len(reads) < 150  # of about a thousand turns


def test_a_trap_in_the_loop_and_a_key_that_breaks_it_are_honoured():
    trapped, watched = sampling(SAMPLERS["as the ROM"]), sampling(SAMPLERS["as the ROM"])
    turns = []
    trapped.bus.on_execute(0x8046, lambda: turns.append(1))
    reads = watch_reads(watched)
    trapped.run(frames=2)
    watched.run(frames=2)
    assert len(turns) == pytest.approx(len(reads), abs=1)

    broken = sampling(SAMPLERS["as the ROM"])
    broken.restore(watched.snapshot())
    for machine in broken, watched:
        machine.keyboard.press("SPACE")
        machine.run(frames=1)
    assert broken.snapshot() == watched.snapshot()


def starts_the_tape(code, **registers):
    machine = support.with_code(code, "zx48")
    for name, value in registers.items():
        setattr(machine.cpu, name, value)
    machine.tape.insert(kit.as_file(SOUND))
    machine.run(tstates=4000)
    return machine.tape.playing


@pytest.mark.parametrize(
    "code",
    [
        "dbfe cb77 18fa",  # BIT 6,A
        "dbfe 17 17 38fa 18f8",  # into the carry
        "dbfe 87 f20080 18f8",  # into the sign
        "ed70 ea0080 18f9",  # the parity of the whole byte
        "2c dbfe a4 18fa",  # a mask in H
        "04 dbfe b9 18fa",  # any change at all, while B counts
    ],
)
def test_other_ways_of_listening_start_the_tape(code):
    assert starts_the_tape(code, h=0x40, bc=0x7FFE)


@pytest.mark.parametrize(
    "code",
    [
        "af dbfe 2f e61f 28f8",
        "04 dbfe e61f 18f9",
        "04 dbfe f6e0 3c 18f8",
        "05 dbfe 1f 38fa",
        "04 dbfe cb47 18f9",
        "dbfe 320090 18f9",
    ],
)
def test_waiting_for_a_key_does_not(code):
    assert not starts_the_tape(code)


def test_every_sampling_loop_that_skoolkit_knows_starts_the_tape():
    known = pytest.importorskip("skoolkit.loadsample").ACCELERATORS
    machine = support.with_code(b"", "zx48")
    machine.tape.insert(kit.as_file(SOUND))
    waiting, missed = machine.snapshot(), []
    for name, (_, code, offset, *_) in known.items():
        after = bytes(byte if isinstance(byte, int) else 0 for byte in code[offset:]) + bytes(4)
        machine.restore(waiting)
        machine.memory[0x8000:] = after
        for _ in range(20):  # the IN alone, over and over
            machine.cpu.pc, machine.cpu.bc, machine.cpu.h = 0x8000, 0x40FE, 0x40
            machine.step()
        if not machine.tape.playing:
            missed.append(name)
    assert (missed, len(known) > 40) == ([], True)


@pytest.mark.parametrize("at", [0x8000, 0x80FC, 0x6000])
def test_the_delay_between_samples_is_the_same_when_stepped(at):
    code = "78 3d 20fd 04 18f9"  # DEC A; JR NZ from every count in turn
    running, stepped = (support.with_code(code, "zx48", at=at, tstates=14000) for _ in range(2))
    for tstates in 5000, 333, 7, 9001, 16, 12345:
        running.run(tstates=tstates)
        while stepped.tstates < running.tstates:
            stepped.step()
        assert running.snapshot() == stepped.snapshot()
