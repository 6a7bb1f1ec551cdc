"""The frontend with no window, sound or pacing: it runs the job as fast as it can."""

import zxplug
from zxplug_cli import Job

__all__ = ["Plugin"]


class Plugin:
    headless = True

    @zxplug.hookimpl
    def zxplug_frontend(self, job: Job) -> None:
        job.run()
