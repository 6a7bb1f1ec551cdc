"""A real Dask scheduler and two worker processes, on the loopback interface."""

import contextlib
import importlib.util
import json
import os
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import zxplug
from batch_kit import MOODY, eventually, is_running, printing_tape, rows_of, write_files
from zxplug_batch import run_batch

pytestmark = pytest.mark.skipif(not importlib.util.find_spec("distributed"), reason="Dask is not installed")

# The first worker to meet 3.tap says who it is and where its plugin lies, and waits to be killed.
VICTIM = """
import os, time
import zxplug
from neighbour import GREETING

@zxplug.hookimpl
def zxplug_job(machine, job):
    print(GREETING, machine.routines.address("start"))
    note = os.environ.get("VICTIM_NOTE")
    if note and job.file.endswith("3.tap") and not os.path.exists(note):
        zxplug.write_file(note, f"{os.getppid()} {os.path.abspath(__file__)}".encode())
        time.sleep(1000)
"""


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address and its process, and the workers by process ID."""
    away = tmp_path / "cluster"
    away.mkdir()
    contact = away / "scheduler.json"
    environment = {**os.environ, "VICTIM_NOTE": str(tmp_path / "victim")}
    with contextlib.ExitStack() as cleanup:

        def start(kind, *options):
            command = [
                sys.executable,
                "-m",
                f"distributed.cli.dask_{kind}",
                "--scheduler-file",
                contact,
                *options,
            ]
            command += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            process = cleanup.enter_context(subprocess.Popen(command, cwd=away, env=environment))
            cleanup.callback(process.kill)
            return process

        scheduler = start("scheduler", "--port", "0")
        options = ("--no-nanny", "--nthreads", "1", "--local-directory", away)
        workers = [start("worker", *options) for _ in range(2)]
        eventually(lambda: contact.exists() and contact.read_text().endswith("}"))
        yield json.loads(contact.read_text())["address"], scheduler, {w.pid: w for w in workers}


def test_a_worker_killed_in_mid_run_costs_no_row_and_the_rows_are_as_at_home(cluster, tmp_path, monkeypatch):
    address, _, workers = cluster
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))  # the workers have another
    write_files({f"in/{name}.tap": printing_tape(name) for name in (*"123456", "raises", "dies")})
    write_files(
        {
            "in/empty.tap": b"",
            "moody.py": MOODY,
            "hooks/victim.py": VICTIM,
            "hooks/neighbour.py": "GREETING = 'hello'",
            "my.toml": 'extends = "zx48"\n[plugins.victim]\npath = "hooks/victim.py"',
            "game.sym": "start EQU 8000H",
        }
    )
    options = {"machine": "my.toml", "plugins": [tmp_path / "moody.py"], "frames": 2}
    options["settings"] = ["routines.symbols=~/game.sym"]
    with ThreadPoolExecutor() as threads:
        running = threads.submit(run_batch, "in", "away", scheduler=address, **options)
        eventually(lambda: os.path.exists("victim") or (running.done() and running.result()))
        worker, plugin = Path("victim").read_text().split(maxsplit=1)
        workers[int(worker)].kill()
        summary = running.result()
    assert plugin.startswith(str(tmp_path / "cluster")), "the plugin travelled"
    assert (summary.ran, summary.failed) == (9, 3)
    run_batch("in", "home", jobs=1, **options)
    rows = rows_of("away")
    assert rows == rows_of("home")
    assert rows["in/3.tap"]["output"] == "hello 32768\nbegun 3\nclosed\n"
    picture = rows["in/3.tap"]["screenshot"]
    assert Path("away", picture).read_bytes() == Path("home", picture).read_bytes()


@pytest.mark.slow
def test_losing_the_scheduler_ends_the_batch_and_blames_no_file(cluster, tmp_path, monkeypatch, caplog):
    address, scheduler, _ = cluster
    monkeypatch.chdir(tmp_path)
    write_files({f"{name}.tap": printing_tape(name) for name in "123"})
    write_files({"victim.py": VICTIM, "neighbour.py": "GREETING = 0", "game.sym": "start EQU 8000H"})
    options = {"plugins": "victim.py", "settings": {"routines.symbols": ["game.sym"]}, "frames": 1}
    with ThreadPoolExecutor() as threads:
        running = threads.submit(run_batch, ".", "out", scheduler=address, **options)
        eventually(lambda: os.path.exists("victim") or (running.done() and running.result()))
        scheduler.kill()
        with pytest.raises(zxplug.Error, match="run again to carry on"):
            running.result()
    assert "3.tap" not in rows_of("out") and "Traceback" not in caplog.text
    assert run_batch(".", "out", **options).failed == 0
    assert len(rows_of("out")) == 3


@pytest.mark.slow
def test_a_scheduler_that_is_not_there_is_one_line(tmp_path, cli):
    write_files({tmp_path / "a.tap": printing_tape("a")})
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        status, _, error = cli("batch", tmp_path, "--out", tmp_path / "out", "--scheduler", address)
    assert (status, error.count("\n")) == (2, 1)
    assert f"cannot reach a Dask scheduler at {address}" in error


@pytest.mark.slow
def test_a_killed_driver_leaves_no_process_on_the_cluster(cluster, tmp_path):
    write_files({tmp_path / "hangs.tap": printing_tape("a"), tmp_path / "moody.py": MOODY})
    command = ["batch", "hangs.tap", "--out", "out", "--plugin", "moody.py", "--scheduler"]
    with subprocess.Popen([sys.executable, "-m", "zxplug", *command, cluster[0]], cwd=tmp_path) as driver:
        [note] = eventually(lambda: list((tmp_path / "cluster").rglob("hanging")))
        process = int(note.read_text())
        driver.kill()
    eventually(lambda: not is_running(process), seconds=20)


@pytest.mark.slow
def test_a_worker_that_joins_with_another_version_is_named(tmp_path, monkeypatch):
    import distributed

    monkeypatch.chdir(tmp_path)
    write_files({"a.tap": printing_tape("a")})
    where = {
        "protocol": "tcp",
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "local_directory": "d",
    }
    with (
        distributed.LocalCluster(n_workers=0, processes=False, **where) as here,
        ThreadPoolExecutor() as threads,
    ):
        running = threads.submit(run_batch, "a.tap", "out", scheduler=here.scheduler_address)
        eventually(lambda: here.scheduler.tasks or (running.done() and running.result()))
        monkeypatch.setattr(zxplug, "__version__", "0.0.1")
        here.scale(1)
        with pytest.raises(zxplug.Error, match=r"the worker tcp://\S+ has zxplug 0.0.1"):
            running.result()
    assert rows_of("out") == {}
