"""Files and a plugin for trying batches on."""

import json
import struct
import subprocess
import time
from pathlib import Path

from zxplug_tape import encode_tap, file_blocks

# It does what the name of the file being run says.
MOODY = """
import os, sys, time
import zxplug

machines = []

@zxplug.hookimpl
def zxplug_job(machine, job):
    global mood
    mood = os.path.basename(job.file).partition(".")[0]
    machines.append(machine)
    print("begun", mood)
    if mood == "raises":
        machine.on_frame_end(lambda: 1 / 0)
    elif mood == "exits":
        sys.exit(3)
    elif mood == "dies":
        os._exit(7)
    elif mood == "hangs":
        zxplug.write_file("hanging", str(os.getpid()).encode())
        time.sleep(1000)
    elif mood == "endless":  # and each frame takes ten seconds
        job.open_ended, job.frames = True, None
        machine.on_frame_end(lambda: setattr(time, "monotonic", lambda was=time.monotonic: was() + 10))
    elif mood == "reads":
        input()
    elif mood == "chatters":
        print("x" * (5 << 20))

@zxplug.hookimpl
def zxplug_results():
    odd = {"clashes": {"error": None}, "unfit": {"value": object()}}
    return odd.get(globals().get("mood"), {"machines": len(machines), "kinds": {"b", "a"}})

@zxplug.hookimpl
def zxplug_close():
    print("closed", file=sys.stderr)
"""


def printing_tape(text):
    line = b'\xf5"' + text.encode() + b'"\r'
    program = b"\0\1" + struct.pack("<H", len(line)) + line
    return encode_tap(file_blocks(0, "test", program, 1, len(program)))


def write_files(files):
    for name, data in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(data.encode() if isinstance(data, str) else data)


def rows_of(folder):
    """By file, of which none may have two."""
    rows = [json.loads(line) for line in Path(folder, "results.jsonl").read_text().splitlines()]
    by_file = {row["file"]: row for row in rows}
    assert len(by_file) == len(rows)
    return by_file


def eventually(condition, seconds=120):
    give_up = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < give_up
        time.sleep(0.05)
    return result


def is_running(pid):
    """A process that has died, but that nobody has waited for, does not count."""
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True).stdout
    return bool(state.strip()) and not state.strip().startswith("Z")
