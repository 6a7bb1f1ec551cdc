"""The instruction set against its own arithmetic, and against SkoolKit's simulator as a second opinion."""

import random

import pytest
from skoolkit.cmiosimulator import CMIOSimulator
from skoolkit.simutils import REGISTERS

import zxplug
from support import with_code


def signed(value):
    return value - 256 if value > 127 else value


@pytest.mark.parametrize(
    ("opcode", "sign", "uses_carry"), [(0x80, 1, 0), (0x88, 1, 1), (0x90, -1, 0), (0x98, -1, 1)]
)
def test_8_bit_arithmetic(opcode, sign, uses_carry):
    machine = with_code(bytes([opcode]))
    edges = [0, 1, 0x0F, 0x10, 0x28, 0x7F, 0x80, 0x81, 0xF0, 0xFF]
    for a, b, carry in ((a, b, carry) for a in edges for b in edges for carry in (0, 1)):
        machine.cpu.a, machine.cpu.b, machine.cpu.f, machine.cpu.pc = a, b, carry, 0x8000
        machine.step()
        carry *= uses_carry
        total = a + sign * (b + carry)
        half = not 0 <= a % 16 + sign * (b % 16 + carry) < 16
        overflow = not -128 <= signed(a) + sign * (signed(b) + carry) < 128
        flags = total & 0xA8 | (total % 256 == 0) << 6 | half << 4 | overflow << 2 | (sign < 0) << 1
        assert (machine.cpu.a, machine.cpu.f) == (total % 256, flags | (not 0 <= total < 256))


@pytest.mark.parametrize(
    ("code", "before", "after"),
    [
        ("3E 19 C6 28 27", {}, {"a": 0x47}),  # DAA
        ("AF 37", {"f": 0x28}, {"f": 0x45}),  # SCF after an instruction that set flags
        ("00 37", {"a": 0, "f": 0x28}, {"f": 0x29}),  # and after one that did not
        ("3A FF 27 CB 46", {"f": 0}, {"f": 0x7C, "memptr": 0x2800}),  # BIT n,(HL) shows MEMPTR
        ("CB 30", {"b": 0x80}, {"b": 1, "f": 1}),  # SLL
        ("DD 26 12 DD 6C", {"hl": 0}, {"ix": 0x1212, "hl": 0}),  # the halves of IX
        ("DD CB 05 C1", {"ix": 0x9000}, {"c": 1, "r": 2}),  # SET 0,(IX+5),C
        ("ED 4F 00", {"a": 0xFF}, {"r": 0x80}),  # bit 7 of R stays
        ("ED 00", {"af": 0x1234}, {"af": 0x1234, "r": 2}),
    ],
)
def test_undocumented_behaviour(code, before, after):
    machine = with_code(code)
    for name, value in before.items():
        setattr(machine.cpu, name, value)
    machine.run(until=0x8000 + len(code.split()), tstates=100)
    assert {name: getattr(machine.cpu, name) for name in after} == after


PAGES = ["", "CB", "ED", "DD", "FD", "DD CB 7B", "FD CB 85"]
COMPARED = {name: name.upper() for name in ("a", "b", "c", "d", "e", "h", "l", "sp", "i", "r", "pc")}


@pytest.mark.parametrize("prefix", PAGES)
def test_every_opcode_with_contention_agrees_with_skoolkit(prefix):
    rng = random.Random(prefix)
    machine = zxplug.Machine.from_config("zx48")
    ram = rng.randbytes(0xC000)
    simulator = CMIOSimulator(bytearray(0x10000))
    theirs = simulator.registers
    simulator.set_tracer(type("Ports", (), {"read_port": lambda *_: 0x1F, "write_port": lambda *_: None})())
    machine.bus.on_in(0, 0, lambda port: 0x1F)
    # SkoolKit ends an instruction at a prefix that has no effect, and leaves PC on a HALT.
    for opcode in sorted(set(range(256)) - ({0xDD, 0xED, 0xFD, 0x76} if len(prefix) < 3 else set())) * 2:
        machine.reset(14300 + rng.randrange(200))
        machine.memory[0x4000:] = ram
        cpu = machine.cpu
        for name in ("af", "bc", "de", "hl", "ix", "iy", "sp"):
            setattr(cpu, name, rng.randrange(0x4100, 0xC000))
        cpu.i, cpu.pc = rng.choice([0x3F, 0x40]), rng.choice([0x7000, 0x9000])
        machine.memory[cpu.pc :] = bytes.fromhex(prefix) + bytes([opcode])
        simulator.memory[:] = bytes(machine.memory)
        theirs[:] = [0] * len(theirs)
        for name, key in (COMPARED | {"f": "F"}).items():
            theirs[REGISTERS[key]] = getattr(cpu, name)
        theirs[8:12] = cpu.ix.to_bytes(2) + cpu.iy.to_bytes(2)
        theirs[16:18] = cpu.af_alt.to_bytes(2)
        theirs[REGISTERS["T"]] = machine.tstates
        machine.step()
        while theirs[REGISTERS["T"]] < machine.tstates:
            simulator.run()
        label = f"{prefix} {opcode:02X}"
        assert machine.tstates == theirs[REGISTERS["T"]], label
        assert {n: getattr(cpu, n) for n in COMPARED} == {
            n: theirs[REGISTERS[k]] for n, k in COMPARED.items()
        }, label
        assert cpu.f & 0xD7 == theirs[REGISTERS["F"]] & 0xD7, label
        assert cpu.ix.to_bytes(2) + cpu.iy.to_bytes(2) == bytes(theirs[8:12]), label
        assert bytes(machine.memory) == bytes(simulator.memory), label


@pytest.mark.parametrize(
    ("name", "value"), [("a", 256), ("hl", -1), ("pc", 0x10000), ("im", 3), ("sp", "top")]
)
def test_a_register_refuses_what_it_cannot_hold(name, value):
    with pytest.raises(zxplug.Error, match=f"^{name} must be"):
        setattr(with_code("").cpu, name, value)


def test_a_misspelt_register_is_not_silently_added():
    with pytest.raises(AttributeError):
        with_code("").cpu.hl_ = 0


def test_the_stack_watch_fires_once_when_sp_passes_its_floor():
    machine = with_code("C5 C1 C1 C1")
    seen = []
    machine.cpu.watch_stack(0xFF00, lambda: seen.append(machine.cpu.pc))
    machine.run(tstates=60)
    assert seen == [0x8003]


@pytest.mark.parametrize("start", [0x8000, 0x80FE, 0x6000])
@pytest.mark.parametrize("a", [0, 1, 2, 200])
def test_a_delay_loop_is_the_same_run_whole_or_stepped(start, a):
    for tstates in (20, 36, 1000, 3190, 5000):
        whole, stepped = (with_code("3D 20 FD 76", "zx48", start, 14_000) for _ in range(2))
        whole.cpu.a = stepped.cpu.a = a
        whole.run(tstates=tstates)
        while stepped.tstates < 14_000 + tstates:
            stepped.step()
        assert whole.snapshot() == stepped.snapshot()


@pytest.mark.parametrize("field", range(8))
def test_any_register_or_memory_may_count_a_delay(field):
    whole, stepped = (with_code(bytes([field << 3 | 5, 0x20, 0xFD, 0x76])) for _ in range(2))
    whole.cpu.hl = stepped.cpu.hl = 0x9010
    whole.run(tstates=4500)
    while stepped.tstates < 4500:
        stepped.step()
    assert whole.snapshot() == stepped.snapshot()


@pytest.mark.parametrize("start", [14_330, 57_240, 69_860])
def test_a_contended_copy_takes_as_long_when_the_bus_times_each_cycle(start):
    plain, watched = (with_code("210058 110040 011000 edb0 76", "zx48", tstates=start) for _ in range(2))
    watched.bus.watch("idle", lambda *cycle: None)
    for machine in (plain, watched):
        machine.run(until=0x800B, frames=2)
    assert plain.tstates == watched.tstates


@pytest.mark.parametrize("address", [0x8000, 0x8001])
def test_a_trap_in_a_delay_loop_sees_every_turn(address):
    machine = with_code("3D 20 FD 76")
    seen = []
    machine.bus.on_execute(address, lambda: seen.append(machine.cpu.a))
    machine.run(frames=1)
    assert len(seen) == 255
