"""The server's socket. It has no thread: it is polled between frames, and waited on during a pause."""

import contextlib
import select
import socket
import sys
import time

import zxplug
from zxplug_cli import Job
from zxplug_dzrp import _protocol
from zxplug_dzrp._commands import Commands, shown_pc
from zxplug_dzrp._control import Control
from zxplug_dzrp._models import model_of
from zxplug_dzrp._protocol import Code, Reason

_POLL_SECONDS = 0.01  # between polls while the machine runs; a poll costs more than a headless frame
_LINGER_SECONDS = 0.002  # a client sends its next command as soon as it has the answer to the last
_BUSY_SECONDS = 0.02  # the longest that a busy client keeps the frontend waiting
_CLOSE_SECONDS = 0.1  # how long after a PAUSE to wait for a CLOSE
_STALL_SECONDS = 0.5  # after this, a client that is stuck gives way to the next


class _Client:
    def __init__(self, connection: socket.socket) -> None:
        connection.setblocking(False)
        self.connection = connection
        self.received = bytearray()
        self.unsent = bytearray()
        self.active_at = time.monotonic()
        self.answered = False
        self.closing = False

    @property
    def stalled(self) -> bool:
        """Whether the client has been silent too long, in mid-message or before its first command."""
        owes_more = bool(self.received or self.unsent) or not self.answered
        return owes_more and time.monotonic() - self.active_at > _STALL_SECONDS

    def receive(self) -> None:
        data = self.connection.recv(_protocol.MAX_PAYLOAD)
        if not data:
            raise ConnectionResetError
        self.received += data
        self.active_at = time.monotonic()

    def send(self) -> None:
        del self.unsent[: self.connection.send(self.unsent)]
        self.active_at = time.monotonic()


class Server:
    """Serves one client at a time; the next waits its turn."""

    def __init__(self, machine: zxplug.Machine, job: Job, host: str, port: int) -> None:
        self._listener = _listen(host, port)
        self._machine = machine
        self._job = job
        self._model = model_of(machine)
        self._control = Control(machine, lambda: job.hold("DeZog", self._serve), self._report)
        self._commands = Commands(machine, self._model, self._control)
        self._client: _Client | None = None
        self._half_closed: socket.socket | None = None  # the last connection that ended with CLOSE
        self._notifications = bytearray()
        self._notify_at = 0.0
        self._next_poll = 0.0
        self._frames = machine.on_frame_end(self._frame_ended)
        address, port = self._listener.getsockname()[:2]
        _say(f"waiting for DeZog on {address} port {port}")
        if not (address.startswith("127.") or address == "::1"):
            _say("warning: DZRP has no authentication; whoever can reach this port controls the machine")
        self._control.pause()  # until the first poll, since a window may yet fail to open

    def close(self) -> None:
        if self._client is not None:
            self._client.connection.close()
        if self._half_closed is not None:
            self._half_closed.close()
        self._control.clear()
        self._control.resume()
        self._frames.remove()
        self._listener.close()

    def _report(self, reason: Reason) -> None:
        pc = shown_pc(self._machine)
        self._notifications += _protocol.pause_notification(reason, pc, self._model.number_at(pc))
        # DeZog ends a session with PAUSE and CLOSE. If that pause is reported, DeZog asks for details, hangs
        # up, and warns that no answer came. So the report of a manual pause is delayed.
        self._notify_at = time.monotonic() + _CLOSE_SECONDS * (reason == Reason.MANUAL)

    def _frame_ended(self) -> None:
        if time.monotonic() >= self._next_poll and self._machine.depth == 1 and not self._control.paused:
            self._serve(0)
            self._next_poll = time.monotonic() + _POLL_SECONDS

    def _serve(self, seconds: float) -> None:
        """Wait at most `seconds` for the client, and serve it until it falls silent, pauses or resumes."""
        if self._client is None:
            self._carry_on_without_client()
        paused = self._control.paused
        leave_at = time.monotonic() + seconds + _BUSY_SECONDS
        while self._exchange(seconds):
            if paused and self._control.stepping:
                # DeZog steps out of a routine an instruction at a time, too many to wait a frame for each.
                self._job.run_frame()
            if self._control.paused != paused or time.monotonic() >= leave_at:
                break
            seconds = _LINGER_SECONDS if paused else 0

    def _exchange(self, seconds: float) -> bool:
        """Answer, send, receive or accept, whichever is possible first. False if none was."""
        client = self._client
        readers = [self._listener] if client is None or client.stalled else []
        writers: list[socket.socket] = []
        if client is not None:
            if self._answer(client):
                return True
            # Nothing is read while an answer waits, so a client that does not read cannot fill memory.
            (writers if client.unsent else readers).append(client.connection)
        readable, writable, _ = select.select(readers, writers, [], seconds)
        if client is not None and (writable or client.connection in readable):
            self._transfer(client)
        elif readable:
            self._accept()
        return bool(readable or writable)

    def _answer(self, client: _Client) -> bool:
        """Answer one command or send what there is to report, and say whether there was either."""
        if client.unsent:
            return False
        try:
            command = _protocol.parse(client.received)
        except zxplug.Error as problem:
            _say(f"dropped the debugger's connection: {problem}")
            self._drop()
            return True
        client.closing = command is not None and command.code == Code.CLOSE
        if self._notifications and not client.closing and (command or time.monotonic() >= self._notify_at):
            client.unsent += self._notifications
            self._notifications.clear()
        elif command is not None:
            del client.received[: command.size]
            client.unsent += self._commands.answer(command)
            client.answered = True
        else:
            return False
        self._transfer(client)
        return True

    def _transfer(self, client: _Client) -> None:
        try:
            if client.unsent:
                client.send()
            else:
                client.receive()
        except BlockingIOError:
            return
        except OSError:
            self._drop()
            return
        if client.closing and not client.unsent:
            self._half_close(client)

    def _accept(self) -> None:
        self._drop()
        try:
            connection, _ = self._listener.accept()
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        except OSError:  # the client has hung up already
            return
        self._client = _Client(connection)

    def _half_close(self, client: _Client) -> None:
        """Stop sending but keep the socket open: DeZog may write after CLOSE, and crashes on a reset."""
        if self._half_closed is not None:
            self._half_closed.close()
        self._half_closed = client.connection
        with contextlib.suppress(OSError):
            self._half_closed.shutdown(socket.SHUT_WR)
        self._forget_client()

    def _drop(self) -> None:
        if self._client is not None:
            self._client.connection.close()
            self._forget_client()

    def _forget_client(self) -> None:
        self._client = None
        self._notifications.clear()
        self._control.clear()
        self._carry_on_without_client()

    def _carry_on_without_client(self) -> None:
        """With no client, a headless machine waits for one, and a machine in a window runs."""
        if self._job.headless:
            self._control.pause()
        else:
            self._control.resume()


def _listen(host: str, port: int) -> socket.socket:
    try:
        # IPv4 first: a name such as "localhost" may have both kinds of address.
        family, *_, address = min(socket.getaddrinfo(host, port, type=socket.SOCK_STREAM))
        listener = socket.create_server(address, family=family)
    except (OSError, ValueError) as problem:
        # Not os.strerror: a resolver's numbers, and those of Windows's sockets, mean other things to it.
        cause = (getattr(problem, "strerror", None) or "no such address").partition(" (while")[0]
        raise zxplug.Error(
            f"cannot listen for DeZog on {host} port {port}: {cause}; see dzrp.host and dzrp.port"
        ) from None
    listener.setblocking(False)
    return listener


def _say(message: str) -> None:
    print(f"zxplug: {message}", file=sys.stderr, flush=True)
