"""What a DeZog session costs a running machine, with 100 breakpoints that are never reached."""

import contextlib
import io
import socket
import struct
import time

import zxplug
import zxplug_cli

FRAMES, ROUNDS = 2000, 7
ADD_BREAKPOINT, CONTINUE = 40, 6
BUSY_LOOP = bytes.fromhex("210090 110091 010001 edb0 34 10fd 18f0")  # an LDIR and a DJNZ, for ever


def command(code: int, payload: bytes) -> bytes:
    return struct.pack("<IBB", len(payload), 1, code) + payload


def seconds(debugged: bool) -> float:
    with contextlib.ExitStack() as cleanup:
        settings = {"dzrp.port": 0} if debugged else {}
        machine = cleanup.enter_context(zxplug.Machine.from_config(settings=settings))
        machine.memory[0x8000:] = BUSY_LOOP
        machine.cpu.pc = 0x8000
        job = zxplug_cli.Job(machine, frames=FRAMES)
        with contextlib.redirect_stderr(io.StringIO()) as said:
            job.begin(headless=True)
        if debugged:
            client = socket.create_connection(("127.0.0.1", int(said.getvalue().split()[-1])))
            cleanup.enter_context(client)
            for address in range(0x8010, 0x8010 + 100):
                client.sendall(command(ADD_BREAKPOINT, struct.pack("<HBx", address, 0)))
            client.sendall(command(CONTINUE, bytes(11)))
            while job.held:
                job.run_frame()
        start = time.process_time()
        job.run()
        assert machine.frames == FRAMES
        return time.process_time() - start


if __name__ == "__main__":
    rounds = [(seconds(False), seconds(True)) for _ in range(ROUNDS)]
    plain, debugged = map(min, zip(*rounds, strict=True))
    print(f"a client and 100 breakpoints: {debugged / plain:.2f} times the time of a plain run")
