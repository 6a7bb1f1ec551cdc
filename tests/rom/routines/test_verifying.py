import pickle
import re

import pytest

import zxplug
from support import ROOT, booted, shared_file, with_code
from zxplug_routines import Mismatch, hook

ROUTINE = 0x8010


def replaced(code, handler=None, model="bare", spoils=(), **options):
    """A machine about to call `code`, which `handler` replaces."""
    machine = with_code("CD1080 18FE", model, **options)
    machine.memory[ROUTINE:] = bytes.fromhex(code)

    def replace(call):
        if handler is not None:
            handler(call)
        call.replace(spoils=spoils)

    machine.routines.hook(ROUTINE, replace, verify=True)
    return machine


def mismatch(machine):
    with pytest.raises(Mismatch) as raised:
        machine.run(tstates=100)
    return raised.value


def agrees(machine):
    machine.run(tstates=100)
    return machine.routines.verified > 0


def setting(**registers):
    return lambda call: [setattr(call.cpu, name, value) for name, value in registers.items()]


@pytest.mark.parametrize(
    ("code", "name", "values", "spoilt"),
    [
        ("3E07", "a", (0xFF, 7), "A"),
        ("3F", "f", (0xFF, 0xFC), "af"),
        ("0605", "bc", (0, 0x500), "b"),
        ("1E05", "de", (0, 5), "e"),
        ("DD2605", "ix", (0, 0x500), "ixh"),
        ("FD23", "iy", (0, 1), "iy"),
        ("D9 23 D9", "hl_alt", (0, 1), "hl'"),
        ("08 3E00 08", "af_alt", (0xFFFF, 0x00FF), "a_alt"),
        ("ED47", "i", (0, 0xFF), "i"),
        ("ED5E", "im", (0, 2), "im"),
        ("320090", 0x9000, (0, 0xFF), range(0x9000, 0x9002)),
        ("320090", 0x9000, (0, 0xFF), "$8FFF-$9000"),
        ("32F0FE", 0xFEF0, (0, 0xFF), 0xFEF0),
        ("D3FE", "ports", ([], [(0xFFFE, 0xFF)]), "ports"),
    ],
)
def test_whatever_is_forgotten_is_caught_unless_it_is_spoilt(code, name, values, spoilt):
    assert mismatch(replaced(f"{code} C9", spoils=["d", 0x9002])).differences == {name: values}
    assert agrees(replaced(f"{code} C9", spoils=[spoilt]))


def test_a_flag_is_named_and_may_be_spoilt_alone():
    assert "(subtract, carry)" in str(mismatch(replaced("3F C9", spoils=["zero"])))
    assert agrees(replaced("3F C9", spoils=["carry", "subtract"]))


def test_what_the_replacement_alone_changes_is_caught():
    def meddle(call):
        call.cpu.iff1 = True
        call.memory[0xFEF0] = 1
        call.machine.bus.port_out(0xFE, 2)

    assert set(mismatch(replaced("C9", meddle)).differences) == {"iff1", 0xFEF0, "ports"}


def test_the_message_can_be_pasted_into_a_test():
    code = "2A0090 19 220290 C9"
    machine = replaced(code, spoils=["f"])
    machine.memory.set_word(0x9000, 0x1234)
    machine.cpu.de = 0x0101
    failure = pickle.loads(pickle.dumps(mismatch(machine)))
    assert (failure.routine, failure.registers["de"], failure.memory) == (
        "0x8010",
        0x0101,
        {0x9000: b"\x34\x12"},
    )
    assert "hl is 0x0000 where the original leaves 0x1335" in str(failure)
    assert "the byte at 0x9003 is 0x00 where the original leaves 0x13" in str(failure)
    with pytest.raises(Mismatch) as again:
        exec(str(failure).partition("To repeat it: ")[2], {"machine": replaced(code, spoils=["f"])})
    assert again.value.differences == failure.differences


@pytest.mark.parametrize(
    "code",
    [
        "C5 0600 F5 10FD 0600 F1 10FD C1 C9",  # 514 bytes deep
        "F5 E5 219CFF 39 F9 3607 216400 39 F9 E1 F1 C9",  # local variables
        "76 76 C9",  # waits for interrupts
    ],
)
def test_the_spent_stack_and_time_are_not_compared(code):
    machine = replaced(code)
    machine.cpu.iff1 = machine.cpu.iff2 = True
    assert agrees(machine)


def test_a_buffer_that_is_filled_by_pushing_is_no_spent_stack():
    failure = mismatch(replaced("ED731980 310090 F5 31FEFE C9"))
    assert set(failure.differences) == {0x8FFE, 0x8FFF}


def test_inline_data_and_arguments_must_be_passed_over_too():
    assert mismatch(replaced("E3 23 E3 C9")).differences == {"pc": (0x8003, 0x8004)}
    assert agrees(replaced("E3 23 E3 C9", lambda call: call.cpu.push(call.cpu.pop() + 1)))
    assert mismatch(replaced("E1 D1 E9", spoils=["hl"])).differences == {"sp": (0xFF00, 0xFF02)}


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("18FE", "does not return in 3000 frames"),
        ("F3 76", "halts for good at 0x8011"),
        ("CF05", "ends with report 6 Number too big"),
        ("C7", "restarts the machine"),
        ("31F0FF C9", "unwinds the stack"),
    ],
)
def test_an_original_that_does_not_return(code, words, monkeypatch):
    monkeypatch.setattr("zxplug_routines._verifying.comparison.MOST_FRAMES", 3)
    assert words.replace("3000", "3") in str(mismatch(replaced(code, model="zx48")))


def test_port_writes_are_compared_in_order_and_by_what_devices_decode():
    def sending(*writes):
        return lambda call: [call.machine.bus.port_out(*write) for write in writes]

    code = "F5 3E01 D3FE 3E02 D3FE F1 C9"
    assert agrees(replaced(code, sending((0xFE, 1), (0x02FE, 2)), "zx48"))
    failure = mismatch(replaced(code, sending((0xFE, 2), (0xFE, 1)), "zx48"))
    assert "port write 1 is 0x02 to 0x00FE where the original sends 0x01 to 0x01FE" in str(failure)
    assert "ports" in mismatch(replaced("D3FD C9", sending((0xFD, 0xFF)), "zx128")).differences


def test_the_original_reads_the_keyboard_and_what_the_handler_read_from_other_devices():
    machine = replaced("3EFB DBFE C9", setting(a=0xBE), "zx48")
    machine.keyboard.press("Q")
    assert agrees(machine)

    answers = [7, 8]
    machine = replaced("DB1F C9", lambda call: setattr(call.cpu, "a", call.machine.bus.port_in(0x1F)))
    machine.bus.on_in(0xFF, 0x1F, lambda port: answers.pop())
    assert agrees(machine)
    assert answers == [7]
    assert "given 0xFF from port 0xFF1F" in str(mismatch(replaced("DB1F C9", setting(a=8))))


def test_a_memory_mapped_device_sees_only_the_replacement():
    def copy(call):
        call.cpu.a = call.machine.bus.read(0xD000)
        call.machine.bus.write(0xD001, call.cpu.a)

    def with_device(handler):
        machine = replaced("3A00D0 3201D0 C9", handler)
        machine.bus.on_read(0xD000, lambda address: seen.append("read") or 9)
        machine.bus.on_write(0xD001, lambda address, value: seen.append(value))
        return machine

    seen = []
    assert agrees(with_device(copy))
    assert mismatch(with_device(None)).differences["ports"] == ([], [(0xD001, 0)])
    assert seen == ["read", 9]


def test_the_original_pages_its_own_memory():
    code = "01FD7F 3E03 ED79 3200C0 AF ED79 C9"  # writes 3 to bank 3
    spoils = ["af", "bc", "ports"]
    machine = replaced(code, model="zx128", spoils=spoils)
    assert mismatch(machine).differences == {"ram3[0x0000]": (0, 3)}
    assert (machine.paging.latch, machine.bus.bank("ram3").data[0]) == (0, 0)
    assert agrees(
        replaced(code, lambda c: c.machine.bus.bank("ram3").data.__setitem__(0, 3), "zx128", spoils)
    )
    failure = mismatch(replaced("01FD7F 3E08 ED79 C9", model="zx128", spoils=spoils))
    assert failure.differences == {"the paging latch": (0, 8)}


@pytest.mark.parametrize("model", ["zx48", "zx128"])
def test_nothing_sees_the_second_run(model):
    def observe(verify):
        machine, seen = booted(model, settings={"routines.verify": verify}), []
        routines, sound = machine.routines, machine.audio.stream()

        def beep(call):
            call.on_return(lambda call: seen.append(("returned", machine.tstates, call.cpu.r)))
            call.machine.bus.port_out(0xFE, 0x17)
            call.replace(500, spoils=["af", "bc", "de", "hl", "ix", "ports"])

        def clear(call):
            call.replace(spoils=["af", "bc", "de", "hl", range(0x4000, 0x5B00)])

        machine.basic.load("10 FOR i=1 TO 3: BEEP .01,i: CLS: NEXT i")
        routines.hook("BEEPER", beep)
        routines.hook("CL-LINE", clear)
        for inner in "BE-AGAIN", "CL-ADDR", "MASK-INT":
            routines.hook(inner, lambda call: seen.append((call.name, call.tstates)))
        machine.bus.watch(("in", "out"), lambda *access: seen.append(access))
        machine.bus.watch(("read", "write"), lambda *access: seen.append(access), range(0x5C48, 0x5C49))
        machine.run(frames=15)
        return (
            seen,
            machine.snapshot(),
            sound.read().tobytes(),
            machine.screen.pixels.tobytes(),
        ), routines.verified

    (plain, unverified), (watched, verified) = observe(False), observe(True)
    assert watched == plain
    assert (unverified, verified > 6) == (0, True)


def test_a_handler_may_call_routines_that_are_verified_too_and_be_interrupted():
    machine = booted()
    machine.memory[ROUTINE:] = bytes.fromhex("CD2080 C9")
    machine.memory[0x8020:] = bytes.fromhex("E5 CD3080 E1 C9")
    machine.memory[0x8030:] = bytes.fromhex("13 C9")
    routines = machine.routines
    routines.hook(ROUTINE, lambda call: (routines.call(0x8020), call.replace()), verify=True)
    routines.hook(0x8030, lambda call: (setting(de=call.cpu.de + 1)(call), call.replace(9000)), verify=True)
    frames = machine.memory[0x5C78]
    machine.bus.interrupt(machine.tstates + 10_000)
    for number in range(20):
        routines.call(ROUTINE, de=number)
    assert (machine.cpu.de, routines.verified) == (20, 40)
    assert machine.memory[0x5C78] != frames


def test_the_decorator_and_the_setting():
    def run(verify, setting):
        class Wrong:
            @hook("HL=HL*DE", verify=verify)
            def multiply(self, call):
                call.replace()

        booted(plugins=[Wrong], settings={"routines.verify": setting}).routines.call("HL=HL*DE", hl=2, de=3)

    run(None, False)
    run(False, True)
    for verify, everywhere in (True, False), (None, True):
        with pytest.raises(Mismatch, match=re.escape("machine.routines.call('HL=HL*DE', af=")) as raised:
            run(verify, everywhere)
        assert "test_verifying.py, line" in raised.value.__notes__[-1]


@pytest.mark.parametrize("spoil", ["hx", "carri", 0x10000, range(0, 9, 2), (1, 2), None])
def test_a_spoil_that_means_nothing_is_refused(spoil):
    with pytest.raises(zxplug.Error, match="spoils: "):
        replaced("C9", spoils=[spoil]).run(tstates=100)


@pytest.mark.slow
def test_the_example_runs_a_whole_workload_verified():
    plugins = [ROOT / "examples/native_multiply.py"]
    machine = zxplug.Machine.from_config(plugins=plugins, settings={"routines.verify": True})
    machine.load(shared_file("workloads/sieve.z80"))
    machine.run(until="MAIN-4", frames=4000)
    assert (machine.screen.text().split()[-1], machine.routines.verified) == ("303", 12_301)
