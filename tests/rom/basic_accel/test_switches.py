"""Switching the accelerators: `active`, `verify`, and suspension by whoever needs the true timing."""

import pytest

import support
import zxplug
import zxplug_basic_accel
import zxplug_fp_accel

LISTING = "10 LET a=SIN 1: RANDOMIZE 7: GO TO 10"


def running(*plugins):
    machine = zxplug.Machine.from_config("zx48", plugins=plugins)
    machine.basic.load(LISTING)
    machine.run(frames=3)
    return machine


def runs_natively(machine):
    before = machine.basic_accel.statements, machine.fp_accel.steps
    machine.run(frames=1)
    return (machine.basic_accel.statements, machine.fp_accel.steps) != before


def suspend(machine):
    return machine.plugins.hook.zxplug_suspend_shortcuts(machine=machine, loaders=False)


def release(handles):
    for handle in handles:
        handle.remove()


def test_they_come_back_when_the_last_suspension_ends():
    machine = running("basic_accel")
    first, second = suspend(machine), suspend(machine)
    release(first)
    release(first)
    assert not runs_natively(machine) and machine.ui.indicators == ()
    release(second)
    assert runs_natively(machine) and "FAST BASIC" in machine.ui.indicators


@pytest.mark.parametrize("presses", [1, 2])
def test_f9_during_a_suspension_takes_effect_afterwards(presses):
    machine = running("basic_accel")
    handles = suspend(machine)
    for _ in range(presses):
        machine.run(tstates=9000)
        machine.ui.press("F9")
        assert not runs_natively(machine)
    release(handles)
    assert runs_natively(machine) == (presses == 2)


def test_a_recording_suspends_a_third_partys_accelerator(tmp_path):
    events = []

    class Turbo:
        @zxplug.hookimpl
        def zxplug_suspend_shortcuts(self, loaders):
            events.append(f"suspended, loaders={loaders}")
            return zxplug.Handle(lambda: events.append("resumed"))

    machine = running(Turbo())
    with machine.rzx.record(tmp_path / "a.rzx"):
        machine.run(frames=2)
    machine.load(tmp_path / "a.rzx")
    machine.run()
    assert events == ["suspended, loaders=False", "resumed", "suspended, loaders=True", "resumed"]


@support.needs_compiled
@pytest.mark.parametrize(
    ("package", "name", "address"),
    [(zxplug_basic_accel, "basic_accel", 0x1E5C), (zxplug_fp_accel, "fp_accel", 0x343D)],
)
def test_assigning_verify_takes_effect(monkeypatch, package, name, address):
    monkeypatch.setattr(zxplug_fp_accel.Rom, "patches", lambda rom: ())
    machine = running(name)
    accelerator = machine.devices[name]
    machine.bus.bank("rom").data[address] -= 1  # unnoticed, so native code and the ROM now disagree
    accelerator.verify = True
    accelerator.verify = False
    machine.run(frames=1)
    accelerator.verify = True
    with pytest.raises(package.Mismatch):
        machine.run(frames=5)


@pytest.mark.parametrize("name", ["basic_accel", "fp_accel"])
@pytest.mark.parametrize("attribute", ["available", "statements", "steps", "enabled"])
def test_an_assignment_that_would_do_nothing_is_refused(name, attribute):
    machine = zxplug.Machine.from_config("zx48", plugins=["basic_accel"])
    with pytest.raises(AttributeError):
        setattr(machine.devices[name], attribute, False)
