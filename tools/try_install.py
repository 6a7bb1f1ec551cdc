"""Try the zxplug that this Python has installed: compiled, whole, and doing what the README shows.

`make dist` and cibuildwheel run this in a fresh environment, so it uses only the standard library.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ZXPLUG = str(Path(sysconfig.get_path("scripts"), "zxplug"))

BLOCK = re.compile(r"^(<!-- not run[^\n]*\n+)?```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
FILE_NAME = re.compile(r"# ([\w./-]+\.\w+)\n")
COMMAND = re.compile(r"^\$ zxplug (.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)

EVERYTHING_LOADS = """
import sys, zxplug
from zxplug import discovery
assert zxplug.__file__.startswith(sys.prefix), f"{zxplug.__file__} is not the installed one"
for name in discovery.installed():
    discovery.load(name)
for name in discovery.machines().keys() - {"plus2a", "plus3"}:  # whose ROMs come with no package
    zxplug.Machine.from_config(name).run(frames=1)
import pygame
"""


def run(*command: str, shown: str = "...") -> None:
    """It must succeed and print `shown`, spacing aside; "..." stands for anything."""
    done = subprocess.run(
        command, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8", errors="replace"
    )
    output = done.stdout + done.stderr
    pattern = ".*".join(re.escape(" ".join(part.split())) for part in shown.split("..."))
    if done.returncode or not re.search(pattern, " ".join(output.split())):
        sys.exit(f"{shlex.join(command)}\n{output}\nexpected status 0, not {done.returncode}, and:\n{shown}")


def follow_readme() -> int:
    """Write its files, and run its programs and its commands. Returns how many ran."""
    ran = 0
    for not_run, language, text in BLOCK.findall((ROOT / "README.md").read_text(encoding="utf-8")):
        if not_run:
            continue
        if named := FILE_NAME.match(text):
            Path(named[1]).write_text(text, encoding="utf-8")
        elif language == "python":
            run(sys.executable, "-c", text)
            ran += 1
        elif language == "console":
            for arguments, shown in COMMAND.findall(text):
                run(ZXPLUG, *shlex.split(arguments, comments=True), shown=shown)
                ran += 1
    return ran


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(ROOT / "examples", Path(folder, "examples"))
        os.chdir(folder)
        try:
            run(ZXPLUG, "--version", shown="(compiled)")
            run(sys.executable, "-c", EVERYTHING_LOADS)
            ran = follow_readme()
        finally:
            os.chdir(ROOT)  # Windows cannot remove the current folder
    if not ran:
        sys.exit("found no example in README.md")
    print(f"The installed zxplug is compiled, and ran the README's {ran} examples.")


if __name__ == "__main__":
    main()
