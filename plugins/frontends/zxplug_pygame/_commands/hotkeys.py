"""The window's own hotkeys. They are registered through `machine.ui`, as any plugin's are."""

from collections.abc import Callable
from functools import partial

from zxplug_pygame._commands.menus import MainMenu
from zxplug_pygame._commands.parts import Parts
from zxplug_pygame._dialogs.help import help_dialog
from zxplug_pygame._dialogs.menu import MenuDialog
from zxplug_pygame._dialogs.number import ByteDialog
from zxplug_pygame._dialogs.panel import PanelDialog
from zxplug_pygame._input.matrix_keyboard import has_matrix
from zxplug_ui import BytePrompt, FilePrompt, Menu, Panel, Removable, Switch

_VOLUME_STEP = 10
_WELCOME_SECONDS = 20


class Commands:
    """Binds the keys as it is made, and frees them in `unbind`."""

    def __init__(self, parts: Parts) -> None:
        self._parts = parts
        self._machine = parts.job.machine
        self._overlays = parts.overlays
        self._keys = dict(parts.playback.keys)  # by what they do; a plugin may have had the key first
        self._switches: dict[str, Switch] = {}
        self._menu = MainMenu(parts, self._keys, self._switches)
        self._bind_hotkeys()
        self._bind_switches()
        self._added: list[Removable] = [self._machine.ui.on_open(self._present)]

    def _bind_hotkeys(self) -> None:
        def add(name: str, key: str, description: str, action: Callable[[], object]) -> None:
            self._keys[name] = self._machine.ui.add_hotkey(key, description, action)

        files, choices = self._parts.files, self._parts.choices
        add("help", "F1", "This help", self._help)
        add("menu", "Shift+F1", "Menu (or right-click)", lambda: self._present(self._menu.page()))
        if extensions := self._machine.formats.extensions:
            prompt = FilePrompt("Open a file", extensions)
            add("open", "F3", prompt.title, partial(self._present, prompt))
        self._keys["step"] = self._parts.inspector.step_key
        add("full screen", "F11", "Full screen", choices.toggle_full_screen)
        add("screenshot", "F12", "Screenshot", files.screenshot)
        if "audio" in self._machine.devices:
            add("mute", "F10", "Mute", choices.toggle_mute)
            add("louder", "PageUp", "Louder", partial(choices.change_volume, _VOLUME_STEP))
            add("quieter", "PageDown", "Quieter", partial(choices.change_volume, -_VOLUME_STEP))
        if self._parts.display.has_border:
            add("border", "Shift+F11", "Border size", choices.next_border)

    def _bind_switches(self) -> None:
        add, parts = self._machine.ui.add_switch, self._parts
        if hasattr(keyboard := self._machine.devices.get("keyboard"), "spell_keywords"):
            spelling = partial(getattr, keyboard, "spell_keywords")
            self._switches["spell"] = add(
                "Alt+K", "Spell keywords out", spelling, parts.choices.set_spell_keywords
            )
        self._switches["inspect"] = add(
            "Shift+F6", "Watch the ROM", lambda: parts.inspector.open, parts.inspector.set_open
        )
        if parts.controls.joystick_kinds:
            self._switches["arrows"] = add(
                "Shift+F10",
                "Arrows and Tab as joystick",
                lambda: parts.controls.arrows_joystick,
                parts.choices.set_arrows_joystick,
            )

    def add_plugins_menus(self) -> None:
        machine = self._machine
        for name in machine.plugins.implementing("zxplug_menus"):
            machine.bus.owner = name  # so that reloading a plugin finds its entries
            with self._parts.playback.reporting():
                for added in machine.plugins.call(name, "zxplug_menus", machine=machine, ui=machine.ui):
                    self._added.extend(added or ())
        machine.bus.owner = ""

    def unbind(self) -> None:
        self._added += self._keys.values()
        self._added += self._switches.values()
        for added in self._added:
            added.remove()

    def _present(self, dialog: Menu | FilePrompt | BytePrompt | Panel) -> None:
        match dialog:
            case Menu():
                self._overlays.open(MenuDialog(dialog))
            case FilePrompt():
                self._parts.files.ask_for_file(dialog)
            case BytePrompt():
                self._overlays.open(ByteDialog(dialog))
            case Panel():
                self._overlays.open(PanelDialog(dialog))

    @property
    def quitting(self) -> bool:
        return self._menu.quitting

    def greet(self) -> None:
        """Say where the menu is, and anything else that the user might not discover."""
        preferences, spell = self._parts.preferences, self._switches.get("spell")
        menu = f"Right-click or press {self._keys['menu'].key} for the menu"
        if preferences.welcomed or spell is None or spell.on:
            self._machine.ui.show(f"{menu}, {self._keys['help'].key} for help")
        else:
            text = (
                f"{menu}. As on a real Spectrum, one key types a whole keyword: P is PRINT. To type BASIC"
                f' letter by letter, press {spell.key} for "{spell.description}".'
            )
            self._machine.ui.show(text, seconds=_WELCOME_SECONDS)
            preferences.choose(welcomed=True)
        if path := self._parts.playback.work.file:
            self._parts.playback.work.offer_other_members()
            self._machine.plugins.hook.zxplug_file_opened(machine=self._machine, path=path)

    def toggle_menu(self) -> None:
        self._overlays.run_hotkey(self._keys["menu"].action)

    def _help(self) -> None:
        ui, type_keyword = self._machine.ui, self._type_keyword if has_matrix(self._machine) else None
        self._overlays.open(
            help_dialog(self._parts.display.size, ui.hotkeys.values(), type_keyword, ui.press)
        )

    def _type_keyword(self, word: str) -> None:
        spelled = getattr(self._machine.keyboard, "spell_keywords", False) and word[:1].isalpha()
        self._machine.keyboard.queue(f" {word} " if spelled else word)
