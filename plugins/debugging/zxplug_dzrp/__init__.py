"""A server for the DeZog Remote Protocol, so that DeZog can debug the machine from VS Code.

It listens while a job runs, under any frontend. Breakpoints are traps, and a pause only stops the job from
running frames, so memory is not patched, no T-state changes and the machine's other hooks go on working.
"""

from typing import TYPE_CHECKING

import attrs

import zxplug
from zxplug_routines import require_z80

if TYPE_CHECKING:
    from zxplug_cli import Job
    from zxplug_dzrp._server import Server

__all__ = ["Plugin"]


class Plugin:
    """Let DeZog debug the machine, as its remote type "cspect"."""

    requires = ("cpu",)
    after = ("debug", "routines")

    @attrs.frozen
    class Settings:
        host: str = attrs.field(default="127.0.0.1", validator=attrs.validators.min_len(1))
        port: int = attrs.field(
            default=11000, validator=[attrs.validators.ge(0), attrs.validators.le(0xFFFF)]
        )  # 0 takes any that is free

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine, settings: Settings) -> None:
        require_z80(machine, "DeZog")
        self._settings = settings
        self._server: Server | None = None

    @zxplug.hookimpl
    def zxplug_job(self, machine: zxplug.Machine, job: "Job") -> None:
        from zxplug_dzrp._server import Server

        self.zxplug_close()
        job.open_ended = True
        self._server = Server(machine, job, self._settings.host, self._settings.port)

    @zxplug.hookimpl
    def zxplug_close(self) -> None:
        if self._server is not None:
            self._server.close()
            self._server = None
