import os
import shutil
import subprocess
import sys

import pytest

import zxplug
from support import ROOT, require_tool, with_code
from zxplug_coverage import Coverage

# line, macro's line, page, address, bytes
PROGRAM = [
    (1, 0, 2, 0x8000, "B7"),  # OR A
    (2, 0, 2, 0x8001, "2803"),  # JR Z,done
    (3, 0, 2, 0x8003, "CD00C0"),
    (4, 20, 2, 0x8006, "00"),  # done: two uses of a macro
    (5, 20, 2, 0x8007, "00"),
    (6, 0, 2, 0x8008, "00"),  # two instructions on one line
    (6, 0, 2, 0x8009, "76"),
    (10, 0, 0, 0xC000, "C9"),
    (12, 0, 1, 0xC000, "D8"),  # RET C, at the same address in another bank
]


@pytest.fixture
def project(tmp_path):
    """game.sld, and game.szx about to run it with A = 1."""
    machine = with_code("", "zx128")
    machine.cpu.sp, machine.cpu.a, machine.cpu.iff1 = 0x9000, 1, False
    records = ["|SLD.data.version|1", "game.asm|1||0|-1|-1|Z|pages.size:16384,pages.count:8,slots.count:4"]
    for line, macro, page, address, code in PROGRAM:
        data = bytes.fromhex(code)
        machine.bus.bank(f"ram{page}").data[address & 0x3FFF : (address & 0x3FFF) + len(data)] = data
        records.append(f"game.asm|{line}||{macro}|{page}|{address}|T|")
    machine.save(tmp_path / "game.szx")
    (tmp_path / "game.sld").write_text("\n".join(records))
    (tmp_path / "game.asm").write_text("; a line\n" * 20)
    return tmp_path


def records(path, kind):
    return [line.partition(":")[2] for line in path.read_text().splitlines() if line.startswith(f"{kind}:")]


def test_the_flag_writes_lines_and_both_ways_of_each_jump(cli, project):
    lcov, symbols = project / "game.info", f"routines.symbols={project / 'game.sld'}"
    options = ["--headless", "--frames", 1, "--coverage", lcov]
    assert cli("run", project / "game.szx", "--set", symbols, *options)[0] == 0
    assert records(lcov, "SF") == [str(project / "game.asm")]
    assert records(lcov, "DA") == ["1,1", "2,1", "3,1", "4,1", "5,1", "6,1", "10,1", "12,0", "20,2"]
    assert records(lcov, "BRDA") == ["2,0,0,0", "2,0,1,1", "12,0,0,-", "12,0,1,-"]
    assert [records(lcov, kind) for kind in ("LF", "LH", "BRF", "BRH")] == [["9"], ["8"], ["4"], ["1"]]

    status, _, err = cli("run", project / "game.szx", *options)
    assert (status, "no source lines" in err) == (2, True)
    assert records(lcov, "LH") == ["8"]

    command = [require_tool("genhtml"), "--branch-coverage", lcov, "-o", project / "html"]
    assert "(1 of 4 branches)" in subprocess.check_output(command, text=True)


def test_the_profiler_and_the_page_give_source_lines_too(project):
    machine = zxplug.Machine.from_config("zx128", ["analyser", "profiler"], {"profiler.rows": 0})
    machine.load(project / "game.szx")
    machine.routines.load_symbols(project / "game.sld")
    machine.run(tstates=200)
    profile = machine.profiler.profile
    assert profile.routines["0xC000"].source == "game.asm:10" and "0xC000  game.asm:10" in profile.table()
    assert "game.asm:3" in machine.analyser.save_page(project).read_text(encoding="utf-8")


def test_machines_add_up_here_and_across_processes(project):
    parts = [Coverage(), Coverage()]
    for a, coverage in enumerate(parts):
        machine = zxplug.Machine.from_config("zx128")
        with coverage.measure(machine):
            machine.load(project / "game.szx")
            machine.routines.load_symbols(project / "game.sld")
            machine.cpu.a = a
            machine.run(tstates=200)
    assert parts[0].summary().splitlines()[1].split()[1:] == ["6/9", "66%", "1/4", "25%", "3,", "10-12"]
    parts[0].merge(parts[1].export())
    parts[0].save(project / "both.info")
    assert records(project / "both.info", "BRDA")[:2] == ["2,0,0,1", "2,0,1,1"]


def run_pytest(folder, *arguments):
    command = [sys.executable, "-m", "pytest", "-q", "-p", "zxplug", f"--basetemp={folder}/temporary"]
    environment = {**os.environ, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    return subprocess.run([*command, *arguments], cwd=folder, env=environment, capture_output=True, text=True)


@pytest.mark.parametrize("workers", [(), pytest.param(("-p", "xdist", "-n", "2"), marks=pytest.mark.slow)])
def test_pytest_adds_up_its_tests(project, workers):
    if workers:
        pytest.importorskip("xdist")
    (project / "test_game.py").write_text(
        "import pytest\n"
        "@pytest.mark.zx('zx128', boot=False)\n"
        "@pytest.mark.parametrize('a', [0, 1, 1])\n"
        "def test_it(zx, a):\n"
        "    zx.load('game.szx')\n"
        "    zx.routines.load_symbols('game.sld')\n"
        "    zx.cpu.a = a\n"
        "    zx.run(tstates=200)\n"
    )
    out = run_pytest(project, "--zx-coverage", "game.info", *workers).stdout
    assert "3 passed" in out and "game.asm" in out and "8/9" in out
    assert records(project / "game.info", "BRDA")[:2] == ["2,0,0,1", "2,0,1,2"]


@pytest.mark.slow
def test_pytest_refuses_a_file_that_it_cannot_write(project):
    result = run_pytest(project, "--zx-coverage", "absent/game.info")
    assert result.returncode == pytest.ExitCode.USAGE_ERROR and "--zx-coverage" in result.stderr


@pytest.mark.slow
def test_the_sjasmplus_example(tmp_path):
    require_tool("sjasmplus")
    project = shutil.copytree(ROOT / "examples/sjasmplus_project", tmp_path / "project")
    out = run_pytest(project, "--zx-coverage", "bar.info").stdout
    assert "4 passed" in out and "63/66" in out
