"""The reference lists exactly what the code has: hooks, keys, settings, commands and public names."""

import ast
import functools
import importlib
import inspect
import re
import sys
import tomllib
import typing
from pathlib import Path

import attrs
import click
import pytest

import doc_pages
import zxplug
from support import ROOT, SOURCE_ROOTS
from zxplug import discovery
from zxplug._assembly import machine_file, plan, settings
from zxplug_cli import _describe, _main
from zxplug_cli._options import built_in_options, options_of

PAGE = (ROOT / "docs/look-up/reference.md").read_text(encoding="utf-8")
PLUGINS = sorted(tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["entry-points"]["zxplug"])
MODULES = sorted(
    ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__")
    for root in SOURCE_ROOTS
    for path in root.glob("*/*.py")
    if path.stem == "__init__" or not path.stem.startswith("_")
)
SPECTRUMS = ("pentagon", "plus2", "plus2a", "plus3", "zx128", "zx16", "zx48")
# Hook specifications, fixtures, and the C structs that compiled plugins cimport.
NOT_FOR_IMPORT = ("zxplug_pytest.plugin", "zxplug_z80.core", "zxplug_z80.tally", "zxplug_fp_accel.stack")


def code_in(text):
    return re.findall(r"`([^`]+)`", text)


def rows(title):
    return doc_pages.table_rows(doc_pages.section(PAGE, title))


def first_column(title):
    return [name for row in rows(title) for name in code_in(row[0])]


def assert_in_step(documented, actual):
    on_page, in_code = (
        {str(item) for item in (side.items() if isinstance(side, dict) else side)}
        for side in (documented, actual)
    )
    assert in_code, "nothing was found in the code"
    differences = [f"only in the code: {item}" for item in sorted(in_code - on_page)]
    differences += [f"only on the page: {item}" for item in sorted(on_page - in_code)]
    if differences:
        pytest.fail("\n".join(["docs/look-up/reference.md is out of step", *differences]), pytrace=False)


plugin = discovery.load


def test_every_hook_has_its_arguments_time_order_and_result():
    hooks = vars(zxplug.Plugins({name: plugin(name) for name in PLUGINS}).hook)
    signatures = [f"{name}({', '.join(caller.spec.argnames)})" for name, caller in hooks.items()]
    assert_in_step(first_column("Hooks"), signatures)
    assert all(len(row) == 4 and all(row) for row in rows("Hooks"))


def defaults(prefix, settings_class):
    """Each setting's default as `zxplug plugins` prints it; those of tables in a list too."""
    found = {}
    for key, field in settings.settings_fields(settings_class).items():
        found[f"{prefix}.{key}"] = _describe._default(field).strip("()")
        for item in filter(attrs.has, typing.get_args(field.type)):
            found |= defaults(f"{prefix}.{key}[]", item)
    return found


def documented_defaults(title):
    return {name: row[1].strip("`") for row in rows(title) for name in code_in(row[0])}


def test_every_machine_file_key_is_listed():
    clock = defaults("clock", plan.Clock)
    plain = [key for key in machine_file._TOP_KEYS if key not in ("clock", "plugins")]
    reserved = [f"plugins.NAME.{key}" for key in ("KEY", *settings.RESERVED_KEYS)]
    documented = documented_defaults("Machine files")
    assert_in_step(list(documented), [*plain, *clock, *reserved])
    assert {key: documented[key] for key in clock} == clock


def test_every_plugin_is_listed_with_its_devices_and_machines():
    fitted = {
        machine: [
            name
            for name, table in machine_file.read_config(machine).plugins.items()
            if table.values["enabled"]
        ]
        for machine in machine_file.builtin_machines()
    }
    actual = {
        name: (
            sorted(getattr(plugin(name), "provides", ())),
            sorted(getattr(plugin(name), "requires", ())),
            [machine for machine in fitted if name in fitted[machine]],
        )
        for name in PLUGINS
    }
    documented = {
        name.strip("`"): (
            sorted(code_in(provides)),
            sorted(code_in(requires)),
            sorted({"all": fitted, "Spectrums": SPECTRUMS}.get(machines, machines.split())),
        )
        for name, provides, requires, machines, _ in rows("Plugins")
    }
    assert_in_step(documented, actual)


def test_every_setting_is_listed_with_its_default():
    actual = {}
    for name in PLUGINS:
        if hasattr(plugin(name), "Settings"):
            actual |= defaults(name, plugin(name).Settings)
    assert_in_step(documented_defaults("Settings"), actual)


def test_every_command_is_listed_with_its_options():
    context = click.Context(_main._zxplug)
    commands = [_main._zxplug.get_command(context, name) for name in _main._zxplug.list_commands(context)]
    actual = {
        f"zxplug {command.name}": sorted(
            flag for option in command.params for flag in option.opts if flag[0] == "-"
        )
        for command in commands
        if command.callback.__module__.partition(".")[0] in MODULES
    }
    added = built_in_options() + options_of(zxplug.Plugins({name: plugin(name) for name in PLUGINS}))
    actual["zxplug run"] = sorted(actual["zxplug run"] + [option.flag for option in added])
    titles = re.findall(r"^### (.*)", doc_pages.section(PAGE, "Command line"), re.MULTILINE)
    assert_in_step(
        {title: sorted(flag.split()[0] for flag in first_column(title)) for title in titles}, actual
    )


def exported(module_name):
    """Its public names, but for plugin classes and those that its package exports too."""
    module, package = (importlib.import_module(name) for name in (module_name, module_name.partition(".")[0]))
    names = set(getattr(module, "__all__", ())) - set(vars(package) if package is not module else ())
    if module_name in NOT_FOR_IMPORT or module_name.endswith(".hookspecs"):
        return {}
    return {name: getattr(module, name) for name in names if not name.endswith("Plugin")}


def test_every_public_name_is_listed():
    documented = {
        f"{code_in(row[0])[0]}.{name.partition('(')[0]}"
        for row in rows("Public names")
        for name in code_in(row[1])
    }
    assert_in_step(documented, {f"{module}.{name}" for module in MODULES for name in exported(module)})


@functools.cache
def syntax_tree(module_name):
    """From the source, since a compiled module has no signatures."""
    compiled_or_not = Path(sys.modules[module_name].__file__)
    return ast.parse(compiled_or_not.with_name(compiled_or_not.name.partition(".")[0] + ".py").read_bytes())


def definition(thing):
    return next(
        n for n in syntax_tree(thing.__module__).body[::-1] if getattr(n, "name", "") == thing.__name__
    )


def parameters(function):
    arguments = function.args
    every = [
        *arguments.posonlyargs,
        *arguments.args,
        arguments.vararg,
        *arguments.kwonlyargs,
        arguments.kwarg,
    ]
    return [argument.arg for argument in every if argument and argument.arg not in ("self", "cls")]


def members(cls):
    """Each public member's parameter names, or None for an attribute."""
    found = {}
    for node in [node for base in cls.__mro__[::-1] if is_ours(base) for node in definition(base).body]:
        if isinstance(node, ast.FunctionDef):
            is_property = any(re.search("property|setter", ast.unparse(d)) for d in node.decorator_list)
            found[node.name] = None if is_property else parameters(node)
        for target in ast.walk(node):
            stored = isinstance(getattr(target, "ctx", None), ast.Store)
            if stored and isinstance(target, ast.Attribute) and ast.unparse(target.value) == "self":
                found[target.attr] = None
            elif stored and isinstance(target, ast.Name) and isinstance(node, ast.Assign | ast.AnnAssign):
                found[target.id] = None
    return {name: names for name, names in found.items() if not name.startswith("_")}


def parse_member(text):
    """`run(frames, *, until=None)` as ("run", ["frames", "until"]), and `tstates` as ("tstates", None)."""
    name, bracket, _ = text.partition("(")
    return name, parameters(ast.parse(f"def {text}: ...").body[0]) if bracket else None


def is_ours(thing):
    return str(getattr(thing, "__module__", "")).startswith("zxplug") and hasattr(thing, "__name__")


def test_every_public_function_has_its_parameters():
    for module, names, _ in rows("Public names"):
        for name, documented in map(parse_member, code_in(names)):
            thing = getattr(importlib.import_module(code_in(module)[0]), name)
            if is_ours(thing) and inspect.isroutine(inspect.unwrap(thing)):
                assert (name, documented) == (name, parameters(definition(thing)))
            elif documented is not None:
                assert (name, documented) == (name, list(inspect.signature(thing).parameters))


def test_every_public_class_has_a_section_with_its_members():
    titles = re.findall(r"^### (.*)", doc_pages.prose(PAGE), re.MULTILINE)
    actual, documented = {}, {}
    for module in MODULES:
        for name, cls in exported(module).items():
            if isinstance(cls, type) and is_ours(cls):
                actual |= {f"{name}.{member}": names for member, names in members(cls).items()}
                listed = [text for title in titles if name in code_in(title) for text in first_column(title)]
                listed += [
                    text
                    for row in rows("Other classes")
                    if code_in(row[0]) == [name]
                    for text in code_in(row[1])
                ]
                documented |= {f"{name}.{member}": names for member, names in map(parse_member, listed)}
    assert_in_step(documented, actual)
