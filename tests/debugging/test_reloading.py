"""A one-file plugin is loaded again into a machine that carries on."""

import textwrap

import pytest

import zxplug
from support import FRAME
from zxplug_cli import prepare
from zxplug_playback import Playback

LOOP = bytes.fromhex("00 d33b 18fb")  # again: NOP; OUT (0x3B),A; JR again
EVERYTHING = """
    import zxplug
    from zxplug_routines import hook

    VERSION = {version}
    provides = ("mine",)

    def note(what):
        MACHINE.seen.add((what, VERSION))

    @hook(0x8000)
    def marked(call):
        note("marked")

    @zxplug.hookimpl
    def zxplug_attach(machine):
        global MACHINE, timer
        MACHINE = machine
        machine.provide("mine", VERSION)
        machine.bus.on_out(0xFF, 0x3B, lambda port, value: note("port"))
        machine.bus.in_table(0xFF, 0x3B, bytearray([VERSION]) * 256)
        timer = machine.scheduler.timer("mine", lambda: note("timer"))
        machine.ui.add_hotkey("Alt+M", "Mine", lambda: note("hotkey"))
        machine.ui.add_entry(None, f"Entry {{VERSION}}", machine.bus.nmi)
        rom = machine.bus.add_bank("mine", 0x100, writable=False, data=bytes([VERSION]))
        machine.bus.overlay(0x9000, rom)
        {ending}

    @zxplug.hookimpl
    def zxplug_reset(machine):
        timer.start(1000, 1000)

    late = []

    @zxplug.hookimpl
    def zxplug_frame_end(machine):
        note("frame hook")
        if not late:
            late.append(machine.routines.hook(0x8001, lambda call: note("late hook")))
            machine.on_frame_end(lambda: note("late callback"))
            machine.debug.watch_memory(0x8000, lambda access: note("late watch"), on="fetch")
"""
ALL = ["marked", "port", "timer", "hotkey", "frame hook", "late hook", "late callback", "late watch"]


@pytest.fixture
def save(tmp_path):
    def save(text, name="mine.py", **values):
        (tmp_path / name).write_text(textwrap.dedent(text.format(**values) if values else text))
        return tmp_path / name

    return save


def running(*plugins):
    machine = zxplug.Machine.from_config("zx48", plugins)
    machine.memory[0x8000:] = LOOP
    machine.cpu.pc = 0x8000
    machine.seen = set()
    machine.run(frames=1)
    return machine


def assert_only_version(machine, version):
    machine.seen.clear()
    machine.run(frames=2)
    machine.ui.press("Alt+M")
    assert machine.seen == {(what, version) for what in ALL}
    assert (machine.mine, machine.bus.port_in(0x3B)) == (version, version)
    assert [entry.description for entry in machine.ui.entries if "Entry" in entry.description] == [
        f"Entry {version}"
    ]


def test_all_that_the_old_code_added_goes_and_the_machine_carries_on(save):
    machine = running(save(EVERYTHING, version=1, ending=""))
    machine.bus.overlays[0].active = True
    assert_only_version(machine, 1)
    before, listeners = (
        (machine.tstates, machine.cpu.pc, machine.memory[0x4000:0x9000]),
        len(machine.bus.taps()),
    )
    due = machine.scheduler.timers["mine"].due
    save(EVERYTHING, version=2, ending="")
    machine.reload()
    assert (machine.tstates, machine.cpu.pc, machine.memory[0x4000:0x9000]) == before
    assert (machine.scheduler.timers["mine"].due, machine.memory[0x9000]) == (due, 2)
    assert_only_version(machine, 2)
    assert len(machine.bus.taps()) == listeners


@pytest.mark.parametrize(
    ("ending", "line"),
    [
        ("if", 27),
        ("1 / 0", 27),
        ("machine.routines.hook('no such routine', print)", 27),
        ("pass\n    import absent", 28),
        ("pass\n    @hook('no such routine')\n    def wrong(call): pass", 28),
        ("pass\n    @zxplug.hookimpl\n    def zxplug_ready(): 1 / 0", 29),
    ],
)
def test_a_version_that_fails_leaves_the_old_one_working_and_gives_its_line(save, ending, line):
    machine = running(save(EVERYTHING, version=1, ending=""))
    save(EVERYTHING, version=2, ending=ending)
    with pytest.raises((zxplug.Error, ZeroDivisionError)) as raised:
        machine.reload()
    assert f"mine.py, line {line}" in " ".join([str(raised.value), *getattr(raised.value, "__notes__", ())])
    assert_only_version(machine, 1)
    save(EVERYTHING, version=4, ending="")
    machine.reload("mine")
    assert_only_version(machine, 4)


COUNTER = """
    import zxplug

    class Plugin:
        @zxplug.hookimpl
        def zxplug_reset(self):
            self.frames = 0

        @zxplug.hookimpl
        def zxplug_frame_end(self):
            self.frames += {step}

        @zxplug.hookimpl
        def zxplug_snapshot(self):
            return self.frames

        @zxplug.hookimpl
        def zxplug_restore(self, state):
            self.frames = {restored}

        @zxplug.hookimpl
        def zxplug_close(self, machine):
            machine.seen.add(("closed", {step}))
"""


def test_state_is_carried_over_where_the_new_code_accepts_it(save):
    machine = running(save(COUNTER, step=1, restored="state"))
    save(COUNTER, step=10, restored="state")
    machine.reload()
    machine.run(frames=1)
    assert (machine.plugins["mine"].frames, machine.seen) == (11, {("closed", 1)})
    save(COUNTER, step=100, restored="state['frames']")
    with pytest.warns(UserWarning, match="mine starts afresh"):
        machine.reload()
    machine.run(frames=1)
    assert machine.plugins["mine"].frames == 100
    machine.close()


USES_A_MODULE = """
    from zxplug_routines import hook
    from beside_it import WORD

    @hook(0x8000)
    def note(call):
        call.machine.seen.add((__file__[-6:], WORD))
"""


def test_the_modules_beside_it_are_read_again_for_every_plugin_that_shares_them(save):
    save("from further_off import WORD", "beside_it.py")
    save("WORD = 'old'", "further_off.py")
    machine = running(save(USES_A_MODULE, "one.py"), save(USES_A_MODULE, "two.py"))
    save("WORD = 'new'", "further_off.py")  # of the same length, and in the same second
    machine.reload("one")
    machine.seen.clear()
    machine.run(frames=1)
    assert machine.seen == {("one.py", "new"), ("two.py", "new")}


def test_hooks_of_other_plugins_and_of_the_script_stay(save):
    machine = running(save(EVERYTHING, version=1, ending=""), save(COUNTER, "other.py", step=1, restored="0"))
    machine.routines.hook(0x8000, lambda call: machine.seen.add("script"))
    machine.reload("mine")
    machine.run(tstates=FRAME)
    assert "script" in machine.seen
    assert machine.plugins["other"].frames == 2
    machine.close()


def test_a_mistaken_call_says_what_is_wrong(save):
    with pytest.raises(zxplug.Error, match="nothing to reload"):
        running().reload()
    machine = running(save("x = 1"))
    with pytest.raises(zxplug.Error, match="did you mean 'mine'"):
        machine.reload("mien")
    machine.on_frame_end(machine.reload)
    with pytest.raises(zxplug.Error, match="from a handler"):
        machine.run(frames=1)


SPOILS_THEN_RAISES = """
    from zxplug_routines import hook

    @hook(0x8001)
    def count(call):
        call.memory[0x9000] += 1
        call.machine.seen.add(call.tstates)
        assert {allowed} or call.tstates < 100_000
"""


@pytest.mark.parametrize("history", [True, False])
def test_after_a_hook_has_raised_the_mended_one_takes_the_same_call(save, history):
    text = SPOILS_THEN_RAISES.replace("+= 1", "^= 1")
    undisturbed = running(save(text, "good.py", allowed=True))
    machine = running(save(text, allowed=False))
    if history:
        machine.debug.history(0.1)
    with pytest.raises(AssertionError):
        machine.run(frames=1)
    failed_at = machine.tstates
    save(text, allowed=True)
    machine.reload()
    machine.seen.clear()
    for each in (machine, undisturbed):
        each.run(frames=1)
    assert min(machine.seen) == failed_at
    assert (machine.memory[0x9000] == undisturbed.memory[0x9000]) is history


PLAIN = """
    import zxplug

    count = 0

    @zxplug.hookimpl
    def zxplug_attach(machine):
        machine.provide("count", lambda: count)
        {attach}

    @zxplug.hookimpl
    def zxplug_reset():
        global count
        count = -1
"""
KEEPING = """
    @zxplug.hookimpl
    def zxplug_snapshot():
        return {saved}

    @zxplug.hookimpl
    def zxplug_restore(state):
        global count
        count = {restored}
"""


@pytest.mark.filterwarnings("ignore:mine starts afresh")
@pytest.mark.parametrize("old", [PLAIN, PLAIN + KEEPING])
def test_a_state_from_before_a_reload_is_restored_though_the_plugins_part_does_not_fit(save, old):
    machine = running(save(old, attach="", saved="5", restored="state"), save("", "other.py"))
    earlier = machine.snapshot()
    machine.run(frames=3)
    save(PLAIN + KEEPING, attach="", saved="[7]", restored="state[0]")
    machine.reload("mine")
    machine.reload("other")
    machine.restore(machine.snapshot())
    assert machine.count() == 7
    machine.restore(earlier)
    assert (machine.tstates, machine.count()) == (earlier.tstates, -1)


def test_rewinding_stops_at_a_reload_that_added_memory(save, monkeypatch):
    monkeypatch.setattr("zxplug_playback._work.Work.keep", lambda work: None)
    machine = running(save(PLAIN, attach=""))
    with Playback(zxplug.Job(machine)) as playback:
        playback.tick()
        save(PLAIN, attach="machine.bus.add_bank('more', 256)")
        machine.reload()
        playback.rewinding = True
        playback.tick()
        assert (machine.frames, playback.paused) == (2, False)
        assert "Cannot rewind any further" in machine.ui.take_messages()[-1]


def test_an_overlay_stays_in_only_if_the_new_code_has_it_too(save):
    overlay = "machine.layer = machine.bus.overlay(0x9000, machine.bus.add_bank('mine', 256))"
    machine = running(save(PLAIN, attach=overlay))
    machine.layer.active = True
    save(PLAIN, attach=f"{overlay}; 1 / 0")
    with pytest.raises(ZeroDivisionError):
        machine.reload()
    assert [each.active for each in machine.bus.overlays] == [True]
    save(PLAIN, attach=overlay)
    machine.reload()
    assert machine.bus.bank_at(0x9000).name == "mine"
    save(PLAIN, attach="")
    machine.reload()
    assert (machine.bus.bank_at(0x9000).name, machine.bus.overlays) == ("ram2", [])


def test_the_new_code_is_given_its_flags(save):
    flag = """
    @zxplug.hookimpl
    def zxplug_addoption(parser):
        parser.add("--count", metavar="N", during=lambda job, value: globals().update(given=value))
    """
    plugin = save(PLAIN + flag, attach="machine.given = lambda: given")
    job = prepare("zx48", [str(plugin)], flags={"--count": "12"}).start()
    job.begin(headless=True)
    job.machine.reload()
    assert job.machine.given() == "12"
