"""The rules that keep built-in plugins as ordinary as anybody else's."""

import ast
import functools
import importlib
import pkgutil
import re
import subprocess
import sys
from importlib import metadata

import pytest

from support import ROOT, SOURCE_ROOTS, needs_compiled
from zxplug import discovery

PACKAGES = {path.parent.name: path.parent for path in sorted(ROOT.glob("plugins/*/*/__init__.py"))}
HOT_MODULES = {
    ".".join(path.relative_to(root).with_suffix("").parts): path
    for root in SOURCE_ROOTS
    for path in sorted(root.rglob("*.pxd"))
}


@functools.cache
def trees(folder):
    return [(path, ast.parse(path.read_text(encoding="utf-8"))) for path in sorted(folder.rglob("*.py"))]


def imports(folder):
    """(file, module, name or None) for each import of one of our modules, and each `zxplug.name`."""
    for path, tree in trees(folder):
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom):
                found = [(node.module, alias.name) for alias in node.names]
            elif isinstance(node, ast.Import):
                found = [(alias.name, None) for alias in node.names]
            elif isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
                found = [(node.value.id, node.attr)]
            else:
                found = []
            yield from ((path.name, module, name) for module, name in found if module.startswith("zxplug"))


@functools.cache
def plugin_classes(package):
    targets = [point.load() for point in metadata.entry_points(group="zxplug") if point.module == package]
    return [getattr(target, "Plugin", target) for target in targets]


def declared(package, *attributes):
    return {name for cls in plugin_classes(package) for what in attributes for name in getattr(cls, what, ())}


def test_every_installed_plugin_is_in_one_of_the_six_groups_and_on_the_map():
    installed = {
        point.module for point in metadata.distribution("zxplug").entry_points.select(group="zxplug")
    }
    assert installed and installed <= set(PACKAGES)
    groups = {"hardware", "rom", "formats", "frontends", "commands", "debugging"}
    assert {folder.parent.name for folder in PACKAGES.values()} == groups
    assert all((ROOT / "tests" / group).is_dir() for group in groups)
    listed = re.findall(r"^(\w+/)? +(zxplug_\w+) ", (ROOT / "plugins/README.md").read_text(), re.MULTILINE)
    on_the_map, group = [], ""
    for heading, package in listed:
        group = heading or group
        on_the_map.append(group + package)
    assert sorted(on_the_map) == sorted(f"{folder.parent.name}/{name}" for name, folder in PACKAGES.items())


def test_the_core_imports_no_plugin():
    outside = {
        (file, module) for file, module, _ in imports(ROOT / "core") if module.split(".")[0] != "zxplug"
    }
    # `python -m zxplug`, and the types of the names that have moved out of the core.
    assert outside == {
        ("__main__.py", "zxplug_cli"),
        ("__init__.py", "zxplug_cli"),
        ("__init__.py", "zxplug_files"),
        ("contracts.py", "zxplug_contracts"),
        ("discovery.py", "zxplug_files"),
        ("hookspecs.py", "zxplug_cli.hookspecs"),
        ("hookspecs.py", "zxplug_files.hookspecs"),
    }
    script = (
        "import sys, zxplug; print(*(name for name in sys.modules if name.startswith(('zxplug_', 'click'))))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == ["zxplug_machines"]


@pytest.mark.parametrize("package", PACKAGES)
def test_a_plugin_imports_only_public_names_of_what_it_declares(package):
    needs = declared(package, "requires", "after")
    for file, module, name in imports(PACKAGES[package]):
        other = module.partition(".")[0]
        if other != package:
            assert "._" not in module, f"{file} imports {module}"
            imported = importlib.import_module(module)
            submodules = [info.name for info in pkgutil.iter_modules(getattr(imported, "__path__", []))]
            public = [*getattr(imported, "__all__", ["__path__"]), *(n for n in submodules if n[0] != "_")]
            assert name is None or name in public, f"{file}: {module}.{name}"
            # A package with no plugin is a library, and one with no plugin of its own has nothing to declare.
            if (
                plugin_classes(package) and declared(other, "provides") and other != "zxplug_files"
            ):  # in every machine
                assert needs & declared(other, "provides"), f"{file} imports {other} without declaring it"


@pytest.mark.parametrize("package", PACKAGES)
def test_a_plugin_touches_only_its_own_private_attributes(package):
    nodes = [node for _, tree in trees(PACKAGES[package]) for node in ast.walk(tree)]
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    own = {node.attr for node in attributes if getattr(node.value, "id", "") == "self"}
    own |= {node.name for node in nodes if isinstance(node, ast.FunctionDef | ast.ClassDef)}
    own |= {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
    assert {node.attr for node in attributes if re.fullmatch("_[a-z].*", node.attr)} - own == set()


@pytest.mark.parametrize("folder", [ROOT / "core/zxplug", *PACKAGES.values()], ids=lambda p: p.name)
def test_a_package_is_typed_and_lists_its_public_names(folder):
    assert (folder / "py.typed").exists()
    for path in folder.glob("*.py"):
        if path.stem == "__init__" or not path.stem.startswith("_"):
            module = importlib.import_module(f"{folder.name}.{path.stem}".removesuffix(".__init__"))
            assert all(hasattr(module, name) for name in module.__all__)


def test_every_hook_that_a_built_in_plugin_implements_is_declared():
    """`optionalhook=True` would hide a misspelling."""
    declared_hooks = set(vars(discovery.working().hook))
    for package, folder in PACKAGES.items():
        nodes = [node for _, tree in trees(folder) for node in ast.walk(tree)]
        names = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
        assert {name for name in names if name.startswith("zxplug_")} <= declared_hooks, package


def test_every_built_in_device_has_a_type():
    [devices] = ast.parse((ROOT / "core/zxplug/_devices.pyi").read_text()).body[-1:]
    provided = {name for package in PACKAGES for name in declared(package, "provides")}
    assert {line.target.id for line in devices.body} == provided


@needs_compiled
@pytest.mark.parametrize("name", HOT_MODULES)
def test_a_hot_module_is_compiled_with_its_c_types(name):
    module, pxd = importlib.import_module(name), HOT_MODULES[name]
    assert not module.__file__.endswith(".py")
    # Had Cython missed the .pxd, these would be ordinary Python classes and functions.
    classes = re.findall(r"^cdef class (\w+)", pxd.read_text(), re.MULTILINE)
    heap_type = 1 << 9
    assert classes or module.__pyx_capi__
    assert [name for name in classes if getattr(module, name).__flags__ & heap_type] == []
