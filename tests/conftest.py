import gc
import os
import signal
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

import pytest
from hypothesis import settings

from zxplug_cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


def pytest_sessionstart(session):
    """A stale extension would shadow the source that was just edited."""
    if os.environ.get("ZXPLUG_UNCOMPILED") == "1":
        return
    root = Path(__file__).parent.parent
    for pxd in [*root.glob("core/**/*.pxd"), *root.glob("plugins/**/*.pxd")]:
        extension = pxd.with_suffix(EXTENSION_SUFFIXES[0])
        edited = max(pxd.stat().st_mtime, pxd.with_suffix(".py").stat().st_mtime)
        if extension.exists() and int(extension.stat().st_mtime) < int(edited):
            raise pytest.UsageError(
                f"{extension.relative_to(root)} is older than its source: run `make setup`"
            )


def pytest_collection_finish():
    """Each test leaves a machine as garbage, and looking through all else for it took a tenth of the run."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(autouse=True, scope="session")
def away_from_the_users_folders(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        for name in ("XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME"):
            patch.setenv(name, str(tmp_path_factory.mktemp("home")))
        yield


@pytest.fixture(autouse=True, scope="session")
def children_hear_signals():
    """A background job ignores SIGINT, and `nohup` SIGHUP. Children inherit that, but not a handler."""
    for name in ("SIGINT", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(signal.Signals[name]) == signal.SIG_IGN:
            signal.signal(signal.Signals[name], lambda *arguments: None)


@pytest.fixture
def cli(capsys):
    """Run the command line in this process: `status, out, err = cli("run", "--headless", ...)`."""

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run
