import pytest

import zxplug
from support import FRAME, with_code

FIRST = 14335
WAITS = [6, 5, 4, 3, 2, 1, 0, 0]


def duration(code, tstates, at=0x8000, settings=None, **registers):
    machine = with_code(code, "zx48", at, tstates, settings=settings)
    for name, value in registers.items():
        setattr(machine.cpu, name, value)
    machine.step()
    return machine.tstates - tstates


@pytest.mark.parametrize(
    ("tstates", "wait"),
    [
        *((FIRST + offset, wait) for offset, wait in enumerate(WAITS)),
        (FIRST - 1, 0),
        (FIRST + 120, 6),
        (FIRST + 128, 0),
        (FIRST + 191 * 224, 6),
        (FIRST + 192 * 224, 0),
        (5 * FRAME + FIRST, 6),
    ],
)
def test_memory_contention(tstates, wait):
    assert duration("00", tstates, at=0x6000) == 4 + wait
    assert duration("00", tstates, at=0x8000) == 4


def test_late_timing_is_one_tstate_later():
    late = {"ula.timing": "late"}
    assert [duration("00", FIRST + n, at=0x6000, settings=late) for n in (0, 1)] == [4, 10]


def test_refresh_address_contention():
    assert duration("03", FIRST - 4, i=0x3F) == 6
    assert duration("03", FIRST - 4, i=0x40) == 12


@pytest.mark.parametrize(("port", "wait"), [(0x00FF, 0), (0x00FE, 5), (0x40FE, 6), (0x40FF, 12)])
def test_port_contention(port, wait):
    assert duration("ED 78", FIRST - 8, bc=port) == 12 + wait
    assert duration("ED 79", FIRST - 8, bc=port) == 12 + wait


def test_a_halted_cpu_is_contended_at_the_address_after_the_halt():
    machine = with_code("76", "zx48", 0x7FFF, FIRST - 4)
    machine.step()
    machine.step()
    assert machine.tstates == FIRST + 4
    machine = with_code("76", "zx48", 0x7FFE, FIRST - 4)
    machine.step()
    machine.step()
    assert machine.tstates == FIRST + 10


@pytest.mark.parametrize(("position", "taken"), [(-1, False), (0, True), (31, True), (32, False)])
def test_the_interrupt_lasts_32_tstates(position, taken):
    machine = with_code("00", "zx48", tstates=FRAME + position)
    machine.cpu.iff1 = True
    machine.step()
    assert (machine.cpu.pc == 0x38) == taken


@pytest.mark.parametrize(("timing", "first"), [("early", 14338), ("late", 14339)])
def test_floating_bus(timing, first):
    def read_at(tstates):
        machine = with_code("DB FF", "zx48", tstates=tstates - 10, settings={"ula.timing": timing})
        machine.cpu.a = 0
        machine.memory[0x4000:] = [1, 3, 5]
        machine.memory[0x5800:] = [2, 4, 6]
        machine.memory[0x4100] = 7
        machine.step()
        return machine.cpu.a

    assert [read_at(first + n) for n in range(-1, 10)] == [255, 1, 2, 3, 4, 255, 255, 255, 255, 5, 6]
    assert [read_at(first + n) for n in (128, 224, 225, 192 * 224)] == [255, 7, 2, 255]


def test_the_16k_has_nothing_above_0x8000():
    machine = zxplug.Machine.from_config("zx16")
    machine.run(frames=60)
    assert (machine.memory.word(0x5CB4), machine.memory[0x8000]) == (0x7FFF, 0xFF)  # P-RAMT
    assert "1982 Sinclair" in machine.screen.text()


def test_a_model_must_match_the_clock():
    with pytest.raises(zxplug.Error, match=r"plugins\.ula\.model: needs frame_tstates = 70908"):
        zxplug.Machine.from_config("zx48", settings={"ula.model": "128k"})
