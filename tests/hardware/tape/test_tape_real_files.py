"""Published tapes load and start; docs/using/tapes.md says where they are from."""

import pytest

import support
import zxplug
from zxplug_cli import Job

pytestmark = [pytest.mark.slow, support.needs_compiled]

START_NEW = 0x11CB  # where a protected loader goes when it fails


@pytest.mark.parametrize("fast", [True, False])
@pytest.mark.parametrize(
    ("name", "machine_name", "last_block", "motor_speed"),
    [
        ("3descape", "zx48", 4, 100),
        ("720degrees", "zx48", 5, 100),
        ("basil", "zx48", 14, 100),
        ("book", "zx48", 6, 100),
        ("dd2", "zx48", 17, 100),
        ("pang", "zx128", 40, 100),
        ("poker", "zx48", 9, 100),
        ("quest", "zx48", 3, 100),
        ("sII", "zx128", 7, 100),
        ("tlc", "zx48", 17, 100),
        ("tlc", "zx128", 25, 100),
        ("vallation", "zx48", 1, 100),
        ("wcc", "zx48", 13, 100),
        ("wizardswarrior", "zx48", 8, 98),
        ("worldgames", "zx48", 5, 100),
        ("xevious", "zx48", 5, 100),
    ],
)
def test_the_loader_finishes_and_the_rest_of_the_tape_waits(
    name, machine_name, last_block, motor_speed, fast
):
    settings = {"tape.fast": fast, "tape.motor_speed": motor_speed}
    machine = zxplug.Machine.from_config(machine_name, settings=settings)
    machine.load(support.corpus_file(f"{name}.tzx"))
    machine.run(frames=100)
    resets = []
    machine.bus.on_execute(START_NEW, lambda: resets.append(1), bank=machine.bus.banks.get("rom1"))
    machine.run(until=lambda: not machine.loading, frames=40_000)
    machine.run(frames=300)
    assert machine.tape.block in (last_block, last_block + 1)
    assert not resets

    # A loader that missed its data would still be listening, and would start the tape again.
    machine.tape.stop()
    machine.tape.rewind()
    machine.run(frames=150)
    assert machine.tape.seconds == 0


@pytest.mark.parametrize(
    ("name", "told"), [("pang", True), ("basil", False), ("tlc", False), ("worldgames", False)]
)
def test_only_a_game_that_needs_the_128k_is_said_to(name, told, capsys):
    machine = zxplug.Machine.from_config("zx48")
    machine.load(support.corpus_file(f"{name}.tzx"))
    job = Job(machine, frames=300)
    job.begin(headless=True)
    job.run()
    assert ("zx128" in capsys.readouterr().err) == told
