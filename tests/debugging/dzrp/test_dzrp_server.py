"""A real `zxplug run --plugin dzrp`, driven over loopback."""

import os
import signal
import socket
import struct
import sys
import time

import pytest

import dzrp_client as dzrp
import zxplug
from dzrp_client import BREAKPOINT, MANUAL, STEP, Client, message, server
from support import booted

# 8000 again: inc a / call count / jr again        8006 count: inc hl / ld (9000),hl / ret
LOOP = bytes.fromhex("3c cd0680 18fa 23 220090 c9")

HOOKS = """
import zxplug

@zxplug.hookimpl
def zxplug_attach(machine):
    routines = machine.routines
    routines.hook(0xA000, lambda call: call.memory.set_word(0x9002, call.memory.word(0x9002) + 1))
    routines.hook(0xA100, lambda call: call.replace())
    routines.hook(0xA200, lambda call: routines.call(0x8006))

@zxplug.hookimpl
def zxplug_close(machine):
    print("T-states", machine.tstates)
"""


@pytest.fixture(scope="module")
def hooks(tmp_path_factory):
    path = tmp_path_factory.mktemp("dzrp") / "hooks.py"
    path.write_text(HOOKS)
    return path


@pytest.fixture(scope="module")
def ports(hooks):
    with (
        server("--headless", "--plugin", hooks) as zx48,
        server("--headless", "--plugin", hooks, "--machine", "zx128") as zx128,
    ):
        yield {"zx48": zx48.port, "zx128": zx128.port}


def attached(port, code=LOOP):
    client = Client(port)
    client.init()
    client.load({2: code}, af=0, hl=0)
    return client


@pytest.mark.parametrize(("name", "kind", "slots"), [("zx48", 2, [0, 1]), ("zx128", 3, [9, 5, 2, 0])])
def test_load_break_step_pause_and_reconnect(ports, name, kind, slots):
    bank = 1 if name == "zx48" else 2
    with Client(ports[name]) as client:
        assert client.init() == bytes([0, 2, 1, 0, kind]) + f"zxplug {zxplug.__version__}\0".encode()
        client.load({5: b"five", 2: LOOP, 0: b"zero"}, af=0, hl=0)
        assert (client.read(0x4000, 4), client.read(0xC000, 4)) == (b"five", b"zero")
        assert client.registers()["slots"] == slots

        number = client.add_breakpoint(0x8006, bank)
        for lap in range(3):
            assert client.run() == (BREAKPOINT, 0x8006, bank)
            assert client.registers()["hl"] == lap
        assert client.read(0x8000, len(LOOP)) == LOOP

        assert client.run(0x8007) == (STEP, 0x8007, bank)
        assert client.run(0x7000, 0x800A) == (STEP, 0x800A, bank)
        assert client.read(0x9000, 2) == b"\3\0"

        client.ask(dzrp.REMOVE_BREAKPOINT, "H", number)
        client.resume()
        assert client.read(0x8000) == LOOP[:1]  # answered while it runs
        client.ask(dzrp.PAUSE)
        assert not client.notifications, "the response comes first"
        reason, address, _ = client.paused()
        left = client.registers()
        assert (reason, address) == (MANUAL, left["pc"])

        client.add_breakpoint(0x8000)
        client.ask(dzrp.PAUSE)
        client.ask(dzrp.CLOSE)
        assert client.ended() and not client.notifications
    with Client(ports[name]) as client:
        client.init()
        assert client.registers() == left
        client.set(pc=0x8004)
        assert client.run(0x8001)[:2] == (STEP, 0x8001), "the last client's breakpoint has gone"


def test_what_is_sent_after_close_is_ignored_and_resets_nothing(ports):
    # Stopped while running, DeZog is still asking about the pause, and no longer handles socket errors.
    with attached(ports["zx48"]) as client:
        client.ask(dzrp.CLOSE)
        for _ in range(3):
            client.socket.sendall(message(dzrp.WRITE_MEM, b"\0\x00\x80late"))
            time.sleep(0.02)
        assert client.socket.recv(1) == b""
        with Client(ports["zx48"]) as following:
            assert following.read(0x8000, len(LOOP)) == LOOP


def test_a_client_that_pauses_only_to_close_is_not_told_of_the_pause(ports):
    # DeZog would ask for the registers, hang up, and five seconds later warn that no answer came.
    with attached(ports["zx48"]) as client:
        client.resume()
        client.socket.sendall(message(dzrp.PAUSE, sequence=1) + message(dzrp.CLOSE, sequence=2))
        assert [client.receive(), client.receive()] == [(1, b""), (2, b"")]
        assert client.ended()


def test_a_pause_is_reported_before_any_other_command_is_answered(ports):
    with attached(ports["zx48"]) as client:
        client.resume()
        client.socket.sendall(message(dzrp.PAUSE, sequence=1) + message(dzrp.GET_REGISTERS, sequence=2))
        assert [client.receive()[0] for _ in range(3)] == [1, 0, 2]


def test_a_128k_breakpoint_waits_for_its_bank_and_address(ports):
    # Page in banks 1, 5 and 3 in turn, calling 0xC000 in each; then call 0x4000.
    calls = "".join(f"3e{bank:02x} ed79 cd00c0" for bank in (1, 5, 3))
    with Client(ports["zx128"]) as client:
        client.init()
        code = bytes.fromhex(f"01fd7f {calls} cd0040 18fe")
        client.load({2: code, 1: b"\xc9", 3: b"\xc9", 5: b"\xc9"}, latch=0x07)
        assert client.registers()["slots"] == [8, 5, 2, 7]
        client.add_breakpoint(0xC000, 3)
        client.add_breakpoint(0x4000, 5)
        assert client.run() == (BREAKPOINT, 0xC000, 3)
        assert client.run() == (BREAKPOINT, 0x4000, 5)


def test_a_snapshot_loads_over_a_program_that_locked_the_paging(ports):
    with attached(ports["zx128"]) as client:
        client.out(0x7FFD, 0x21)
        client.load({4: b"four"}, latch=0x04)
        assert (client.registers()["slots"], client.read(0xC000, 4)) == ([8, 5, 2, 4], b"four")


def test_a_step_that_lands_on_a_breakpoint_is_a_step_and_its_stops_do_not_last(ports):
    with attached(ports["zx48"]) as client:
        client.add_breakpoint(0x8006)
        assert client.run(0x8006)[:2] == (STEP, 0x8006)
        client.set(pc=0x8000)
        assert client.run(0x8007)[:2] == (BREAKPOINT, 0x8006)
        assert client.run()[:2] == (BREAKPOINT, 0x8006)


def test_a_step_to_its_own_address_runs_the_instruction_once(ports):
    with attached(ports["zx48"], bytes.fromhex("10fe")) as client:  # djnz $
        client.set(bc=0x0300)
        assert [client.run(0x8002, 0x8000)[1] for _ in range(3)] == [0x8000, 0x8000, 0x8002]


def test_a_halted_machine_is_shown_at_its_halt(ports):
    with attached(ports["zx48"], bytes.fromhex("76")) as client:
        client.resume()
        client.ask(dzrp.PAUSE)
        assert client.paused()[:2] == (MANUAL, 0x8000)
        assert client.registers()["pc"] == 0x8000


def test_hooks_run_once_as_the_user_steps_through_them(ports):
    with attached(ports["zx48"], bytes.fromhex("cd00a0 cd00a1 00 18fe")) as client:
        client.write(0xA000, b"\x00\xc9")
        assert client.run(0xA000)[1] == 0xA000
        assert client.read(0x9002) == b"\0", "a hook waits until its instruction is to run"
        assert client.run(0xA001)[1] == 0xA001
        assert client.read(0x9002) == b"\1"
        assert client.run(0xA100)[1] == 0xA100
        assert client.run(0xA101)[:2] == (STEP, 0x8006), "a replaced routine is one step"


def test_a_routine_that_a_hook_calls_is_not_broken_into(ports):
    with attached(ports["zx48"]) as client:
        client.write(0xA200, bytes.fromhex("00 00 18fe"))
        client.set(pc=0xA200)
        client.add_breakpoint(0x8007)
        assert client.run(0xA201)[:2] == (STEP, 0xA201)
        assert client.read(0x9000) == b"\1"


@pytest.mark.parametrize(
    "sent", [b"GET / HTTP/1.1\r\n\r\n", message(dzrp.WRITE_MEM, b"\0"), message(dzrp.CONTINUE, bytes(12))]
)
def test_a_malformed_message_ends_only_the_connection(ports, sent):
    with attached(ports["zx48"]) as client:
        before = client.registers(), client.read(0x4000, 0xC000)
        assert client.ask(200, "H", 1) == b""
        client.socket.sendall(sent)
        assert client.ended()
    with Client(ports["zx48"]) as client:
        assert (client.registers(), client.read(0x4000, 0xC000)) == before


def test_messages_may_be_split_or_run_together(ports):
    data = b"".join(message(dzrp.READ_MEM, struct.pack("<xHH", 0, 1), n) for n in (1, 2, 3))
    with Client(ports["zx48"]) as client:
        client.socket.sendall(data[:3])
        time.sleep(0.02)
        client.socket.sendall(data[3:])
        assert [client.receive() for _ in range(3)] == [(1, b"\xf3"), (2, b"\xf3"), (3, b"\xf3")]


@pytest.mark.parametrize(
    "sent",
    [b"", message(dzrp.WRITE_MEM, bytes(9))[:-1], message(dzrp.READ_MEM, b"\0\0\0\xff\xff") * 1000],
    ids=["silent", "halfway through a message", "not reading"],
)
def test_a_stuck_client_gives_way_to_the_next(ports, sent):
    with Client(ports["zx48"]) as stuck:
        stuck.socket.sendall(sent)
        with Client(ports["zx48"]) as client:
            assert client.init()[0] == 0


def test_a_second_client_waits_and_the_machine_waits_for_it(ports):
    with attached(ports["zx48"]) as first:
        second = Client(ports["zx48"])
        assert first.run(0x8006)[1] == 0x8006
        first.resume()
    with second:
        assert second.registers() == (time.sleep(0.05) or second.registers())


@pytest.mark.parametrize("name", ["zx48", "zx128"])
def test_stepping_changes_no_tstate(name, hooks, tmp_path, cli):
    # In contended memory with interrupts on: 40 laps of `halt / ld (4000),a / inc a / djnz`.
    machine = booted(name)
    machine.run(tstates=10_000)  # out of the interrupt routine
    if name == "zx128":
        machine.paging.latch = 0x10  # the other ROM passes 0x0038 twice
    machine.memory[0x6000:] = bytes.fromhex("fb 0628 76 320040 3c 10f9 18fe")
    machine.cpu.pc = 0x6000
    machine.save(tmp_path / "start.szx")
    options = [tmp_path / "start.szx", "--headless", "--plugin", hooks, "--until", "0x600A", "--frames", 45]
    _, undisturbed, _ = cli("run", *options, "--save", tmp_path / "undisturbed.szx")
    with server(*options, "--save", tmp_path / "stepped.szx") as process, Client(process.port) as client:
        client.init()
        assert client.registers()["pc"] == 0x6000, "nothing runs before the client comes"
        client.add_breakpoint(0x0038)
        for _ in range(39):
            assert client.run()[:2] == (BREAKPOINT, 0x0038)
            for address in (0x0039, 0x6004, 0x6007, 0x6008, 0x6003):
                assert client.run(address)[:2] == (STEP, address)
                client.ask(dzrp.READ_PORT, "H", 0x7FFE)
        client.init()
        client.resume()
        assert process.communicate(timeout=30)[0] == undisturbed
    assert "T-states" in undisturbed
    assert (tmp_path / "stepped.szx").read_bytes() == (tmp_path / "undisturbed.szx").read_bytes()


def test_a_window_runs_while_no_client_is_there():
    environment = {**os.environ, "SDL_VIDEODRIVER": "dummy", "SDL_AUDIODRIVER": "dummy"}
    with server("--frontend", "pygame", env=environment) as process:
        with attached(process.port) as client:
            assert client.run(0x8006)[:2] == (STEP, 0x8006)
            assert client.registers() == (time.sleep(0.1) or client.registers())
        with Client(process.port) as client:
            assert any(client.read(0x9000, 2) != b"\0\0" or time.sleep(0.02) for _ in range(500))


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere there is always a display")
def test_a_run_whose_window_cannot_open_waits_as_a_headless_one_does():
    displays = ("DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER")
    environment = {name: value for name, value in os.environ.items() if name not in displays}
    with server(env=environment) as process:
        process.stderr.readline()  # that there is no window
        time.sleep(0.1)
        with Client(process.port) as client:
            assert client.registers()["pc"] == 0


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
def test_ctrl_c_ends_a_server_that_waits():
    with server("--headless") as process, attached(process.port) as client:
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 130
        assert client.ended()
        assert "Traceback" not in process.stderr.read()


def test_a_port_in_use_is_one_line(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        status, _, error = cli("run", "--headless", "--set", f"dzrp.port={port}")
    assert status == 2
    assert f"cannot listen for DeZog on 127.0.0.1 port {port}: " in error
    assert error.count("\n") == 1


@pytest.mark.parametrize(
    ("call", "problem"),
    [
        ("getaddrinfo", socket.gaierror(8, "the name is not known")),
        ("create_server", OSError(10048, "the address is taken (while attempting to bind on address)")),
    ],
)
def test_a_failure_to_listen_gives_the_systems_own_words(cli, monkeypatch, call, problem):
    def fail(*arguments, **options):
        raise problem

    monkeypatch.setattr(socket, call, fail)
    status, _, error = cli("run", "--headless", "--plugin", "dzrp")
    assert status == 2
    assert f": {problem.strerror.partition(' (')[0]}; see dzrp.host" in error


def test_the_defaults_are_loopback_and_dezogs_port(cli):
    _, listing, _ = cli("plugins", "dzrp")
    assert "127.0.0.1" in listing and "11000" in listing
