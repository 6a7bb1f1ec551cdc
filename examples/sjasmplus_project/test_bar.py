from zxplug_profiler import Profiler

RED = 2 << 3


def test_the_bar_moves_down_a_row_every_four_ticks(zx):
    zx.memory[zx.routines.address("ticks")] = 5 * 4
    zx.routines.call("paint")
    assert [row for row in range(24) if zx.memory[0x5800 + 32 * row] == RED] == [5]


def test_the_tune_has_four_notes(zx):
    pitches = []
    zx.routines.hook("volume", lambda call: pitches.append(zx.ay.registers[0]))
    zx.run(frames=36)
    assert pitches == [168, 141, 106, 212]


def test_every_frame_leaves_half_of_its_time_spare(zx):
    with Profiler(zx) as profiler:
        zx.run(frames=100)
    frames = profiler.profile.frames
    assert frames.overruns == 0
    assert frames.worst < zx.frame_tstates // 2, profiler.profile.table()


def test_painting_keeps_to_its_budget_wherever_it_falls_in_the_frame(zx):
    assert zx.routines.worst_case("paint", iff1=0).tstates < 42_000
