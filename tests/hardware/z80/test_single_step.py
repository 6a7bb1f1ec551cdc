"""SingleStepTests: the state after, and the length of, one instruction."""

import gzip
import json

import zxplug
from support import shared_file

NAMES = {
    name: name
    for name in [
        "sp",
        "a",
        "f",
        "b",
        "c",
        "d",
        "e",
        "h",
        "l",
        "i",
        "r",
        "ix",
        "iy",
        "im",
        "iff1",
        "iff2",
        "q",
    ]
}
NAMES |= {"wz": "memptr", "af_": "af_alt", "bc_": "bc_alt", "de_": "de_alt", "hl_": "hl_alt"}
NAMES |= {"pc": "pc", "ei": "after_ei"}


def test_every_case():
    machine = zxplug.Machine.from_config("bare")
    cpu, bus = machine.cpu, machine.bus
    traffic = []

    def answer(port):
        traffic.append([port, case["ports"][0][1], "r"])
        return case["ports"][0][1]

    bus.on_in(0, 0, answer)
    bus.on_out(0, 0, lambda port, value: traffic.append([port, value, "w"]))
    failures, count = [], 0
    with gzip.open(shared_file("z80-tests/single-step.jsonl.gz")) as lines:
        for line in lines:
            case = json.loads(line)
            initial, final = case["initial"], case["final"]
            for theirs, ours in NAMES.items():
                setattr(cpu, ours, initial[theirs])
            for address, value in initial["ram"]:
                bus.poke(address, value)
            traffic.clear()
            start = machine.tstates
            machine.step()
            got = {theirs: getattr(cpu, ours) for theirs, ours in NAMES.items()}
            got |= {"ram": [[address, bus.peek(address)] for address, _ in final["ram"]]}
            got |= {"p": cpu.after_iff_read, "length": machine.tstates - start, "ports": traffic}
            expected = final | {"length": len(case["cycles"]), "ports": case.get("ports", [])}
            if cpu.after_ei and case["name"].startswith("ED"):
                # The set does not record that a RETN which enables interrupts defers them, as EI does.
                assert (initial["iff1"], initial["iff2"]) in [(0, 1), (1, 0)]
                expected["ei"] = 1
            if got != expected:
                failures.append((case["name"], {k: (got[k], v) for k, v in expected.items() if got[k] != v}))
            count += 1
    assert count == 1604 * 25
    assert not failures, f"{len(failures)} failed, as (ours, theirs): {failures[:10]}"
