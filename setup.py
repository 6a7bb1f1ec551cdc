"""Compile every module that has a .pxd beside it; with no C compiler, install the source alone."""

import os
import sys
import tempfile
from pathlib import Path

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import BaseError, CCompilerError

# Each of these folders holds import packages. A group's name is no part of an import name.
SOURCE_ROOTS = [
    "core",
    *sorted({path.parents[1].as_posix() for path in Path().glob("plugins/*/*/__init__.py")}),
]
SUPPORT_MODULE = "zxplug._cython_support"
C_FOLDER = "build/cython"
DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,  # annotations are for mypy; C types come from the .pxd
    "boundscheck": False,
    "wraparound": False,
    "initializedcheck": False,
    "cdivision": True,
    "auto_pickle": False,
}
C_FLAGS = os.environ.get("ZXPLUG_CFLAGS", "-O2 -g0").split()  # for GCC and Clang; they override Python's own
# Addresses are compared as both signed and unsigned, and not every module uses a .pxd's inline methods.
QUIET_FLAGS = ["-Wno-sign-compare", "-Wno-unused-function"]


class BuildIfPossible(build_ext):
    """All or nothing: compiled modules reach into each other's C structs, so a mixture cannot run."""

    def build_extensions(self):
        if not self.compiler_works():
            print("zxplug: no working C compiler; installing uncompiled", file=sys.stderr)
            self.extensions = self.distribution.ext_modules = []
            return
        c_files = translate(self.extensions)
        for extension in self.extensions:
            extension.sources, extension.depends = c_files[extension.name]
            if self.compiler.compiler_type == "unix":
                extension.extra_compile_args = extension.extra_link_args = [*QUIET_FLAGS, *C_FLAGS]
        self.parallel = self.parallel or os.cpu_count()
        super().build_extensions()

    def compiler_works(self):
        with tempfile.TemporaryDirectory() as folder:
            probe = Path(folder, "probe.c")
            probe.write_text("#include <Python.h>\n")
            try:
                self.compiler.compile([str(probe)], output_dir=folder)
            except (BaseError, CCompilerError, OSError):
                return False
        return True


def extensions():
    if os.environ.get("ZXPLUG_UNCOMPILED") == "1":
        return []
    modules = [
        Extension(".".join(pxd.relative_to(root).with_suffix("").parts), [pxd.with_suffix(".py").as_posix()])
        for root in SOURCE_ROOTS
        for pxd in sorted(Path(root).rglob("*.pxd"))
    ]
    # Cython's support code, generated once instead of into every module, which halves the build.
    return [*modules, Extension(SUPPORT_MODULE, [f"{C_FOLDER}/{SUPPORT_MODULE.rpartition('.')[2]}.c"])]


def translate(extensions):
    """Each extension's C sources and dependencies by its name. An sdist or uncompiled install needs none."""
    from Cython.Build import cythonize

    os.makedirs(C_FOLDER, exist_ok=True)
    translated = cythonize(
        extensions,
        include_path=SOURCE_ROOTS,
        build_dir=C_FOLDER,
        compiler_directives=DIRECTIVES,
        shared_utility_qualified_name=SUPPORT_MODULE,
    )
    return {extension.name: (extension.sources, extension.depends) for extension in translated}


FOLDERS = {name: f"{root}/{name.replace('.', '/')}" for root in SOURCE_ROOTS for name in find_packages(root)}
FOLDERS |= {"zxplug_machines": "machines", "zxplug_roms": "roms"}

setup(
    packages=list(FOLDERS),
    package_dir={name: folder for name, folder in FOLDERS.items() if "." not in name},
    ext_modules=extensions(),
    cmdclass={"build_ext": BuildIfPossible},
)
