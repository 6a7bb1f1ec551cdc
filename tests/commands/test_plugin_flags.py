"""Flags that plugins add, and the job that a frontend or a debugger drives."""

from pathlib import Path

import pytest

import zxplug
from support import with_code
from zxplug_cli import Job

COUNTER = """
import contextlib, zxplug

class Plugin:
    frames = 0

    @zxplug.hookimpl
    def zxplug_frame_end(self):
        self.frames += 1

    @zxplug.hookimpl
    def zxplug_addoption(self, parser):
        parser.add("--count", metavar="FILE", help="Count the frames.", output=True, after=self.write)
        parser.add("--say", metavar="WORD", multiple=True, during=self.say)
        parser.add("--ay", device="ay", after=print)

    def write(self, job, path):
        zxplug.write_file(path, str(self.frames).encode())

    @contextlib.contextmanager
    def say(self, job, words):
        print(*words, self.frames)
        yield
        print(self.frames)
"""


@pytest.fixture(autouse=True)
def counter(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("counter.py").write_text(COUNTER)
    Path("m.toml").write_text('extends = "bare"\n[plugins.counter]\npath = "counter.py"')


@pytest.mark.parametrize("naming", ["--plugin counter.py", "--machine=m.toml"])
def test_a_flag_is_served_by_the_attached_plugin_wherever_it_stands(cli, naming):
    assert cli("run", "--count", "n", "--say", "a", *naming.split(), "--say=b", "--headless") == (
        0,
        "a b 0\n250\n",
        "",
    )
    assert Path("n").read_text() == "250"
    assert "Count the frames." in cli("run", *naming.split(), "-h")[1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--machine m.toml --ay", "--ay: m has no ay"),
        ("--machine bare --wav a.wav", "--wav: bare has no audio"),
        ("--machine bare --screenshot a.png", "--screenshot: bare has no screen"),
        ("--machine m.toml --count gone/n", "gone/n: cannot write: no such folder"),
        ("--machine m.toml --count a.bin --save a.bin", "cannot both write it"),
        ("--machine m.toml --count n --plugin twin.py", "'counter' and 'twin' each add this flag"),
        ("--plugin greedy.py", "--frames is a flag of the command itself"),
    ],
)
def test_a_flag_that_cannot_work_is_one_line_before_the_run(cli, arguments, message):
    Path("twin.py").write_text(COUNTER)
    Path("greedy.py").write_text(COUNTER.replace("--ay", "--frames"))
    status, out, err = cli("run", "--headless", *arguments.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


@pytest.mark.parametrize("flag", ["--save", "--screenshot", "--wav", "--record", "--count", "--pok"])
def test_an_empty_name_for_a_file_is_one_line_before_the_run(cli, flag):
    status, out, err = cli("run", "--headless", "--frames", 1, "--plugin", "counter.py", flag, "")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert "name of a file" in err


@pytest.mark.parametrize("command", ["convert p.bas p.z80 --machine", "disassemble --machine", "machines"])
def test_an_empty_name_is_not_taken_for_the_usual_machine(cli, command):
    Path("p.bas").write_text("10 STOP")
    status, out, err = cli(*command.split(), "")
    assert (status, out, err.count("\n")) == (2, "", 1)


def test_there_may_be_nothing_to_type(cli):
    assert cli("run", "--headless", "--frames", 1, "--type", "") == (0, "", "")


def test_a_flag_is_unknown_without_its_plugin(cli):
    status, _, err = cli("run", "--headless", "--count", "n")
    assert (status, "No such option" in err) == (2, True)


@pytest.mark.parametrize(
    "arguments",
    [
        "--plugin counter.py --screenshot s.png",
        "--plugin counter.py --count n",
        "--machine m.toml --count n",
        "big.z80 --plugin counter.py --count n --fast",  # whose machine is not the one that gave the flags
    ],
)
def test_no_flag_runs_a_one_file_plugin_twice(cli, arguments):
    Path("counter.py").write_text(f"{COUNTER}\nprint('run')\nPlugin.__init__ = lambda self: print('made')")
    with_code("18FE", "zx128").save("big.z80")
    assert cli("run", "--headless", "--frames", 0, *arguments.split()) == (0, "run\nmade\n", "")


def test_the_next_machine_still_runs_a_one_file_plugin_afresh(cli):
    Path("mine.py").write_text(
        f"{COUNTER}\n    @zxplug.hookimpl\n    def zxplug_frontend(self, machine, job):\n"
        "        machine.name == 'zx16' or job.switch('zx16')\nprint('run')"
    )
    assert cli("run", "--plugin", "mine.py", "--count", "n") == (0, "run\nrun\n", "")


def test_every_command_has_short_help(cli):
    commands = [line.split()[0] for line in cli("-h")[1].partition("Commands:\n")[2].splitlines()]
    assert {"run", "basic", "disassemble"} < set(commands)
    for command in commands:
        assert cli(command, "-h") == cli(command, "--help") and cli(command, "-h")[0] == 0


def test_the_released_name_of_the_job_still_works():
    assert zxplug.Job is Job


def test_a_hold_pauses_the_job_and_uses_up_no_frames():
    machine = with_code("04 18 FD")
    job, holds, polled = Job(machine, frames=3), [], []

    def poll(seconds):
        polled.append((job.held, machine.cpu.pc))
        holds[-1].remove()

    machine.bus.on_execute(
        0x8001, lambda: machine.tstates % 50_000 > 15 or holds.append(job.hold("break", poll))
    )
    job.run()
    assert (polled, job.held, machine.frames) == ([("break", 0x8001)] * 5, None, 3)


@pytest.mark.parametrize(("flags", "shown"), [((), "zx48 1\nzx16 2\n"), (("--frames", 5), "zx48 1\n")])
def test_a_frontend_may_switch_machines_unless_a_flag_is_bound_to_this_one(cli, flags, shown):
    Path("mine.py").write_text(
        "import zxplug\n@zxplug.hookimpl\ndef zxplug_frontend(machine, job):\n"
        "    job.carried['n'] = job.carried.get('n', 0) + 1\n    print(machine.name, job.carried['n'])\n"
        "    machine.name == 'zx16' or job.switch('zx16')"
    )
    assert cli("run", "--plugin", "mine.py", *flags) == (0, shown, "")
