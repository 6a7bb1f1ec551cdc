"""The window's own hotkeys. They are registered through `machine.ui`, as any plugin's are."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import zxplug
from zxplug_pygame._commands import cheats
from zxplug_pygame._commands.files import SNAPSHOTS
from zxplug_pygame._commands.menus import MainMenu
from zxplug_pygame._commands.parts import Parts
from zxplug_pygame._commands.tape import TapeCommands
from zxplug_pygame._dialogs.dialog import Dialog
from zxplug_pygame._dialogs.help import help_dialog
from zxplug_pygame._dialogs.menu import Menu
from zxplug_pygame._drawing.notices import Message
from zxplug_pygame._input.matrix_keyboard import has_matrix
from zxplug_ui import Hotkey, Switch

_VOLUME_STEP = 10
_WELCOME_SECONDS = 20


class Commands:
    """Bound from its making until `unbind`."""

    def __init__(self, parts: Parts) -> None:
        self._parts = parts
        self._machine = machine = parts.job.machine
        self._overlays = parts.overlays
        self._cheats = (
            cheats.CheatList(machine, parts.overlays, parts.files) if "cheats" in machine.devices else None
        )
        self._tape = TapeCommands(machine, parts.overlays, parts.files) if "tape" in machine.devices else None
        self._opened: tuple[str, Dialog] | None = None
        self._keys: dict[str, Hotkey] = {}  # by what they do; a plugin may have had the key first
        self._switches: dict[str, Switch] = {}
        self._menu = MainMenu(parts, self._keys, self._switches, self.open_file)
        self._bind_hotkeys()
        self._bind_switches()

    def _bind_hotkeys(self) -> None:
        def add(name: str, key: str, description: str, *actions: Callable[[], object]) -> None:
            release = actions[1] if actions[1:] else None
            self._keys[name] = self._machine.ui.add_hotkey(key, description, actions[0], release=release)

        def dialog(name: str, key: str, description: str, make: Callable[[], Dialog]) -> None:
            add(name, key, description, partial(self._toggle, name, make))

        def held(name: str, key: str, description: str) -> None:
            add(
                name,
                key,
                description,
                *(partial(setattr, self._parts.transport, name, on) for on in (True, False)),
            )

        files, choices = self._parts.files, self._parts.choices
        dialog("help", "F1", "This help", self._help)
        dialog("menu", "Shift+F1", "Menu (or right-click)", lambda: Menu(self._menu.page()))
        if self._machine.formats.extensions:
            dialog("open", "F3", "Open a file", partial(files.picker, "Open a file", self.open_file))
        if files.can_save(SNAPSHOTS):
            add("quick save", "F2", "Quick save", files.quick_save)
            add("quick load", "F4", "Quick load", files.quick_load)
        add("pause", "F5", "Pause", self._pause)
        add("reset", "Shift+F5", "Reset", self._reset)
        held("rewinding", "F6", "Rewind (hold)")
        held("hurrying", "F7", "Fast-forward (hold)")
        add("step", "Shift+F7", "Step one instruction", self._step)
        add("full screen", "F11", "Full screen", choices.toggle_full_screen)
        add("screenshot", "F12", "Screenshot", files.screenshot)
        if "audio" in self._machine.devices:
            add("mute", "F10", "Mute", choices.toggle_mute)
            add("louder", "PageUp", "Louder", partial(choices.change_volume, _VOLUME_STEP))
            add("quieter", "PageDown", "Quieter", partial(choices.change_volume, -_VOLUME_STEP))
        if self._parts.display.has_border:
            add("border", "Shift+F11", "Border size", choices.next_border)
        if self._cheats is not None:
            dialog("cheats", "Shift+F3", "Cheats", self._cheats.dialog)
        if self._tape is not None:
            dialog("deck", "F8", "Tape deck", partial(self._tape.panel, lambda: self._keys["deck"].action()))
            add("play", "Shift+F8", "Play or stop the tape", self._tape.toggle)
            self._overlays.tape_hint = f"{self._keys['deck'].key} for the deck"
        self._parts.inspector.keys = (self._keys["pause"].key, self._keys["step"].key)

    def _bind_switches(self) -> None:
        add, parts = self._machine.ui.add_switch, self._parts
        if hasattr(keyboard := self._machine.devices.get("keyboard"), "spell_keywords"):
            spelling = partial(getattr, keyboard, "spell_keywords")
            self._switches["spell"] = add(
                "Alt+K", "Spell keywords out", spelling, parts.choices.set_spell_keywords
            )
        self._switches["inspect"] = add(
            "Shift+F6", "Watch the ROM", lambda: parts.inspector.open, self._inspect
        )
        if parts.controls.joystick_kinds:
            self._switches["arrows"] = add(
                "Shift+F10",
                "Arrows and Tab as joystick",
                lambda: parts.controls.arrows_joystick,
                parts.choices.set_arrows_joystick,
            )

    def unbind(self) -> None:
        for hotkey in self._keys.values():
            hotkey.remove()
        for switch in self._switches.values():
            switch.remove()

    @property
    def quitting(self) -> bool:
        return self._menu.quitting

    def greet(self) -> None:
        """Say where the menu is, and what else the user would not find alone."""
        preferences, spell = self._parts.preferences, self._switches.get("spell")
        menu = f"Right-click or press {self._keys['menu'].key} for the menu"
        if preferences.welcomed or spell is None or spell.on:
            self._machine.ui.show(f"{menu}, {self._keys['help'].key} for help")
        else:
            text = (
                f"{menu}. As on a real Spectrum, one key types a whole keyword: P is PRINT. To type BASIC"
                f' letter by letter, press {spell.key} for "{spell.description}".'
            )
            self._overlays.add(Message(text, seconds=_WELCOME_SECONDS))
            preferences.choose(welcomed=True)
        if self._cheats is not None and not self._machine.cheats.trainers:
            self._offer_cheats()
        elif self._cheats is not None and not self._machine.cheats.enabled:  # --pok, with no choice made
            self._overlays.dialog = self._cheats.dialog()

    def toggle_menu(self) -> None:
        self._keys["menu"].action()

    def open_file(self, path: Path) -> None:
        if self._parts.job.done:  # the second of two files dropped together, in a window that is closing
            return
        if self._cheats is not None and path.suffix.lower() == cheats.EXTENSION:
            self._cheats.open(path)
        elif self._parts.files.open(path):
            self._start_afresh()
            self._offer_cheats()

    def attend_to_tape(self) -> None:
        if self._tape is not None:
            self._tape.attend(self._keys["deck"].key)

    def _offer_cheats(self) -> None:
        if self._cheats is not None and (game := self._parts.files.current):
            self._cheats.offer(game, self._keys["cheats"].key)

    def _toggle(self, name: str, make: Callable[[], Dialog]) -> None:
        if self._opened == (name, self._overlays.dialog):
            self._overlays.dialog = None
        else:
            self._opened = (name, make())
            self._overlays.dialog = self._opened[1]

    def _help(self) -> Dialog:
        ui, type_keyword = self._machine.ui, self._type_keyword if has_matrix(self._machine) else None
        return help_dialog(self._parts.display.size, ui.hotkeys.values(), type_keyword, ui.press)

    def _type_keyword(self, word: str) -> None:
        spelled = getattr(self._machine.keyboard, "spell_keywords", False) and word[:1].isalpha()
        self._machine.keyboard.queue(f" {word} " if spelled else word)

    def _pause(self) -> None:
        self._parts.transport.paused = not self._parts.transport.paused

    def _reset(self) -> None:
        self._machine.reset()
        self._start_afresh()

    def _start_afresh(self) -> None:
        self._parts.controls.keys.forget()
        self._parts.transport.paused = False

    def _inspect(self, on: bool) -> None:
        if on != self._parts.inspector.open:
            self._parts.inspector.open = on
            self._parts.display.make_room_for_panel(on)

    def _step(self) -> None:
        """The first press only stops the machine, to show where it is."""
        if reason := self._parts.transport.hold:
            raise zxplug.Error(f"The machine is paused: {reason}")
        self._inspect(True)
        self._parts.transport.step()
