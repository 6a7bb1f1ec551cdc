"""The frontend with no window, sound or pacing: it runs the job as fast as it can."""

import zxplug

__all__ = ["Plugin"]


class Plugin:
    @zxplug.hookimpl
    def zxplug_frontend(self, job: zxplug.Job) -> None:
        job.run()
