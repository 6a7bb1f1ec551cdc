"""Records what a release promises: its public names, flags and settings, and files as it saves them.

    python tests/promises/release_record.py tests/promises/releases/NUMBER

Run it with the release's own Python environment. `test_promises.py` holds every later version to the record.
"""

import hashlib
import importlib
import inspect
import json
import pkgutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import zxplug
from zxplug import discovery

# pytest imports the first, and compiled plugins cimport the others. The reference promises none of them.
NOT_PROMISED = {"zxplug_pytest.plugin", "zxplug_z80.core", "zxplug_fp_accel.stack"}
LISTING = '10 DIM t(4): LET w$="promise"\n20 FOR i=1 TO 4: LET t(i)=i/3: NEXT i\n30 BORDER 4: PRINT w$\n'
MACHINE_FILE = """\
extends = "zx48"

[plugins.ula]
timing = "late"

[plugins.ay]
volume = 0.5

[plugins.cursor]

[plugins.sinclair]
enabled = false
"""
SAVED = {
    "zx16": [".z80"],
    "zx48": [".szx", ".z80", ".sna", ".tap", ".tzx", ".rzx"],
    "zx128": [".szx", ".z80", ".rzx"],
    "pentagon": [".szx"],
}


def public_objects():
    """Each public function, class, member of a class and constant, by its dotted name."""
    packages = [name for name, owners in metadata.packages_distributions().items() if "zxplug" in owners]
    for package in sorted(packages):
        inner = pkgutil.iter_modules(importlib.import_module(package).__path__, f"{package}.")
        for name in (package, *(info.name for info in inner if "._" not in info.name)):
            module = importlib.import_module(name)
            for member in () if name in NOT_PROMISED else getattr(module, "__all__", ()):
                thing = getattr(module, member)
                yield f"{name}:{member}", thing
                for owner in thing.__mro__ if inspect.isclass(thing) else ():
                    for attribute in vars(owner) if owner.__module__.startswith("zxplug") else ():
                        if not attribute.startswith("_"):
                            yield f"{name}:{member}.{attribute}", getattr(thing, attribute)


def signature_of(thing):
    """None for what is not a function, and for a compiled one that does not tell."""
    try:
        return inspect.signature(thing) if inspect.isroutine(thing) else None
    except (TypeError, ValueError):
        return None


def outline(signature):
    """A signature with no annotations, and None for each default, as in `(a, b=None, *, c=None)`."""
    bare = [
        p.replace(annotation=p.empty, default=p.empty if p.default is p.empty else None)
        for p in signature.parameters.values()
    ]
    return str(inspect.Signature(bare))


def help_text(*command):
    words = [sys.executable, "-m", "zxplug", *command, "--help"]
    return subprocess.run(words, capture_output=True, text=True, check=True).stdout


def flags_in(text):
    options = [line.strip().split("  ")[0] for line in text.splitlines() if line.startswith("  -")]
    return [word.rstrip(",") for option in options for word in option.split() if word.startswith("--")]


def settings():
    return [
        f"{name}.{key}"
        for name in discovery.installed()
        for key in discovery.settings_of(discovery.load(name))
    ]


def contents(path):
    """What opening a stored file must give."""
    if path.suffix == ".toml":
        machine = zxplug.Machine.from_config(path)
        return {name: name in machine.devices for name in ("ay", "cursor", "sinclair")}
    machine = zxplug.Machine.from_config(path.stem)
    machine.load(path)
    if path.suffix in (".tap", ".tzx"):
        machine.run(frames=500, until=lambda: not machine.loading)
        return {"listing": machine.basic.listing()}
    if path.suffix == ".rzx":
        machine.run(frames=500, until=lambda: not machine.rzx.playing)
    registers = {
        name: getattr(machine.cpu, name) for name in ("af", "bc", "de", "hl", "ix", "iy", "sp", "pc")
    }
    banks = {
        name: hashlib.md5(bank.data).hexdigest() for name, bank in machine.bus.banks.items() if bank.writable
    }
    return {**registers, **banks, "border": machine.screen.border}


def save_files(folder):
    folder.mkdir(parents=True)
    (folder / "own.toml").write_text(MACHINE_FILE)
    for name, extensions in SAVED.items():
        with zxplug.Machine.from_config(name) as machine:
            machine.basic.load(LISTING)
            machine.run(frames=30)
            for path in (folder / f"{name}{extension}" for extension in extensions):
                if path.suffix == ".rzx":
                    with machine.rzx.record(path):
                        machine.keyboard.type("PRINT t(2)\n")
                else:
                    machine.save(path)


def record(folder):
    save_files(folder / "files")
    stored = {path.name: contents(path) for path in sorted((folder / "files").iterdir())}
    (folder / "contents.json").write_text(json.dumps(stored, indent=1) + "\n")
    signatures = {name: signature_of(thing) for name, thing in public_objects()}
    listed = help_text().partition("Commands:\n")[2]
    commands = [line.split()[0] for line in listed.splitlines() if line[2:3].strip()]
    lists = {
        "names": [name + ("" if found is None else outline(found)) for name, found in signatures.items()],
        "flags": [" ".join([command, *flags_in(help_text(command))]) for command in commands],
        "settings": settings(),
    }
    for kind, lines in lists.items():
        (folder / f"{kind}.txt").write_text("".join(f"{line}\n" for line in sorted(lines)))


if __name__ == "__main__":
    record(Path(sys.argv[1]))
