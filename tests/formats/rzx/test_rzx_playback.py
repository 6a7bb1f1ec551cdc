"""Playing recordings that are built by hand, and real ones."""

import pickle
import random
import tracemalloc

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import support
import zxplug
from rzx_kit import (
    SAME_READS,
    block,
    input_block,
    link_block,
    opened,
    played,
    played_by_skoolkit,
    ram,
    rzx,
    snapshot_block,
    szx,
)
from zxplug_rzx import LostStep

# For ever: IN A,(FE); LD (HL),A; INC HL; JR. That is four fetches a read.
READER = "dbfe 77 23 18fa"
FRAMES = [(8, b"ab"), (8, SAME_READS), (4, b"c")]


def start(code=READER, name="zx48", hl=0x9000, enabled=False):
    machine = support.with_code(code, name, tstates=100)
    cpu = machine.cpu
    cpu.hl, cpu.im, cpu.iff1, cpu.iff2 = hl, 1, enabled, enabled
    return szx(machine)


@pytest.mark.parametrize("compressed", [False, True])
def test_the_recording_answers_the_ports_whatever_is_pressed(compressed):
    data = rzx(snapshot_block(start(), compressed=compressed), input_block(FRAMES, compressed))
    machine = opened(data, plugins=["kempston"])
    machine.keyboard.press("A", "1", "SPACE", "CAPS SHIFT")
    machine.run()
    assert machine.memory[0x9000:0x9006] == b"ababc\0"
    assert (machine.stopped, machine.rzx.playing, machine.rzx.frame, machine.rzx.frames) == (
        True,
        False,
        3,
        3,
    )


def test_later_snapshots_take_effect_and_a_last_one_does_not():
    blocks = [snapshot_block(start()), input_block(FRAMES), snapshot_block(start(hl=0xA000))]
    blocks += [input_block([(4, b"x")]), input_block([]), input_block([(4, b"y")]), snapshot_block(start())]
    machine = played(rzx(*blocks))
    assert (machine.memory[0x9000], machine.memory[0xA000:0xA003]) == (0, b"xy\0")


def test_a_snapshot_beside_the_recording_is_found_by_link_by_name_or_by_setting(tmp_path, cli):
    (tmp_path / "start.szx").write_bytes(start(name="zx128"))
    (tmp_path / "linked.rzx").write_bytes(rzx(link_block(b"C:\\RZX\\START.SZX"), input_block(FRAMES)))
    for name in ("start", "bare"):
        (tmp_path / f"{name}.rzx").write_bytes(rzx(input_block(FRAMES)))
    named = ("--machine", "zx128", "--set", f"rzx.snapshot={tmp_path / 'start.szx'}")
    for name, options in (("linked", ()), ("start", ()), ("bare", named)):
        assert cli("run", tmp_path / f"{name}.rzx", "--headless", *options) == (0, "", "")
    (tmp_path / "start.szx").unlink()
    for name, advice in (("linked", "START.SZX; put that in the same folder"), ("bare", "rzx.snapshot")):
        status, _, errors = cli("run", tmp_path / f"{name}.rzx", "--headless")
        assert (status, advice in errors) == (2, True)


@pytest.mark.parametrize(
    ("creator", "frames", "interrupted_at"),
    [
        (b"test", [(5, b""), (3, b"")], 0x8005),
        (b"test", [(2, b""), (3, b"")], 0x8002),  # just after EI, which the format's convention overrules
        (b"test", [(2, b""), (1, b""), (3, b"")], 0x8003),  # unless a frame of one instruction follows
        (b"test", [(5, b""), (0, b""), (3, b"")], 0x8005),
        (b"test", [(0, b""), (5, b""), (3, b"")], 0x8005),
        (b"Fuse", [(0, b""), (3, b"")], 0x8000),
        (b"Fuse", [(2, b""), (3, b""), (3, b"")], 0x8005),
    ],
)
def test_the_interrupt_comes_after_the_counted_fetches(creator, frames, interrupted_at):
    data = rzx(snapshot_block(start("00 fb" + "00" * 9, enabled=True)), input_block(frames), creator=creator)
    machine = played(data)
    assert (machine.memory.word(0xFEFE), machine.cpu.interrupts) == (interrupted_at, 1)


def test_the_ulas_own_interrupt_is_withheld_from_a_long_frame():
    machine = opened(rzx(snapshot_block(start("18fe", enabled=True)), input_block([(20_000, b"")])))
    machine.run(frames=3)
    assert (machine.cpu.interrupts, machine.rzx.playing) == (0, True)


def test_frames_that_end_early_keep_to_the_clock():
    machine = played(rzx(snapshot_block(start("18fe")), input_block([(5000, b"")] * 20)))
    assert machine.tstates == 20 * support.FRAME


@pytest.mark.parametrize(
    ("frame", "counts"),
    [((8, b"x"), "2 port reads in 5 fetches.* 1 in 8"), ((4, b"xyz"), "1 port reads in 4 fetches.* 3 in 4")],
)
def test_a_loss_of_step_gives_the_frame_and_the_counts(frame, counts, cli, tmp_path):
    (path := tmp_path / "lost.rzx").write_bytes(rzx(snapshot_block(start()), input_block([*FRAMES, frame])))
    machine = opened(path)
    with pytest.raises(LostStep, match=f"lost.rzx: lost step in frame 3 of 4: .*{counts}"):
        machine.run()
    assert not machine.rzx.playing
    status, _, errors = cli("run", path, "--headless")
    assert (status, errors.count("\n"), "lost step" in errors) == (1, 1, True)


def long_recording(frames=40):
    rng = random.Random(1)
    # 2,000 turns of 36 T-states are a little more than a frame.
    return rzx(
        snapshot_block(start("dbfe 77 2c 18fa")),
        input_block([(8000, rng.randbytes(2000)) for _ in range(frames)]),
    )


def test_how_the_run_is_cut_and_rewound_makes_no_difference():
    whole, cut = played(long_recording()), opened(long_recording())
    cut.run(tstates=1_000_003)
    state = pickle.loads(pickle.dumps(cut.snapshot()))
    cut.run()
    for machine in (cut, zxplug.Machine.from_config()):
        machine.restore(state)
        while machine.rzx.playing:
            machine.run(tstates=7777)
        assert (ram(machine), machine.tstates) == (ram(whole), whole.tstates)


def test_taking_over_gives_the_keyboard_back():
    machine = opened(long_recording())
    machine.run(frames=3)
    assert machine.ui.indicators == ("PLAY",)
    machine.ui.press("Shift+F4")
    machine.run(frames=1)
    assert {byte & 0x1F for byte in machine.memory[0x9000:0x9100]} == {0x1F}
    assert (machine.rzx.playing, machine.ui.indicators, "Shift+F4" in machine.ui.hotkeys) == (
        False,
        (),
        False,
    )


def test_a_reset_ends_the_playback_and_a_failed_load_does_not():
    machine = opened(long_recording())
    machine.run(frames=3)
    with pytest.raises(zxplug.Error, match="cut off"):
        machine.load(zxplug.MediaFile("b.rzx", rzx(snapshot_block(start()[:99]), input_block(FRAMES))))
    machine.run()
    assert ram(machine) == ram(played(long_recording()))
    machine = opened(long_recording())
    machine.reset()
    assert not machine.rzx.playing


def test_in_a_window_the_game_goes_on_after_the_recording():
    machine = opened(long_recording(2))
    job = zxplug.Job(machine)
    job.begin(headless=False)
    assert [job.run_frame() for _ in range(5)] == [True] * 5
    assert "has ended" in machine.ui.take_messages()[-1]


def test_the_command_line_keeps_to_its_limits(cli, tmp_path):
    (path := tmp_path / "a.rzx").write_bytes(long_recording(260))
    for options in ((), ("--frames", 5), ("--frames", 9999)):
        assert cli("run", path, "--headless", "--save", tmp_path / "a.szx", *options) == (0, "", "")
        at_end = ram(opened(tmp_path / "a.szx")) == ram(played(path))
        assert at_end == (options != ("--frames", 5))
    status, _, errors = cli("run", path, "--headless", "--until", "0x1234")
    assert (status, "0x1234 was not reached in the recording's 260 frames" in errors) == (1, True)
    assert "Frames: 260 (0:05)" in cli("info", path)[1]


GOOD = rzx(snapshot_block(start()), input_block(FRAMES))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"RZX!\0", "cut off inside the RZX header"),
        (b"not one", "does not start with RZX!"),
        (b"RZX!\1" + GOOD[5:], "version 1.13"),
        (GOOD[:-3], "cut off inside the input block"),
        (GOOD[:60], "cut off inside the snapshot block"),
        (GOOD[:-1] + b"?", "does not unpack"),
        (rzx(snapshot_block(start())), "holds no frames"),
        (rzx(block(0x80, b"abc")), "only 8 bytes"),
        (rzx(snapshot_block(start()), input_block(FRAMES, count=9)), "9 frames holds only 3"),
        (rzx(snapshot_block(start()), input_block(FRAMES, flags=1)), "encrypted"),
        (rzx(snapshot_block(start()), input_block(FRAMES, count=1 << 31)), "limit of 5,000,000"),
        (rzx(snapshot_block(bytes(17 << 20)), input_block(FRAMES)), "limit of 16,777,216"),
        (GOOD + block(0x20, b"") * 20_000, "limit of 20,000"),
        (rzx(snapshot_block(GOOD), input_block(FRAMES)), "not an SZX, Z80 or SNA"),
        (rzx(snapshot_block(start(name="zx128")), input_block(FRAMES)), "needs zx128"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_refused_with_its_cause_and_changes_nothing(data, cause):
    machine = zxplug.Machine.from_config()
    before = machine.snapshot()
    with pytest.raises(zxplug.Error, match=rf"^bad\.rzx.*{cause}"):
        machine.load(zxplug.MediaFile("bad.rzx", data))
    assert machine.snapshot() == before


def test_a_bad_snapshot_further_on_gives_its_frame():
    with pytest.raises(zxplug.Error, match=r"cut off .*at frame 3 of the recording"):
        played(GOOD + snapshot_block(start()[:99]) + input_block(FRAMES))


@pytest.mark.parametrize(("extra", "warning"), [(bytes(99), "ignored 99 bytes"), (block(7, b"x"), "0x07")])
def test_what_is_not_understood_is_mentioned(extra, warning):
    with pytest.warns(zxplug.FileWarning, match=warning):
        assert played(GOOD + extra).rzx.frame == 3


PLAIN = rzx(snapshot_block(start(), compressed=False), input_block(FRAMES, compressed=False)) + GOOD[39:]


@pytest.mark.filterwarnings("ignore::zxplug.FileWarning")
@settings(max_examples=150)
@given(st.lists(st.tuples(st.integers(0, len(PLAIN)), st.integers(0, 4), st.binary(max_size=4)), max_size=3))
def test_a_mutated_file_plays_or_raises_an_error_and_leaves_a_machine_that_runs(edits):
    data, machine = PLAIN, support.booted()
    for offset, removed, inserted in edits:
        data = data[:offset] + inserted + data[offset + removed :]
    try:
        machine.load(zxplug.MediaFile("a.rzx", data))
        machine.run(frames=20)
    except zxplug.Error:
        assert not machine.rzx.playing
    machine.rzx.take_over()
    frames = machine.frames
    machine.run(frames=1)
    assert machine.frames == frames + 1


def test_frames_are_never_all_in_memory():
    frames = [(0, bytes([number & 0xFF]) * 60_000) for number in range(200)]
    data = rzx(snapshot_block(start()), input_block(frames))
    machine = played(GOOD)
    tracemalloc.start()
    machine.load(zxplug.MediaFile("a.rzx", data))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (machine.rzx.frame, peak < 2_000_000) == (200, True)


@support.needs_compiled
@pytest.mark.slow
@pytest.mark.parametrize("name", ["garfield", "greenberet", "thundercats", "exolon", "harddrivin", "zynaps"])
def test_real_recordings_end_as_in_skoolkit(name, tmp_path):
    path = support.corpus_file(f"{name}.rzx")
    model = zxplug.Machine.from_config().formats.machine_for(zxplug.MediaFile.read(path))
    ours, theirs = played(path, model), played_by_skoolkit(path, tmp_path, model)
    assert ram(ours) == ram(theirs)
    assert (ours.cpu.pc, ours.cpu.r) == (theirs.cpu.pc, theirs.cpu.r)
