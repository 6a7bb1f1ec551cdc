"""basic_accel leaves to the ROM whatever is hooked, watched or patched, and no more."""

import bisect
import random
from functools import partial

import pytest

import basic_programs
import support
import zxplug
from basic_differential import HANDLER, Bench, finish, start, state
from plus3_kit import amstrad_roms  # noqa: F401
from zxplug_basic_accel import _footprints as footprints
from zxplug_basic_accel._editors import EDITORS
from zxplug_fp_accel._footprints import FOOTPRINTS

pytestmark = support.needs_compiled

LISTING = "10 FOR i=1 TO 20: LET a$=STR$ SQR i: PRINT a$(1);: GO SUB 30: NEXT i: STOP\n30 RETURN"
NATIVE = 1 + 20 * 5
LIMITS = sorted(
    {
        limit
        for table in (
            footprints.ROUTINES,
            footprints.LITERALS,
            *footprints.DETOURS.values(),
            *(editor.routines for editor in EDITORS.values()),
        )
        for code in table.values()
        for run in footprints.runs(code)
        for limit in (run.start, run.stop)
    }
    | {limit for code in FOOTPRINTS.values() for run in code for limit in (run.start, run.stop)}
)


def pair(listing=LISTING, name="zx48"):
    machines = [zxplug.Machine.from_config(name, plugins=plugins) for plugins in ([], ["basic_accel"])]
    for machine in machines:
        start(machine, listing)
    return machines


@pytest.mark.parametrize(
    ("name", "seeds", "statements"),
    [
        ("zx48", [1], 60),
        pytest.param("zx48", range(2, 14), 250, marks=pytest.mark.slow),
        pytest.param("zx128", range(14, 18), 250, marks=pytest.mark.slow),
    ],
)
def test_a_hook_in_any_code_that_a_native_statement_stands_in_for_is_reached(name, seeds, statements):
    check_footprints(name, seeds, statements)


@pytest.mark.slow
def test_a_hook_in_the_code_of_plus_3_basic_is_reached(amstrad_roms):  # noqa: F811
    check_footprints("plus3", range(14, 18), 250)


def check_footprints(name, seeds, statements):
    """Footprints start and stop at LIMITS, so one address between each two of those stands for the rest."""
    bench = Bench(name, ["basic_accel"])
    machine, accelerator = bench.machine, bench.machine.basic_accel
    roms = [bank for bank in machine.bus.banks.values() if not bank.writable]
    home, entry = {"zx48": (0, 0x1B29), "zx128": (0, 0x17C1), "plus3": (1, 0x0FD1)}[name]
    next_statement = zxplug.Location(entry, roms[home])
    tried = set()
    for seed in seeds:
        start(machine, basic_programs.program(seed))
        machine.memory.set_word(machine.memory.word(0x5C3D), HANDLER)
        for _ in range(statements):
            if machine.cpu.pc != entry:
                machine.run(until=next_statement, frames=999)
            before, count = machine.snapshot(), accelerator.statements
            keyword = machine.memory[machine.memory.word(0x5C5D)]
            machine.step()
            after = machine.snapshot()
            if accelerator.statements > count and machine.cpu.pc == entry:
                for bank in roms:
                    for address in sample(machine, before, next_statement, bank, keyword, tried):
                        machine.restore(before)
                        with machine.bus.on_execute(address, machine.stop, bank=bank):
                            machine.step()
                        assert machine.cpu.pc != entry or machine.stopped, f"{bank.name} {address:04X}"
            machine.restore(after)
    assert len(tried) > 300


def cancel_interrupt(machine):
    cpu = machine.cpu
    machine.bus.interrupt(0)
    cpu.pc, cpu.sp, cpu.iff1, cpu.iff2 = machine.memory.word(cpu.sp), cpu.sp + 2, True, True


def sample(machine, snapshot, next_statement, bank, keyword, tried):
    """The addresses in the ROM's way through one statement, less those that are like one already tried."""
    seen = set()
    machine.restore(snapshot)
    machine.basic_accel.active = machine.fp_accel.active = False
    with (
        machine.bus.on_execute(0x0038, partial(cancel_interrupt, machine), priority=1),
        machine.bus.on_execute(range(0x4000), lambda: seen.add(machine.cpu.pc), bank=bank),
    ):
        machine.step()
        machine.run(until=next_statement, frames=999)
    machine.basic_accel.active = True
    for address in sorted(seen):
        kind = (bank.name, keyword, bisect.bisect(LIMITS, address))
        if kind not in tried:
            tried.add(kind)
            yield address


@pytest.mark.parametrize(
    ("routine", "native"),
    [
        ("NEXT", NATIVE - 20),
        ("sqr", NATIVE - 20),
        ("PO-ANY", NATIVE - 20),
        ("STMT-RET", NATIVE),
        ("BEEP", NATIVE),
    ],
)
def test_a_hook_sees_every_call_and_costs_only_the_statements_that_make_one(routine, native):
    logs = []
    for machine in pair():
        logs.append(log := [])
        machine.routines.hook(routine, lambda call, log=log: log.append(call.machine.memory[0x5C45:0x5C48]))
        log.append(finish(machine))
    assert logs[0] == logs[1]
    assert machine.basic_accel.statements == native


@pytest.mark.parametrize("routine", ["GO-SUB", "RETURN", "SCANNING", "STMT-LOOP", "PRINT-FP"])
def test_return_hooks_see_the_same(routine):
    logs = []
    for machine in pair():
        logs.append(log := [])

        def note(call, log=log):
            log.append((call.cpu.pc, call.cpu.sp))

        machine.routines.hook(routine, lambda call, note=note: call.on_return(note))
        finish(machine)
    assert logs[0] == logs[1] != []


def test_a_hook_on_the_128ks_paging_code_sees_every_call():
    _, machine = pair("10 FOR i=1 TO 3: NEXT i", "zx128")
    calls = []
    machine.routines.hook("SWAP", calls.append)
    finish(machine)
    assert len(calls) > 50 and machine.basic_accel.statements == 0


@pytest.mark.parametrize(("kind", "where"), [("write", {"addresses": 0x5C47}), ("in", {"addresses": 0x7FFE})])
def test_a_watchpoint_sees_every_access(kind, where):
    logs = []
    for machine in pair():
        logs.append(log := [])
        cpu = machine.cpu
        machine.bus.watch(kind, lambda *_, log=log, cpu=cpu: log.append(cpu.pc), **where)
        finish(machine)
    in_statements = [[pc for pc in log if pc > 0x1000] for log in logs]  # not in the interrupt
    assert in_statements[0] == in_statements[1] != []


def test_a_device_is_read_once_by_a_statement_that_then_fails():
    _, machine = pair("10 LET a=IN 31: LET a=IN 31/0")
    reads = []
    machine.bus.on_in(0xFF, 31, lambda port: reads.append(port) or 5)
    finish(machine)
    assert reads == [31, 31]


@pytest.mark.parametrize(
    ("address", "byte", "native"),
    [(0x3D88, 0xFF, NATIVE), (0x1392, 0x21, NATIVE), (0x1DD9, 0x01, NATIVE - 20), (0x27B0, 0x07, 40)],
    ids=["font", "message", "NEXT", "priorities"],
)
def test_a_patch_is_obeyed_and_the_rest_stays_native(address, byte, native):
    machines = pair()
    for machine in machines:
        machine.bus.bank("rom").data[address] = byte
    assert finish(machines[0]) == finish(machines[1])
    assert machines[1].basic_accel.statements == native


def test_a_foreign_rom_is_left_alone(tmp_path):
    (tmp_path / "other.rom").write_bytes(random.Random(1).randbytes(0x4000))
    settings = {"memory.rom": tmp_path / "other.rom"}
    with pytest.warns(UserWarning, match="does not know this ROM"):
        machine = zxplug.Machine.from_config("zx48", plugins=["basic_accel"], settings=settings)
    assert not machine.basic_accel.available
    assert [trap for trap in machine.bus.traps.all() if trap.owner.endswith("accel")] == []


@pytest.mark.parametrize(
    ("address", "bit"),
    [(0x003A, 4), (0x003D, 5), (0x003E, 2), (0x02C0, 0), (0x1BB4, 3), (0x1F56, 4), (0x1BC0, 3)],
    ids=hex,
)
def test_a_patch_in_the_interrupt_or_between_statements_leaves_all_statements_to_the_rom(address, bit):
    """Such a patch may use registers in which native code has left other values than the ROM."""
    machines = pair()
    for machine in machines:
        machine.bus.bank("rom").data[address] ^= 1 << bit
        machine.run(frames=5)
    assert machines[1].basic_accel.statements == 0


@pytest.mark.parametrize("routine", ["LINE-RUN", "LINE-NEW", "STMT-LOOP", "STMT-RET", "MAIN-3"])
def test_a_pending_return_hook_does_not_change_the_time_that_a_program_takes(routine):
    _, machine = pair()
    machine.routines.hook(routine, lambda call: call.on_return(lambda call: None))
    machine.basic.load("10 LET n=0: PAUSE 9\n20 GO SUB 30: GO TO 20\n30 LET n=n+1: RETURN")
    machine.run(frames=5)
    snapshot, endings = machine.snapshot(), []
    for _ in range(2):
        machine.run(frames=9)
        endings.append((machine.tstates, state(machine)))
        machine.snapshot()  # after which the pending returns do not survive the restore
        machine.restore(snapshot)
    assert endings[0] == endings[1]
    assert machine.basic_accel.statements > 100


def overlaid(plugins, address, writable=False):
    """A machine with an inactive overlay, which is a copy of the page that it covers."""
    machine = zxplug.Machine.from_config("zx48", plugins=plugins)
    start(machine, "10 FOR i=1 TO 9: POKE 40000,i: PRINT PEEK 40000+SQR i+1/i: NEXT i")
    page = address & 0xFF00
    bank = machine.bus.add_bank("add-on", 0x100, writable=writable, data=machine.memory[page : page + 0x100])
    return machine, machine.bus.overlay(page, bank)


@pytest.mark.parametrize("plugin", ["basic_accel", "fp_accel"])
@pytest.mark.parametrize(
    ("address", "byte", "writable"),
    [
        (0x1DD9, 0x01, False),
        (0x3200, 0xDA, False),
        (0x3D89, 0xFF, False),
        (40000, 7, False),
        (40000, 7, True),
    ],
    ids=["NEXT", "division", "font", "ROM over RAM", "RAM over RAM"],
)
def test_the_code_and_data_of_an_active_overlay_are_obeyed(plugin, address, byte, writable):
    endings = []
    for plugins in ([], [plugin]):
        machine, overlay = overlaid(plugins, address, writable)
        overlay.bank.data[address & 0xFF] = byte
        overlay.active = True
        endings.append(
            (finish(machine), bytes(overlay.bank.data), machine.bus.bank("ram2").data[40000 % 0x4000])
        )
    assert endings[0] == endings[1]


def test_an_inactive_overlay_leaves_the_accelerators_on():
    machine, overlay = overlaid(["basic_accel"], 0x3200)
    overlay.switch_at(0x0066, True)
    finish(machine)
    assert machine.basic_accel.statements == 1 + 9 * 3


def test_a_hook_that_only_averts_reports_is_no_obstacle():
    _, machine = pair()

    def handler():
        pass

    handler.only_averts_reports = True
    machine.bus.on_execute(0x26C9, handler)
    finish(machine)
    assert machine.basic_accel.statements == NATIVE
