import codecs
import types
from pathlib import Path
from typing import Literal

import attrs
import pytest

import zxplug
from zxplug import Machine, discovery
from zxplug_memory import rom_image
from zxplug_ula import Screen

COUNTER = """
import zxplug
frames = []

@zxplug.hookimpl
def zxplug_attach(machine):
    machine.provide("counter", (machine.screen, frames))

@zxplug.hookimpl
def zxplug_frame_end(machine):
    frames.append(machine.frames)
"""


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(name, text):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text)
    return name


def test_a_file_extends_sets_adds_and_removes():
    write("lab/counter.py", COUNTER)
    write("lab/base.toml", 'extends = "zx48"\n[plugins.counter]\npath = "counter.py"')
    write("top.toml", 'extends = "lab/base.toml"\nplugins.keyboard.issue = 2\nplugins.beeper.enabled = false')
    first, second = Machine.from_config("top.toml"), Machine.from_config(Path("top.toml"))
    first.run(frames=2)
    assert (first.keyboard.issue, "beeper" in first.plugins) == (2, False)
    assert (first.counter, second.counter[1]) == ((first.device(Screen), [1, 2]), [])


def test_a_plugin_that_declares_nothing_finds_its_devices_whatever_the_order():
    write("counter.py", COUNTER)
    write(
        "user.py", "import zxplug\n@zxplug.hookimpl\ndef zxplug_attach(machine): machine.counter[1].append(0)"
    )
    tables = 'user.path = "user.py"\ncounter.path = "counter.py"\nula = {}\nz80 = {}\n'
    ram = 'memory.ram = [{name = "ram5", address = 0}]'
    machine = Machine.from_config(write("m.toml", f"clock.frame_tstates = 69888\n[plugins]\n{tables}{ram}"))
    assert machine.counter[1] == [0]


def test_one_table_replaces_a_plugin_and_its_inherited_settings():
    write("ram.py", "import zxplug\n@zxplug.hookimpl\ndef zxplug_attach(machine): machine.provide('mine', 1)")
    machine = Machine.from_config(write("m.toml", 'extends = "bare"\n[plugins.memory]\npath = "ram.py"'))
    assert (machine.mine, machine.memory[0]) == (1, 0xFF)


@pytest.mark.parametrize(
    "encode",
    [
        lambda text: codecs.BOM_UTF8 + text.encode(),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.replace("\n", "\r").encode("cp1252"),
    ],
)
def test_machine_files_as_editors_save_them(encode):
    Path("m.toml").write_bytes(
        encode('extends = "zx48"\ndescription = "£5"\n[plugins.keyboard]\nissue = 2\n')
    )
    machine = Machine.from_config("m.toml")
    assert (machine.description, machine.keyboard.issue) == ("£5", 2)


def test_another_rom_by_path():
    Path("mine.rom").write_bytes(b"\x76" + rom_image("zx48")[1:])
    assert Machine.from_config(settings={"memory.rom": "mine.rom"}).memory[0] == 0x76


ZX48 = 'extends = "zx48"\n'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('extends = "zx84"', "extends: unknown machine 'zx84'; did you mean 'zx48'"),
        ('extends = "gone.toml"', "extends: gone.toml: no such machine file"),
        ('extends = "m.toml"', "extends: the files form a cycle: m.toml -> m.toml"),
        ("extends = 48", "extends: must be text, not 48"),
        ('extend = "zx48"', "unknown key 'extend'; did you mean 'extends'"),
        ("[keyboard]", "unknown key 'keyboard'; a plugin's table is [plugins.keyboard]"),
        ("[plugins", "not valid TOML"),
        ("", "no plugin provides a CPU; add [plugins.z80]"),
        (ZX48 + "plugins.ula = 3", "plugins.ula: must be a table, not 3"),
        (
            ZX48 + "[plugins.keybord]",
            "plugins.keybord: no plugin named 'keybord' is installed; did you mean 'keyboard'",
        ),
        (
            ZX48 + "plugins.beepr.enabled = false",
            "plugins.beepr: there is no such plugin to disable; did you mean 'beeper'",
        ),
        (ZX48 + 'plugins.ula.enabled = "no"', "plugins.ula.enabled: must be true or false, not 'no'"),
        (ZX48 + "plugins.keyboard.isue = 2", "plugins.keyboard.isue: unknown setting; did you mean 'issue'"),
        (ZX48 + 'plugins.keyboard.issue = "2"', "plugins.keyboard.issue: must be 2 or 3, not '2'"),
        (ZX48 + "plugins.keyboard.keywords = 1", "plugins.keyboard.keywords: must be true or false, not 1"),
        (
            ZX48 + 'plugins.ula.palette = "gray"',
            "plugins.ula.palette: no palette is named 'gray'; did you mean 'grey'",
        ),
        (ZX48 + "clock.hz = 0", "clock.hz: must be >= 1"),
        (ZX48 + 'plugins.second.use = "z80"', "plugins.second: provides 'cpu', as plugin 'z80' does"),
        (ZX48 + 'plugins.x.path = "gone.py"', "plugins.x.path: gone.py: cannot read"),
        (
            ZX48 + 'plugins.x.path = "broken.py"',
            "plugins.x.path: broken.py, line 2, failed to import: NameError",
        ),
        (
            'extends = "bare"\n[plugins.gif]',
            "plugins.gif: needs the device 'screen', which no plugin here provides; add [plugins.ula]",
        ),
        (ZX48 + 'plugins.memory.rom = "gone.rom"', "plugins.memory.rom: gone.rom: no such ROM file"),
        (
            ZX48 + 'plugins.memory.rom = "zx84"',
            "plugins.memory.rom: no ROM is named 'zx84'; did you mean 'zx48'",
        ),
        (
            ZX48 + 'plugins.memory.rom = "broken.py"',
            "plugins.memory.rom: broken.py has 5 bytes, and the ROM bank needs 16,384",
        ),
        (
            ZX48 + 'plugins.memory.ram = [{name = "a", address = 0x3F00}]',
            "plugins.memory.ram[0]: bank 'a' overlaps bank 'rom' at 0x3F00",
        ),
        (
            ZX48 + 'plugins.memory.ram = [{name = "a", adress = 0}]',
            "plugins.memory.ram[0].adress: unknown setting; did you mean 'address'",
        ),
    ],
)
def test_a_bad_machine_file_gets_one_line_naming_file_and_key(cli, text, message):
    write("broken.py", "\noops")
    status, out, err = cli("run", "--headless", "--frames", 0, "--machine", write("m.toml", text))
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert err.startswith(f"zxplug: m.toml: {message}")


class Tunable:
    @attrs.frozen
    class Settings:
        count: int = attrs.field(default=1, validator=attrs.validators.gt(0))
        gain: float = 1.0
        label: str = ""
        mode: Literal["1", "fast"] = "fast"
        names: tuple[str, ...] = ()
        output: Path | None = None

    @zxplug.hookimpl
    def zxplug_attach(self, machine, settings):
        machine.provide("tuned", settings)


@pytest.mark.parametrize(
    ("key", "typed", "value"),
    [
        ("count", "0x10", 16),
        ("gain", "2", 2.0),
        ("label", "12", "12"),
        ("label", "two words", "two words"),
        ("mode", "1", "1"),
        ("names", "a, b", ("a", "b")),
        ("names", '["a,b"]', ("a,b",)),
        ("output", "log.txt", Path("log.txt")),
    ],
)
def test_command_line_values_take_the_settings_type(key, typed, value):
    machine = Machine.from_config("bare", [Tunable], {f"Tunable.{key}": zxplug.SettingText(typed)})
    assert getattr(machine.tuned, key) == value


def test_validators_name_their_key():
    with pytest.raises(zxplug.Error, match=r"^settings: plugins\.Tunable\.count: must be > 0"):
        Machine.from_config("bare", [Tunable()], {"Tunable.count": 0})


def test_plugins_that_wait_for_each_other():
    hen = type("Hen", (), {"provides": ("hen",), "requires": ("egg",)})
    egg = type("Egg", (), {"provides": ("egg",), "after": ("hen",)})
    with pytest.raises(zxplug.Error, match="wait for each other: Hen -> Egg -> Hen"):
        Machine.from_config("bare", [hen, egg])


@pytest.mark.parametrize(
    ("name", "function", "message"),
    [
        (
            "zxplug_atach",
            zxplug.hookimpl(lambda: None),
            "there is no hook zxplug_atach; did you mean 'zxplug_attach'",
        ),
        ("zxplug_attach", zxplug.hookimpl(wrapper=True)(lambda: (yield)), "cannot be a wrapper"),
        ("zxplug_attach", lambda: None, "lacks the @zxplug.hookimpl decorator"),
        ("zxplug_attach", zxplug.hookimpl(lambda mashine: None), "mashine"),
    ],
)
def test_mistakes_in_hooks_are_not_ignored(name, function, message):
    module = types.ModuleType("mine")
    setattr(module, name, function)
    with pytest.raises(zxplug.Error, match=f"plugin 'mine': .*{message}"):
        Machine.from_config("bare", [module])


HOOK = "    @zxplug.hookimpl\n    def zxplug_reset(self): pass\n"


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (f"class Counter:\n{HOOK}", "the hooks of class Counter would never be called; name it Plugin"),
        (f"class Settings: pass\nclass Plugin:\n{HOOK}", "Settings must be inside the class Plugin"),
        ("class Plugin:\n    def __init__(self, machine): pass", "Plugin() must take no arguments"),
        ("provides = ['thing']", "lists 'thing' in `provides`, but did not call machine.provide"),
        ("@attrs.frozen\nclass Settings:\n    path: str = ''", "a setting cannot be named 'path'"),
    ],
)
def test_a_plugin_that_could_not_work_as_written_is_refused(cli, source, message):
    write("mine.py", f"import attrs, zxplug\n{source}")
    status, _, err = cli("run", "--headless", "--frames", 0, "--plugin", "mine.py")
    assert status == 2
    assert err.startswith(f"zxplug: plugin 'mine': {message}")


def test_a_broken_installed_plugin_breaks_only_machines_that_name_it(cli, tmp_path, monkeypatch):
    write("faulty.py", "raise RuntimeError('no luck')")
    write("faulty-1.dist-info/METADATA", "Name: faulty\nVersion: 1\n")
    write("faulty-1.dist-info/entry_points.txt", "[zxplug]\nfaulty = faulty\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert "faulty" in discovery.installed()
    assert cli("run", "--headless", "--frames", 1)[0] == cli("--help")[0] == 0
    assert "faulty      BROKEN: plugin 'faulty' failed to import: RuntimeError: no luck" in cli("plugins")[1]
    with pytest.raises(zxplug.Error, match="'faulty' failed to import"):
        Machine.from_config(plugins=["faulty"])


def test_a_missing_device_is_both_kinds_of_error():
    machine = Machine.from_config("bare")
    assert not hasattr(machine, "screen")
    with pytest.raises(zxplug.Error, match="provides a Screen"):
        machine.device(Screen)


def test_a_provider_may_look_for_an_absent_device_without_hurrying_those_that_need_it():
    class Provider:
        provides = ("clock_card",)

        @zxplug.hookimpl
        def zxplug_attach(self, machine):
            machine.provide("clock_card", getattr(machine, "screen", "no screen"))

    class User:
        requires = ("clock_card",)

    assert Machine.from_config("bare", plugins=[Provider, User]).clock_card == "no screen"


@pytest.mark.parametrize(
    "hook", ["zxplug_attach", "zxplug_ready", "zxplug_reset", "zxplug_frame_end", "zxplug_close"]
)
def test_an_error_is_placed_in_the_users_plugin_and_not_in_the_machine_file(cli, hook):
    write("mine.py", f"import zxplug\n@zxplug.hookimpl\ndef {hook}(machine):\n    machine.cpu.hl = -1")
    write("m.toml", ZX48 + 'plugins.mine.path = "mine.py"')
    status, _, err = cli("run", "--headless", "--frames", 1, "--machine", "m.toml")
    assert (bool(status), err.count("\n"), err.count("mine.py, line 4"), ".toml" in err) == (
        True,
        1,
        1,
        False,
    )


def test_one_file_plugins_import_the_modules_beside_them_at_any_time():
    source = "import zxplug, beside\n@zxplug.hookimpl\ndef zxplug_results():\n    import {0}_late\n"
    for name in ("one", "two"):
        write(f"{name}/beside.py", f"WORD = {name!r}")
        write(f"{name}/{name}_late.py", "WORD = 'late'")
        write(f"{name}/{name}.py", source.format(name) + f"    return beside.WORD, {name}_late.WORD")
    machine = Machine.from_config("bare", ["one/one.py", "two/two.py"])
    assert machine.plugins.call_each("zxplug_results") == {"one": ("one", "late"), "two": ("two", "late")}


@pytest.mark.parametrize("text", ["0x11CB", "0X11cb", "$11CB", "#11CB", "4555"])
def test_an_address_may_be_text(text):
    assert Machine.from_config("bare").locate(text) == [zxplug.Location(0x11CB)]
