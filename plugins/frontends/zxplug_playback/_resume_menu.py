"""Offering the kept states to the user."""

from datetime import date, datetime
from functools import partial

import zxplug
from zxplug_playback._work import Work
from zxplug_ui import UI, Entry, Item, Menu

_NOTE = "Kept whenever you quit, reset or open a file."
_ANNOUNCEMENT_SECONDS = 8


def _when(time: datetime) -> str:
    day = {0: "Today", 1: "Yesterday"}.get((date.today() - time.date()).days, f"{time.day} {time:%b %Y}")
    return f"{day} {time:%H:%M:%S}"


def add_resume_entry(ui: UI, work: Work, announce: bool) -> Entry:
    def items() -> list[Item]:
        return [
            Item(state.name, partial(work.resume, state), _when(state.time), picture=state.picture)
            for state in work.kept
        ]

    def offer() -> None:
        if not work.kept:
            raise zxplug.Error("There is no earlier work to resume")
        if ui.can_open:
            ui.open(Menu("Resume earlier work", items, _NOTE))
        else:
            work.resume(work.kept[0])

    entry = ui.add_entry("Alt+R", "Resume earlier work...", offer, with_files=True, when=lambda: work.kept)
    if announce and work.kept:
        ui.show(f"Your earlier work was kept: press {entry.key} to resume it", seconds=_ANNOUNCEMENT_SECONDS)
    return entry
