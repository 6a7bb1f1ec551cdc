"""pluggy's options work on every hook, or are refused by name."""

import collections
import functools
import types
import typing
from collections import abc

import attrs
import pytest

import zxplug
from zxplug import Machine, hookimpl, hookspecs
from zxplug_cli import Job


def module(name, **members):
    plugin = types.ModuleType(name)
    vars(plugin).update(members)
    return plugin


def exercise(machine):
    machine.run(frames=1)
    machine.restore(machine.snapshot())
    assert not machine.loading
    assert machine.formats.extensions
    with pytest.raises(zxplug.Error):
        machine.locate("nowhere")
    Job(machine).begin(headless=True)
    machine.plugins.call_each("zxplug_results", machine=machine)
    machine.plugins.hook.zxplug_suspend_shortcuts(machine=machine, loaders=True)
    machine.close()


OF_A_MACHINE = sorted(
    {*hookspecs.__all__} - {"zxplug_addhooks", "zxplug_addoption", "zxplug_commands", "zxplug_frontend"}
)


@pytest.mark.parametrize("hook", OF_A_MACHINE)
def test_tryfirst_and_trylast_order_every_hook(hook):
    seen = []

    def plugin(name, **options):
        return module(name, any_name=hookimpl(specname=hook, **options)(lambda: seen.append(name)))

    for order in (1, -1):
        seen.clear()
        plugins = [plugin("last", trylast=True), plugin("plain"), plugin("first", tryfirst=True)][::order]
        exercise(Machine.from_config("bare", plugins, {"routines.enabled": False, "debug.enabled": False}))
        assert seen[:3] == ["first", "plain", "last"]


@pytest.mark.parametrize("hook", hookspecs.__all__)
@pytest.mark.parametrize("style", ["wrapper", "hookwrapper"])
def test_a_wrapper_wraps_or_is_refused_by_name(hook, style):
    seen = []

    def around():
        result = yield
        seen.append(hook)
        return result if style == "wrapper" else None

    plugin = module("mine", around=hookimpl(specname=hook, **{style: True})(around))
    if hook in ("zxplug_reset", "zxplug_frame_end", "zxplug_resolve"):
        exercise(Machine.from_config("bare", [plugin], {"routines.enabled": False, "debug.enabled": False}))
        assert seen
    else:
        with pytest.raises(zxplug.Error, match=f"plugin 'mine': {hook} cannot be a wrapper"):
            Machine.from_config("bare", [plugin])


def test_a_wrapper_also_wraps_the_reset_that_stands_in_for_a_restore():
    seen = []

    @hookimpl(wrapper=True)
    def zxplug_reset():
        seen.append("reset")
        return (yield)

    Machine.from_config("bare", [module("mine", zxplug_reset=zxplug_reset)]).restore(
        Machine.from_config("bare").snapshot()
    )
    assert seen == ["reset", "reset"]


def passing_on(function):
    return functools.wraps(function)(lambda *values, **named: function(*values, **named))


@pytest.mark.parametrize("hook", sorted({*OF_A_MACHINE} - {"zxplug_formats"}))
def test_an_argument_arrives_however_it_is_declared(hook):
    got = []
    functions = [
        lambda machine=None, mine=5: got.append(machine),
        lambda *, machine: got.append(machine),
        lambda **arguments: got.append(arguments["machine"]),
        passing_on(lambda machine=None: got.append(machine)),
    ]
    for function in functions:
        got.clear()
        plugin = module("mine", **{hook: hookimpl(function)})
        exercise(machine := Machine.from_config("bare", [plugin]))
        assert set(got) == {machine}


def test_methods_of_every_kind_and_several_for_one_hook_are_all_called():
    seen = []

    class Mine:
        @hookimpl(specname="zxplug_attach")
        def plain(self, machine=None):
            seen.append(machine.name)

        @hookimpl(specname="zxplug_attach")
        @staticmethod
        def static(machine):
            seen.append(machine.name)

        @classmethod
        @hookimpl(specname="zxplug_attach")
        def of_the_class(cls, machine):
            seen.append(machine.name)

    Machine.from_config("bare", [Mine])
    assert seen == ["bare"] * 3


async def waits():
    pass


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"zxplug_attach": hookimpl(waits)}, "zxplug_attach cannot be async"),
        ({"zxplug_reset": hookimpl(lambda: (yield))}, "zxplug_reset yields"),
        ({"zxplug_reset": hookimpl(functools.partial(print))}, "zxplug_reset must be a function"),
        ({"zxplug_reset": hookimpl(lambda *, mashine: 0)}, "no argument 'mashine'"),
        ({"zxplug_reset": hookimpl(tryfirst=True, trylast=True)(lambda: 0)}, "both tryfirst and trylast"),
        (
            {name: hookimpl(specname="zxplug_snapshot")(lambda: 0) for name in "ab"},
            "only one zxplug_snapshot",
        ),
    ],
)
def test_a_hook_that_could_not_work_is_refused(members, message):
    with pytest.raises(zxplug.Error, match=message):
        Machine.from_config("bare", [module("mine", **members)])


def test_tryfirst_does_not_put_a_plugin_before_what_it_requires():
    plugin = module("mine", requires=["cpu"], zxplug_attach=hookimpl(tryfirst=True)(lambda: None))
    assert list(Machine.from_config("bare", [plugin]).plugins)[:2] == ["z80", "mine"]


@pytest.mark.parametrize(("mark", "shown"), [({}, "mine"), ({"trylast": True}, "")])
def test_trylast_makes_a_frontend_not_the_default(cli, tmp_path, mark, shown):
    (tmp_path / "mine.py").write_text(
        f"import zxplug\n@zxplug.hookimpl(specname='zxplug_frontend', **{mark})\n"
        "def show(job=None): print('mine')"
    )
    assert (
        cli("run", "--machine", "bare", "--frames", 1, "--plugin", tmp_path / "mine.py")[1].strip() == shown
    )


LISTS = [abc.Sequence[str], typing.Sequence[str], abc.Iterable[str], abc.Collection[str], abc.Set[str]]
LISTS += [list, tuple, set, collections.deque[str], tuple[str, str], abc.Sequence[str] | None]


@pytest.mark.parametrize("kind", LISTS, ids=str)
def test_text_is_never_split_into_letters(kind):
    def given(value):
        settings = attrs.make_class("Settings", {"names": attrs.field(type=kind)})
        return (
            zxplug.Plan("bare", [module("mine", Settings=settings)], {"mine.names": value})
            .settings["mine"]
            .names
        )

    with pytest.raises(zxplug.Error, match=r"mine\.names: must be a list"):
        given("ab")
    assert sorted(given(["ab", "cd"])) == sorted(given(zxplug.SettingText("ab, cd"))) == ["ab", "cd"]


def test_a_plugin_brings_another_unless_the_machine_has_its_own_say():
    plugin = module("mine", brings=["kempston"])
    assert "kempston" in Machine.from_config("bare", [plugin]).devices
    assert "kempston" not in Machine.from_config("bare", [plugin], {"kempston.enabled": False}).devices


def test_an_offered_plugin_is_added_only_where_it_fits_and_is_not_named():
    offer = {"fp_accel": {"active": False}, "gif": {}}
    plans = zxplug.Plan("bare"), zxplug.Plan("bare", ["fp_accel"])
    for plan in plans:
        plan.offer(offer)
    assert [(plan.settings["fp_accel"].active, "gif" in plan.plugins) for plan in plans] == [
        (False, False),
        (True, False),
    ]


def test_the_users_choices_are_told_from_the_built_in_ones():
    plugins = Machine.from_config("zx128", settings={"ula.timing": "late"}).plugins
    assert (plugins.chosen("ula") - {"enabled"}, plugins.chosen("memory")) == ({"timing"}, frozenset())
