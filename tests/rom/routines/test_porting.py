"""Verifying replacements while a recording plays, and the table of what was checked."""

import functools
import itertools

import pytest

import zxplug
from support import booted, with_code
from zxplug_cli import main
from zxplug_debug import disassemble
from zxplug_routines import Branch, Mismatch
from zxplug_routines._opcodes import flow
from zxplug_rzx import LostStep

KEYS, SLOW, BEEP, OUTER, PAGED, TOTAL = 0x8100, 0x8120, 0x8140, 0x8160, 0x8180, 0x9000
CODE = {
    0x8000: "FB CD0081 CD2081 CD4081 CD6081 CD8081 18EF",  # it never halts, so interrupts fall within calls
    # Add 1 to TOTAL if key 1 is down, and 2 if Q is. It reads the row of 1 twice.
    KEYS: "210090 3EF7 DBFE 3EF7 DBFE 1F 3801 34 3EFB DBFE 1F D8 34 34 C9",
    SLOW: "2B 7C B5 20FB C9",  # counts HL down, by jumping to its own start
    BEEP: "3A0090 E607 D3FE C9",
    OUTER: "CD4081 3A0190 3C 320190 C9",
    PAGED: "01FD7F 3E13 ED79 3A0090 3200C0 3E10 ED79 C9",
}
FRAMES = 40
SPOILS = ["af", "bc", "hl"]


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    @functools.cache
    def record(model="zx128"):
        machine, path = booted(model), tmp_path_factory.mktemp("rzx") / "game.rzx"
        if model == "zx128":
            machine.paging.latch = 0x10
        for address, code in CODE.items():
            machine.memory[address:] = bytes.fromhex(code)
        machine.memory[0x8004:] = bytes.fromhex("CD1C81")
        machine.memory[0x811C:] = bytes.fromhex("210004 00")
        machine.cpu.pc, machine.cpu.sp, machine.cpu.iy, machine.cpu.im = 0x8000, 0xBF00, 0x5C3A, 1
        with machine.rzx.record(path):
            for frame in range(FRAMES):
                (machine.keyboard.press if frame >= 20 and frame % 2 else machine.keyboard.release)("1")
                machine.run(frames=1)
        return path

    return record


def keys(call, step=1):
    port_in = call.machine.bus.port_in
    q_is_up, one_is_up = port_in(0xFBFE) & 1, port_in(0xF7FE) & 1  # in another order, and only once
    call.memory[TOTAL] = (call.memory[TOTAL] + step * (not one_is_up) + 2 * (not q_is_up)) & 0xFF
    call.replace(spoils=SPOILS)


def slow(call):
    call.replace(spoils=SPOILS)


def beep(call):
    call.machine.bus.port_out(0xFE, call.memory[TOTAL] & 7)
    call.replace(spoils=SPOILS)


def outer(call):
    call.machine.routines.call(BEEP)
    call.memory[TOTAL + 1] = (call.memory[TOTAL + 1] + 1) & 0xFF
    call.replace(spoils=SPOILS)


def paged(call):
    call.machine.bus.port_out(0x7FFD, 0x13)
    call.memory[0xC000] = call.memory[TOTAL]
    call.machine.bus.port_out(0x7FFD, 0x10)
    call.replace(spoils=SPOILS)


def played(path, handlers, model="zx128", **settings):
    machine = zxplug.Machine.from_config(model, settings={f"routines.{k}": v for k, v in settings.items()})
    machine.load(path)
    for address, handler in handlers.items():
        machine.routines.hook(address, handler)
    return machine


@pytest.mark.parametrize("model", ["zx48", "zx128"])
def test_a_playback_is_the_same_with_verified_replacements(recording, model):
    def play(handlers):
        machine, seen, entries = played(recording(model), handlers, model, verify=True), [], []
        machine.bus.on_out(0, 0, lambda *write: seen.append((write, machine.tstates)))
        machine.bus.watch("in", lambda *read: seen.append(read))
        machine.routines.hook(0x811C, entries.append)
        machine.run()
        return (machine.snapshot()._bus, machine.cpu.r, repr(machine.cpu), seen), machine, len(entries)

    expected, _, calls = play({})
    result, machine, _ = play({KEYS: keys, SLOW: slow, BEEP: beep, OUTER: outer, PAGED: paged})
    assert result == expected
    checked = machine.routines.checked
    assert (machine.rzx.frame, checked["0x8120"].calls) == (machine.rzx.frames, calls)
    assert [each.mismatches for each in checked.values()] == [0] * 5
    assert all(each.calls >= calls - 1 > 50 for each in checked.values())


def test_a_difference_gives_the_frame_and_the_playback_can_go_on(recording):
    machine = played(recording(), {KEYS: functools.partial(keys, step=2)}, verify=True)
    with pytest.raises(Mismatch, match="in frame 21 of the recording: the byte at 0x9000 is 0x02") as raised:
        machine.run()
    assert (raised.value.frame, machine.rzx.frame, machine.cpu.pc) == (21, 21, KEYS)
    machine.run(tstates=1000)
    assert machine.memory[TOTAL] == 1


def test_the_setting_counts_differences_instead(recording):
    machine = played(recording(), {KEYS: functools.partial(keys, step=2)}, verify=True, keep_going=True)
    machine.run()
    [checked] = machine.routines.checked.values()
    assert (checked.mismatches, checked.first_mismatch.frame) == (machine.memory[TOTAL], 21)
    assert machine.routines.verified == checked.calls - checked.mismatches


def test_a_handler_that_only_watches_keeps_its_effects(recording):
    def meddle(call):
        call.memory[0xA000] = 7
        call.machine.bus.port_out(0x3B, 9)

    machine, sent = played(recording(), {KEYS: meddle}, verify=True), []
    machine.bus.on_out(0xFF, 0x3B, lambda port, value: sent.append(value))
    machine.run(frames=1, until=SLOW)
    assert (machine.memory[0xA000], sent, machine.routines.checked) == (7, [9], {})


def test_a_handler_that_raises_is_undone(recording):
    def fail(call):
        call.memory[TOTAL] = call.cpu.sp = 99
        raise ValueError

    machine = played(recording(), {}, verify=True)
    with machine.routines.hook(KEYS, fail), pytest.raises(ValueError):
        machine.run()
    machine.run()
    assert machine.rzx.frame == machine.rzx.frames


def test_without_verify_lost_step_points_to_it(recording):
    machine = played(recording(), {KEYS: slow})
    with pytest.raises(LostStep, match=r"a hook replaced 0x8100.*routines\.verify=true"):
        machine.run()
    machine = played(recording(), {KEYS: lambda call: setattr(call.cpu, "pc", KEYS + 23)})
    with pytest.raises(LostStep) as raised:
        machine.run()
    assert "verify" not in str(raised.value)


def test_the_command_ends_with_a_table(recording, tmp_path, capsys):
    (tmp_path / "port.py").write_text("""
from zxplug_routines import hook

@hook(0x8100)
def keys(call):
    call.replace(spoils=["af", "hl", 0x9000])

@hook(0x7000)
def unused(call):
    call.replace()
""")
    arguments = ["run", str(recording()), "--headless", "--plugin", str(tmp_path / "port.py")]
    assert main([*arguments, "--set", "routines.verify=true"]) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert lines[1].startswith("0x8100 ") and lines[1].endswith(" 0 12 of 15 3 of 4")
    assert lines[2:] == [
        "0x7000 0 0 - -",
        "",
        "0x8100:",
        "never reached: 0x8115 to 0x8117",
        "always taken: 0x8114",
    ]


def test_unreached_code_takes_in_callees_but_not_the_rom_or_inline_data():
    machine = with_code("CD1080 18FE", "zx48")
    # CALL 8030, which skips a byte; DB FF; CALL C,8020; RET NC; CALL 0D6B; RST 8; DB 5 / 8020: RET
    machine.memory[0x8010:] = bytes.fromhex("CD3080 FF DC2080 D0 CD6B0D CF 05 000000 C9")
    machine.memory[0x8030:] = bytes.fromhex("E3 23 E3 C9")
    machine.cpu.f = 0
    machine.routines.hook(0x8010, lambda call: call.replace(), verify=True)
    machine.run(tstates=100)
    checked = machine.routines.checked["0x8010"]
    assert checked.unreached == (0x8018, 0x801B, 0x8020)
    assert checked.untaken == (Branch(0x8014, taken=True), Branch(0x8017, taken=False))
    assert set(checked.instructions) - set(checked.unreached) == {
        0x8010,
        0x8014,
        0x8017,
        *range(0x8030, 0x8034),
    }


def test_instruction_lengths_agree_with_the_disassembler():
    for prefix, opcode in itertools.product([b"", b"\xcb", b"\xed", b"\xdd", b"\xfd"], range(256)):
        code = (prefix + bytes([opcode, 1, 2, 3]))[:4]
        first, second, *_ = disassemble(code + bytes(4))
        ignored_prefix = (
            prefix in (b"\xdd", b"\xfd") and len(first.data) == 1 and code[1] not in b"\xdd\xed\xfd"
        )
        assert flow(code, 0).length == len(first.data) + len(second.data) * ignored_prefix, code.hex()


def test_a_watcher_sees_every_pass_of_a_loop_that_is_checked_once(recording):
    machine, passes = played(recording(), {SLOW: slow}, verify=True), []
    machine.routines.hook(SLOW, passes.append)
    machine.run(frames=2, until=BEEP)
    assert (len(passes), machine.routines.verified) == (0x400, 1)


def test_one_address_in_two_banks_is_two_routines():
    machine = with_code("76", "zx128")
    for bank in "ram1", "ram3":
        machine.bus.bank(bank).data[0] = 0xC9
        machine.routines.hook(0xC000, slow, bank=bank, verify=True)
    machine.routines.call(0xC000, bank="ram3", sp=0x9000)
    assert {name: each.calls for name, each in machine.routines.checked.items()} == {
        "0xC000 in ram1": 0,
        "0xC000 in ram3": 1,
    }
