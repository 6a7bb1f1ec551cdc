import pytest

from zxplug_profiler import Profiler


def load_the_die(zx, *rolls):
    """Replace `roll` with Python that gives these numbers in turn."""
    remaining = iter(rolls)

    def roll(call):
        call.cpu.a = next(remaining)
        call.replace()

    zx.routines.hook("roll", roll)


@pytest.mark.parametrize(("before", "points", "after"), [(0, 6, 6), (255, 1, 256), (65534, 6, 65535)])
def test_points_add_up(zx, before, points, after):
    total = zx.routines.address("total")
    zx.memory.set_word(total, before)
    zx.routines.call("add_points", a=points)
    assert zx.cpu.hl == after
    assert zx.memory.word(total) == after


def test_adding_points_takes_76_tstates(zx):
    assert zx.routines.call("add_points", a=3) == 76


def test_a_roll_is_from_1_to_6(zx):
    rolls = set()
    for seed in range(256):
        zx.routines.call("roll", r=seed)
        rolls.add(zx.cpu.a)
    assert rolls == {1, 2, 3, 4, 5, 6}


def test_two_turns_show_their_total(zx):
    load_the_die(zx, 6, 5)
    zx.routines.call("turn")
    zx.routines.call("turn")
    assert zx.screen.lines()[0] == "Total: 11"


def test_a_five_looks_right(zx):
    zx.routines.call("CLS")
    zx.routines.call("draw_die", a=5)
    zx.assert_screen("five.png")


def test_drawing_touches_nine_cells(zx):
    with zx.debug.watch_memory(range(0x4000, 0x5B00)) as writes:
        zx.routines.call("draw_die", a=6)
    assert len({write.address for write in writes.hits}) == 9


def test_drawing_is_a_small_part_of_a_turn(zx):
    with Profiler(zx) as profiler:
        zx.routines.call("turn")
    routines = profiler.profile.routines
    assert routines["draw_die"].calls == 1
    assert routines["draw_die"].inclusive < routines["turn"].inclusive / 10


@pytest.mark.zx("zx128")
def test_points_add_up_on_a_128k(zx):
    zx.routines.call("add_points", a=4)
    assert zx.cpu.hl == 4
