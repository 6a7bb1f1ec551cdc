"""Going back, and going on again."""

import io
import itertools
import random

import pytest

import rzx_kit
import tape_kit
import zxplug
from support import FRAME, booted, needs_compiled, with_code
from zxplug_profiler import Profiler
from zxplug_trace import Trace

pytestmark = needs_compiled

COUNTING = "34 dd23 cb01 18f9"  # inc (hl) / inc ix / rlc c / jr back
SUMS = "10 FOR i=1 TO 1000: LET s=SQR i: POKE 40000,i-INT (i/200)*200: NEXT i"


def counting(name="bare"):
    machine = with_code(COUNTING, name)
    machine.cpu.hl = 0x9000
    return machine


def running(listing, name="zx48", **options):
    machine = booted(name, **options)
    machine.basic.load(listing)
    return machine


def run_to(machine, tstates):
    machine.run(tstates=tstates - machine.tstates)


@pytest.mark.parametrize("name", ["zx48", "zx128"])
def test_each_step_back_undoes_one_step_through_an_interrupt_and_a_checkpoint(name):
    machine = rzx_kit.game(name, code="ed56 fb" + COUNTING)
    with machine.debug.history():
        machine.run(tstates=4 * machine.frame_tstates - 200)
        while machine.cpu.mid_instruction():
            machine.step()
        states = []
        for _ in range(60):
            states.append(machine.snapshot())
            machine.step()
        for state in reversed(states):
            machine.debug.step_back()
            assert machine.snapshot() == state


def test_a_step_back_from_between_a_prefix_and_its_opcode():
    machine = with_code("34 fd dd23 00")
    with machine.debug.history():
        machine.run(tstates=12)
        assert machine.cpu.mid_instruction()
        machine.memory[0xA000] = 1  # so that there is a checkpoint here
        machine.step()
        machine.debug.step_back()
        assert (machine.cpu.pc, machine.tstates) == (0x8001, 11)


def test_going_back_needs_a_history_and_ends_where_it_begins():
    machine = counting()
    with pytest.raises(zxplug.Error, match="history"):
        machine.debug.step_back()
    with machine.debug.history():
        machine.step()
        machine.debug.step_back()
        with pytest.raises(zxplug.Error, match="begins here"):
            machine.debug.step_back()
        assert machine.tstates == 0
    assert machine.supervisor is None and not machine.replaying


def test_only_the_time_asked_for_is_kept_and_a_restore_starts_afresh():
    machine = counting()
    with machine.debug.history(seconds=1):
        early = machine.snapshot()
        machine.run(frames=200)
        assert 1 <= machine.debug.seconds_back < 1.2
        machine.restore(early)
        with pytest.raises(zxplug.Error, match="begins here"):
            machine.debug.step_back()


def test_back_to_write_goes_to_just_before_the_write_even_of_the_same_value():
    machine = with_code("3e07 320090 00 320090 18fe")
    with machine.debug.history():
        machine.run(frames=20)
        end = machine.snapshot()
        with pytest.raises(zxplug.Error, match="nothing wrote to 0x9001"):
            machine.debug.back_to_write(0x9001)
        assert machine.snapshot() == end and not machine.replaying
        write = machine.debug.back_to_write(0x9000)
        assert (machine.cpu.pc, write.pc, write.previous, write.value) == (0x8006, 0x8006, 7, 7)
        machine.debug.back_to_write(0x9000)
        assert (machine.cpu.pc, machine.memory[0x9000]) == (0x8002, 0)


def test_back_to_write_follows_the_bank():
    page = "3e{:02x} ed79 3200c0".format  # ld a,n / out (c),a / ld (c000),a
    machine = with_code("01fd7f" + page(5) + page(1) + page(3) + "3e01 ed79 18fe", "zx128")
    with machine.debug.history():
        machine.run(frames=1)
        assert machine.debug.back_to_write(0xC000, bank="ram3").value == 3
        machine.run(frames=1)
        assert machine.debug.back_to_write(0xC000).value == 1
        assert machine.debug.back_to_write(0x4000).value == 5


def test_back_to_write_finds_what_a_hook_wrote():
    machine = with_code("320090 cd0880 18fe c9")

    @machine.routines.hook(0x8008)
    def native(call):
        call.memory[0x9000] = 9
        call.replace(tstates=5000)

    with machine.debug.history():
        machine.run(frames=1)
        assert machine.debug.back_to_write(0x9000).value == 9
        assert machine.cpu.pc == 0x8008


@pytest.mark.parametrize("name", ["zx48", "zx128"])
@pytest.mark.parametrize("by_frame_hook", [False, True])
def test_going_on_again_has_the_keys_and_pokes_as_they_were(name, by_frame_hook):
    machine, luck = rzx_kit.game(name, plugins=["kempston"]), random.Random(1)
    machine.memory[0xA000] = 1

    def play():
        luck.choice([machine.keyboard.press, machine.keyboard.release])(luck.choice("12345"))
        luck.choice([machine.kempston.press, machine.kempston.release])("fire")
        machine.memory[0x9000 + luck.randrange(256)] = luck.randrange(256)

    with machine.debug.history():
        machine.run(frames=1)
        if by_frame_hook:
            machine.on_frame_end(play)
        for _ in range(12):
            if not by_frame_hook:
                play()
            machine.run(tstates=FRAME + 1001)
        end = machine.snapshot()
        while machine.debug.seconds_back > 0.04:
            machine.debug.back_to_write(0x5C78)
        assert machine.replaying
        run_to(machine, end.tstates)
        assert machine.snapshot() == end and not machine.replaying


def test_a_change_in_the_past_makes_a_new_future():
    machine = counting()
    with machine.debug.history():
        machine.run(frames=1)
        machine.memory[0xA000] = 1
        machine.run(tstates=1)
        for _ in range(3):
            machine.debug.step_back()
        machine.memory[0xA001] = 2
        machine.run(frames=2)
        assert machine.memory[0xA000:0xA002] == b"\0\2" and not machine.replaying
        machine.debug.step_back()


def test_breakpoints_and_watchpoints_stop_the_machine_again_but_not_a_step_back():
    machine = counting()
    with machine.debug.history(), machine.debug.watch_memory(0x9000) as writes:
        breakpoint = machine.debug.add_breakpoint(0x8001, when="peek($9000) == 5")
        machine.run(frames=1)
        stop = machine.snapshot()
        for _ in range(9):
            machine.debug.step_back()
        machine.run(frames=1)
        assert machine.snapshot() == stop
        assert (breakpoint.count, [hit.value for hit in writes.hits]) == (2, [1, 2, 3, 4, 5])


@pytest.mark.parametrize("tstates", [0, 10, 100_000])
def test_replacing_hooks_run_again_and_can_tell(tstates):
    machine, live = with_code("cd0580 18fb c9"), []

    @machine.routines.hook(0x8005)
    def native(call):
        call.cpu.e += 1
        call.replace(tstates=tstates)
        if not machine.replaying:
            live.append(call.cpu.e)

    with machine.debug.history():
        for _ in range(3):
            machine.run(until=0x8003, frames=5)
        end = machine.snapshot()
        for _ in range(3):
            machine.debug.step_back()
        assert machine.cpu.e < 3
        run_to(machine, end.tstates)
        assert (machine.snapshot(), live) == (end, [1, 2, 3])


def test_a_return_handler_that_was_waiting_at_a_checkpoint_is_called_again():
    machine = with_code("cd0680 00 18fe  0b 78 b1 20fb c9")  # a call of a delay that lasts for ten frames
    machine.cpu.bc = 27_000
    machine.routines.hook(0x8006, lambda call: call.on_return(lambda call: setattr(call.cpu, "a", 7)))
    with machine.debug.history():
        machine.run(until=0x8004, frames=20)
        end = machine.snapshot()
        for _ in range(3):
            machine.debug.step_back()
        assert machine.cpu.a == 0
        run_to(machine, end.tstates)
        assert machine.cpu.a == 7 and machine.snapshot() == end


def test_a_hook_that_stopped_the_run_stops_it_again():
    machine = counting()

    @machine.routines.hook(0x8005)
    def stop(call):
        call.cpu.e += 1
        if call.cpu.e == 3:
            machine.stop()

    with machine.debug.history():
        machine.run(frames=1)
        end = machine.snapshot()
        machine.debug.step_back()
        machine.run(frames=1)
        assert machine.stopped and machine.snapshot() == end


def test_a_hook_with_state_of_its_own_is_found_out_and_nothing_is_lost():
    machine, numbers = counting(), itertools.count()
    machine.routines.hook(0x8001, lambda call: call.memory.set_word(0xA000, next(numbers) & 0xFFFF))
    with machine.debug.history():
        machine.run(tstates=1000)
        end = machine.snapshot()
        with pytest.raises(zxplug.Error, match="replay differs"):
            machine.debug.step_back()
        assert machine.snapshot() == end and not machine.replaying


def test_a_step_back_passes_over_the_interrupt_that_a_step_did_or_any_if_asked():
    machine = rzx_kit.game(code="ed56 fb 00 76 3c 00")
    with machine.debug.history():
        machine.run(until=0x8004, frames=2)
        at_halt = machine.snapshot()
        machine.debug.step()
        assert machine.cpu.pc == 0x8005
        machine.debug.step_back()
        assert machine.snapshot() == at_halt
        machine.memory[0xA000] = 1
        machine.run(until=0x8005, frames=2)
        machine.debug.step_back()
        assert machine.routines.routine_at(machine.cpu.pc).name == "MASK-INT"
        machine.step()
        machine.debug.step_back(into_interrupts=False)
        assert (machine.cpu.pc, machine.tstates) == (0x8004, at_halt.tstates)


@pytest.mark.parametrize("name", ["zx48", "zx128"])
def test_fast_basic_stays_on_and_ends_as_it_would_have(name):
    undisturbed, machine = (running(SUMS, name, plugins=["basic_accel"]) for _ in range(2))
    with machine.debug.history():
        for each in undisturbed, machine:
            each.run(until="POKE", frames=50)  # which the accelerator leaves to the ROM, as it is trapped
            each.run(frames=3)
        assert machine.basic_accel.statements == undisturbed.basic_accel.statements > 0
        with machine.debug.add_breakpoint("sqr"):
            machine.debug.step_back()
            write = machine.debug.back_to_write(40000)
        assert machine.memory[40000] == write.previous != write.value
        for _ in range(40):
            machine.debug.step_back()
        undisturbed.run(frames=2)
        run_to(machine, undisturbed.tstates)
        assert machine.snapshot() == undisturbed.snapshot()


def test_logs_sound_and_pictures_are_those_of_the_undisturbed_run(tmp_path):
    def outputs(folder, disturb):
        folder.mkdir()
        logged = {"plugins": ["fp_log"], "settings": {"fp_log.file": str(folder / "log")}}
        machine = running("10 BEEP .03,SQR 9: BORDER RND*7: GO TO 10", **logged)
        frames = []
        machine.on_frame_end(lambda: frames.append(machine.frames))
        with (
            machine,
            machine.debug.history(),
            machine.audio.record_wav(folder / "wav"),
            machine.gif.record(folder / "gif"),
            Trace(machine, "0x03B5-0x03D5", "multiply", calls=False, keep=1 << 20) as trace,
            Profiler(machine) as profiler,
        ):
            start = machine.tstates
            for part in range(1, 6):
                run_to(machine, start + part * 170_003)
                if disturb and part < 5:
                    machine.debug.step_back()
                    machine.debug.back_to_write("FRAMES")
        files = {path.name: path.read_bytes() for path in folder.iterdir()}
        return files | {"frames": frames, "trace": trace.steps, "time": profiler.profile.tstates}

    undisturbed, disturbed = outputs(tmp_path / "a", False), outputs(tmp_path / "b", True)
    assert all(undisturbed.values())
    assert [name for name in undisturbed if disturbed[name] != undisturbed[name]] == []


@pytest.mark.parametrize("fast", [True, False])
def test_a_tape_loads_on_after_going_back(fast):
    def loading():
        return tape_kit.started(
            tape_kit.tzx(*map(tape_kit.standard, tape_kit.listing("10 PRINT 42"))), fast=fast
        )

    undisturbed, machine = loading(), loading()
    tape_kit.finish_loading(undisturbed)
    with machine.debug.history():
        for part in range(5, 10):
            run_to(machine, undisturbed.tstates * part // 10)
            machine.debug.step_back()
            machine.debug.back_to_write(machine.cpu.sp - 1)
        run_to(machine, undisturbed.tstates)
    assert machine.snapshot() == undisturbed.snapshot()


def test_a_save_is_written_once(tmp_path):
    def saved(path, disturb):
        with (
            running('10 SAVE "a"CODE 0,9', settings={"tape.record": str(path)}) as machine,
            machine.debug.history(),
        ):
            machine.keyboard.queue(" ")
            machine.run(until="MAIN-4", frames=500)
            if disturb:
                machine.debug.back_to_write("PPC")
            machine.run(frames=500)
        return path.read_bytes()

    assert saved(tmp_path / "a.tap", True) == saved(tmp_path / "b.tap", False)


def test_a_recording_is_made_and_played_across_steps_back(tmp_path):
    machine = rzx_kit.game()
    with machine.debug.history(), machine.rzx.record(tmp_path / "play.rzx"):
        for _ in range(3):
            rzx_kit.play(machine, 4)
            end = machine.tstates
            machine.debug.back_to_write("FRAMES")
            machine.debug.step_back()
            run_to(machine, end)
    player = zxplug.Machine.from_config("zx48")
    player.load(tmp_path / "play.rzx")
    with player.debug.history():
        player.run(frames=6)
        player.debug.step_back()
        player.debug.back_to_write("FRAMES")
        player.run(frames=50)
        player.debug.step_back()
        player.run(frames=50)
    assert not player.rzx.playing and rzx_kit.ram(player) == rzx_kit.ram(machine)


def test_a_console_is_read_and_written_once():
    machine = zxplug.Machine.from_config("cpm")
    echo = "0e01 cd0500 320090 fe2e 20f4 c9"  # read characters, which are echoed, up to a full stop
    machine.load(zxplug.MediaFile("echo.com", bytes.fromhex(echo)))
    machine.cpm.input, machine.cpm.output = io.StringIO("abc."), io.StringIO()
    with machine.debug.history():
        machine.run(until=0x010C, frames=1)
        assert [machine.debug.back_to_write(0x9000).value for _ in range(2)] == list(b".c")
        machine.run(frames=1)
    assert machine.cpm.finished and machine.cpm.output.getvalue() == "abc."


@pytest.mark.parametrize("kind", ["hook", "first hook", "replacement", "port", "frame"])
def test_back_to_failure_undoes_the_half_done_call_and_makes_it_again(kind):
    def run(broken):
        machine = with_code("cd0780 d3ff 18f9 34 c9")
        machine.cpu.hl = 0x9000

        def handler(*arguments):
            machine.memory.set_word(0xA000, machine.memory.word(0xA000) + 1)
            if kind == "replacement":
                arguments[0].replace(tstates=500)
            if broken and (kind == "first hook" or machine.frames == 2):
                raise ValueError

        if kind == "port":
            machine.bus.on_out(0xFF, 0xFF, handler)
        elif kind == "frame":
            machine.on_frame_end(handler)
        else:
            machine.routines.hook(0x8000 if kind == "first hook" else 0x8007, handler)
        with machine.debug.history(seconds=0.1):
            if broken:
                with pytest.raises(ValueError):
                    machine.run(frames=3)
                machine.debug.back_to_failure()
                broken = False
            run_to(machine, 3 * machine.frame_tstates)
        return machine.snapshot()

    assert run(broken=True) == run(broken=False)
