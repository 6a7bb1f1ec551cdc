"""The Fuse project's core test: the order, time and address of every bus cycle."""

import zxplug
from support import shared_file

REGISTERS = [
    "af",
    "bc",
    "de",
    "hl",
    "af_alt",
    "bc_alt",
    "de_alt",
    "hl_alt",
    "ix",
    "iy",
    "sp",
    "pc",
    "i",
    "r",
    "iff1",
    "iff2",
    "im",
    "halted",
]
LENGTHS = {"fetch": 4, "read": 3, "write": 3, "idle": 1}

# Where Fuse's final state predates what SingleStepTests and z80test show: case -> (register, reason).
_BIT_HL = ("af", "BIT n,(HL) shows bits 3 and 5 of MEMPTR's high byte, not of the operand")
_SCF_CCF = ("af", "SCF and CCF keep bits 3 and 5 of F when the instruction before set no flags (Q)")
SUPERSEDED = {
    "37_1": _SCF_CCF,
    "3f": _SCF_CCF,
    "cb4e": _BIT_HL,
    "cb5e": _BIT_HL,
    "cb6e": _BIT_HL,
    "cb76": _BIT_HL,
    "76": ("pc", "PC moves past a HALT"),
}


def read_cases():
    inputs = shared_file("z80-tests/fuse-tests.in").read_text().strip().split("\n\n")
    results = shared_file("z80-tests/fuse-tests.expected").read_text().strip().split("\n\n")
    for given, expected in zip(inputs, results, strict=True):
        name, *given = given.strip().splitlines()
        expected = expected.strip().splitlines()[1:]
        events = [line.split() for line in expected if line.startswith(" ")]
        events = [(int(time), kind, *(int(word, 16) for word in rest)) for time, kind, *rest in events]
        yield name, read_state(given), events, read_state(expected[len(events) :])


def read_state(lines):
    *words, tstates = f"{lines[0]} {lines[1]}".split()
    memory = {}
    for line in lines[2:]:
        numbers = [int(word, 16) for word in line.split()[:-1]]
        memory |= {(numbers[0] + offset) & 0xFFFF: value for offset, value in enumerate(numbers[1:])}
    return dict(zip(REGISTERS, (int(word, 16) for word in words), strict=True)), int(tstates), memory


def as_fuse_events(kind, end, address, value):
    if kind in LENGTHS:
        yield end - LENGTHS[kind], "MC", address
        if kind != "idle":
            yield end, "MW" if kind == "write" else "MR", address, value
    else:
        yield end - 3, "PR" if kind == "in" else "PW", address, value


def without_skipped_reads(ours, theirs):
    """Fuse times the operand reads of a jump that is not taken, but does not make them."""
    reads = {event[:3] for event in theirs if event[1] == "MR"}
    timed = {(time + 3, "MR", address) for time, kind, address, *_ in theirs if kind == "MC"}
    return [event for event in ours if event[:3] not in timed - reads]


def start(machine, registers, memory):
    machine.reset()
    for address, value in memory.items():
        machine.memory[address] = value
    for register, value in registers.items():
        setattr(machine.cpu, register, value)


def run(machine, tstates):
    while machine.tstates < tstates:
        machine.step()


def test_cycles_and_final_state():
    machine = zxplug.Machine.from_config("bare")
    machine.bus.on_in(0, 0, lambda port: port >> 8)
    seen = []
    kinds = [*LENGTHS, "in", "out"]
    machine.bus.watch(kinds, lambda kind, *rest: seen.extend(as_fuse_events(kind, machine.tstates, *rest)))
    cases = list(read_cases())
    wrong_cycles, differences = [], {}
    for name, (registers, tstates, memory), events, (final, end, changed) in cases:
        start(machine, registers, memory)
        seen.clear()
        run(machine, tstates)
        events = [event for event in events if event[1] != "PC"]  # test_port_contention has these
        if without_skipped_reads(seen, events) != events or machine.tstates != end:
            wrong_cycles.append(name)
        assert {address: machine.memory[address] for address in memory | changed} == memory | changed, name
        if wrong := [register for register in final if getattr(machine.cpu, register) != final[register]]:
            differences[name] = " ".join(wrong)
            if wrong == ["af"]:
                assert (machine.cpu.af ^ final["af"]) & ~0x28 == 0, name
    assert len(cases) == 1335
    assert wrong_cycles == []
    assert differences == {name: register for name, (register, _) in SUPERSEDED.items()}


def test_port_contention():
    """Each T-state at which Fuse lets a port cycle be held up, and no other, holds ours up."""
    ram = [{"name": f"ram{n}", "address": n * 0x4000, "contended": n == 1} for n in range(4)]
    machine = zxplug.Machine.from_config("bare", settings={"memory.ram": ram})
    machine.bus.on_in(0, 0, lambda port: port >> 8)
    checked = 0
    for name, (registers, tstates, memory), events, (_, end, _) in read_cases():
        if not any(event[1] in ("PR", "PW") for event in events) or end > 30:
            continue
        held_up = []
        for moment in range(end):
            delays = bytearray(machine.frame_tstates)
            delays[moment] = 100
            machine.bus.set_contention(bytes(delays), port_mask=1, port_match=0)
            start(machine, registers, memory)
            run(machine, tstates)
            held_up += [moment] * (machine.tstates > end)
        contended = [e[0] for e in events if e[1] == "PC" or (e[1] == "MC" and e[2] >> 14 == 1)]
        assert held_up == contended, name
        checked += 1
    assert checked > 40
