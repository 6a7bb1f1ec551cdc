"""The hooks on the ROM's LOAD and SAVE leave the machine as the ROM does when it takes its time."""

import pytest

import support
import tape_kit as kit
import zxplug
from zxplug_tape import encode_tap, encode_tzx, file_blocks
from zxplug_tape._model.saving import saved_block

LD_BYTES, SA_BYTES, BACK = 0x0556, 0x04C2, 0x9000
DATA = bytes(range(7, 247, 6))
SIZE = len(DATA)
GOOD = saved_block(0xFF, DATA)
REGISTERS = [
    "af",
    "bc",
    "de",
    "hl",
    "ix",
    "iy",
    "af_alt",
    "bc_alt",
    "de_alt",
    "hl_alt",
    "sp",
    "iff1",
    "memptr",
]


def call(routine, *, fast, tape=None, flag=0xFF, load=True, start=0x8000, length=SIZE, memory=b""):
    machine = support.with_code(b"", "zx48", settings={"tape.fast": fast})
    if tape:
        machine.tape.insert(kit.as_file(tape))
    machine.memory[0x8000 : 0x8000 + len(memory)] = memory
    cpu = machine.cpu
    cpu.a, cpu.f, cpu.ix, cpu.de, cpu.pc = flag, int(load), start, length, routine
    cpu.push(BACK)
    machine.run(until=0x053F, frames=1000)  # SA/LD-RET, before it enables interrupts
    return machine


def outcome(machine):
    return {name: getattr(machine.cpu, name) for name in REGISTERS} | {"ram": machine.memory[0x4000:]}


def standard(*blocks):
    return encode_tzx(blocks)


LOADS = {
    "good": (True, {"tape": standard(GOOD)}),
    "verified": (True, {"tape": standard(GOOD), "load": False, "memory": DATA}),
    "first byte differs": (False, {"tape": standard(GOOD), "load": False, "memory": b"x" + DATA[1:]}),
    "a byte differs": (False, {"tape": standard(GOOD), "load": False, "memory": DATA[:9] + b"x" + DATA[10:]}),
    "last byte differs": (False, {"tape": standard(GOOD), "load": False, "memory": DATA[:-1]}),
    "wrong flag": (False, {"tape": standard(GOOD), "flag": 0x00}),
    "bad checksum": (False, {"tape": standard(GOOD[:-1] + b"\x55")}),
    "short block": (False, {"tape": standard(GOOD), "length": 500}),
    "no checksum": (False, {"tape": standard(GOOD[:-1])}),
    "flag alone": (False, {"tape": standard(b"\xff")}),
    "long block": (False, {"tape": standard(GOOD), "length": 9}),
    "no length": (False, {"tape": standard(GOOD), "length": 0}),
    "flag taken for data": (False, {"tape": standard(GOOD), "length": 0xFF10}),
    "round the top of memory": (True, {"tape": standard(GOOD), "start": 0xFFF0}),
    "over its own calls": (True, {"tape": standard(GOOD), "start": 0xFEFC - len(DATA)}),
    "several chunks": (True, {"tape": standard(saved_block(0xFF, DATA * 14)), "length": len(DATA) * 14}),
    "odd bits": (False, {"tape": kit.tzx(kit.turbo(GOOD, used=5))}),
    "even leader, other timings": (
        True,
        {"tape": kit.tzx(kit.turbo(GOOD, 2345, zero=912, one=1825, pulses=3000))},
    ),
    "in pieces": (
        True,
        {
            "tape": kit.tzx(
                kit.tone(2168, 3001), kit.pulses(667, 735), kit.pure(GOOD[:20]), kit.pure(GOOD[20:])
            )
        },
    ),
}


@pytest.mark.parametrize("case", LOADS)
def test_instant_loading_matches_the_rom(case):
    succeeds, arguments = LOADS[case]
    fast, slow = (call(LD_BYTES, fast=fast, **arguments) for fast in (True, False))
    assert outcome(fast) == outcome(slow)
    assert fast.cpu.f & 1 == succeeds
    assert fast.tape.seconds == pytest.approx(slow.tape.seconds, abs=0.005)
    assert fast.frames < 5 < 90 < slow.frames


def test_a_block_lands_in_memory():
    assert call(LD_BYTES, fast=True, tape=standard(GOOD)).memory[0x8000 : 0x8001 + len(DATA)] == DATA + b"\0"


@pytest.mark.parametrize(("flag", "length"), [(0xFF, len(DATA)), (0x00, 17), (0x42, 0), (0xFF, 0xFF00)])
def test_instant_saving_matches_the_rom(flag, length):
    fast, slow = (call(SA_BYTES, fast=fast, flag=flag, length=length, memory=DATA) for fast in (True, False))
    assert outcome(fast) == outcome(slow)
    expected = saved_block(flag, DATA[:length]) if length < 0xFF00 else bytes([flag])
    assert fast.tape.recorded == slow.tape.recorded == (expected,)


def test_a_rom_with_another_loader_gets_real_edges(tmp_path):
    rom = bytearray(zxplug.Machine.from_config("zx48").memory[:0x4000])
    rom[0x0568] = 0x01  # blue and yellow stripes for the leader: before the hooks, so they stay
    rom[0x05A0] = 0x07  # and other stripes for the data: inside their code, so they go
    (tmp_path / "odd.rom").write_bytes(rom)
    roms = [{"name": "rom", "image": str(tmp_path / "odd.rom"), "address": 0}]
    machine = zxplug.Machine.from_config("zx48", settings={"memory.roms": roms})
    machine.load(kit.as_file(encode_tap(file_blocks(3, "x", DATA, 0x8000)), "x.tap"))
    kit.finish_loading(machine)
    assert machine.memory[0x8000 : 0x8000 + len(DATA)] == DATA
    assert machine.frames > 450
