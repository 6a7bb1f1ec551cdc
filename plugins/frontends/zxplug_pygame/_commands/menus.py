"""What is in the menu."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import get_args

from zxplug_pygame._commands.choices import machines
from zxplug_pygame._commands.files import LISTINGS, SNAPSHOTS
from zxplug_pygame._commands.parts import Parts
from zxplug_pygame._input.matrix_keyboard import has_matrix
from zxplug_pygame._settings import Border
from zxplug_ui import Hotkey, Item, Menu, Switch

_SPEEDS = (25, 50, 100, 200, 400, 1000)
_VOLUMES = range(100, 0, -10)
_JOYSTICKS = {
    "kempston": "Kempston",
    "sinclair": "Sinclair 1 (keys 6 to 0)",
    "sinclair2": "Sinclair 2 (keys 1 to 5)",
    "cursor": "Cursor (keys 5 to 8, 0)",
}


def _switch_item(switch: Switch, starts_group: bool = False) -> Item:
    return Item(switch.description, switch.toggle, switch.key or "", switch.on, starts_group=starts_group)


def _submenu(
    label: str,
    items: Callable[[], Iterator[Item]],
    state: str = "",
    note: str = "",
    starts_group: bool = False,
) -> Item:
    return Item(
        label, detail=state, submenu=Menu(label, lambda: list(items()), note), starts_group=starts_group
    )


class MainMenu:
    """Offers only what this machine can do. `keys` and `switches` are the window's own."""

    def __init__(
        self,
        parts: Parts,
        keys: Mapping[str, Hotkey],
        switches: Mapping[str, Switch],
    ) -> None:
        self.quitting = False
        self._parts = parts
        self._machine = parts.job.machine
        self._keys = keys
        self._switches = switches

    def page(self) -> Menu:
        return Menu("Menu", lambda: [*self._files(), *self._machine_and_window(), *self._others()])

    def _item(
        self, name: str, label: str = "", ticked: bool | None = None, starts_group: bool = False
    ) -> Item:
        hotkey = self._keys[name]
        return Item(label or hotkey.description, hotkey.action, hotkey.key, ticked, starts_group=starts_group)

    def _files(self) -> Iterator[Item]:
        if "open" in self._keys:
            yield self._item("open", "Open a file...")
            yield _submenu("Recent files", self._recent)
        yield _submenu("Save", self._saving)
        yield from self._entries(with_files=True)

    def _entries(self, with_files: bool) -> Iterator[Item]:
        for entry in self._machine.ui.entries:
            if entry.with_files == with_files and entry.shown:
                yield Item(entry.description, entry.action, entry.key or "")

    def _recent(self) -> Iterator[Item]:
        paths = self._parts.preferences.recent
        yield from (
            Item(path.name, partial(self._parts.files.open, path), path.parent.name) for path in paths
        )
        if not paths:
            yield Item("None yet")

    def _saving(self) -> Iterator[Item]:
        files = self._parts.files
        if files.can_save(SNAPSHOTS):
            yield Item("Snapshot as...", files.save_snapshot)
        if files.can_save(LISTINGS):
            yield Item("BASIC listing as...", files.save_listing)
        yield Item("Screenshot as...", files.save_screenshot)
        yield self._item("screenshot", "Quick screenshot", starts_group=True)
        if "quick save" in self._keys:
            yield self._item("quick save")
            yield self._item("quick load")

    def _machine_and_window(self) -> Iterator[Item]:
        parts = self._parts
        display, playback = parts.display, parts.playback
        note = "Another machine starts empty."
        note += (
            " This one is kept, for you to resume." if playback.work.can_save else " Save your work first."
        )
        yield _submenu("Machine", self._machines, self._machine_name, note, starts_group=True)
        if parts.controls.joystick_kinds:
            kind = _JOYSTICKS.get(parts.controls.joystick_kind or "", "none").partition(" (")[0]
            yield _submenu("Joystick", self._joysticks, kind, "Choose the same kind in the game's own menu.")
        back, forward = (self._keys[name].key for name in ("rewind", "fast-forward"))
        note = f"Hold {back} to rewind, {forward} to fast-forward."
        note += " There is sound only at 100%." * (parts.speaker is not None)
        yield _submenu("Speed", self._speeds, "paused" if playback.paused else f"{playback.speed}%", note)
        yield _submenu(
            "Size", self._sizes, "full screen" if display.full_screen else f"{display.windowed_scale}x"
        )
        if "border" in self._keys:
            yield _submenu("Border", self._borders, display.border)
        if parts.speaker is not None:
            yield _submenu("Volume", self._volumes, "muted" if playback.muted else f"{parts.speaker.volume}%")

    @property
    def _machine_name(self) -> str:
        return self._machine.description or Path(self._machine.name).stem

    def _machines(self) -> Iterator[Item]:
        if self._machine.name not in machines():  # list it, or Enter would change to the first row's machine
            yield Item(self._machine_name, lambda: None, ticked=True)
        for name, description in machines().items():
            yield Item(
                description, partial(self._parts.choices.set_machine, name), ticked=name == self._machine.name
            )
        yield self._item("reset", starts_group=True)

    def _joysticks(self) -> Iterator[Item]:
        controls = self._parts.controls
        for kind in controls.joystick_kinds:
            action = partial(self._parts.choices.set_joystick, kind)
            yield Item(_JOYSTICKS[kind], action, ticked=kind == controls.joystick_kind)
        yield _switch_item(self._switches["arrows"], starts_group=True)

    def _speeds(self) -> Iterator[Item]:
        playback = self._parts.playback
        for speed in _SPEEDS:
            yield Item(
                f"{speed}%", partial(self._parts.choices.set_speed, speed), ticked=speed == playback.speed
            )
        yield self._item("pause", ticked=playback.paused, starts_group=True)
        yield self._item("step")

    def _sizes(self) -> Iterator[Item]:
        display = self._parts.display
        for scale, (width, height) in display.sizes().items():
            ticked = scale == display.windowed_scale and not display.full_screen
            label = f"{scale}x  ({width} x {height})"
            yield Item(label, partial(self._parts.choices.set_scale, scale), ticked=ticked)
        yield self._item("full screen", ticked=display.full_screen, starts_group=True)

    def _borders(self) -> Iterator[Item]:
        names, current = get_args(Border), self._parts.display.border
        following = names[(names.index(current) + 1) % len(names)]
        for name in names:
            key = self._keys["border"].key if name == following else ""
            yield Item(name.capitalize(), partial(self._parts.choices.set_border, name), key, name == current)

    def _volumes(self) -> Iterator[Item]:
        current = self._parts.speaker.volume if self._parts.speaker else 0
        keys = {current + 10: self._keys["louder"].key, current - 10: self._keys["quieter"].key}
        for volume in _VOLUMES:
            action = partial(self._parts.choices.set_volume, volume)
            yield Item(f"{volume}%", action, keys.get(volume, ""), volume == current)
        yield self._item("mute", ticked=self._parts.playback.muted, starts_group=True)

    def _others(self) -> Iterator[Item]:
        """The switches, the plugins' other entries and hotkeys, and then Help and Quit."""
        ui = self._machine.ui
        switches = [switch for switch in ui.switches if switch is not self._switches.get("arrows")]
        switches.sort(key=lambda switch: switch not in self._switches.values())
        yield from (_switch_item(switch, starts_group=not index) for index, switch in enumerate(switches))
        yield from self._entries(with_files=False)
        listed = {row.key for rows in (self._keys.values(), ui.switches, ui.entries) for row in rows}
        for key, hotkey in ui.hotkeys.items():
            if key not in listed:
                yield Item(hotkey.description, partial(ui.press, key), key)
        yield self._item(
            "help", "Help and keyboard..." if has_matrix(self._machine) else "Help...", starts_group=True
        )
        yield Item("Quit", partial(setattr, self, "quitting", True))
