"""A failing output spares the others, a refusal changes nothing, and a plugin's mistake is not misread."""

import os
import threading
import types
from array import array
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import zxplug
from support import FRAME, booted, needs_compiled, with_code

needs_full_device = pytest.mark.skipif(
    not os.path.exists("/dev/full"), reason="needs a device that is always full"
)


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


OUTPUTS = {"s.wav": "--wav=", "s.png": "--screenshot=", "s.szx": "--save=", "s.gif": "--set=gif.file="}


@needs_compiled
@needs_full_device
@pytest.mark.parametrize("full", OUTPUTS)
def test_a_full_disk_costs_one_output_and_the_others_are_as_they_would_be(cli, full):
    flags = [flag + name for name, flag in OUTPUTS.items()]
    flags += [
        "--headless",
        "--type",
        r"FOR n=1 TO 704: PRINT CHR$ (33+RND*90);: NEXT n\n",
        "--frames=250",
        "--text",
    ]
    _, screen, _ = cli("run", *flags)
    expected = {name: Path(name).read_bytes() for name in OUTPUTS if name != full}
    for name in OUTPUTS:
        os.remove(name)
    os.symlink("/dev/full", full)
    assert cli("run", *flags) == (1, screen, f"zxplug: {full}: cannot write: No space left on device\n")
    assert {name: Path(name).read_bytes() for name in os.listdir() if name != full} == expected


@needs_full_device
def test_each_failed_output_gets_its_line(cli):
    for name in ("s.png", "s.gif"):
        os.symlink("/dev/full", name)
    status, _, err = cli(
        "run", "--headless", "--frames=2", "--screenshot=s.png", "--set=gif.file=s.gif", "--save=s.tap"
    )
    assert (status, sorted(line.split(": ")[1] for line in err.splitlines())) == (
        1,
        ["s.gif", "s.png", "s.tap"],
    )


@pytest.mark.parametrize("name", OUTPUTS)
@pytest.mark.parametrize(("place", "reason"), [("", "it is read-only"), ("gone/", "no such folder")])
def test_an_output_that_cannot_be_written_is_refused_before_the_run(cli, name, place, reason):
    Path(name).write_text("old")
    os.chmod(name, 0o444)
    status, out, err = cli("run", "--headless", "--text", OUTPUTS[name] + place + name)
    assert (status, out, os.listdir(), Path(name).read_text()) == (2, "", [name], "old")
    assert err.endswith(f"{place}{name}: cannot write: {reason}\n")


def test_a_file_that_turns_read_only_during_a_recording_is_kept():
    Path("old").write_text("old")
    with pytest.raises(zxplug.OutputError, match="read-only"), zxplug.writing("old"):
        os.chmod("old", 0o444)
    assert (os.listdir(), Path("old").read_text()) == (["old"], "old")


def test_a_plugin_that_fails_to_close_spares_the_others():
    faulty = types.ModuleType("faulty")
    faulty.zxplug_close = zxplug.hookimpl(tryfirst=True)(lambda: 1 / 0)
    with (
        pytest.raises(ZeroDivisionError),
        booted(plugins=[faulty], settings={"gif.file": "a.gif"}) as machine,
    ):
        machine.run(frames=1)
    assert Image.open("a.gif").size == (352, 296)


def with_cartridge():
    machine = zxplug.Machine.from_config()
    machine.bus.map(0, machine.bus.add_bank("cartridge", 0x4000, writable=False))
    return machine


def with_another_keyboard():
    Path("keys.py").write_text(
        "import zxplug\nprovides = ['keyboard']\n@zxplug.hookimpl\ndef zxplug_attach(machine):\n"
        "    machine.provide('keyboard', __import__('unittest.mock').mock.MagicMock())"
    )
    return zxplug.Machine.from_config(settings={"keyboard.path": "keys.py"})


@pytest.mark.parametrize(
    ("name", "other"),
    [
        ("zx48", with_cartridge),
        ("zx48", with_another_keyboard),
        ("zx48", lambda: zxplug.Machine.from_config("zx16")),
        ("zx128", lambda: zxplug.Machine.from_config("pentagon")),
    ],
)
def test_a_refused_restore_changes_nothing(name, other):
    machine = booted(name)
    before = machine.snapshot()
    with pytest.raises(zxplug.Error, match="the snapshot is of"):
        machine.restore(other().snapshot())
    assert machine.snapshot() == before


@pytest.mark.parametrize("when", [lambda machine: 100, lambda machine: 0, lambda machine: machine.tstates])
@pytest.mark.parametrize("period", [0, 1])
@pytest.mark.parametrize("count", [1, 2])
def test_timers_restarted_for_now_or_the_past_let_the_run_go_on(when, period, count):
    machine, fired = with_code("00"), []

    def restart():
        fired.append(machine.tstates)
        assert len(fired) < 10_000
        for timer in timers:
            timer.start(when(machine), period)

    timers = [machine.scheduler.timer(str(n), restart) for n in range(count)]
    timers[0].start(100)
    machine.run(tstates=200)
    assert sorted(set(fired)) == list(range(100, 201, 4))


def test_a_timer_may_still_catch_up_step_by_step():
    machine, fired = with_code("E3"), []  # EX (SP),HL takes 19 T-states
    timer = machine.scheduler.timer(
        "mine", lambda: (fired.append(machine.tstates), timer.start(5 * len(fired)))
    )
    timer.start(0)
    machine.step()
    assert fired == [0, 19, 19, 19]


TABLES = [
    list,
    *(lambda v, t=t: array(t, v) for t in "hiq"),
    *(lambda v, t=t: np.array(v, t) for t in ("i2", "i8", ">i4")),
]


@pytest.mark.parametrize("table", TABLES)
def test_tables_of_any_integer_type_mean_their_values(table):
    bus = zxplug.Machine.from_config().bus
    bank = bus.add_bank("mine", 256, data=table([1, 2, 3]))
    bus.poke_range(0x8000, table([4, 5]))
    bus.set_contention(table([2] * FRAME))
    bus.set_floating(table([2] * FRAME), bank)
    bus.read(0x4000)
    assert (bytes(bank.data[:4]), bus.peek_range(0x8000, 3)) == (b"\1\2\3\0", b"\4\5\0")
    assert (bus.tstates, bus.floating()) == (5, 3)


@pytest.mark.parametrize("value", [256, -2, 1.5])
def test_a_table_with_an_impossible_value_is_refused(value):
    bus = zxplug.Machine.from_config().bus
    with pytest.raises(zxplug.Error, match="contention table"):
        bus.set_contention(np.array([value] * FRAME))
    with pytest.raises(zxplug.Error, match="floating bus"):
        bus.set_floating(np.array([value] * FRAME), bus.add_bank("small", 256))


@needs_compiled
def test_sound_read_by_a_second_thread_is_exact():
    machines = [with_code("EE 10 D3 FE 10 FE 18 F8", "zx128") for _ in range(2)]
    alone, shared = (machine.audio.stream() for machine in machines)
    machines[0].run(frames=1500)
    (runner := threading.Thread(target=machines[1].run, args=(1500,))).start()
    parts = []
    while runner.is_alive():
        parts.append(shared.read())
    assert np.array_equal(np.concatenate([*parts, shared.read()]), alone.read())


HUGE = "9" * 5000


@pytest.mark.parametrize(
    ("text", "key"),
    [
        (f"clock.hz = {HUGE}", "clock.hz"),
        (f"description = 0x{HUGE}", "description"),
        (f"plugins.ula.banks = [0x{HUGE}]", "plugins.ula.banks[0]"),
        ("plugins.beeper.volume = nan", "plugins.beeper.volume"),
        ("plugins.beeper.volume = 1979-05-27", "plugins.beeper.volume"),
        (f'plugins.memory.rom = "{"a" * 300}"', "plugins.memory.rom"),
        ('plugins.gif.file = "a\\u0000b"', "plugins.gif.file"),
        ('plugins.gif.file = ""', "plugins.gif.file"),
        ('plugins.x.path = "a\\u0000b"', "plugins.x.path"),
        ('plugins."".use = "kempston"', "plugins.''"),
    ],
    ids=lambda text: text[:30],
)
def test_an_odd_value_in_a_machine_file_names_its_key(text, key):
    Path("m.toml").write_text(f'extends = "zx48"\n{text}')
    with pytest.raises(zxplug.Error) as caught:
        zxplug.Machine.from_config("m.toml")
    assert str(caught.value).startswith("m.toml: ") and f" {key}: " in str(caught.value)


@pytest.mark.parametrize(
    "text",
    [
        'extends = "bare"\ndescription = "@"',
        'extends = "bare"\nplugins.memory.ram = [{name = "@", address = 0}]',
        'extends = "zx48"\nplugins.archive.member = "@"',
        'extends = "@"',
        '["@"]',
        '[plugins."@"]',
        'plugins.z80."@" = 1',
    ],
)
@pytest.mark.parametrize("code", ["\\u001b[31m", "\\u009b31m", "\\r\\u0007"])
def test_control_codes_in_a_machine_file_stay_text(cli, text, code):
    Path("m.toml").write_text(text.replace("@", f"{code}red"))
    shown = "".join(cli("machines", "m.toml")[1:])
    assert "red" in shown and shown.replace("\n", "").isprintable()
