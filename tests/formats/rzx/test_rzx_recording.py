"""Making recordings, and what we and other emulators make of them."""

import signal
import subprocess
import sys

import pytest

import support
import zxplug
from rzx_kit import (
    GAME,
    game,
    opened,
    play,
    played,
    played_by_fuse,
    played_by_skoolkit,
    ram,
    snapshots_in,
    szx,
    without_closing_snapshot,
)
from zxplug_tape import encode_tap, file_blocks

pytestmark = support.needs_compiled
INC_L = 0x2C

# Loops whose length is odd against the frame's, so that its end falls on each instruction in turn. The first
# three store R, which shows any slip. IM 2's handler is at 0x8181.
AWKWARD = {
    "the game": GAME,
    "EI in a row": "ed56 fb fb fb 00 ed5f 77 2c 18f6",
    "EI and DI": "ed56 fb f3 fb 2c ed5f 77 f3 2c 18f5",
    "interrupts off": "f3 ed5f 77 2c 18fa",
    "prefixes": "ed56 fb dd fd dd 23 2c 77 18f8",
    "retriggering": "218181 36fb 23 36c9 21ff90 3681 23 3681 3e90 ed47 ed5e fb 2c 76 18fc",
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "game.rzx"


def recorded(path, machine, frames=30):
    with machine.rzx.record(path):
        play(machine, frames)
    return machine


def trail(machine):
    """The machine's state at each frame end to come."""
    states = []
    machine.on_frame_end(lambda: states.append(szx(machine)))
    return states


@pytest.mark.parametrize("name", ["zx48", "zx128", "pentagon"])
def test_playback_repeats_the_game_to_the_tstate(name, path):
    machine = game(name, "ed56 fb 3ef7 dbfe 86 77 2c 20f7 76 18f4")
    live = trail(machine)
    recorded(path, machine)
    again = opened(path, name)
    replayed = trail(again)
    again.run()
    assert (replayed, szx(again)) == (live, szx(machine))
    assert snapshots_in(path) == 2


def test_recording_changes_nothing(path):
    watched, alone = recorded(path, game()), game()
    play(alone, 30)
    assert watched.snapshot() == alone.snapshot()


@pytest.mark.parametrize("name", ["zx48", "zx128"])
@pytest.mark.parametrize("case", AWKWARD)
def test_skoolkit_plays_ours_as_we_do(case, name, path, tmp_path):
    machine = game(name, AWKWARD[case])
    with machine.rzx.record(path):
        play(machine, 30)
        machine.step()  # off any prefix
    assert ram(played_by_skoolkit(path, tmp_path, name)) == ram(machine)
    bare = without_closing_snapshot(path)
    ours, theirs = played(bare, name), played_by_skoolkit(bare, tmp_path, name)
    assert (ram(ours), ours.cpu.r) == (ram(theirs), theirs.cpu.r)
    assert ours.memory[0x9000:0x9100] == machine.memory[0x9000:0x9100]


@pytest.mark.parametrize(("case", "name"), [*((case, "zx48") for case in AWKWARD), ("the game", "zx128")])
def test_fuse_plays_ours(case, name, path):
    machine = game(name, AWKWARD[case])
    cpu, visits = machine.cpu, []
    address = 0x8000 + bytes.fromhex(AWKWARD[case]).index(INC_L)
    machine.bus.on_execute(address, lambda: visits.append((cpu.af, cpu.hl, cpu.r)))
    with machine.rzx.record(path):
        play(machine, 10)
        machine.memory[0x9000] ^= 0xFF  # for a snapshot in the middle
        play(machine, 10)
    assert played_by_fuse(path, name, address, len(visits)) == visits[-1]


def poke(machine):
    machine.memory[0x9005] ^= 0xFF


def load_another(machine):
    machine.load(zxplug.MediaFile("other.szx", szx(game(code=AWKWARD["interrupts off"]))))


@pytest.mark.parametrize("change", [poke, load_another, zxplug.Machine.reset, lambda m: m.bus.nmi()])
def test_what_input_cannot_express_becomes_a_snapshot(change, path):
    machine = game(code="ed56 fb 3ef7 dbfe 86 77 2c 20f7 76 18f4")
    with machine.rzx.record(path):
        play(machine, 5)
        machine.run(tstates=12_345)
        change(machine)
        play(machine, 5)
        machine.run(tstates=50_000)
        machine.cpu.iff1 = False  # so that the end adds no interrupt
    assert snapshots_in(path) == 3
    assert played(without_closing_snapshot(path)).memory[0x9000:0x9100] == machine.memory[0x9000:0x9100]


def test_a_tape_that_loads_at_once_plays_back_without_the_tape(path):
    machine = support.booted()
    machine.tape.insert(zxplug.MediaFile("a.tap", encode_tap(file_blocks(3, "c", b"*" * 999, 40000))))
    with machine.rzx.record(path):
        machine.keyboard.type('LOAD ""CODE\n')
        machine.run(frames=50)
        machine.keyboard.type('SAVE "c" CODE 40000,9\n\n')
        machine.run(frames=100)
    assert len(machine.tape.recorded) == 2
    assert played(without_closing_snapshot(path)).memory[40000:40999] == b"*" * 999


def diverted(path):
    """A recording in which a hook twice replaces a loop of slow instructions, and a HALT follows."""
    machine = game(code="ed56 fb 76 cd1080 76 cd1080 76 2c 18fc 00 f3 e3 e3 18fc")
    machine.routines.hook(0x8010, lambda call: call.replace())
    visits = []
    machine.bus.on_execute(0x800C, lambda: visits.append((machine.cpu.af, machine.cpu.hl, machine.cpu.r)))
    return recorded(path, machine, frames=10), visits


def test_a_frame_that_a_snapshot_corrects_plays_for_no_longer_than_a_frame(path):
    machine, _ = diverted(path)
    again = played(path)
    assert snapshots_in(path) == 4
    assert (again.frames, ram(again)) == (10, ram(machine))


def test_fuse_finds_no_frame_too_long(path):
    _, visits = diverted(path)  # it would stop at a warning
    assert played_by_fuse(path, "zx48", 0x800C, len(visits)) == visits[-1]


def test_a_replacing_hook_is_recorded_with_a_warning(path):
    machine = game(code="ed56 fb cd0a80 76 18fa 00 c9")

    @machine.routines.hook(0x800A)
    def count(call):
        call.memory[0x9000] += 1
        call.replace()

    with pytest.warns(UserWarning, match="a snapshot for each"):
        recorded(path, machine)
    assert played(without_closing_snapshot(path)).memory[0x9000] == machine.memory[0x9000] - 1 == 29


def test_rewinding_cuts_the_recording_back(path, tmp_path):
    straight, rewound = game(), game()
    for machine, file in ((straight, tmp_path / "straight.rzx"), (rewound, path)):
        with machine.rzx.record(file):
            play(machine, 10)
            machine.run(tstates=5000)
            if machine is rewound:
                state = machine.snapshot()
                machine.keyboard.press("3")
                play(machine, 20)
                machine.restore(state)
            play(machine, 10)
    assert path.read_bytes() == (tmp_path / "straight.rzx").read_bytes()


def test_rewinding_past_its_start_starts_it_again(path):
    machine = game()
    earlier = machine.snapshot()
    play(machine, 5)
    with machine.rzx.record(path):
        play(machine, 20)
        machine.restore(earlier)
        play(machine, 3)
    again = played(path)
    assert (again.frames, ram(again)) == (3, ram(machine))


def test_a_playback_can_be_recorded_on_past_its_end(path, tmp_path):
    recorded(tmp_path / "first.rzx", game(), frames=10)
    machine = opened(tmp_path / "first.rzx")
    with machine.rzx.record(path):
        machine.run()
        play(machine, 10)
    assert snapshots_in(path) == snapshots_in(tmp_path / "first.rzx")
    assert played(without_closing_snapshot(path)).memory[0x9000:0x9100] == machine.memory[0x9000:0x9100]


def test_the_accelerators_stay_off_and_then_come_back(path):
    machine = zxplug.Machine.from_config(plugins=["fp_accel"])
    machine.basic.load("10 FOR i=1 TO 999: PRINT AT 0,0;SIN i: NEXT i")
    steps = machine.fp_accel.steps
    recorded(path, machine, frames=60)
    assert (machine.fp_accel.steps, machine.fp_accel.active) == (steps, True)
    machine.load(path)
    while machine.rzx.playing:
        machine.fp_accel.active = True
        machine.run(frames=1)
    assert (machine.fp_accel.steps, machine.fp_accel.active) == (steps, True)


def test_the_hotkey_starts_and_stops(tmp_path):
    machine = game(settings={"ui.folder": tmp_path})
    machine.ui.press("Shift+F2")
    assert machine.ui.indicators == ("REC RZX",)
    play(machine, 3)
    machine.ui.press("Shift+F2")
    (file,) = tmp_path.iterdir()
    assert (machine.ui.take_messages(), machine.ui.indicators) == ([f"Saved {file}"], ())
    assert ram(played(file)) == ram(machine)


def test_a_failed_write_loses_nothing_and_closing_finishes(tmp_path):
    folder = tmp_path / "folder"
    with game() as machine:
        with pytest.raises(zxplug.Error, match="cannot write"):
            machine.rzx.start(folder / "a.rzx")
        folder.mkdir()
        machine.rzx.start(folder / "a.rzx")
        with pytest.raises(zxplug.Error, match="being made already"):
            machine.rzx.start(folder / "b.rzx")
        play(machine, 5)
        folder.rmdir()
        with pytest.raises(zxplug.Error, match="cannot write"):
            machine.rzx.stop()
        folder.mkdir()
        play(machine, 5)
    assert played(folder / "a.rzx").frames == 10


def test_the_command_line_records_and_plays_with_hooks_sound_and_gif(cli, path, tmp_path):
    typed = ("--type", r"BEEP .1,0: PRINT 6*7\n", "--frames", 20)
    assert cli("run", "--headless", *typed, "--record", path) == (0, "", "")
    (hook := tmp_path / "hook.py").write_text(
        "import zxplug\n"
        "@zxplug.hookimpl\n"
        "def zxplug_attach(machine):\n"
        "    machine.routines.hook('BEEPER', lambda call: print('beep'))\n"
    )
    outputs = ("--wav", tmp_path / "a.wav", "--set", f"gif.file={tmp_path / 'a.gif'}")
    status, out, errors = cli("run", path, "--headless", "--text", "--plugin", hook, *outputs)
    assert (status, out.split()[0], "42" in out.split(), errors) == (0, "beep", True, "")
    assert len(set((tmp_path / "a.wav").read_bytes()[44:])) > 20
    assert (tmp_path / "a.gif").stat().st_size > 1000


def test_ctrl_c_finishes_the_recording(path, tmp_path):
    (plugin := tmp_path / "ready.py").write_text(
        "import zxplug\n"
        "@zxplug.hookimpl\n"
        "def zxplug_frame_end(machine):\n"
        "    if machine.frames == 100:\n"
        "        print('ready', flush=True)\n"
    )
    command = [sys.executable, "-m", "zxplug", "run", "--headless", "--plugin", plugin, "--record", path]
    with subprocess.Popen([*command, "--frames", "999999"], stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
    assert "1982" in played(without_closing_snapshot(path)).screen.text()
