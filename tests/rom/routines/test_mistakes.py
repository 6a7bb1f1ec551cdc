"""What a hook's author is told."""

import textwrap
import warnings

import pytest

import zxplug
from support import booted

HANDLER = "@hook(0)\ndef start(call): pass\n"
METHOD = textwrap.indent(HANDLER.replace("call", "self, call"), "    ")


@pytest.fixture
def mount(tmp_path):
    def make(source, machine="zx48"):
        (tmp_path / "mine.py").write_text(f"from zxplug_routines import hook\n{source}")
        return zxplug.Machine.from_config(machine, plugins=[tmp_path / "mine.py"])

    return make


@pytest.mark.parametrize(
    ("source", "line"),
    [
        (f"class Helper:\n{METHOD}", 3),
        (f"{HANDLER}class Plugin: pass", 2),
        (f"class Plugin:\n  class Inner:\n{METHOD}", 4),
        (HANDLER + HANDLER, 2),
        (f"class Plugin:\n{METHOD}{METHOD}", 3),
        (f"import zxplug\n@zxplug.hookimpl\ndef zxplug_attach():\n{METHOD}", 5),
        (f"def wrap(f): return lambda call: f(call)\n@wrap\n{HANDLER}", 3),
        (f"class Base:\n{METHOD}class Plugin(Base):\n    def start(self, call): pass", 3),
    ],
)
def test_a_marked_function_that_is_not_mounted_is_mentioned(mount, source, line):
    with pytest.warns(UserWarning, match=rf"mine\.py, line {line}: .*start will never be called") as said:
        mount(source)
    assert len(said) == 1


def test_so_is_one_in_the_module_beside_it(mount, tmp_path):
    (tmp_path / "beside_mine.py").write_text(f"from zxplug_routines import hook\n{HANDLER}")
    with pytest.warns(UserWarning, match=r"beside_mine\.py, line 2"):
        mount("import beside_mine")


def test_so_is_one_on_a_machine_with_no_routines(mount, tmp_path):
    (tmp_path / "m.toml").write_text("[plugins.z80]")
    with pytest.warns(UserWarning, match=r"mine\.py, line 2: start will never be called"):
        mount(HANDLER, tmp_path / "m.toml")


@pytest.mark.parametrize(
    "source",
    [
        HANDLER,
        f"class Base:\n{METHOD}class Plugin(Base): pass",
        f"class Base:\n{METHOD}class Plugin(Base):\n{METHOD}",
        f"import functools\ndef wrap(f): return functools.wraps(f)(lambda call: f(call))\n@wrap\n{HANDLER}",
    ],
)
def test_what_is_mounted_is_not_mentioned(mount, source):
    with warnings.catch_warnings(action="error"):
        machine = mount(source)
    assert [trap.owner for trap in machine.bus.traps.all()].count("mine") == 1


def test_a_wrong_target_gives_the_file_and_line(mount):
    with pytest.raises(zxplug.Error, match=r"mine\.py, line 3: @hook on start: no symbol 'STRAT'") as raised:
        mount("\n" + HANDLER.replace("0", "'STRAT'"))
    assert "toml" not in str(raised.value)


@pytest.mark.parametrize("text", ["0x30A9", "$30a9", "#30A9", "12457"])
def test_an_address_may_be_text(text):
    machine, seen = booted(), []
    routines = machine.routines
    routines.hook(text, lambda call: seen.append(call.name))
    routines.call(text, hl=6, de=7)
    routines.define("mine", text)
    assert (machine.cpu.hl, seen, routines.describe(text)) == (42, ["HL=HL*DE"], "HL=HL*DE")
    assert routines.address(text) == routines.address("mine") == 0x30A9
    with pytest.raises(zxplug.Error, match="65535"):
        routines.hook(text + "0", print)
