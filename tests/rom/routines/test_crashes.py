"""Ways to reach the return address, or the caller's stack, that are no return."""

import pytest

import zxplug
from support import booted, with_code
from zxplug_routines import ReportError, Symbol


def endings(machine, target):
    seen = []
    machine.routines.hook(
        target,
        lambda call: call.on_return(lambda call: seen.append("unwound" if call.unwound else call.cpu.pc)),
    )
    return seen


@pytest.mark.parametrize("model", ["zx48", "zx128"])
@pytest.mark.parametrize(
    ("code", "where"),
    [
        ("00 C7", "0x7001, which went to 0x0000"),
        ("00 00 C30000", "0x7002, which went to 0x0000"),
        ("C3B711", "0x7000, which went to 0x11B7"),  # NEW
        ("210000 E5 C9", "0x7004, where a RET took 0x0000"),
        ("2100A0 E5 C9", "0x7004, where a RET took 0xA000"),  # and slides through empty memory
        ("210000 E3 C9", "0x7004, where a RET took 0x0000"),
        ("E1 210000 E9", "0x7004, which went to 0x0000"),
        ("CD0470 C9 210000 E5 C9", "0x7008, where a RET took 0x0000"),
    ],
)
def test_a_call_that_restarts_the_machine_says_where(model, code, where):
    machine = booted(model)
    machine.memory[0x7000:] = bytes.fromhex(code)
    machine.memory[0xA100] = 0xC7
    seen = endings(machine, 0x7000)
    with pytest.raises(zxplug.Error, match=f"restarted the machine; control was lost at {where}"):
        machine.routines.call(0x7000, frames=500)
    assert seen == ["unwound"]


@pytest.mark.parametrize(
    "code",
    [
        "ED7B3D5C E1 E1 223D5C C3A912",  # back to the editor, with its stack as it was
        "2AB25C 2B F9 3B 3B ED733D5C C3A912",
        "ED7B3D5C C9",
        "E1 C9",
        "E1 E1 C9",
        "E1 C3380F",
    ],
)
@pytest.mark.parametrize("wait", [0, 1, 2, 3, 5, 8])
def test_a_call_that_goes_back_to_basic_has_not_returned(code, wait):
    machine = booted()
    machine.run(until="WAIT-KEY1", frames=2)
    for _ in range(wait):
        machine.step()
    machine.memory[0x7000:] = bytes.fromhex(code)
    with pytest.raises(zxplug.Error, match="did not return"):
        machine.routines.call(0x7000, frames=10)


@pytest.mark.parametrize(
    ("program", "steps"),
    [
        ("3100FF 18FE", 1),
        ("3100FF 00 18FD", 2),
        ("3100FF C31000" + "00" * 10 + "18FE", 2),
        ("3100FF 0600 10FE 1800 18FE", 259),
        ("3100FF CD0800 18FB C9", 3),
        ("3100FF CD0800 18FB C9", 2),
    ],
)
def test_a_program_in_ram_that_starts_again_has_not_returned(program, steps):
    machine = with_code(program, at=0)
    for _ in range(steps):
        machine.step()
    machine.memory[0x7000:] = bytes.fromhex("C30000")
    with pytest.raises(zxplug.Error, match=r"did not return.*0x7000, which went to 0x0000"):
        machine.routines.call(0x7000, frames=2)


@pytest.mark.parametrize(
    "code",
    [
        "E1 220570 C30000",  # by a jump that it has patched
        "E1 221270 ED730F70 31F0FF 00 00 00 310000 C30000",
        "ED730C70 31F0FF 0600 10FE 310000 C9",
        "210570 E5 C9 C9",  # PUSH and RET as a jump
        "D1 210570 E9 D5 C9",
        "D1 210670 E5 C9 D5 C9",
    ],
)
def test_roundabout_returns_are_returns(code):
    machine = with_code("CD0070 18FE")
    machine.memory[0x7000:] = bytes.fromhex(code)
    seen = endings(machine, 0x7000)
    machine.run(tstates=5000)
    machine.routines.call(0x7000, frames=1)
    assert seen == [0x8003, 0x8003]


def test_the_editor_roms_own_report_ends_a_call():
    machine = booted("zx128")
    with pytest.raises(ReportError, match="n Out of range"):
        machine.routines.call(Symbol("PLAY's report", 0x0F12, "label", 0x0F16, bank="rom0"))


def test_a_hooked_routine_that_calls_the_basic_rom_last_returns_to_its_caller():
    machine = booted("zx128")
    seen = []
    machine.routines.hook(
        "CALL-ROM1", lambda c: c.on_return(lambda c: seen.append((c.cpu.pc - c.return_address, c.unwound)))
    )
    machine.keyboard.type("\n")
    assert set(seen) == {(2, False)}


def test_the_same_call_made_anew_is_no_return_of_the_first():
    machine = with_code("3100FF CC0070 18FE")
    machine.cpu.f = 0x40
    machine.memory[0x7000:] = bytes.fromhex("F601 C30080")  # starts again, and is not called this time
    seen = endings(machine, 0x7000)
    machine.run(tstates=500)
    assert seen == ["unwound"]


def test_the_return_address_in_another_bank_is_not_the_callers():
    machine = with_code("310090 CD0070 18FE", "zx128", at=0xC000)
    machine.bus.bank("ram1").data[6:9] = bytes.fromhex("C30B70")
    machine.memory[0x7000:] = bytes.fromhex("D1 01FD7F 3E01 ED79 C306C0 AF ED79 00 D5 C9")
    banks = []
    machine.routines.hook(0x7000, lambda call: call.on_return(lambda _: banks.append(machine.paging.latch)))
    machine.run(tstates=500)
    assert banks == [0]


def test_a_hook_that_replaces_the_restart_prevents_it():
    machine = booted()
    machine.memory[0x7000:] = bytes.fromhex("C7 3E05 C9")
    machine.routines.hook(0, lambda call: call.replace())
    machine.routines.call(0x7000)
    assert machine.cpu.a == 5
