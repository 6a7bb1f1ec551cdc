"""A plugin declares hooks of its own, and other plugins implement them."""

import pytest

import zxplug
from zxplug import Machine, hookimpl, hookspec


class ScoreHooks:
    @hookspec
    def zxplug_score(self, machine, level):
        pass

    @hookspec(firstresult=True)
    def zxplug_title(self):
        pass


class Board:
    @hookimpl
    def zxplug_addhooks(self, pluginmanager):
        pluginmanager.add_hookspecs(ScoreHooks)


def implementing(hook, function, name="Mine", **options):
    return type(name, (), {hook: staticmethod(hookimpl(**options)(function))})


@pytest.mark.parametrize("order", [1, -1])
def test_a_declared_hook_is_called_whichever_plugin_is_named_first(order):
    plugins = [Board, implementing("zxplug_score", lambda *, level: level * 2)][::order]
    machine = Machine.from_config("bare", plugins)
    assert machine.plugins.hook.zxplug_score(machine=machine, level=21) == [42]


def test_two_plugins_that_declare_hooks_in_the_same_words_both_do(tmp_path):
    source = """
import zxplug

class Hooks:
    @zxplug.hookspec
    def zxplug_NAME(self): ...

@zxplug.hookimpl
def zxplug_addhooks(pluginmanager):
    pluginmanager.add_hookspecs(Hooks)
"""
    for name in ("one", "two"):
        (tmp_path / f"{name}.py").write_text(source.replace("NAME", name))
    machine = Machine.from_config("bare", [tmp_path / "one.py", tmp_path / "two.py"])
    assert machine.plugins.hook.zxplug_one() == machine.plugins.hook.zxplug_two() == []


def test_results_come_in_plugin_order_and_pluggys_options_work():
    def doubled():
        return [2 * points for points in (yield)]

    plugins = [
        Board,
        implementing("zxplug_score", lambda: 1, "One"),
        implementing("zxplug_score", lambda: 2, "Two"),
        implementing("zxplug_score", lambda: 3, "Early", tryfirst=True),
        implementing("zxplug_score", doubled, "Doubler", wrapper=True),
        implementing("zxplug_title", lambda: None, "Silent"),
        implementing("zxplug_title", lambda: "first", "First"),
        implementing("zxplug_title", lambda: "second", "Second"),
    ]
    hook = Machine.from_config("bare", plugins).plugins.hook
    assert hook.zxplug_score(machine=None, level=0) == [6, 2, 4]
    assert hook.zxplug_title() == "first"


@pytest.mark.parametrize(
    ("plugin", "message"),
    [
        (implementing("zxplug_scor", lambda: 1), "no hook zxplug_scor; did you mean 'zxplug_score'"),
        (implementing("zxplug_score", lambda levle: 1), "no argument 'levle'; did you mean 'level'"),
        (type("Mine", (), {"zxplug_score": lambda self: 1}), "zxplug_score lacks the @zxplug.hookimpl"),
        (implementing("zxplug_addhooks", lambda manager: 1), "no argument 'manager'"),
        (
            implementing("zxplug_addhooks", lambda pluginmanager: pluginmanager.add_hookspecs(int)),
            "did not find",
        ),
        (
            implementing("zxplug_addhooks", lambda pluginmanager: pluginmanager.add_hookspecs(ScoreHooks)),
            "already registered",
        ),
    ],
)
def test_a_mistake_is_refused_with_the_plugins_name(plugin, message):
    with pytest.raises(zxplug.Error, match=f"plugin 'Mine': .*{message}"):
        Machine.from_config("bare", [Board, plugin])


def test_a_hook_belongs_to_the_machine_whose_plugin_declared_it():
    Machine.from_config("bare", [Board])
    with pytest.raises(zxplug.Error, match="there is no hook zxplug_score"):
        Machine.from_config("bare", [implementing("zxplug_score", lambda: 1)])
    optional = implementing("zxplug_score", lambda: 1, optionalhook=True)
    assert "Mine" in Machine.from_config("bare", [optional]).plugins


def test_a_plugin_that_declares_hooks_can_be_in_a_machine_twice():
    assert {"Board", "Board_2"} <= set(Machine.from_config("bare", [Board(), Board()]).plugins)


def test_one_file_can_declare_a_hook_that_another_implements(tmp_path, cli):
    (tmp_path / "host.py").write_text(
        "import sys, zxplug\n"
        "@zxplug.hookspec\ndef zxplug_greeting(): ...\n"
        "@zxplug.hookimpl\ndef zxplug_addhooks(pluginmanager):\n"
        "    pluginmanager.add_hookspecs(sys.modules[__name__])\n"
        "@zxplug.hookimpl\ndef zxplug_ready(machine): print(*machine.plugins.hook.zxplug_greeting())\n"
    )
    (tmp_path / "guest.py").write_text(
        "import zxplug\n@zxplug.hookimpl\ndef zxplug_greeting(): return 'hi'\n"
    )
    plugins = ["--plugin", tmp_path / "guest.py", "--plugin", tmp_path / "host.py"]
    assert cli("run", "--headless", "--frames", 1, *plugins) == (0, "hi\n", "")


def test_the_hook_of_an_installed_plugin_is_accepted_where_that_plugin_is_left_out():
    plugin = implementing("zxplug_results", lambda: {"lives": 3})
    assert "cli" not in Machine.from_config("bare", [plugin], {"cli.enabled": False}).plugins


def test_the_command_lines_hooks_are_importable_where_they_were():
    from zxplug.hookspecs import zxplug_job
    from zxplug_cli import hookspecs

    assert zxplug_job is hookspecs.zxplug_job
