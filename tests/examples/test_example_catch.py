"""The game that the porting page and the Gymnasium example use."""

import subprocess
import sys

import zxplug
from support import ROOT, require_tool

FOLDER = ROOT / "examples/catch"


def game(folder=FOLDER):
    machine = zxplug.Machine.from_config("zx48", settings={"routines.symbols": [folder / "catch.sym"]})
    machine.load(folder / "catch.z80")
    return machine


def test_it_can_be_won_lost_and_played_again():
    machine = game()

    def variable(name):
        return machine.memory[machine.routines.address(name)]

    for _ in range(330):
        distance = variable("apple_column") - variable("basket") - 1
        machine.keyboard.release_all()
        if distance:
            machine.keyboard.press("P" if distance > 0 else "O")
        machine.run(frames=1)
    assert machine.screen.lines()[0].split() == ["SCORE", "005", "LIVES", "3"]
    machine.keyboard.release_all()
    machine.run(frames=3000, until="await_space")
    assert (variable("lives"), "GAME OVER" in machine.screen.text()) == (0, True)
    machine.keyboard.tap("SPACE")
    assert (variable("lives"), variable("score")) == (3, 0)


def test_the_snapshot_and_symbols_are_those_of_the_source(tmp_path):
    require_tool("pasmo")
    subprocess.run([sys.executable, FOLDER / "build.py", tmp_path], check=True)
    built, kept = game(tmp_path), game()
    assert list(built.routines.own_symbols) == list(kept.routines.own_symbols)
    assert built.memory[0x8000:0x8300] == kept.memory[0x8000:0x8300]
