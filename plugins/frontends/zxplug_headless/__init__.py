"""The frontend with no window, sound or pacing: it runs the job as fast as it can."""

from typing import TYPE_CHECKING

import zxplug

if TYPE_CHECKING:
    from zxplug_cli import Job

__all__ = ["Plugin"]


class Plugin:
    headless = True

    @zxplug.hookimpl
    def zxplug_frontend(self, job: "Job") -> None:
        job.run()
